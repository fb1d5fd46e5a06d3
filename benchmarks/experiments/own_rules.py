"""Searches with a user's rule, and with negative weights."""

import importlib.util
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.graph.inner import arc_weights, out_rows
from pasgal_ti.runtime import Floats, Ints
from pasgal_ti.search.arguments import central_vertices
from pasgal_ti.search.propagate.problem import narrower

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import NEW_YORK, SEED, Entry, public
from ..report.times import times_table
from ..store import Log
from ..timing import medians

GRAPHS = (
    NEW_YORK,
    Entry("road, 2M", "road", "gen:road,n=2000000"),
    Entry("k-NN, 1M", "k-NN", "gen:knn,n=1000000,k=5"),
    public("mdual", "synthetic", "mdual.graph.gz"),
)
# Random potentials make this share of the arcs negative.
NEGATIVE_SHARE = 0.2


def _simple(entry: Entry) -> pg.Graph:
    """Leave out loops and parallel edges, so that every side has the same arcs."""
    graph = entry.load()
    rows = out_rows(graph)
    weights = np.asarray(arc_weights(graph), float)
    return pg.Graph.from_csr(rows.offsets, rows.targets, weights, directed=graph.directed)


def _widest_by_heap(offsets: Ints, targets: Ints, capacities: Floats, source: int) -> Floats:
    """A binary heap in two arrays, which is quicker in Numba than `heapq` on tuples."""
    widths = np.full(len(offsets) - 1, -np.inf)
    keys = np.empty(len(targets) + 1)
    items = np.empty(len(targets) + 1, np.int32)
    widths[source] = keys[0] = np.inf
    items[0] = source
    size = 1
    while size:
        width, vertex = keys[0], items[0]
        size -= 1
        place, child = 0, 1
        while child < size:
            child += child + 1 < size and keys[child + 1] > keys[child]
            if keys[child] <= keys[size]:
                break
            keys[place], items[place] = keys[child], items[child]
            place, child = child, 2 * child + 1
        keys[place], items[place] = keys[size], items[size]
        if width < widths[vertex]:
            continue
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            offer = min(width, capacities[arc])
            if offer > widths[targets[arc]]:
                widths[targets[arc]] = offer
                place = size
                size += 1
                while place and keys[(place - 1) >> 1] < offer:
                    keys[place], items[place] = keys[(place - 1) >> 1], items[(place - 1) >> 1]
                    place = (place - 1) >> 1
                keys[place], items[place] = offer, targets[arc]
    return widths


def own_rules(log: Log, entry: Entry) -> None:
    random = np.random.default_rng(SEED)
    graph = _simple(entry)
    source = int(central_vertices(graph, 1, SEED)[0])
    weights = np.asarray(graph.edge_weights())
    floats = graph.with_weights(weights * random.uniform(1, 1.1, graph.num_edges))
    calls: dict[str, Callable[[], Any]] = {
        "propagate": lambda: pg.propagate(floats, lambda v, w: v + w, sources=source).values,
        "sssp": lambda: pg.sssp(floats, source).distances,
    }
    log.add_times("adding float weights", medians(calls, np.array_equal, 9))
    if not importlib.util.find_spec("numba"):
        return
    by_heap = importlib.import_module("numba").njit(_widest_by_heap)
    pipes = graph.with_weights(random.random(graph.num_edges))
    rows = out_rows(pipes)
    widest: dict[str, Any] = {"sources": source, "start": np.inf, "keep": "max"}
    calls = {
        "propagate": lambda: pg.propagate(pipes, narrower, **widest).values,
        "a heap in Numba": lambda: by_heap(rows.offsets, rows.targets, arc_weights(pipes), source),
    }
    log.add_times("widest paths", medians(calls, np.array_equal, 9))


def with_potentials(graph: pg.Graph, share: float) -> pg.Graph:
    tails, heads = graph.edges()
    weights = np.asarray(graph.edge_weights())
    heights = np.random.default_rng(SEED).random(graph.num_vertices)
    scale = 1 / np.quantile((heights[heads] - heights[tails]) / (weights + 0.5), 1 - share)
    potentials = np.rint(scale * heights)
    return graph.with_weights(weights + potentials[tails] - potentials[heads])


def _with_a_negative_cycle(graph: pg.Graph, source: int) -> pg.Graph:
    """Lower one arc at the median distance, just enough for the shortest way back to its tail."""
    tails, heads = graph.edges()
    arc = np.argsort(pg.sssp(graph, source).distances[tails])[graph.num_edges // 2]
    weights = np.array(graph.edge_weights())
    weights[arc] = -1 - pg.shortest_path(graph, heads[arc], tails[arc]).distance
    return graph.with_weights(weights)


def _beside_igraph(graph: pg.Graph, source: int) -> dict[str, Callable[[], Any]]:
    import igraph

    peer = igraph.Graph(graph.num_vertices, np.transpose(graph.edges()), directed=True)
    weights = np.asarray(graph.edge_weights()).tolist()

    def or_none(search: Callable[[], Any]) -> Any:
        try:
            return search()
        except (ValueError, igraph.InternalError) as error:
            if "negative" not in str(error).lower():
                raise
            return None

    return {
        "sssp": lambda: or_none(lambda: pg.sssp(graph, source).distances),
        "igraph": lambda: or_none(lambda: peer.distances(source, weights=weights)[0]),
    }


def negative_weights(log: Log, entry: Entry) -> None:
    graph = _simple(entry)
    source = int(central_vertices(graph, 1, SEED)[0])
    graph = with_potentials(graph, NEGATIVE_SHARE)
    calls = _beside_igraph(graph, source)
    log.add_times("a fifth of the weights negative", medians(calls, np.array_equal, 3))
    calls = _beside_igraph(_with_a_negative_cycle(graph, source), source)
    seconds = medians(calls, lambda ours, theirs: ours is theirs is None, 1)
    log.add_times("finding a negative cycle", seconds)


def _jobs(request: Request) -> Iterator[Job]:
    yield from on_each("rules", request.own or GRAPHS, own_rules)
    yield from on_each("negative", request.own or [NEW_YORK], negative_weights)


EXPERIMENTS = [Experiment("rules", _jobs, [times_table("rules", ["rules", "negative"])])]

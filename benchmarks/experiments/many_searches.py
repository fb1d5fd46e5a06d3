"""Many searches: the hierarchy against RoutingKit and SciPy, and `auto` against our methods."""

import sys
import tracemalloc
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.graph.inner import afresh, out_rows
from pasgal_ti.hierarchy.width import expands
from pasgal_ti.runtime import Array
from pasgal_ti.search.arguments import central_vertices

from .. import graphs
from ..experiment import Experiment, Job, Request, on_each
from ..graphs import SEED, Entry
from ..report import Table
from ..report.results import Results, markdown, number
from ..report.times import times_table
from ..store import Log
from ..timing import medians

# SciPy is timed on this many sources where all would take minutes.
SAMPLE = 32
PATHS = 50


def _add(log: Log, job: str, seconds: Mapping[str, float], **scales: float) -> None:
    for method, median in seconds.items():
        scale = scales.get(method, 1)
        setting = "sample" if scale > 1 else ""
        log.add(problem=job, method=method, seconds=median * scale, setting=setting)


def _same(ours: Any, theirs: Any) -> bool:
    """Compare two answers on as many rows as both have. RoutingKit says None for infinity."""
    ours, theirs = (
        np.nan_to_num(np.array(a[: min(len(ours), len(theirs))], float), nan=np.inf, posinf=np.inf)
        for a in (ours, theirs)
    )
    return np.array_equal(ours, theirs)


def hierarchy(log: Log, entry: Entry) -> None:
    graph = entry.load()
    random = np.random.default_rng(SEED)
    size = graph.num_vertices
    weights = graph.edge_weights()
    matrix = graph.to_scipy().astype(float)
    prepare_peer: Any = pg.registry.get("pairs", "routingkit").prepare
    ranked = graph.with_hierarchy()
    peer = prepare_peer(graph)
    tracemalloc.start()
    graph.with_hierarchy()
    log.add(problem="bytes", method="building", value=tracemalloc.get_traced_memory()[1] / size)
    tracemalloc.stop()
    log.add(
        problem="bytes", method="kept", value=(sys.getsizeof(ranked) - sys.getsizeof(graph)) / size
    )
    builds: dict[str, Any] = {
        "ours": lambda: afresh(graph).with_hierarchy(),
        "with_weights": partial(ranked.with_weights, weights),
        "routingkit": partial(prepare_peer, graph),
    }
    _add(log, "prepare", medians(builds, None, 3))

    def peers(problem: str, *arguments: Any) -> Callable[[], Any]:
        return partial(pg.registry.get(problem, "routingkit").run, peer, *arguments, None)

    sources, targets = random.integers(0, size, (2, 10_000))
    pairs: dict[str, Any] = {
        "ours": partial(pg.pair_distances, ranked, sources, targets),
        "routingkit": peers("pairs", sources, targets),
    }
    _add(log, "10,000 pairs", medians(pairs, _same))
    rows, columns = sources[:1000], targets[:1000]
    tables: dict[str, Any] = {
        "ours": partial(pg.distance_matrix, ranked, rows, columns),
        "auto": lambda: pg.distance_matrix(afresh(graph), rows, columns),
        "routingkit": peers("table", rows, columns),
        "scipy": lambda: csgraph.dijkstra(matrix, indices=rows[:SAMPLE])[:, columns],
    }
    _add(log, "1,000 × 1,000 table", medians(tables, _same, 3), scipy=1000 / SAMPLE)
    whole: dict[str, Any] = {
        "ours": partial(pg.distance_matrix, ranked, sources[:256]),
        "scipy": partial(csgraph.dijkstra, matrix, indices=sources[:SAMPLE]),
    }
    _add(log, "256 whole rows", medians(whole, _same, 3), scipy=256 / SAMPLE)
    ends = central_vertices(graph, 2 * PATHS, SEED).reshape(-1, 2).tolist()

    def paths(method: str) -> list[float]:
        return [pg.shortest_path(ranked, *pair, method=method).distance for pair in ends]

    found = medians(
        {"ours": partial(paths, "auto"), "bidirectional": partial(paths, "bidirectional")}, _same
    )
    _add(log, "one path", found, ours=1 / PATHS, bidirectional=1 / PATHS)
    _accessibility(log, graph, matrix, random.permutation(size))


def _accessibility(log: Log, graph: pg.Graph, matrix: Any, sources: Array) -> None:
    """Time accessibility with a limit that reaches about 400 vertices from each vertex."""
    values = np.ones(graph.num_vertices)
    sample = sources[: 16 * SAMPLE]
    rows = pg.distance_matrix(graph, central_vertices(graph, 16, SEED))
    limit = float(np.median(np.partition(rows, 400)[:, 400]))
    calls: dict[str, Any] = {
        "ours": lambda: pg.accessibility(afresh(graph), values, limit)[sample],
        "dijkstra": lambda: pg.accessibility(graph, values, limit, method="dijkstra")[sample],
        "scipy": lambda: [
            (csgraph.dijkstra(matrix, indices=v, limit=limit) < np.inf).sum() for v in sample
        ],
    }
    _add(log, "accessibility", medians(calls, _same, 3), scipy=len(sources) / len(sample))


def choices(log: Log, entry: Entry) -> None:
    """Time square tables of rising size, each on a graph with nothing cached."""
    graph = entry.load()
    methods = ["auto", "dijkstra"]
    if not expands(out_rows(graph)):
        methods.append("hierarchy")
    for count in (4, 16, 64, 256, 1024):
        ends = np.random.default_rng(SEED).integers(0, graph.num_vertices, (2, count))

        def table(method: str, ends: Any = ends) -> Any:
            return pg.distance_matrix(afresh(graph), *ends, method=method)

        seconds = medians({method: partial(table, method) for method in methods}, _same, 3)
        _add(log, f"{count} × {count}", seconds)
        if seconds["dijkstra"] > 1.5:
            break


def growth(log: Log, entry: Entry) -> None:
    graph = entry.load()
    _add(log, "prepare", medians({"ours": lambda: afresh(graph).with_hierarchy()}, None, 2))


def _jobs(request: Request) -> Iterator[Job]:
    yield from on_each("many", request.own or graphs.ROADS, hierarchy)
    if not request.own:
        yield from on_each("growth", graphs.GROWING, growth)


def _choice_jobs(request: Request) -> Iterator[Job]:
    return on_each("choices", request.own or graphs.CHOICES, choices)


def _choices_table(results: Results) -> str:
    def cell(graph: str, size: str) -> str:
        regrets = (
            results.speedup(graph, size, other, "auto", "choices")
            for other in ("dijkstra", "hierarchy")
        )
        return number(max((regret for regret in regrets if regret > 0), default=float("nan")))

    sizes = results.distinct("problem", "choices")
    rows = (
        [graph, *(cell(graph, size) for size in sizes)]
        for graph in results.graphs(experiment="choices")
    )
    return markdown(["graph", *sizes], rows)


_TIMES = times_table("many", ["many"], ["growth"], "The rows named `bytes` are in bytes a vertex.")
_CHOICES = Table(
    "choices",
    "The time of `auto` divided by that of the faster of `dijkstra` and `hierarchy`, "
    "for tables of origins × destinations. Lower is better.",
    _choices_table,
)
EXPERIMENTS = [Experiment("many", _jobs, [_TIMES]), Experiment("choices", _choice_jobs, [_CHOICES])]

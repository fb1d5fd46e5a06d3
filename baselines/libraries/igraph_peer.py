"""igraph, by the calls of its base class, which skip building clustering objects."""

import warnings
from typing import Any

import numpy as np

from pasgal_ti import Graph
from pasgal_ti.graph.inner import cached
from pasgal_ti.lazy import importing
from pasgal_ti.results import Blocks
from pasgal_ti.runtime import Ints

from . import adapters


def prepare(graph: Graph) -> Any:
    with importing:
        import igraph

    peer = igraph.Graph(graph.num_vertices, directed=graph.directed)
    peer.add_edges(np.column_stack(graph.edges()).astype(np.int64))
    return peer


def _prepare_undirected(graph: Graph) -> Any:
    return cached(graph.to_undirected(), prepare)


def _prepare_weighted(graph: Graph) -> tuple[Any, list[float]]:
    return cached(graph, prepare), adapters.edge_lengths(graph).tolist()


def base(peer: Any) -> Any:
    """The graph as its base class, with nothing remembered from earlier calls."""
    # Otherwise igraph remembers that a graph is connected, and makes no search.
    peer.__invalidate_cache()
    return super(type(peer), peer)


def _bfs(peer: Any, sources: Ints, max_depth: int | None) -> Any:
    return peer.distances(sources.tolist())


def _dijkstra(prepared: tuple[Any, list[float]], sources: Ints, limit: float | None) -> Any:
    peer, weights = prepared
    return peer.distances(sources.tolist(), weights=weights or None, algorithm="dijkstra")


def _path(prepared: tuple[Any, list[float]], source: int, target: int) -> Any:
    peer, weights = prepared
    with warnings.catch_warnings():
        # igraph warns where there is no path.
        warnings.simplefilter("ignore")
        return peer.get_shortest_paths(source, target, weights or None, algorithm="dijkstra")[0]


def _row(prepared: tuple[Any, list[float]], source: int, targets: list[int]) -> Any:
    peer, weights = prepared
    return peer.distances(source, targets, weights or None, algorithm="dijkstra")[0]


def _table(prepared: tuple[Any, list[float]], sources: Ints, targets: Ints, *others: Any) -> Any:
    peer, weights = prepared
    wanted, places = np.unique(targets, return_inverse=True)
    rows = peer.distances(sources.tolist(), wanted.tolist(), weights or None, algorithm="dijkstra")
    return np.reshape(rows, (len(sources), len(wanted)))[:, places]


def _blocks(trees: list[list[int]], graph: Graph) -> Blocks:
    numbers, edges = adapters.memberships(trees)
    ends = np.concatenate([side[edges] for side in graph.to_undirected().edges()])
    return adapters.blocks_of_members(np.tile(numbers, 2), ends, graph.num_vertices)


adapters.register(
    "igraph",
    [
        ("bfs", "Graph.distances", _bfs, prepare, adapters.nearest_hops),
        ("sssp", "Graph.distances, weighted", _dijkstra, _prepare_weighted, adapters.nearest),
        ("path", "Graph.get_shortest_paths", _path, _prepare_weighted, adapters.route),
        (
            "pairs",
            "Graph.distances",
            adapters.pair_by_pair(_row),
            _prepare_weighted,
            adapters.pairs,
        ),
        ("table", "Graph.distances", _table, _prepare_weighted, adapters.table),
        (
            "scc",
            "Graph.connected_components, strong",
            lambda peer: base(peer).connected_components("strong"),
            prepare,
            adapters.labels,
        ),
        (
            "cc",
            "Graph.connected_components, weak",
            lambda peer: base(peer).connected_components("weak"),
            prepare,
            adapters.labels,
        ),
        (
            "bcc",
            "Graph.biconnected_components",
            lambda peer: base(peer).biconnected_components(False),
            _prepare_undirected,
            _blocks,
        ),
        (
            "kcore",
            "Graph.coreness",
            lambda peer: peer.coreness(),
            _prepare_undirected,
            adapters.values,
        ),
    ],
)

"""rustworkx, on a graph whose edges carry their lengths as Python floats."""

from typing import Any

import numpy as np

from pasgal_ti import Graph
from pasgal_ti.graph.inner import cached
from pasgal_ti.lazy import importing
from pasgal_ti.results import Blocks
from pasgal_ti.runtime import Floats, Ints

from . import adapters

# rustworkx takes edges as tuples, which are large, so only this many exist at a time.
EDGES_AT_ONCE = 1 << 20


def library() -> Any:
    with importing:
        import rustworkx

    return rustworkx


def prepare(graph: Graph) -> Any:
    peer = library().PyDiGraph() if graph.directed else library().PyGraph()
    peer.add_nodes_from(range(graph.num_vertices))
    columns = (*graph.edges(), adapters.edge_lengths(graph))
    for start in range(0, graph.num_edges, EDGES_AT_ONCE):
        parts = (column[start : start + EDGES_AT_ONCE].tolist() for column in columns)
        peer.add_edges_from(list(zip(*parts, strict=True)))
    return peer


def _prepare_undirected(graph: Graph) -> Any:
    return cached(graph.to_undirected(), prepare)


def _bfs(peer: Any, sources: Ints, max_depth: int | None) -> Any:
    return library().bfs_layers(peer, sources.tolist())


def _hops(layers: list[list[int]], graph: Graph, sources: Ints, max_depth: int | None) -> Ints:
    depths, members = adapters.memberships(layers)
    distances = np.full(graph.num_vertices, np.inf)
    distances[members] = depths
    return adapters.nearest_hops([distances], graph, sources, max_depth)


def _dijkstra(peer: Any, sources: Ints, limit: float | None) -> list[Any]:
    search = library().dijkstra_shortest_path_lengths
    return [search(peer, source, float) for source in sources.tolist()]


def _distances(found: list[Any], graph: Graph, sources: Ints, limit: float | None) -> Floats:
    distances = np.full((len(found), graph.num_vertices), np.inf)
    for row, source, lengths in zip(distances, sources, found, strict=True):
        row[list(lengths.keys())] = list(lengths.values())
        row[source] = 0
    return adapters.nearest(distances, graph, sources, limit)


def _path(peer: Any, source: int, target: int) -> Any:
    found = library().dijkstra_shortest_paths(peer, source, target, float)
    # The library's mappings have no `get`.
    return found[target] if target in found else []  # noqa: SIM401


def _row(peer: Any, source: int, targets: list[int]) -> list[float]:
    goal = targets[0] if len(targets) == 1 else None
    found = library().dijkstra_shortest_path_lengths(peer, source, float, goal)
    return [0 if t == source else found[t] if t in found else np.inf for t in targets]  # noqa: SIM401


def _table(peer: Any, sources: Ints, targets: Ints, *others: Any) -> Any:
    return [_row(peer, source, targets.tolist()) for source in sources.tolist()]


def _cc(peer: Any) -> Any:
    return library().connected_components(peer)


def _scc(peer: Any) -> Any:
    if isinstance(peer, library().PyGraph):
        return _cc(peer)
    return library().strongly_connected_components(peer)


def _bcc(peer: Any) -> Any:
    return library().biconnected_components(peer)


def _blocks(by_edge: Any, graph: Graph) -> Blocks:
    ends = np.array(list(by_edge.keys()), np.int64).ravel()
    numbers = np.repeat(np.array(list(by_edge.values()), np.int64), 2)
    return adapters.blocks_of_members(numbers, ends, graph.num_vertices)


def _kcore(peer: Any) -> Any:
    return library().core_number(peer)


def _cores(by_vertex: dict[int, int], graph: Graph) -> Ints:
    return adapters.values([by_vertex[vertex] for vertex in range(graph.num_vertices)], graph)


adapters.register(
    "rustworkx",
    [
        ("bfs", "bfs_layers", _bfs, prepare, _hops),
        ("sssp", "dijkstra_shortest_path_lengths", _dijkstra, prepare, _distances),
        ("path", "dijkstra_shortest_paths", _path, prepare, adapters.route),
        (
            "pairs",
            "dijkstra_shortest_path_lengths",
            adapters.pair_by_pair(_row),
            prepare,
            adapters.pairs,
        ),
        ("table", "dijkstra_shortest_path_lengths", _table, prepare, adapters.table),
        ("scc", "strongly_connected_components", _scc, prepare, adapters.labels_of_groups),
        ("cc", "connected_components", _cc, _prepare_undirected, adapters.labels_of_groups),
        ("bcc", "biconnected_components", _bcc, _prepare_undirected, _blocks),
        ("kcore", "core_number", _kcore, _prepare_undirected, _cores),
    ],
)

"""NetworKit, on as many threads as ours."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from pasgal_ti import Graph, get_num_threads
from pasgal_ti.graph.inner import cached
from pasgal_ti.lazy import importing
from pasgal_ti.results import Blocks
from pasgal_ti.runtime import Floats, Ints

from . import adapters


def library() -> Any:
    with importing:
        import networkit

    networkit.setNumberOfThreads(get_num_threads())
    return networkit


def prepare(graph: Graph, *, weighted: bool = False) -> Any:
    peer = library().Graph(graph.num_vertices, weighted=weighted, directed=graph.directed)
    ends = tuple(side.astype(np.uint64) for side in graph.edges())
    if graph.num_edges:
        peer.addEdges((adapters.edge_lengths(graph), ends) if weighted else ends)
    return peer


def _prepare_weighted(graph: Graph) -> Any:
    return prepare(graph, weighted=True)


def _prepare_undirected(graph: Graph) -> Any:
    return cached(graph.to_undirected(), prepare)


def _search(kind: str) -> Callable[..., Any]:
    def run(peer: Any, sources: Ints, bound: float | None) -> list[Any]:
        search = getattr(library().distance, kind)
        return [search(peer, source, storePaths=False).run() for source in sources.tolist()]

    return run


def _distances(searches: list[Any], graph: Graph, sources: Ints, limit: float | None) -> Floats:
    rows = np.array([search.getDistances() for search in searches])
    return adapters.nearest(
        np.where(rows < sys.float_info.max, rows, np.inf), graph, sources, limit
    )


def _hops(searches: list[Any], graph: Graph, sources: Ints, max_depth: int | None) -> Ints:
    rows = [search.getDistances() for search in searches]
    return adapters.nearest_hops(rows, graph, sources, max_depth)


def _path(peer: Any, source: int, target: int) -> Any:
    return library().distance.Dijkstra(peer, source, True, False, target).run().getPath(target)


def _row(peer: Any, source: int, targets: list[int]) -> Any:
    return library().distance.MultiTargetDijkstra(peer, source, targets).run().getDistances()


def _table(peer: Any, sources: Ints, targets: Ints, *others: Any) -> Any:
    if not len(sources) or not len(targets):
        return []
    origins, rows = np.unique(sources, return_inverse=True)
    wanted, places = np.unique(targets, return_inverse=True)
    searches = library().distance.SPSP(peer, origins.tolist())
    searches.setTargets(wanted.tolist())
    searches.run()
    return searches.getDistances(asarray=True)[np.ix_(rows, places)]


def _cc(peer: Any) -> Any:
    return library().components.ConnectedComponents(peer).run()


def _scc(peer: Any) -> Any:
    if not peer.isDirected():
        return _cc(peer)
    return library().components.StronglyConnectedComponents(peer).run()


def _labels(finished: Any, graph: Graph) -> Ints:
    return adapters.labels(finished.getPartition().getVector(), graph)


def _bcc(peer: Any) -> Any:
    return library().components.BiconnectedComponents(peer).run()


def _blocks(finished: Any, graph: Graph) -> Blocks:
    groups = [group for group in finished.getComponents() if len(group) > 1]
    return adapters.blocks_of_members(*adapters.memberships(groups), graph.num_vertices)


def _kcore(peer: Any) -> Any:
    return library().centrality.CoreDecomposition(peer).run()


def _cores(finished: Any, graph: Graph) -> Ints:
    return adapters.values(finished.scores(), graph)


adapters.register(
    "networkit",
    [
        ("bfs", "distance.BFS", _search("BFS"), prepare, _hops),
        ("sssp", "distance.Dijkstra", _search("Dijkstra"), _prepare_weighted, _distances),
        ("path", "distance.Dijkstra, to a target", _path, _prepare_weighted, adapters.route),
        (
            "pairs",
            "distance.MultiTargetDijkstra",
            adapters.pair_by_pair(_row),
            _prepare_weighted,
            adapters.pairs,
        ),
        ("table", "distance.SPSP", _table, _prepare_weighted, adapters.table),
        ("scc", "components.StronglyConnectedComponents", _scc, prepare, _labels),
        ("cc", "components.ConnectedComponents", _cc, _prepare_undirected, _labels),
        ("bcc", "components.BiconnectedComponents", _bcc, _prepare_undirected, _blocks),
        ("kcore", "centrality.CoreDecomposition", _kcore, _prepare_undirected, _cores),
    ],
)

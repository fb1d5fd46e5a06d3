"""The calls that pick a search by their arguments, and those that make one from every node."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

import pasgal_ti as pg

from ....graph import Graph
from ....graph.inner import weight_facts
from ..converted import BackendGraph
from . import searches
from .searches import Lengths, Node

CELLS = 1 << 22  # of a table that is held while its rows are handed out


def _require_known(method: str) -> None:
    if method not in ("dijkstra", "bellman-ford"):  # without negative weights, the two agree
        raise ValueError(f"method not supported: {method}")


def _from_one_end(G: BackendGraph, source: Node, target: Node, weight: Any, parents: bool) -> Any:
    graph, search = G.measured(weight), pg.bfs if weight is None else pg.sssp
    if source is None:
        return search(graph.reverse(), G.vertex(target), parents=parents)
    return search(graph, G.vertex(source), parents=parents)


def shortest_path(
    G: BackendGraph,
    source: Node = None,
    target: Node = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    _require_known(method)
    if source is None and target is None:
        G.measured(weight)  # Once the paths are being read, it is too late to decline.
        paths = ((node, shortest_path(G, node, None, weight)) for node in G.nodes)
        return dict(paths) if nx.__version__.startswith("3.4") else paths
    if source is not None and target is not None:
        return searches.route(G, weight, source, target)[1]
    result = _from_one_end(G, source, target, weight, parents=True)
    return searches.paths_of(G, result, backwards=source is None)


def shortest_path_length(
    G: BackendGraph,
    source: Node = None,
    target: Node = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    _require_known(method)
    graph = G.measured(weight)
    if source is None and target is None:
        return _all_lengths(G, graph, None)
    if source is not None and target is not None:
        if weight is not None:
            return searches.dijkstra_path_length(G, source, target, weight)
        return searches.route(G, None, source, target)[0]
    return searches.lengths_of(G, _from_one_end(G, source, target, weight, parents=False), graph)


def has_path(G: BackendGraph, source: Node, target: Node) -> bool:
    ends = G.vertex(source, "Source"), G.vertex(target, "Target")
    return G.router(None).route(*ends).distance < np.inf


def _all_lengths(G: BackendGraph, graph: Graph, limit: Any) -> Iterator[tuple[Node, Lengths]]:
    """Blocks of sources grow, for those who take only the first few. The sums are Dijkstra's."""
    facts, first, step = weight_facts(graph), 0, 16
    nodes = np.fromiter(G.nodes, object, len(G))
    while first < len(G):
        sources = np.arange(first, min(first + step, len(G)))
        method = "auto" if facts.exact_sums else "dijkstra"
        near = pg.distances_within(
            graph, sources, np.inf if limit is None else limit, method=method
        )
        for source, begin, end in zip(sources, near.indptr, near.indptr[1:], strict=False):
            order = begin + np.argsort(near.data[begin:end], kind="stable")
            lengths = near.data[order].astype(np.int64 if facts.integers else float)
            yield (
                nodes[source],
                dict(zip(nodes[near.indices[order]].tolist(), lengths.tolist(), strict=True)),
            )
        first, step = first + step, min(4 * step, max(CELLS // len(G), 16))


def all_pairs_shortest_path_length(
    G: BackendGraph, cutoff: Any = None
) -> Iterator[tuple[Node, Lengths]]:
    return _all_lengths(G, G.measured(None), searches.depth_of(cutoff))


def all_pairs_dijkstra_path_length(
    G: BackendGraph, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[tuple[Node, Lengths]]:
    return _all_lengths(G, G.weighted(weight), searches.checked_cutoff(cutoff))


def ego_graph(
    G: BackendGraph,
    n: Node,
    radius: Any = 1,
    center: bool = True,
    undirected: bool = False,
    distance: Any = None,
) -> Any:
    whole = G.original
    if undirected and distance is not None and G.is_directed():
        # NetworkX's own conversion must decide which of two opposite edges gives the weight.
        G = BackendGraph(whole.to_undirected())
    graph = G.measured(distance).to_undirected() if undirected else G.measured(distance)
    if distance is None:
        result = pg.bfs(graph, G.vertex(n, "Source"), max_depth=searches.depth_of(radius))
    else:
        result = pg.sssp(graph, G.vertex(n), limit=searches.checked_cutoff(radius))
    ego = whole.subgraph(searches.lengths_of(G, result)).copy()
    if not center:
        ego.remove_node(n)
    return ego

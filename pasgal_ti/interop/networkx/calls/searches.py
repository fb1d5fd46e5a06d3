"""Searches from one or a few sources."""

import math
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

import pasgal_ti as pg

from ....graph import Graph
from ....graph.inner import weight_facts
from ....results import SearchResult
from ....runtime import Array
from ..converted import BackendGraph

Node = Any
Paths = dict[Node, list[Node]]
Lengths = dict[Node, Any]


def _nearest_first(result: SearchResult) -> Array:
    reached = np.flatnonzero(result._reached(slice(None)))
    return reached[np.argsort(result.distances[reached], kind="stable")]


def lengths_of(G: BackendGraph, result: SearchResult, graph: Graph | None = None) -> Lengths:
    order = _nearest_first(result)
    distances = result.distances[order]
    if graph is not None and weight_facts(graph).integers:
        distances = distances.astype(np.int64)
    return dict(zip(G.names(order), distances.tolist(), strict=True))


def paths_of(G: BackendGraph, result: SearchResult, *, backwards: bool = False) -> Paths:
    order, parents, nodes = _nearest_first(result).tolist(), result.parents.tolist(), G.nodes
    paths: dict[int, list[Node]] = {-1: []}
    for vertex in order:
        unfinished = []  # across zero weights, a parent may come later in the order
        while vertex not in paths:
            unfinished.append(vertex)
            vertex = parents[vertex]
            assert len(unfinished) <= len(parents), "the parents form a cycle"
        for step in reversed(unfinished):
            before = paths[parents[step]]
            paths[step] = [nodes[step], *before] if backwards else [*before, nodes[step]]
    return {nodes[vertex]: paths[vertex] for vertex in order}


def depth_of(cutoff: float | None) -> int | None:
    return None if cutoff is None or cutoff == math.inf else max(math.ceil(cutoff), 0)


def single_source_shortest_path_length(
    G: BackendGraph, source: Node, cutoff: Any = None
) -> Lengths:
    return lengths_of(G, pg.bfs(G.graph, G.vertex(source, "Source"), max_depth=depth_of(cutoff)))


def single_target_shortest_path_length(G: BackendGraph, target: Node, cutoff: Any = None) -> Any:
    start = G.vertex(target, "Target")
    lengths = lengths_of(G, pg.bfs(G.graph.reverse(), start, max_depth=depth_of(cutoff)))
    return iter(lengths.items()) if nx.__version__.startswith("3.4") else lengths


def single_source_shortest_path(G: BackendGraph, source: Node, cutoff: Any = None) -> Paths:
    start = G.vertex(source, "Source")
    return paths_of(G, pg.bfs(G.graph, start, max_depth=depth_of(cutoff), parents=True))


def single_target_shortest_path(G: BackendGraph, target: Node, cutoff: Any = None) -> Paths:
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} not in G")
    start = G.vertex(target)
    result = pg.bfs(G.graph.reverse(), start, max_depth=depth_of(cutoff), parents=True)
    return paths_of(G, result, backwards=True)


def bfs_layers(G: BackendGraph, sources: Any) -> Iterator[list[Node]]:
    nodes = [sources] if sources in G else list(sources)
    for node in nodes:
        if node not in G:
            raise nx.NetworkXError(f"The node {node} is not in the graph.")
    if nodes:
        hops = pg.bfs(G.graph, [G.vertex(node) for node in nodes]).distances
        reached = np.flatnonzero(hops >= 0)
        yield from G.groups(hops[reached], reached)


def route(G: BackendGraph, weight: Any, source: Node, target: Node) -> tuple[Any, list[Node]]:
    """In hops, for the weight None."""
    router = G.router(weight)
    found = router.route(G.vertex(source, "Source"), G.vertex(target, "Target"))
    if found.distance == math.inf:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    distance = int(found.distance) if weight_facts(router.graph).integers else found.distance
    return distance, G.names(found.path)


def bidirectional_shortest_path(G: BackendGraph, source: Node, target: Node) -> list[Node]:
    return route(G, None, source, target)[1]


def bidirectional_dijkstra(
    G: BackendGraph, source: Node, target: Node, weight: Any = "weight"
) -> Any:
    return route(G, weight, source, target)


def dijkstra_path(G: BackendGraph, source: Node, target: Node, weight: Any = "weight") -> Any:
    return single_source_dijkstra(G, source, target, None, weight)[1]


def dijkstra_path_length(
    G: BackendGraph, source: Node, target: Node, weight: Any = "weight"
) -> Any:
    return single_source_dijkstra(G, source, target, None, weight)[0]


def _search(G: BackendGraph, sources: Any, cutoff: Any, weight: Any, parents: bool) -> SearchResult:
    if not sources:
        raise ValueError("sources must not be empty")
    starts = [G.vertex(source) for source in sources]
    return pg.sssp(G.weighted(weight), starts, limit=checked_cutoff(cutoff), parents=parents)


def checked_cutoff(cutoff: Any) -> Any:
    if cutoff is not None and not cutoff >= 0:
        raise NotImplementedError("pasgal_ti takes no negative cutoff")
    return cutoff


def multi_source_dijkstra(
    G: BackendGraph, sources: Any, target: Node = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    if target in G and len(sources) == 1 and cutoff is None:
        return route(G, weight, next(iter(sources)), target)
    graph = G.weighted(weight)
    result = _search(G, sources, cutoff, weight, True)
    if target is None:
        return lengths_of(G, result, graph), paths_of(G, result)
    if target not in G or (distance := float(result.distances[G.vertex(target)])) == math.inf:
        raise nx.NetworkXNoPath(f"No path to {target}.")
    path = G.names(result.path_to(G.vertex(target)))
    return int(distance) if weight_facts(graph).integers else distance, path


def multi_source_dijkstra_path(
    G: BackendGraph, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Paths:
    return paths_of(G, _search(G, sources, cutoff, weight, True))


def multi_source_dijkstra_path_length(
    G: BackendGraph, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Lengths:
    return lengths_of(G, _search(G, sources, cutoff, weight, False), G.weighted(weight))


def single_source_dijkstra(
    G: BackendGraph, source: Node, target: Node = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return multi_source_dijkstra(G, [source], target, cutoff, weight)


def single_source_dijkstra_path(
    G: BackendGraph, source: Node, cutoff: Any = None, weight: Any = "weight"
) -> Paths:
    return multi_source_dijkstra_path(G, [source], cutoff, weight)


def single_source_dijkstra_path_length(
    G: BackendGraph, source: Node, cutoff: Any = None, weight: Any = "weight"
) -> Lengths:
    return multi_source_dijkstra_path_length(G, [source], cutoff, weight)

"""NetworkX's functions, with its names, signatures, types and errors.

Where NetworkX promises no order or no particular one of several shortest paths, ours may differ.
"""

import math
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from ... import api
from ...algorithms.scc.problem import classes_in_order
from ...graph import Graph
from ...graph.inner import origin_of, unweighted, weight_facts
from ...results import ComponentsResult, SearchResult
from ...runtime import Array
from .converted import BackendGraph

Node = Any
Paths = dict[Node, list[Node]]
Lengths = dict[Node, Any]


def _nearest_first(result: SearchResult) -> Array:
    reached = np.flatnonzero(result._reached(slice(None)))
    return reached[np.argsort(result.distances[reached], kind="stable")]


def _lengths(G: BackendGraph, result: SearchResult, graph: Graph | None = None) -> Lengths:
    order = _nearest_first(result)
    distances = result.distances[order]
    if graph is not None and weight_facts(graph).integers:
        distances = distances.astype(np.int64)
    return dict(zip(G.names(order), distances.tolist(), strict=True))


def _paths(G: BackendGraph, result: SearchResult, *, backwards: bool = False) -> Paths:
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


def _depth(cutoff: float | None) -> int | None:
    return None if cutoff is None or cutoff == math.inf else max(math.ceil(cutoff), 0)


def single_source_shortest_path_length(
    G: BackendGraph, source: Node, cutoff: Any = None
) -> Lengths:
    return _lengths(G, api.bfs(G.graph, G.vertex(source, "Source"), max_depth=_depth(cutoff)))


def single_target_shortest_path_length(G: BackendGraph, target: Node, cutoff: Any = None) -> Any:
    start = G.vertex(target, "Target")
    lengths = _lengths(G, api.bfs(G.graph.reverse(), start, max_depth=_depth(cutoff)))
    return iter(lengths.items()) if nx.__version__.startswith("3.4") else lengths


def single_source_shortest_path(G: BackendGraph, source: Node, cutoff: Any = None) -> Paths:
    start = G.vertex(source, "Source")
    return _paths(G, api.bfs(G.graph, start, max_depth=_depth(cutoff), parents=True))


def single_target_shortest_path(G: BackendGraph, target: Node, cutoff: Any = None) -> Paths:
    if target not in G:
        raise nx.NodeNotFound(f"Target {target} not in G")
    start = G.vertex(target)
    result = api.bfs(G.graph.reverse(), start, max_depth=_depth(cutoff), parents=True)
    return _paths(G, result, backwards=True)


def bfs_layers(G: BackendGraph, sources: Any) -> Iterator[list[Node]]:
    nodes = [sources] if sources in G else list(sources)
    for node in nodes:
        if node not in G:
            raise nx.NetworkXError(f"The node {node} is not in the graph.")
    if nodes:
        hops = api.bfs(G.graph, [G.vertex(node) for node in nodes]).distances
        reached = np.flatnonzero(hops >= 0)
        yield from G.groups(hops[reached], reached)


def _route(G: BackendGraph, graph: Graph, source: Node, target: Node) -> tuple[Any, list[Node]]:
    found = api.shortest_path(graph, G.vertex(source, "Source"), G.vertex(target, "Target"))
    if found.distance == math.inf:
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")
    return int(found.distance) if weight_facts(graph).integers else found.distance, G.names(
        found.path
    )


def bidirectional_shortest_path(G: BackendGraph, source: Node, target: Node) -> list[Node]:
    return _route(G, unweighted(G.graph), source, target)[1]


def bidirectional_dijkstra(
    G: BackendGraph, source: Node, target: Node, weight: Any = "weight"
) -> Any:
    return _route(G, G.weighted(weight), source, target)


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
    if cutoff is not None and not cutoff >= 0:
        raise NotImplementedError("pasgal_ti takes no negative cutoff")
    return api.sssp(G.weighted(weight), starts, limit=cutoff, parents=parents)


def multi_source_dijkstra(
    G: BackendGraph, sources: Any, target: Node = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    graph = G.weighted(weight)
    if target is None:
        result = _search(G, sources, cutoff, weight, True)
        return _lengths(G, result, graph), _paths(G, result)
    if target in G and len(sources) == 1 and cutoff is None:
        return _route(G, graph, next(iter(sources)), target)
    result = _search(G, sources, cutoff, weight, True)
    if target not in G or (distance := float(result.distances[G.vertex(target)])) == math.inf:
        raise nx.NetworkXNoPath(f"No path to {target}.")
    path = G.names(result.path_to(G.vertex(target)))
    return int(distance) if weight_facts(graph).integers else distance, path


def multi_source_dijkstra_path(
    G: BackendGraph, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Paths:
    return _paths(G, _search(G, sources, cutoff, weight, True))


def multi_source_dijkstra_path_length(
    G: BackendGraph, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Lengths:
    return _lengths(G, _search(G, sources, cutoff, weight, False), G.weighted(weight))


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


def _is_one(G: BackendGraph, components: ComponentsResult) -> bool:
    if not len(G):
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return components.count == 1


def connected_components(G: BackendGraph) -> Iterator[set[Node]]:
    yield from map(set, G.groups(api.cc(G.graph).labels))


def number_connected_components(G: BackendGraph) -> int:
    return api.cc(G.graph).count


def is_connected(G: BackendGraph) -> bool:
    return _is_one(G, api.cc(G.graph))


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


def node_connected_component(G: BackendGraph, n: Node) -> set[Node]:
    if n not in G:
        raise KeyError(n)
    return set(G.names(np.flatnonzero(api.bfs(G.graph, G.vertex(n)).distances >= 0)))


def strongly_connected_components(G: BackendGraph) -> Iterator[set[Node]]:
    """Sinks first, as NetworkX yields them and its `condensation` numbers them."""
    labels = api.scc(G.graph).labels
    groups = list(G.groups(labels))
    for label in reversed(classes_in_order(G.graph, labels)):
        yield set(groups[label])


def number_strongly_connected_components(G: BackendGraph) -> int:
    return api.scc(G.graph).count


def is_strongly_connected(G: BackendGraph) -> bool:
    return _is_one(G, api.scc(G.graph))


def biconnected_components(G: BackendGraph) -> Iterator[set[Node]]:
    for block in api.bcc(G.graph).blocks():
        yield set(G.names(block))


def is_biconnected(G: BackendGraph) -> bool:
    return api.bcc(G.graph).count == 1 and api.cc(G.graph).count == 1


def articulation_points(G: BackendGraph) -> Iterator[Node]:
    yield from G.names(api.bcc(G.graph).articulation_points)


def bridges(G: BackendGraph, root: Node = None) -> Iterator[tuple[Node, Node]]:
    found = api.bcc(G.graph).bridges
    if root is not None:
        found = found[api.bfs(G.graph, G.vertex(root, "Root node")).distances[found[:, 0]] >= 0]
    yield from zip(G.names(found[:, 0]), G.names(found[:, 1]), strict=True)


def has_bridges(G: BackendGraph, root: Node = None) -> bool:
    return next(bridges(G, root), None) is not None


def core_number(G: BackendGraph) -> dict[Node, int]:
    if origin_of(G.graph).loops:
        raise nx.NetworkXNotImplemented("Input graph has self loops which is not permitted.")
    return dict(zip(G.nodes, api.kcore(G.graph).core_numbers.tolist(), strict=True))

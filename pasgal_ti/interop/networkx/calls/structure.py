"""Spanning forests, topological orders, condensations and edge components."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

import pasgal_ti as pg

from ....graph import Graph
from ....graph.inner import origin_of
from ....graph.networkx import numbers_of
from ....graph.unsuited import UnsuitedError
from ..converted import BackendGraph
from .connectivity import strongly_connected_components
from .searches import Node


def _spanning_tree(G: BackendGraph, weight: Any, algorithm: str, sign: int) -> Any:
    """The weights are ranks in NetworkX's order of edges, so that ties fall as in its Kruskal."""
    whole = G.original
    if whole.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    edges = list(whole.edges(keys=True, data=True) if G.is_multigraph() else whole.edges(data=True))
    try:
        weights = numbers_of([edge[-1].get(weight, 1) for edge in edges], "the weight", True)
    except (TypeError, ValueError) as error:
        raise NotImplementedError(str(error)) from None
    if algorithm != "kruskal" or np.isnan(weights).any():
        raise NotImplementedError(
            "pasgal_ti gives the forest of Kruskal's algorithm, and takes no NaN"
        )
    order = np.argsort(
        weights if sign > 0 else ~weights if weights.dtype.kind == "i" else -weights, kind="stable"
    )
    tails, heads = (
        np.fromiter((G.vertex(edge[side]) for edge in edges), np.int32)[order] for side in (0, 1)
    )
    ranked = Graph.from_edges(
        tails, heads, np.arange(len(edges)), num_vertices=len(G), directed=False
    )
    ranks = pg.spanning_forest(ranked).graph.edge_weights()
    tree = type(whole)()
    tree.graph.update(whole.graph)
    tree.add_nodes_from(whole.nodes.items())
    tree.add_edges_from(edges[i] for i in order[np.sort(np.asarray(ranks, int))].tolist())
    return tree


def minimum_spanning_tree(
    G: BackendGraph, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _spanning_tree(G, weight, algorithm, 1)


def maximum_spanning_tree(
    G: BackendGraph, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _spanning_tree(G, weight, algorithm, -1)


def topological_generations(G: BackendGraph) -> Iterator[list[Node]]:
    if not G.is_directed():
        raise nx.NetworkXError("Topological sort not defined on undirected graphs.")
    try:
        levels = None if origin_of(G.graph).loops else pg.topological_order(G.graph).levels
    except UnsuitedError:
        levels = None
    if levels is None:
        raise nx.NetworkXUnfeasible("Graph contains a cycle or graph changed during iteration")
    yield from G.groups(levels)


def topological_sort(G: BackendGraph) -> Iterator[Node]:
    for generation in topological_generations(G):
        yield from generation


def is_directed_acyclic_graph(G: BackendGraph) -> bool:
    return G.is_directed() and not origin_of(G.graph).loops and pg.scc(G.graph).count == len(G)


def condensation(G: BackendGraph, scc: Any = None) -> Any:
    members = list(strongly_connected_components(G))
    mapping = {node: number for number, group in enumerate(members) for node in group}
    numbers = np.fromiter(map(mapping.__getitem__, G.nodes), np.int32, len(G))
    between = Graph.from_edges(*(numbers[side] for side in G.graph.edges()))
    condensed = nx.DiGraph(mapping=mapping)
    condensed.add_nodes_from((number, {"members": group}) for number, group in enumerate(members))
    condensed.add_edges_from(zip(*(side.tolist() for side in between.edges()), strict=True))
    return condensed


def k_edge_components(G: BackendGraph, k: int) -> Iterator[set[Node]]:
    return map(set, G.groups(pg.edge_components(G.graph, k).labels))

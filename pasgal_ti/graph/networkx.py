"""To and from NetworkX graphs."""

import numbers
from collections.abc import Hashable
from itertools import chain
from typing import Any

import numpy as np

from .graph import Graph
from .labels import Labels


def graph_of_networkx(G: Any, weight: Hashable | None, *, exact_types: bool = False) -> Graph:
    """With `exact_types`, refuse weights whose own arithmetic is not an int's or a float's."""
    if not hasattr(G, "adjacency"):
        raise TypeError(f"expected a NetworkX graph, not {type(G).__name__}")
    nodes = list(G)
    vertices = {node: vertex for vertex, node in enumerate(nodes)}
    if G.is_multigraph():
        edges = list(G.edges(data=True))
        sources = np.array([vertices[u] for u, _, _ in edges], np.int32)
        targets = np.array([vertices[v] for _, v, _ in edges], np.int32)
        attributes: Any = [data for _, _, data in edges]
    else:
        adjacency = dict(G.adjacency())
        rows = [adjacency[node] for node in nodes]
        degrees = np.fromiter(map(len, rows), np.int64, len(rows))
        sources = np.repeat(np.arange(len(nodes), dtype=np.int32), degrees)
        targets = np.fromiter(map(vertices.__getitem__, chain.from_iterable(rows)), np.int32)
        attributes = chain.from_iterable(row.values() for row in rows)
    weights = None if weight is None else _weights(attributes, weight, exact_types)
    if not G.is_directed() and not G.is_multigraph():
        once = sources <= targets
        sources, targets = sources[once], targets[once]
        weights = None if weights is None else weights[once]
    if weights is not None and (nan := weights != weights).any():
        u, v = nodes[sources[nan.argmax()]], nodes[targets[nan.argmax()]]
        raise ValueError(f"the edge {u!r} -> {v!r} has the weight NaN")
    size, directed = len(nodes), G.is_directed()
    graph = Graph.from_edges(sources, targets, weights, num_vertices=size, directed=directed)
    return graph._described(Labels.of_objects(nodes))


def _weights(attributes: Any, weight: Hashable, exact_types: bool) -> Any:
    absent = object()
    values = [data.get(weight, absent) for data in attributes]
    kinds = set(map(type, values))
    if kinds <= {object}:
        return None
    if object in kinds:
        values = [1 if value is absent else value for value in values]
    for kind in kinds - {object}:
        if not issubclass(
            kind, (int, float, np.int64) if exact_types else (numbers.Real, np.bool_)
        ):
            raise TypeError(f"the edge attribute {weight!r} holds a {kind.__name__}, not a number")
    if all(issubclass(kind, numbers.Integral) for kind in kinds - {object}):
        try:
            return np.array(values, np.int64)
        except OverflowError:
            raise ValueError(f"a value of {weight!r} does not fit a 64-bit integer") from None
    return np.array(values, np.float64)


def networkx_of_graph(graph: Graph) -> Any:
    import networkx

    G = networkx.DiGraph() if graph.directed else networkx.Graph()
    G.add_nodes_from(graph.labels.tolist())
    ends = [graph.labels[side].tolist() for side in graph.edges()]
    if (weights := graph.edge_weights()) is None:
        G.add_edges_from(zip(*ends, strict=True))
    else:
        G.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
    return G

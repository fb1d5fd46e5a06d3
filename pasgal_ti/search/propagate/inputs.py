"""From the arguments of `propagate` to the arcs, numbers and labels that its search takes."""

import math
import numbers
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.by_label import aligned, by_edge, by_vertex
from ...graph.inner import (
    arc_weights,
    cached,
    every_edge,
    has_parallel_edges,
    looped_vertices,
    open_part,
    out_rows,
    positions_of,
    require_decided_weights,
    set_aside,
)
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...runtime import Array, Floats, Ints
from ..arguments import vertices_in
from .rule import Rule
from .setting import GREATEST

Network = tuple[Csr, tuple[Lengths, ...]]


def reals(values: Any, what: str) -> Floats:
    if np.ma.is_masked(values):
        raise ValueError(f"{what} has masked entries")
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{what} must be real numbers, not {array.dtype}")
    return np.require(array, np.float64, ["C", "A"])


def network_of(graph: Graph, edge_values: Any) -> Network:
    """Return the open arcs, and the numbers that the rule gets for each."""
    if edge_values is None:
        require_decided_weights(graph)
        return cached(graph, _with_weights)
    if has_parallel_edges(graph) or len(looped_vertices(graph)):
        raise ValueError(
            "edge_values has no place for the parallel edges and loops that this graph set aside; "
            "build the graph without them, or give the rule their weights alone"
        )
    rows = out_rows(open_part(graph))
    arcs: Any = slice(None)
    if rows.num_arcs < out_rows(graph).num_arcs:
        arcs = np.flatnonzero(np.asarray(arc_weights(graph)) < np.inf)
    places = arcs if graph.directed else positions_of(graph, arcs)
    columns = [_column_of(graph, values) for values in _listed(edge_values)]
    return rows, tuple(Lengths(column[places]) for column in columns)


def _listed(edge_values: Any) -> list[Any]:
    """One array may stand alone. An empty list is that of a graph without edges."""
    if isinstance(edge_values, list) and not edge_values:
        return [edge_values]
    is_several = isinstance(edge_values, (tuple, list)) and all(map(np.ndim, edge_values))
    return list(edge_values) if is_several else [edge_values]


def _column_of(graph: Graph, values: Any) -> Floats:
    column = reals(by_edge(graph, values, "edge_values"), "edge_values")
    if column.shape != (graph.num_edges,):
        raise ValueError(
            f"there are {graph.num_edges:,} edges, but an array of edge_values has shape "
            f"{column.shape}; give several arrays as a tuple"
        )
    return column


def _with_weights(whole: Graph) -> Network:
    """A rule may prefer any of the parallel edges, and may gain from a loop."""
    graph = open_part(whole)
    rows, weights = out_rows(graph), arc_weights(graph)
    if set_aside(graph):
        tails, heads, weights = every_edge(graph)
        if not graph.directed:
            tails, heads = np.append(tails, heads), np.append(heads, tails)
        order = np.argsort(tails, kind="stable")
        offsets = np.searchsorted(tails[order], np.arange(graph.num_vertices + 1))
        rows = Csr(offsets.astype(rows.offsets.dtype), heads[order])
        weights = None if weights is None else weights.take(order, mode="wrap")
    return rows, (Lengths(weights),)


def horizon_of(rule: Rule, limit: Any) -> float:
    """Return the worst label that a path may have."""
    if limit is None:
        return GREATEST
    if not isinstance(limit, numbers.Real):
        raise TypeError(f"limit must be a number, not {limit!r}")
    if math.isnan(limit):
        raise ValueError("limit must not be NaN")
    return min(float(rule.turned(float(limit))), GREATEST)


def starts_of(graph: Graph, sources: Any, start: Any) -> tuple[Ints, Floats]:
    """Return the sources, and the value with which each starts."""
    if sources is None:
        vertices = np.arange(graph.num_vertices, dtype=np.int32)
        start = by_vertex(graph, start, "start")
    else:
        vertices = vertices_in(graph, sources, "sources")
        if not len(vertices):
            raise ValueError("sources is empty: give at least one vertex")
        start = aligned(start, lambda: graph.labels[vertices], "start", numbers_are_ids=True)
    return vertices, start_values(
        start, len(vertices), "vertices" if sources is None else "sources"
    )


def start_values(start: Any, count: int, whose: str) -> Floats:
    values = reals(start, "start")
    if values.shape not in ((), (count,)):
        raise ValueError(f"there are {count:,} {whose}, but start has shape {values.shape}")
    if np.isnan(values).any():
        raise ValueError("start must not be NaN")
    return np.broadcast_to(values, count)


def best_of_each(vertices: Ints, labels: Array, horizon: float) -> tuple[Ints, Floats]:
    """Keep each vertex's least label, unless that lies beyond the horizon."""
    if not (vertices[1:] > vertices[:-1]).all():
        order = np.lexsort([labels, vertices])
        vertices, firsts = np.unique(vertices[order], return_index=True)
        labels = labels[order[firsts]]
    is_within = labels <= horizon
    return (vertices, labels) if is_within.all() else (vertices[is_within], labels[is_within])

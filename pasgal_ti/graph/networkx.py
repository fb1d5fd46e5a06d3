"""The edges of a NetworkX graph."""

import math
import numbers
from collections.abc import Callable, Hashable
from dataclasses import replace
from decimal import Decimal
from itertools import chain, islice
from typing import Any

import numpy as np

from ..runtime import Array, Longs
from .edges import Edges
from .extras import Extras, extras_at
from .frames import listing
from .labels import Labels
from .warning import warn

Weight = Hashable | Callable[[Any, Any, Any], Any] | None
_EXACT = (int, float, np.integer, np.float32)  # whose sums we can make as NetworkX does
SAMPLED_EDGES = 1000  # whose attributes are searched for numbers that could be weights
LIKELY_WEIGHTS = ("length", "travel_time", "distance", "cost")


def converted(G: Any, weight: Weight, edge_ids: bool) -> tuple[Edges, bool, Extras]:
    """What `Graph.from_networkx` builds from."""
    edges = edges_of_networkx(G, weight)
    lopsided = is_lopsided(G, edges, weight)
    if edges.weights is None and weight not in (None, "weight") and len(edges.sources):
        there_are = attribute_names(G) or "none"
        warn(f"no edge has the attribute {weight!r}, so each counts 1; there are {there_are}")
    elif edges.weights is None and weight == "weight" and (names := _numeric_attributes(G)):
        warn(
            f"no edge has the attribute 'weight', so each counts 1, though edges carry numbers in "
            f"{listing(names)}; pass weight={names[0]!r} to take that, or weight=None for none"
        )
    if lopsided and not callable(weight):
        warn("this view gives some edges another weight each way, and the lighter is kept")
    if edge_ids:
        edges = replace(edges, ids=_rows_of(G, edges))
    if not G.is_directed() and not lopsided:
        edges = edges.where(edges.sources <= edges.targets)
    points = (
        [(data.get("x"), data.get("y")) for data in G._node.values()]
        if "x" in next(iter(G._node.values()), ())
        else []
    )
    return edges, G.is_directed() or (lopsided and callable(weight)), extras_at(points, G.graph)


def _rows_of(G: Any, edges: Edges) -> Longs:
    """Each arc's place in `G.edges`."""
    vertices = {node: vertex for vertex, node in enumerate(G)}
    listed = np.array([(vertices[u], vertices[v]) for u, v in G.edges()], np.int64).reshape(-1, 2)
    arcs = np.column_stack([edges.sources, edges.targets]).astype(np.int64)
    if not G.is_directed():
        listed, arcs = np.sort(listed), np.sort(arcs)
    keys = listed[:, 0] << 32 | listed[:, 1]
    order, places = np.argsort(keys, kind="stable"), np.arange(len(arcs))
    # Parallel arcs lie side by side, in the order that `G.edges` has them too.
    firsts = np.maximum.accumulate(np.where(np.diff(edges.keys(), prepend=-1) != 0, places, 0))
    return order[np.searchsorted(keys[order], arcs[:, 0] << 32 | arcs[:, 1]) + places - firsts]


def edges_of_networkx(G: Any, weight: Weight, *, exact_types: bool = False) -> Edges:
    """One arc for each entry of the adjacency, so two for an undirected edge.

    With `exact_types`, refuse weights whose own arithmetic is not an int's or a float's.
    """
    if not hasattr(G, "adjacency"):
        raise TypeError(f"expected a NetworkX graph, not {type(G).__name__}")
    nodes, adjacency = list(G), dict(G.adjacency())
    vertices = {node: vertex for vertex, node in enumerate(nodes)}
    rows = [adjacency[node] for node in nodes]
    degrees = np.fromiter(map(len, rows), np.int64, len(rows))
    sources = np.repeat(np.arange(len(nodes), dtype=np.int32), degrees)
    targets = np.fromiter(map(vertices.__getitem__, chain.from_iterable(rows)), np.int32)
    edges = Edges(sources, targets, None, Labels.of_objects(nodes))
    attributes: Any = chain.from_iterable(row.values() for row in rows)
    weights: Array | None
    if callable(weight):  # as in NetworkX, it gets all parallel edges at once
        values = [
            weight(u, v, data)
            for u, row in zip(nodes, rows, strict=True)
            for v, data in row.items()
        ]
        edges = edges.where(np.array([value is not None for value in values], bool))
        weights = numbers_of(
            [v for v in values if v is not None], "the weight function", exact_types
        )
    else:
        if G.is_multigraph():
            bundles = list(attributes)
            counts = np.fromiter(map(len, bundles), np.int64, len(bundles))
            edges = edges.where(np.repeat(np.arange(len(bundles)), counts))
            attributes = chain.from_iterable(bundle.values() for bundle in bundles)
        weights = None if weight is None else _values_of(attributes, weight, exact_types)
    if weights is not None and (nan := weights != weights).any():
        u, v = nodes[edges.sources[nan.argmax()]], nodes[edges.targets[nan.argmax()]]
        raise ValueError(f"the edge {u!r} -> {v!r} has the weight NaN")
    return Edges(edges.sources, edges.targets, weights, edges.labels)


def is_lopsided(G: Any, edges: Edges, weight: Weight) -> bool:
    """Whether the two arcs of an undirected edge differ, as under a function or in a view."""
    if G.is_directed() or not (callable(weight) or hasattr(G, "_graph")):
        return False
    weights = np.zeros(len(edges.sources)) if edges.weights is None else edges.weights
    there, back = edges.keys(), edges.turned().keys()
    one, other = np.lexsort([weights, there]), np.lexsort([weights, back])
    return not (
        np.array_equal(there[one], back[other]) and np.array_equal(weights[one], weights[other])
    )


def attribute_names(G: Any) -> str:
    names = dict.fromkeys(name for *_, data in islice(G.edges(data=True), 10_000) for name in data)
    return listing(list(names))


def _numeric_attributes(G: Any) -> list[Hashable]:
    """The edge attributes that hold only numbers, with the likeliest weights first."""
    is_numeric: dict[Hashable, bool] = {}
    for *_, data in islice(G.edges(data=True), SAMPLED_EDGES):
        for name, value in data.items():
            is_numeric[name] = is_numeric.get(name, True) and _is_number(value)
    names = [name for name in is_numeric if is_numeric[name]]
    likely: list[Hashable] = [name for name in LIKELY_WEIGHTS if name in names]
    return likely + [name for name in names if name not in likely]


def _is_number(value: Any) -> bool:
    if isinstance(value, numbers.Integral):
        return not isinstance(value, bool)
    return isinstance(value, (numbers.Real, Decimal)) and not math.isnan(value)


def _values_of(attributes: Any, weight: Hashable, exact_types: bool) -> Array | None:
    absent = object()
    values = [data.get(weight, absent) for data in attributes]
    kinds = set(map(type, values))
    if kinds <= {object}:
        return None
    if object in kinds:
        values = [1 if value is absent else value for value in values]
    return numbers_of(values, f"the edge attribute {weight!r}", exact_types)


def numbers_of(values: list[Any], origin: str, exact_types: bool) -> Array:
    kinds = set(map(type, values))
    for kind in kinds:
        if not issubclass(kind, _EXACT if exact_types else (numbers.Real, np.bool_, Decimal)):
            raise TypeError(f"{origin} gives a {kind.__name__}, not a number")
    if all(issubclass(kind, numbers.Integral) for kind in kinds):
        try:
            return np.array(values, np.int64)
        except OverflowError:
            raise ValueError(f"a value of {origin} does not fit a 64-bit integer") from None
    return np.array(values, np.float64)

"""The edges of a NetworkX graph."""

import numbers
from collections.abc import Callable, Hashable
from dataclasses import replace
from decimal import Decimal
from itertools import chain, compress
from typing import Any

import numpy as np

from ..runtime import Array, Longs
from .edges import Edges
from .extras import Extras, extras_at
from .labels import Labels
from .tabular.column_names import listing, names_ids, none_is_the_weight, weight_names
from .undecided import DefaultWeight, UndecidedWeightsError, check_default_weight

Weight = Hashable | Callable[[Any, Any, Any], Any] | None
_EXACT = (int, float, np.integer, np.float32)  # We can add these as NetworkX does.


def converted(
    G: Any, weight: Weight, edge_ids: bool, default_weight: DefaultWeight = None
) -> tuple[Edges, bool, Extras]:
    """What `Graph.from_networkx` builds from."""
    check_default_weight(default_weight)
    edges, attributes = arcs_of(G)
    if edge_ids:
        edges = replace(edges, ids=_rows_of(G, edges))
    extras, directed = extras_at(_points_of(G), G.graph), G.is_directed()
    if callable(weight):
        values = _called(G, weight)
        shown = edges.where(np.array([value is not None for value in values], bool))
        edges = _with_numbers(shown, [v for v in values if v is not None], "the weight function")
        directed = directed or is_lopsided(edges)
    elif weight is not None and weight is not False:
        try:
            edges = _by_attribute(G, edges, attributes, weight, default_weight)
        except UndecidedWeightsError as error:
            extras = replace(extras, undecided=error.reason)
    return (edges if directed else edges.where(edges.sources <= edges.targets)), directed, extras


def arcs_of(G: Any) -> tuple[Edges, list[Any]]:
    """Each entry of the adjacency, so two for an undirected edge, and their attributes."""
    if not hasattr(G, "adjacency"):
        raise TypeError(f"expected a NetworkX graph, not {type(G).__name__}")
    nodes, rows = list(G), _adjacency(G)
    vertices = {node: vertex for vertex, node in enumerate(nodes)}
    degrees = np.fromiter(map(len, rows), np.int64, len(rows))
    sources = np.repeat(np.arange(len(nodes), dtype=np.int32), degrees)
    targets = np.fromiter(map(vertices.__getitem__, chain.from_iterable(rows)), np.int32)
    edges = Edges(sources, targets, None, Labels.of_objects(nodes), distinct=G.is_multigraph())
    attributes = list(chain.from_iterable(row.values() for row in rows))
    if G.is_multigraph():
        counts = np.fromiter(map(len, attributes), np.int64, len(attributes))
        edges = edges.where(np.repeat(np.arange(len(attributes)), counts))
        attributes = list(chain.from_iterable(bundle.values() for bundle in attributes))
    return edges, attributes


def _adjacency(G: Any) -> list[Any]:
    return list(map(dict(G.adjacency()).__getitem__, G))


def _points_of(G: Any) -> list[tuple[Any, Any]]:
    if "x" not in next(iter(G._node.values()), ()):
        return []
    return [(data.get("x"), data.get("y")) for data in G._node.values()]


def _called(G: Any, weight: Callable[[Any, Any, Any], Any]) -> list[Any]:
    """As in NetworkX, the function gets all parallel edges at once. They share its answer."""
    values, is_multigraph = [], G.is_multigraph()
    for tail, row in zip(G, _adjacency(G), strict=True):
        for head, data in row.items():
            values += [weight(tail, head, data)] * (len(data) if is_multigraph else 1)
    return values


def _by_attribute(
    G: Any, edges: Edges, attributes: list[Any], weight: Hashable, default: DefaultWeight
) -> Edges:
    name = "weight" if weight is True else weight
    values = [data.get(name) for data in attributes]
    if all(value is None for value in values):
        name = _in_place_of(weight, attributes)
        if name is None:
            return edges
        values = [data.get(name) for data in attributes]
    edges = _with_numbers(*_filled(edges, values, name, default), f"the edge attribute {name!r}")
    if hasattr(G, "_graph") and not G.is_directed() and is_lopsided(edges):
        raise UndecidedWeightsError("this undirected view gives an edge another weight each way")
    return edges


def _in_place_of(weight: Hashable, attributes: list[Any]) -> Hashable | None:
    """The attribute that is plainly the weight, where no edge has the usual or the named one."""
    names = list(dict.fromkeys(chain.from_iterable(attributes)))
    best = weight_names(names, preferred=("weight", "length"))
    measures = [
        name
        for name in best or names
        if not names_ids(name) and any(_is_number(data.get(name)) for data in attributes)
    ]
    # General programs name NetworkX's usual attribute also for graphs that have no numbers.
    is_a_slip = weight is not True and (weight != "weight" or measures or best)
    if is_a_slip and attributes:
        raise ValueError(
            f"no edge has the attribute {weight!r}; there are {listing(names) or 'none'}, and "
            "weight=False takes none"
        )
    if len(best) == len(measures) == 1:
        return best[0]
    if measures:
        raise UndecidedWeightsError(none_is_the_weight(measures))
    if best:
        raise UndecidedWeightsError(f"its attribute {best[0]!r} holds no plain numbers")
    return None


def _is_number(value: Any) -> bool:
    return isinstance(value, (numbers.Real, Decimal)) and not isinstance(value, bool)


def _filled(
    edges: Edges, values: list[Any], name: Hashable, default: DefaultWeight
) -> tuple[Edges, list[Any]]:
    """Deal with the edges that lack the attribute. With a default, NaN is such a gap too."""
    if default is None:
        if type(None) in map(type, values):
            first = next(arc for arc, value in enumerate(values) if value is None)
            raise UndecidedWeightsError(
                f"{_arc_name(edges, first)} has no {name!r} (default_weight= fills such gaps)"
            )
        return edges, values
    is_given = [value is not None and value == value for value in values]
    if default == "skip":
        return edges.where(np.array(is_given, bool)), list(compress(values, is_given))
    return edges, [v if given else default for v, given in zip(values, is_given, strict=True)]


def _with_numbers(edges: Edges, values: list[Any], origin: str) -> Edges:
    weights = numbers_of(values, origin, exact_types=False)
    if (is_nan := weights != weights).any():
        raise ValueError(f"{_arc_name(edges, int(is_nan.argmax()))} has the weight NaN")
    return replace(edges, weights=weights)


def _arc_name(edges: Edges, arc: int) -> str:
    tail, head = (edges.labels.at(ends[arc]) for ends in (edges.sources, edges.targets))
    return f"the edge {tail!r} -> {head!r}"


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


def is_lopsided(edges: Edges) -> bool:
    """Whether the two arcs of an undirected edge differ, as under a function or in a view."""
    weights = np.zeros(len(edges.sources)) if edges.weights is None else edges.weights
    there, back = edges.keys(), edges.turned().keys()
    one, other = np.lexsort([weights, there]), np.lexsort([weights, back])
    return not (
        np.array_equal(there[one], back[other]) and np.array_equal(weights[one], weights[other])
    )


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

"""A NetworkX graph as the backend holds it, and our arrays as NetworkX's containers."""

import operator
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import compress, pairwise
from typing import Any

import networkx as nx
import numpy as np

from ...graph import Graph
from ...graph.edges import Edges
from ...graph.inner import graph_of, taken_literally, unweighted, weight_facts
from ...graph.networkx import arcs_of, is_lopsided, numbers_of
from ...runtime import Array, Ints
from ...runtime.once import once, once_property
from .priority import is_view
from .routes import Router

_ABSENT = object()


class _Conversion:
    """The graph under one weight attribute, with the values that it was made from."""

    def __init__(self, original: Any, weight: Hashable) -> None:
        edges, attributes = arcs_of(original)
        if not original.is_directed() and not is_view(original):
            # The two arcs of an edge share their attributes, so one is enough to watch.
            is_first = edges.sources <= edges.targets
            edges, attributes = edges.where(is_first), list(compress(attributes, is_first.tolist()))
        self._weight = weight
        self._attributes = [] if weight is None else attributes
        self._values = self._read()
        self.graph = _graph_of(original, edges, self._values)

    def _read(self) -> list[Any]:
        weight = self._weight
        return [data.get(weight, _ABSENT) for data in self._attributes]

    def is_stale(self) -> bool:
        """NetworkX clears its cache when edges change, but cannot see an edit of their data."""
        return not all(map(operator.is_, self._read(), self._values))


class BackendGraph:
    """One `Graph` for each weight attribute that is asked for, made at first need."""

    __networkx_backend__ = "pasgal_ti"

    def __init__(self, original: Any) -> None:
        self.original = original
        self._conversions: dict[Hashable, _Conversion] = {}
        # The running call has compared these attributes with the original's.
        self.checked: set[Hashable] = set()
        self._routers: dict[Hashable, Router] = {}

    @once_property
    def graph(self) -> Graph:
        """With any weights."""
        graphs = (conversion.graph for conversion in self._conversions.copy().values())
        return next(filter(None, graphs), None) or self.weighted(None)

    @once_property
    def nodes(self) -> list[Any]:
        return list(self.original)

    @once_property
    def _vertices(self) -> dict[Any, int]:
        return {node: vertex for vertex, node in enumerate(self.nodes)}

    def is_directed(self) -> bool:
        return self.original.is_directed()

    def is_multigraph(self) -> bool:
        return self.original.is_multigraph()

    def __len__(self) -> int:
        return len(self.nodes)

    def __contains__(self, node: Any) -> bool:
        return isinstance(node, Hashable) and node in self._vertices

    def weighted(self, weight: Hashable) -> Graph:
        known = None if weight in self.checked else self._conversions.get(weight)
        if known and known.is_stale():
            self._conversions.pop(weight, None)
        graph = once(self._conversions, weight, lambda: _Conversion(self.original, weight)).graph
        self.checked.add(weight)
        if graph is None:
            # On this, NetworkX runs its own code if the backend was not asked for by name.
            raise NotImplementedError(
                "pasgal_ti takes finite int or float weights, none negative, one for each edge"
            )
        return graph

    def measured(self, weight: Hashable) -> Graph:
        """In hops, for None."""
        return unweighted(self.graph) if weight is None else self.weighted(weight)

    def router(self, weight: Hashable) -> Router:
        """In hops, for None."""
        graph, router = self.measured(weight), self._routers.get(weight)
        if router is None or router.graph is not graph:
            router = self._routers[weight] = Router(graph)
        return router

    def vertex(self, node: Any, role: str = "Node") -> int:
        if node not in self:
            raise nx.NodeNotFound(f"{role} {node} is not in G")
        return self._vertices[node]

    def names(self, vertices: Array) -> list[Any]:
        return list(map(self.nodes.__getitem__, vertices.tolist()))

    def groups(self, labels: Ints, among: Array | None = None) -> Iterable[list[Any]]:
        """The nodes of each label, in rising order of labels."""
        order = np.argsort(labels, kind="stable")
        names = self.names(order if among is None else among[order])
        bounds = [0, *np.cumsum(np.bincount(labels)).tolist()]
        return (names[begin:end] for begin, end in pairwise(bounds))


def _graph_of(original: Any, edges: Edges, values: list[Any]) -> Graph | None:
    """None where NetworkX's arithmetic would give another answer than ours."""
    directed = original.is_directed()
    try:
        if any(value is not _ABSENT for value in values):
            given = [1 if value is _ABSENT else value for value in values]
            edges = replace(edges, weights=numbers_of(given, "the weight", exact_types=True))
        if not directed and is_view(original):
            if is_lopsided(edges):
                return None
            edges = edges.where(edges.sources <= edges.targets)
        graph = taken_literally(graph_of(edges, directed))
        facts = weight_facts(graph)
    except (TypeError, ValueError):
        return None
    rounds_integers = facts.integers and not facts.exact_sums
    return None if rounds_integers or facts.greatest * len(original) == np.inf else graph

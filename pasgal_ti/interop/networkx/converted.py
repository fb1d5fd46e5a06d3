"""A NetworkX graph as the backend holds it, and our arrays as NetworkX's containers."""

from collections.abc import Hashable, Iterable
from itertools import chain, islice, pairwise
from operator import methodcaller
from typing import Any

import networkx as nx
import numpy as np

from ...graph import Graph
from ...graph.graph import graph_of
from ...graph.inner import unweighted, weight_facts
from ...graph.networkx import edges_of_networkx, is_lopsided
from ...runtime import Array, Ints
from ...runtime.once import once, once_property
from .priority import is_view
from .routes import Router

SAMPLED_ARCS = 256  # More would notice smaller edits, and slow every call.


class _Conversion:
    """The graph under one weight attribute, with a sample of the values that it was made from."""

    def __init__(self, original: Any, weight: Hashable) -> None:
        self._read = methodcaller("get", weight)
        # A view is converted afresh for each call.
        self._sample = [] if weight is None or is_view(original) else _sampled_data(original)
        self._values = list(map(self._read, self._sample))
        self.graph = _weighted(original, weight)

    def is_stale(self) -> bool:
        """NetworkX clears its cache when edges change, but cannot see an edit of their data."""
        try:
            return list(map(self._read, self._sample)) != self._values
        except ValueError:  # A value has become an array.
            return True


def _sampled_data(original: Any) -> list[Any]:
    """The attribute dicts of evenly spaced arcs."""
    rows, values_of = original._adj.values(), methodcaller("values")
    step = sum(map(len, rows)) // SAMPLED_ARCS | 1  # odd, so as not to keep step with a grid
    sample = islice(chain.from_iterable(map(values_of, rows)), 0, None, step)
    return list(chain.from_iterable(map(values_of, sample)) if original.is_multigraph() else sample)


class BackendGraph:
    """One `Graph` for each weight attribute that is asked for, made at first need."""

    __networkx_backend__ = "pasgal_ti"

    def __init__(self, original: Any) -> None:
        self.original = original
        self._conversions: dict[Hashable, _Conversion] = {}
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
        if (known := self._conversions.get(weight)) and known.is_stale():
            self._conversions.pop(weight, None)
        graph = once(self._conversions, weight, lambda: _Conversion(self.original, weight)).graph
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


def _weighted(original: Any, weight: Hashable) -> Graph | None:
    """None where NetworkX's arithmetic would give another answer than ours."""
    try:
        edges = edges_of_networkx(original, weight, exact_types=True)
        if is_lopsided(original, edges, weight):
            return None
        directed = original.is_directed()
        graph = graph_of(
            edges if directed else edges.where(edges.sources <= edges.targets), directed
        )
        facts = weight_facts(graph)
    except (TypeError, ValueError):
        return None
    rounds_integers = facts.integers and not facts.exact_sums
    return None if rounds_integers or facts.greatest * len(original) == np.inf else graph

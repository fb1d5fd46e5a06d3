"""Bounds on eccentricities that come from the components alone, without a search."""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import arc_weights, out_rows, weight_facts
from ...parallel.vectors import greatest
from ...parallel.words import least
from ...runtime import ALONE, Floats, Ints, func, launch


class Ceilings:
    """A path takes one arc from each member of a component at most, and then leaves it."""

    def __init__(self, graph: Graph, labels: Ints) -> None:
        self.labels = labels
        self._inside = (np.bincount(self.labels) - 1) * weight_facts(graph).greatest
        self._arcs = None
        if graph.directed and len(self._inside) > 1:
            rows, weights = out_rows(graph), arc_weights(graph)
            tails = np.repeat(self.labels, np.diff(rows.offsets))
            arcs = np.flatnonzero(tails != self.labels[rows.targets])
            ends = tails[arcs], self.labels[rows.targets[arcs]]
            between = Graph.from_edges(*ends, num_vertices=len(self._inside))
            arcs = arcs[np.argsort(-registry.solve("toposort", between).levels[ends[0]])]
            lengths = np.ones(len(arcs)) if weights is None else weights[arcs].astype(np.float64)
            self._arcs = tails[arcs], rows.targets[arcs], lengths

    def of(self, vertices: Ints, known: Floats) -> Floats:
        """`known` has bounds from searches, for all vertices."""
        if len(self._inside) == 1:
            return np.minimum(known[vertices], self._inside[0])
        beyond = np.zeros(len(self._inside))
        if self._arcs:
            launch(_pass_back, ALONE, *self._arcs, self.labels, self._inside, known, beyond)
        return np.minimum((self._inside + beyond)[self.labels[vertices]], known[vertices])


@func
def _pass_back(
    components: Ints,
    heads: Ints,
    lengths: Floats,
    labels: Ints,
    inside: Floats,
    known: Floats,
    beyond: Floats,
    worker: int,
) -> None:
    """The arcs between components come last level first."""
    for i in range(heads.shape[0]):
        onward = least(known[heads[i]], inside[labels[heads[i]]] + beyond[labels[heads[i]]])
        beyond[components[i]] = greatest(beyond[components[i]], lengths[i] + onward)

"""Bounds on eccentricities that come from the components alone, without a search."""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import arc_weights, out_rows, weight_facts
from ...parallel.vectors import greatest
from ...parallel.words import least
from ...runtime import ALONE, Floats, Ints, func, launch, ti


class Ceilings:
    """A path takes one arc from each member of a component at most, and then leaves it."""

    def __init__(self, graph: Graph, labels: Ints) -> None:
        self.labels = labels
        sizes = np.bincount(labels) if labels.any() else np.array([len(labels)])
        self._inside = (sizes - 1) * weight_facts(graph).greatest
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

    def above(self, longest: float, vertices: Ints, known: Floats) -> tuple[Ints, int]:
        """Those whose bound exceeds `longest`, moved up in place, and the one of greatest bound.

        `known` has bounds from searches, for all vertices.
        """
        beyond, found = np.zeros(len(self._inside)), np.zeros(2, np.int32)
        if self._arcs:
            launch(_pass_back, ALONE, *self._arcs, self.labels, self._inside, known, beyond)
        launch(
            _keep_open, ALONE, vertices, self.labels, self._inside + beyond, known, longest, found
        )
        return vertices[: found[0]], int(found[1])


@func
def _keep_open(
    vertices: Ints,
    labels: Ints,
    ceilings: Floats,
    known: Floats,
    longest: float,
    found: Ints,
    worker: int,
) -> None:
    kept, outlier, most = 0, 0, longest
    for i in range(vertices.shape[0]):
        vertex = vertices[i]
        bound = least(known[vertex], ceilings[labels[vertex]])
        vertices[kept] = vertex
        kept += ti.i32(bound > longest)
        if bound > most:
            outlier, most = vertex, bound
    found[0], found[1] = kept, outlier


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

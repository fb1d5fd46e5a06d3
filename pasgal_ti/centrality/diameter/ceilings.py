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
        # No shortest path within a component is longer than this.
        self._inside = (sizes - 1) * weight_facts(graph).greatest
        self._arcs = None
        if graph.directed and len(self._inside) > 1:
            rows = out_rows(graph)
            weights = arc_weights(graph)
            tails = np.repeat(self.labels, np.diff(rows.offsets))
            arcs = np.flatnonzero(tails != self.labels[rows.targets])
            leaving = tails[arcs]
            entering = self.labels[rows.targets[arcs]]
            condensed = Graph.from_edges(leaving, entering, num_vertices=len(self._inside))
            levels = registry.solve("toposort", condensed).levels
            arcs = arcs[np.argsort(-levels[leaving])]
            lengths = np.ones(len(arcs)) if weights is None else weights[arcs].astype(np.float64)
            self._arcs = tails[arcs], rows.targets[arcs], lengths

    def above(self, longest: float, vertices: Ints, known: Floats) -> tuple[Ints, int]:
        """Return the vertices whose bound exceeds `longest`, and the one of greatest bound.

        They are moved to the front of `vertices`. `known` has all vertices' bounds from searches.
        """
        beyond = np.zeros(len(self._inside))
        found = np.zeros(2, np.int32)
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
    kept = 0
    outlier = 0
    most = longest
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
    """Bound how far a path runs beyond each component. The arcs come last level first."""
    for i in range(heads.shape[0]):
        onward = least(known[heads[i]], inside[labels[heads[i]]] + beyond[labels[heads[i]]])
        beyond[components[i]] = greatest(beyond[components[i]], lengths[i] + onward)

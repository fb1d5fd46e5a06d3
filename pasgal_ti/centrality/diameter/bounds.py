"""Which vertices may still be an end of a longer path than the longest seen."""

from dataclasses import dataclass

import numpy as np

from ... import registry
from ...graph import Graph
from ...parallel.sweep import Span, sweep
from ...parallel.vectors import greatest
from ...parallel.words import least
from ...runtime import ALONE, Array, Floats, Ints, func, launch, ti
from ..problem import counts_hops
from .ceilings import Ceilings

# An answer is a distance, with the source and the target that are so far apart.
Answer = tuple[float, tuple[int, int]]


def row_from(graph: Graph, source: int) -> Array:
    """The distances from one vertex, with -1 where there is no path."""
    if counts_hops(graph):
        return registry.solve("bfs", graph, source=source).distances
    row = registry.solve("sssp", graph, source=source).distances
    return np.where(row < np.inf, row, -1)


def farthest_in(row: Array, source: int) -> Answer:
    end = int(row.argmax())
    return float(row[end]), (source, end)


@dataclass(frozen=True)
class _Pivot:
    """What the searches from one vertex, and to it, have found."""

    component: int
    forward: Array
    backward: Array
    # This is the sum of its greatest distances in both directions, which is least at a centre.
    span: float


@func
def _raise_to_greatest(row: Array, vertices: Ints, farthest: Floats, worker: int) -> None:
    # This is a zero of the row's own type.
    most = row[0] - row[0]
    for i in range(vertices.shape[0]):
        most = greatest(most, row[vertices[i]])
    farthest[0] = most


@func
def _lower_bounds(
    vertices: Ints,
    back: Array,
    component: int,
    onward: float,
    labels: Ints,
    upper: Floats,
    span: Span,
) -> None:
    """Bound each vertex of the pivot's component by its way `back` to the pivot, and `onward`."""
    for i in range(span.begin, span.end):
        through = ti.select(labels[vertices[i]] == component, back[vertices[i]] + onward, np.inf)
        upper[vertices[i]] = least(upper[vertices[i]], through)


class _OpenSources:
    """The open sources of a graph. Those of its reverse are the open targets."""

    def __init__(self, graph: Graph, labels: Ints, *, is_reverse: bool) -> None:
        self.graph = graph
        self.open = np.arange(graph.num_vertices, dtype=np.int32)
        # This is the open vertex of greatest bound.
        self.outlier = 0
        self._is_reverse = is_reverse
        self._labels = labels
        self._ceilings = Ceilings(graph, labels)
        # These bound each vertex's distances to the open targets from above.
        self._upper = np.full(graph.num_vertices, np.inf)

    def close(self, pivots: list[_Pivot], targets: Ints, longest: float) -> None:
        """Tighten the bounds, and close the vertices whose bound is no more than `longest`."""
        for pivot in pivots:
            there, back = pivot.forward, pivot.backward
            if self._is_reverse:
                there, back = back, there
            farthest = np.full(1, -1.0)
            launch(_raise_to_greatest, ALONE, there, targets, farthest)
            sweep(
                _lower_bounds,
                len(self.open),
                self.open,
                back,
                pivot.component,
                float(farthest[0]),
                self._labels,
                self._upper,
            )
        self.open, self.outlier = self._ceilings.above(longest, self.open, self._upper)


class Bounds:
    """The longest distance seen so far, and the vertices that may still be an end of a longer."""

    def __init__(self, graph: Graph) -> None:
        self._labels = registry.solve("scc" if graph.directed else "cc", graph).labels
        # Without directions, one side serves as both the sources and the targets.
        self.sides = [_OpenSources(graph, self._labels, is_reverse=False)]
        if graph.directed:
            self.sides.append(_OpenSources(graph.reverse(), self._labels, is_reverse=True))
        self.best: Answer = 0.0, (0, 0)
        self._centre: _Pivot | None = None

    @property
    def fewest(self) -> _OpenSources:
        """The side with fewer open vertices."""
        return min(self.sides, key=lambda side: len(side.open))

    def search(self, vertex: int) -> None:
        """Search from this vertex and to it, and close what that allows."""
        rows = [row_from(side.graph, vertex) for side in self.sides]
        forward, backward = rows[0], rows[-1]
        out, (_, end) = farthest_in(forward, vertex)
        back, (_, start) = farthest_in(backward, vertex)
        self.best = max(self.best, (out, (vertex, end)), (back, (start, vertex)))
        pivot = _Pivot(int(self._labels[vertex]), forward, backward, span=out + back)
        # The centre's bounds tighten as targets close, so it is used again with each new pivot.
        pivots = [pivot, self._centre] if self._centre else [pivot]
        if not self._centre:
            self._centre = pivot
            # The floors bound eccentricities from below. They only guide, so they may be rounded.
            is_inside = self._labels == pivot.component
            self._floors = np.where(is_inside, np.float32(0), np.float32(np.inf))
        if pivot.component == self._centre.component and pivot.span < self._centre.span:
            self._centre = pivot
        for row in rows:
            with np.errstate(over="ignore"):
                np.maximum(self._floors, row, out=self._floors, dtype=np.float32, casting="unsafe")
        self._floors[vertex] = np.inf
        for side, opposite in zip(self.sides, reversed(self.sides), strict=True):
            side.close(pivots, opposite.open, self.best[0])

    def middle(self) -> int:
        """The vertex that seems most central, while its component has open ones."""
        vertex = int(self._floors.argmin())
        side = self.fewest
        if self._floors[vertex] < np.inf and self._labels[vertex] in self._labels.take(side.open):
            return vertex
        self._centre = None
        return side.outlier

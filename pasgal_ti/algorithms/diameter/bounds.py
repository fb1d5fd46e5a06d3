"""Which vertices may still be an end of a longer path than the longest seen."""

from dataclasses import dataclass

import numpy as np

from ... import registry
from ...graph import Graph
from ...parallel.sweep import Span, sweep
from ...parallel.vectors import greatest
from ...parallel.words import least
from ...runtime import ALONE, Array, Floats, Ints, func, launch, ti
from ..many_searches.centrality import counts_hops
from .ceilings import Ceilings

Answer = tuple[float, tuple[int, int]]


def row_from(graph: Graph, source: int) -> Array:
    """-1 where there is no path."""
    if counts_hops(graph):
        return registry.solve("bfs", graph, source=source).distances
    row = registry.solve("sssp", graph, source=source).distances
    return np.where(row < np.inf, row, -1)


def farthest_in(row: Array, source: int) -> Answer:
    return float(row[end := int(row.argmax())]), (source, end)


@dataclass(frozen=True)
class _Search:
    component: int
    rows: list[Array]  # the distances from its vertex, and with directions those to it
    span: float


@func
def _raise_to_greatest(row: Array, vertices: Ints, farthest: Floats, worker: int) -> None:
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
    for i in range(span.begin, span.end):
        through = ti.select(labels[vertices[i]] == component, back[vertices[i]] + onward, np.inf)
        upper[vertices[i]] = least(upper[vertices[i]], through)


class _Side:
    """The open sources of a graph. Those of its reverse are the open targets."""

    def __init__(self, graph: Graph, labels: Ints) -> None:
        self.graph, self.ceilings = graph, Ceilings(graph, labels)
        self.open = np.arange(graph.num_vertices, dtype=np.int32)
        self.upper = np.full(graph.num_vertices, np.inf)  # of distances to open targets
        self.outlier = 0

    def close(self, searches: list[_Search], way: int, targets: Ints, longest: float) -> None:
        for search in searches:
            there, back = search.rows[way], search.rows[-1 - way]
            farthest = np.full(1, -1.0)
            launch(_raise_to_greatest, ALONE, there, targets, farthest)
            rest = search.component, float(farthest[0]), self.ceilings.labels, self.upper
            sweep(_lower_bounds, len(self.open), self.open, back, *rest)
        self.open, self.outlier = self.ceilings.above(longest, self.open, self.upper)


class Bounds:
    def __init__(self, graph: Graph) -> None:
        self._labels = registry.solve("scc" if graph.directed else "cc", graph).labels
        ways = (graph, graph.reverse())[: 1 + graph.directed]
        self.sides = [_Side(own, self._labels) for own in ways]
        self.best: Answer = 0.0, (0, 0)
        self._centre: _Search | None = None

    @property
    def fewest(self) -> _Side:
        return min(self.sides, key=lambda side: len(side.open))

    def search(self, pivot: int) -> None:
        rows = [row_from(side.graph, pivot) for side in self.sides]
        (out, (_, end)), (back, (_, start)) = (
            farthest_in(row, pivot) for row in (rows[0], rows[-1])
        )
        self.best = max(self.best, (out, (pivot, end)), (back, (start, pivot)))
        own = _Search(int(self._labels[pivot]), rows, out + back)
        searches = [own, self._centre] if self._centre else [own]
        if not self._centre:  # the floors only guide, so they may be rounded
            self._centre = own
            self._floors = np.where(
                self._labels == own.component, np.float32(0), np.float32(np.inf)
            )
        if own.component == self._centre.component:
            self._centre = min(self._centre, own, key=lambda search: search.span)
        for row in rows:
            with np.errstate(over="ignore"):
                np.maximum(self._floors, row, out=self._floors, dtype=np.float32, casting="unsafe")
        self._floors[pivot] = np.inf
        for way, side in enumerate(self.sides):
            side.close(searches, way, self.sides[-1 - way].open, self.best[0])

    def middle(self) -> int:
        """The vertex that seems most central, while its component has open ones."""
        vertex, side = int(self._floors.argmin()), self.fewest
        if self._floors[vertex] < np.inf and self._labels[vertex] in self._labels.take(side.open):
            return vertex
        self._centre = None
        return side.outlier

"""The exact diameter, by bounds on eccentricities (as in Takes and Kosters, 2011, and iFUB).

A search from p bounds each v of its component by d(v, p) + ecc(p). A vertex is open as a source
while its bound exceeds the longest distance seen, and likewise as a target. A longer path needs
both ends open, so only open targets count towards ecc(p). Searches alternate between an open vertex
of greatest bound, which may raise that distance, and a centre, which closes many.

On cycles and tori each search closes few. Then the rest get their eccentricities all at once.
"""

from dataclasses import dataclass

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import arc_weights, out_rows, weight_facts
from ...parallel.sweep import Span, sweep
from ...parallel.vectors import greatest
from ...parallel.words import least
from ...registry import Method
from ...runtime import ALONE, Array, Floats, Ints, func, launch, meter, ti
from ..shared.centrality import counts_hops
from ..shared.shape import is_shallow
from .ceilings import Ceilings
from .problem import Diameter

Answer = tuple[float, tuple[int, int]]


PATIENCE = 24  # searches over which progress is judged
LEAST_CLOSED = 12  # by each; eccentricities in bulk come about so many times cheaper


def _row(graph: Graph, source: int) -> Array:
    """-1 where there is no path."""
    if counts_hops(graph):
        return registry.solve("bfs", graph, source=source).distances
    row = registry.solve("sssp", graph, source=source).distances
    return np.where(row < np.inf, row, -1)


def _farthest(row: Array, source: int) -> Answer:
    return float(row[end := int(row.argmax())]), (source, end)


def by_all(graph: Graph, among: Ints | None = None) -> Answer:
    best = int(registry.solve("closeness", graph, sources=among).eccentricity.argmax())
    source = best if among is None else int(among[best])
    return _farthest(_row(graph, source), source)


def _without_closed_edges(graph: Graph) -> Graph:
    if weight_facts(graph).greatest < np.inf:
        return graph
    rows, weights = out_rows(graph), np.asarray(arc_weights(graph))
    parts = (part[weights < np.inf] for part in (rows.sources(), rows.targets, weights))
    return Graph.from_edges(*parts, num_vertices=rows.num_vertices, directed=graph.directed)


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


class _Bounds:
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
        rows = [_row(side.graph, pivot) for side in self.sides]
        (out, (_, end)), (back, (_, start)) = (_farthest(row, pivot) for row in (rows[0], rows[-1]))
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


def by_bounds(graph: Graph) -> Answer:
    graph = _without_closed_edges(graph)
    bounds, left = _Bounds(graph), [graph.num_vertices]
    bounds.search(int(np.diff(out_rows(graph).offsets).argmax()))
    patience = PATIENCE // 2 if counts_hops(graph) and is_shallow(graph) else PATIENCE
    while count := len((side := bounds.fewest).open):
        left.append(count)
        meter.report("bounding", left[0] - count, left[0])
        if min(len(left), count) > patience and left[-patience] - count < patience * LEAST_CLOSED:
            value, (near, far) = by_all(side.graph, side.open)
            return max(bounds.best, (value, (near, far) if side.graph is graph else (far, near)))
        is_central = len(left) > 3 and len(left) % 2 == 0
        bounds.search(bounds.middle() if is_central else side.outlier)
    return bounds.best


registry.register(
    Method(Diameter.name, "bounds", "a few searches bound all eccentricities", by_bounds)
)
registry.register(Method(Diameter.name, "all", "every eccentricity, as in closeness", by_all))

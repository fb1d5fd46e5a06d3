"""The exact diameter, by bounds on eccentricities (Takes and Kosters, 2011; Crescenzi and others,
2013).

A search from p bounds each v of its component by d(v, p) + ecc(p). A vertex is open while its bound
exceeds the longest distance seen. Searches alternate between the open vertex of greatest bound,
which may raise that distance, and a centre, which closes many. Without directions both ends of a
longer path must be open, so only open vertices count towards ecc(p).

On cycles and tori each search closes few. Then the rest get their eccentricities all at once.
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import arc_weights, out_rows, weight_facts
from ...registry import Method
from ...runtime import Array, Ints, meter
from ..shared.centrality import counts_hops
from ..shared.shape import is_shallow
from .ceilings import Ceilings
from .problem import Diameter

Answer = tuple[float, tuple[int, int]]
Rows = tuple[Array, Array]  # the distances from a vertex, and to it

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


class _Side:
    """The open sources of a graph. Those of its reverse are the open targets."""

    def __init__(self, graph: Graph, labels: Ints) -> None:
        self.graph, self.ceilings = graph, Ceilings(graph, labels)
        self.open = np.arange(graph.num_vertices, dtype=np.int32)
        self.upper = np.full(graph.num_vertices, np.inf)  # of distances to open targets
        self.outlier = 0

    def close(self, searches: list[Rows], members: Array, targets: Ints, longest: float) -> None:
        upper, inside = self.upper[self.open], members[self.open]
        for there, back in searches:
            through = back[self.open] + float(there[targets].max(initial=0))
            np.minimum(upper, through, out=upper, where=inside)
        self.upper[self.open] = upper
        bounds = self.ceilings.of(self.open, self.upper)
        if len(bounds):
            self.outlier = int(self.open[bounds.argmax()])
        self.open = self.open[bounds > longest]


class _Bounds:
    def __init__(self, graph: Graph) -> None:
        self._labels = registry.solve("scc" if graph.directed else "cc", graph).labels
        self.sides = [
            _Side(own, self._labels) for own in (graph, graph.reverse())[: 1 + graph.directed]
        ]
        self.best: Answer = 0.0, (0, 0)
        self._component = -1

    @property
    def fewest(self) -> _Side:
        return min(self.sides, key=lambda side: len(side.open))

    def search(self, pivot: int) -> None:
        rows = [_row(side.graph, pivot) for side in self.sides]
        (out, (_, end)), (back, (_, start)) = (_farthest(row, pivot) for row in (rows[0], rows[-1]))
        self.best = max(self.best, (out, (pivot, end)), (back, (start, pivot)))
        own = rows[0], rows[-1]
        if self._labels[pivot] != self._component:
            self._component, self._radius, self._centre = self._labels[pivot], np.inf, own
            self._members = self._labels == self._component
            self._lower = np.where(self._members, np.float32(0), np.float32(np.inf))  # only guides
        for row in rows:
            np.maximum(self._lower, row, out=self._lower, dtype=np.float32, casting="unsafe")
        self._lower[pivot] = np.inf
        searches = [own] if self._centre is own else [own, self._centre]
        if out + back < self._radius:
            self._radius, self._centre = out + back, own
        for side, other, way in zip(self.sides, self.sides[::-1], (1, -1), strict=False):
            turned = [rows if way > 0 else (rows[1], rows[0]) for rows in searches]
            side.close(turned, self._members, other.open, self.best[0])

    def middle(self) -> int:
        """The vertex that seems most central to the component, while an outlier is in that."""
        vertex, outlier = int(self._lower.argmin()), self.fewest.outlier
        return vertex if self._members[outlier] and self._lower[vertex] < np.inf else outlier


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
        if len(left) > 3 and len(left) % (1 + len(bounds.sides)) == 0:
            bounds.search(bounds.middle())
        else:
            bounds.search(bounds.sides[len(left) % len(bounds.sides)].outlier)
    return bounds.best


registry.register(
    Method(Diameter.name, "bounds", "a few searches bound all eccentricities", by_bounds)
)
registry.register(Method(Diameter.name, "all", "every eccentricity, as in closeness", by_all))

"""Closeness, harmonic centrality and eccentricity: sums over each source's distances.

No row of distances is stored. `hierarchy` keeps the sums in the lanes of its sweeps. `bitwise`
gives each source one bit of a word, which wins in hops where there are few levels. `dijkstra` makes
one search for each source, which wins within a small limit and on graphs that have no hierarchy.
"""

from typing import Any

import numpy as np

from ...distances.many_searches.searches import search_each
from ...distances.many_searches.sinks import Cursor, Found, Sink
from ...graph import Graph
from ...graph.inner import stored_hierarchy
from ...hierarchy.queries.ascent import FAR
from ...hierarchy.queries.sweeps import all_ranks, sweep_from
from ...parallel.sweep import Span
from ...parallel.vectors import greatest, widened
from ...runtime import Bundle, Floats, Ints, Longs, Vectors, func, ti, vectors
from .problem import COLUMNS, ECCENTRICITY, HARMONIC, REACHED, TOTAL

# Each thread has twice the room that its sums need, so that no two threads share a cache line.
STRIDE = 2 * len(COLUMNS)


class _Sums(Sink):
    """This sink reduces the distances of a plain search to the four columns."""

    out: Floats

    @func
    def finish(self, found: Found, at: Cursor, worker: int) -> bool:
        total, farthest, harmonic = 0.0, 0.0, 0.0
        for i in range(found.count):
            distance = found.distance(i)
            total += distance
            farthest = greatest(farthest, distance)
            harmonic += ti.select(distance > 0, 1.0 / distance, 0.0)
        self.out[at.query, REACHED] = found.count - 1
        self.out[at.query, TOTAL] = total
        self.out[at.query, ECCENTRICITY] = farthest
        self.out[at.query, HARMONIC] = harmonic
        return True


class _LaneSums(Bundle):
    """This consumer keeps the four columns as vectors, with a source in each SIMD lane."""

    sums: Vectors
    out: Floats
    # The limit always lies below the distance that stands for "not reached".
    limit: float

    @func
    def begin(self, worker: int) -> None:
        for column in range(len(COLUMNS)):
            self.sums[worker * STRIDE + column] = 0.0

    @func
    def take(self, place: int, distances: Any, far: Any, worker: int) -> None:
        sums = self.sums
        base = worker * STRIDE
        wide = widened(distances)
        counted = ti.select(wide <= self.limit, wide, 0.0)
        sums[base + REACHED] = sums[base + REACHED] + ti.select(wide <= self.limit, 1.0, 0.0)
        sums[base + TOTAL] = sums[base + TOTAL] + counted
        sums[base + ECCENTRICITY] = greatest(sums[base + ECCENTRICITY], counted)
        sums[base + HARMONIC] = sums[base + HARMONIC] + ti.select(counted > 0.0, 1.0 / wide, 0.0)

    @func
    def finish(self, sources: Longs, far: Any, span: Span) -> None:
        for lane in range(span.end - span.begin):
            row = ti.i32(sources[span.begin + lane])
            for column in range(len(COLUMNS)):
                value = self.sums[span.worker * STRIDE + column][lane]
                # A source does not count among the vertices that it reaches.
                self.out[row, column] = value - ti.f64(column == REACHED)


def by_searches(graph: Graph, sources: Ints, limit: float | None) -> Floats:
    out = np.empty((len(sources), len(COLUMNS)))
    search_each(graph, sources, limit, _Sums(out))
    return out


def by_sweeps(graph: Graph, sources: Ints, limit: float | None) -> Floats:
    hierarchy = stored_hierarchy(graph)
    out = np.empty((len(sources), len(COLUMNS)))

    def sums(workers: int, lanes: int, dtype: type) -> _LaneSums:
        most = float(FAR - 1 if dtype is np.uint32 else np.finfo(np.float64).max)
        bound = most if limit is None else min(limit, most)
        return _LaneSums(vectors(workers * STRIDE, lanes, np.float64), out, bound)

    if len(sources):
        sweep_from(hierarchy, sources, all_ranks(hierarchy.tree), sums)
    return out

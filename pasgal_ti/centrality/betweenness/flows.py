"""Brandes's two passes, over one source's tight arcs in a topological order.

An arc is tight if it lies on a shortest path. The passes run along a flat list, so no branch
depends on a degree. Path counts outgrow a double on grids; a source that comes near that is counted
again with a scale beside each count.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import cached, out_rows
from ...parallel.vectors import greatest
from ...parallel.words import LINE
from ...runtime import Bundle, Floats, Ints, Longs, func, ti
from .demand import Demand

# Each vertex has these four numbers side by side, so that one cache miss fetches them all.
PATHS, SCALE, DEPENDENCY, SCORE = range(4)
# A vertex's count of paths is PATHS times UNIT to the power of SCALE.
UNIT = 2.0**500


def _tails(graph: Graph) -> Ints:
    return out_rows(graph).sources()


@func
def _worth(steps: float) -> float:
    """The factor for a count that is `steps` units smaller. From two on, it is negligible."""
    return ti.select(steps == 0, 1.0, ti.select(steps == 1, 1 / UNIT, 0.0))


class Flows(Bundle):
    """The scores so far. Each thread has its own share of `vertices` and `arcs`, so none races."""

    tails: Ints
    heads: Ints
    vertices: Floats
    arcs: Floats
    vertex_stride: int
    arc_stride: int
    demand: Demand

    @staticmethod
    def of(graph: Graph, demand: Demand, workers: int) -> "Flows":
        rows = out_rows(graph)
        vertex_stride = 4 * (rows.num_vertices + LINE)
        arc_stride = rows.num_arcs + LINE
        return Flows(
            tails=cached(graph, _tails),
            heads=rows.targets,
            vertices=np.zeros(workers * vertex_stride),
            arcs=np.zeros(workers * arc_stride),
            vertex_stride=vertex_stride,
            arc_stride=arc_stride,
            demand=demand,
        )

    def totals(self, size: int) -> tuple[Floats, Floats]:
        by_vertex = self.vertices.reshape(-1, self.vertex_stride)[:, SCORE : 4 * size : 4]
        by_arc = self.arcs.reshape(-1, self.arc_stride)[:, : len(self.heads)]
        return by_vertex.sum(axis=0), by_arc.sum(axis=0)

    @func
    def add(self, source: int, tight: Ints, ends: Longs, first: int, end: int, worker: int) -> int:
        """Add the flows from one source, whose tight arcs are `tight[first:end]`.

        `ends` is scratch. This returns the number of other vertices that the arcs lead to.
        """
        base = worker * self.vertex_stride
        # Both ends of each arc are packed into one word, so that the passes read them in order.
        for i in range(first, end):
            ends[i] = (
                ti.i64(base + 4 * self.tails[tight[i]]) << 32 | base + 4 * self.heads[tight[i]]
            )
            self._clear(ti.i32(ends[i]))
        reached, most = self._count(False, source, ends, first, end, worker)
        if most < UNIT:
            self._spread(False, source, tight, ends, first, end, worker)
        else:
            for i in range(first, end):
                self._clear(ti.i32(ends[i]))
            reached, most = self._count(True, source, ends, first, end, worker)
            self._spread(True, source, tight, ends, first, end, worker)
        return reached

    @func
    def _clear(self, at: int) -> None:
        self.vertices[at + PATHS] = 0.0
        self.vertices[at + SCALE] = 0.0
        self.vertices[at + DEPENDENCY] = 0.0

    @func
    def _count(
        self, scaled: bool, source: int, ends: Longs, first: int, end: int, worker: int
    ) -> tuple[int, float]:
        """Count the paths to each vertex. Return how many were reached, and the greatest count."""
        own = self.vertices
        base = worker * self.vertex_stride
        reached = 0
        most = 0.0
        own[base + 4 * source + PATHS] = 1.0
        own[base + 4 * source + SCALE] = 0.0
        for i in range(first, end):
            tail, head = ti.i32(ends[i] >> 32), ti.i32(ends[i])
            paths, before = own[tail + PATHS], own[head + PATHS]
            reached += ti.i32(before == 0)
            most = greatest(most, paths)
            if ti.static(scaled):
                scale = own[tail + SCALE]
                if paths > UNIT:
                    paths, scale = paths / UNIT, scale + 1
                common = greatest(scale, own[head + SCALE])
                paths *= _worth(common - scale)
                before *= _worth(common - own[head + SCALE])
                own[head + SCALE] = common
            own[head + PATHS] = before + paths
        return reached, most

    @func
    def _spread(
        self, scaled: bool, source: int, tight: Ints, ends: Longs, first: int, end: int, worker: int
    ) -> None:
        """Pass the dependencies back along the arcs, and add them to the scores."""
        own = self.vertices
        base = worker * self.vertex_stride
        arcs = worker * self.arc_stride
        # No path passes through its own source, so that score is put back afterwards.
        source_score = own[base + 4 * source + SCORE]
        for back in range(end - first):
            arc = tight[end - 1 - back]
            pair = ends[end - 1 - back]
            tail, head = ti.i32(pair >> 32), ti.i32(pair)
            share = own[tail + PATHS] / own[head + PATHS]
            if ti.static(scaled):
                share *= _worth(own[head + SCALE] - own[tail + SCALE])
            ending = self.demand.between(source, (head - base) >> 2)
            flow = share * (ending + own[head + DEPENDENCY])
            own[tail + DEPENDENCY] = own[tail + DEPENDENCY] + flow
            own[tail + SCORE] = own[tail + SCORE] + flow
            self.arcs[arcs + arc] = self.arcs[arcs + arc] + flow
        own[base + 4 * source + SCORE] = source_score

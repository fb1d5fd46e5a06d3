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

PATHS, SCALE, DEPENDENCY, SCORE = range(4)
UNIT = 2.0**500  # what one step of the scale stands for


def _tails(graph: Graph) -> Ints:
    return out_rows(graph).sources()


@func
def _worth(steps: float) -> float:
    """Of a count so many steps down the scale. Two are beyond a double's digits."""
    return ti.select(steps == 0, 1.0, ti.select(steps == 1, 1 / UNIT, 0.0))


class Flows(Bundle):
    """Each worker has its own share of `vertices` and `arcs`."""

    tails: Ints
    heads: Ints
    vertices: Floats  # four numbers each, in one cache line
    arcs: Floats
    vertex_stride: int
    arc_stride: int

    @staticmethod
    def of(graph: Graph, workers: int) -> "Flows":
        rows = out_rows(graph)
        strides = 4 * (rows.num_vertices + LINE), rows.num_arcs + LINE
        vertices, arcs = (np.zeros(workers * stride) for stride in strides)
        return Flows(cached(graph, _tails), rows.targets, vertices, arcs, *strides)

    def totals(self, size: int) -> tuple[Floats, Floats]:
        by_vertex = self.vertices.reshape(-1, self.vertex_stride)[:, SCORE : 4 * size : 4]
        by_arc = self.arcs.reshape(-1, self.arc_stride)[:, : len(self.heads)]
        return by_vertex.sum(axis=0), by_arc.sum(axis=0)

    @func
    def add(self, source: int, tight: Ints, ends: Longs, first: int, end: int, worker: int) -> int:
        """`ends` is scratch. Returns the number of other vertices that the arcs lead to."""
        base = worker * self.vertex_stride
        for i in range(first, end):  # so that the passes read the ends in order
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
        self.vertices[at + PATHS], self.vertices[at + SCALE], self.vertices[at + DEPENDENCY] = (
            0.0,
            0.0,
            0.0,
        )

    @func
    def _count(
        self, scaled: bool, source: int, ends: Longs, first: int, end: int, worker: int
    ) -> tuple[int, float]:
        own, base, reached, most = self.vertices, worker * self.vertex_stride, 0, 0.0

        own[base + 4 * source + PATHS], own[base + 4 * source + SCALE] = 1.0, 0.0
        for i in range(first, end):
            tail, head = ti.i32(ends[i] >> 32), ti.i32(ends[i])
            paths, before = own[tail + PATHS], own[head + PATHS]
            reached, most = reached + ti.i32(before == 0), greatest(most, paths)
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
        own, base, arcs = self.vertices, worker * self.vertex_stride, worker * self.arc_stride
        source_score = own[base + 4 * source + SCORE]
        for back in range(end - first):
            arc, pair = tight[end - 1 - back], ends[end - 1 - back]
            tail, head = ti.i32(pair >> 32), ti.i32(pair)
            share = own[tail + PATHS] / own[head + PATHS]
            if ti.static(scaled):
                share *= _worth(own[head + SCALE] - own[tail + SCALE])
            flow = share * (1.0 + own[head + DEPENDENCY])
            own[tail + DEPENDENCY] = own[tail + DEPENDENCY] + flow
            own[tail + SCORE] = own[tail + SCORE] + flow
            self.arcs[arcs + arc] = self.arcs[arcs + arc] + flow
        own[base + 4 * source + SCORE] = source_score

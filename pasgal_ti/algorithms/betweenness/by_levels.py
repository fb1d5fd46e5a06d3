"""Tight arcs by breadth-first search, which meets them in a topological order."""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows
from ...parallel.csr import Csr
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import LINE, take_next
from ...runtime import Bundle, Floats, Ints, Longs, func, meter, ti
from ..many_searches.centrality import require_hops
from .flows import Flows
from .problem import workers_for

UNSEEN = 2**31 - 1


class _Place(Progress):
    head: int
    tail: int
    listed: int


class _Searches(Bundle):
    rows: Csr
    sources: Ints
    flows: Flows
    taken: Ints
    deepest: int
    stride: int  # of each worker's share of `levels` and `queue`
    levels: Ints
    queue: Ints
    tight: Ints
    ends: Longs

    @func
    def run(self, at: _Place, worker: int) -> None:
        base, first = worker * self.stride, worker * self.flows.arc_stride
        while at.work_left > 0 and not at.done:
            if at.head < at.tail:
                self.expand(at, base, first)
            elif at.tail > 0:
                self.flows.add(
                    self.queue[base], self.tight, self.ends, first, first + at.listed, worker
                )
                for i in range(base, base + at.tail):
                    self.levels[base + self.queue[i]] = UNSEEN
                at.visits, at.head, at.tail, at.listed = at.visits + at.tail, 0, 0, 0
            else:
                query = take_next(self.taken, 1)
                at.done = ti.i32(query >= self.sources.shape[0])
                if not at.done:
                    self.queue[base], self.levels[base + self.sources[query]] = (
                        self.sources[query],
                        0,
                    )
                    at.tail = 1

    @func
    def expand(self, at: _Place, base: int, first: int) -> None:
        vertex = self.queue[base + at.head]
        level = self.levels[base + vertex] + 1
        if level <= self.deepest:
            for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
                target = self.rows.targets[arc]
                before = self.levels[base + target]
                self.levels[base + target] = ti.min(before, level)
                self.queue[base + at.tail], self.tight[first + at.listed] = target, arc
                at.tail += ti.i32(before == UNSEEN)
                at.listed += ti.i32(before >= level)
        at.head, at.work_left = at.head + 1, at.work_left - 1 - self.rows.degree(vertex)


def by_levels(graph: Graph, sources: Ints, limit: float | None) -> tuple[Floats, Floats]:
    require_hops(graph, "bfs")
    workers, stride = workers_for(graph, sources, 8, 12), graph.num_vertices + LINE
    flows, taken = Flows.of(graph, workers), np.zeros(1, np.int32)
    searches = _Searches(
        out_rows(graph),
        sources,
        flows,
        taken,
        stride if limit is None else int(min(limit, stride)),
        stride,
        levels=np.full(workers * stride, UNSEEN, np.int32),
        queue=np.empty(workers * stride, np.int32),
        tight=np.empty(workers * flows.arc_stride, np.int32),
        ends=np.empty(workers * flows.arc_stride, np.int64),
    )
    with meter.measuring("searching", lambda: int(taken[0]), len(sources)):
        run_in_slices(_Searches.run, _Place, searches, workers=workers)
    return flows.totals(graph.num_vertices)

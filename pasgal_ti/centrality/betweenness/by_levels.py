"""Tight arcs by breadth-first search, which meets them in a topological order.

Threads share only the atomic counter that deals out the sources. Each has its own share of the
arrays, so the order in which others see its stores does not matter.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows
from ...parallel.csr import Csr
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import LINE, take_next
from ...runtime import Bundle, Floats, Ints, Longs, func, meter, ti
from ..problem import require_hops
from .demand import Demand
from .flows import Flows
from .problem import workers_for

UNSEEN = 2**31 - 1


class _QueueState(Progress):
    head: int
    tail: int
    # This counts the tight arcs of the current source.
    listed: int


class _LevelSearches(Bundle):
    rows: Csr
    sources: Ints
    flows: Flows
    taken: Ints
    deepest: int
    # Each thread has `stride` places of `levels` and of `queue`.
    stride: int
    levels: Ints
    queue: Ints
    tight: Ints
    ends: Longs

    @func
    def run(self, at: _QueueState, worker: int) -> None:
        base = worker * self.stride
        first = worker * self.flows.arc_stride
        while at.work_left > 0 and not at.done:
            if at.head < at.tail:
                self.expand(at, base, first)
            elif at.tail > 0:
                # The search is over. Its source is still at the front of the queue.
                self.flows.add(
                    self.queue[base], self.tight, self.ends, first, first + at.listed, worker
                )
                for i in range(base, base + at.tail):
                    self.levels[base + self.queue[i]] = UNSEEN
                at.visits += at.tail
                at.head = 0
                at.tail = 0
                at.listed = 0
            else:
                query = take_next(self.taken, 1)
                at.done = ti.i32(query >= self.sources.shape[0])
                if not at.done:
                    source = self.sources[query]
                    self.queue[base] = source
                    self.levels[base + source] = 0
                    at.tail = 1

    @func
    def expand(self, at: _QueueState, base: int, first: int) -> None:
        vertex = self.queue[base + at.head]
        level = self.levels[base + vertex] + 1
        if level <= self.deepest:
            for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
                target = self.rows.targets[arc]
                before = self.levels[base + target]
                self.levels[base + target] = ti.min(before, level)
                # To avoid a branch, both lists are always written, and grow only if need be.
                self.queue[base + at.tail] = target
                self.tight[first + at.listed] = arc
                at.tail += ti.i32(before == UNSEEN)
                at.listed += ti.i32(before >= level)
        at.head += 1
        at.work_left -= 1 + self.rows.degree(vertex)


def by_levels(
    graph: Graph, sources: Ints, limit: float | None, demand: Demand
) -> tuple[Floats, Floats]:
    require_hops(graph, "bfs")
    workers = workers_for(graph, sources, vertex_bytes=8, arc_bytes=12)
    stride = graph.num_vertices + LINE
    flows = Flows.of(graph, demand, workers)
    taken = np.zeros(1, np.int32)
    searches = _LevelSearches(
        rows=out_rows(graph),
        sources=sources,
        flows=flows,
        taken=taken,
        deepest=stride if limit is None else int(min(limit, stride)),
        stride=stride,
        levels=np.full(workers * stride, UNSEEN, np.int32),
        queue=np.empty(workers * stride, np.int32),
        tight=np.empty(workers * flows.arc_stride, np.int32),
        ends=np.empty(workers * flows.arc_stride, np.int64),
    )
    with meter.measuring("searching", lambda: int(taken[0]), len(sources)):
        run_in_slices(_LevelSearches.run, _QueueState, searches, workers=workers)
    return flows.totals(graph.num_vertices)

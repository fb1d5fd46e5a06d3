"""Direction-optimising BFS on one thread (Beamer, Asanović and Patterson, SC 2012).

A small social graph is searched in about a millisecond. Threads would spend that on passing cache
lines to and fro, and Python on a launch for each level. So here one kernel takes all levels off one
queue, and chooses the direction of each itself.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import in_rows, out_rows, scratch_for
from ...parallel.csr import Csr
from ...parallel.serial import run_in_slices
from ...parallel.sweep import Span
from ...parallel.words import pick
from ...runtime import Bundle, Ints, checks, func, ti
from ..direction import VERTEX_COST, sampled_bottom_up_cost
from ..one_queue import BfsProgress, visit_next
from .bottom_up import GROUP, Level, waiting_room

# A level's arcs are estimated from about so many of its vertices. More would miss fewer hubs.
SAMPLE_SIZE = 256
# An arc costs this much top-down, if it costs 1 bottom-up.
ARC_COST = 2.0


class _HybridProgress(BfsProgress):
    # In a bottom-up step, so many vertices have yet to look for a parent.
    unasked: int
    # Each of them takes about this much work.
    asking_cost: int


class _QueuedLevel(Level):
    """A view, made inside the kernel, whose next level joins the queue at the span's result."""

    queue: Ints

    @func
    def reach(self, vertex: int, found: int, span: Span) -> None:
        self.hops[vertex] = pick(found, self.depth + 1, -1)
        self.queue[span.result] = vertex
        span.result += found


class _Hybrid(Bundle):
    rows: Csr
    in_arcs: Csr
    hops: Ints
    queue: Ints
    waiting: Ints
    sources: int
    max_depth: int
    arc_cost: float

    @func
    def run(self, at: _HybridProgress, worker: int) -> None:
        at.tail = max(at.tail, self.sources)
        while at.work_left > 0 and not at.done:
            if at.unasked > 0:
                self.ask_group(at)
            elif at.head < at.level_end:
                visit_next(self.rows, self.hops, self.queue, True, at)
            elif at.head < at.tail and at.deeper < self.max_depth:
                self.open_level(at)
            else:
                at.done = 1

    def level_at(self, depth: int) -> _QueuedLevel:
        return _QueuedLevel(self.hops, self.waiting, depth, self.queue)

    @func
    def open_level(self, at: _HybridProgress) -> None:
        """Start on the level that fills the queue, and take it off at once if bottom-up pays."""
        size = self.hops.shape[0]
        at.level_end = at.tail
        at.deeper += 1
        top_down = self.top_down_cost(at)
        if top_down > size:
            bottom_up = sampled_bottom_up_cost(self.level_at(at.deeper - 1), self.in_arcs)
            if bottom_up < top_down:
                at.asking_cost = ti.i32(bottom_up / size)
                at.visits += at.tail - at.head
                at.head = at.tail
                at.unasked = size

    @func
    def top_down_cost(self, at: _HybridProgress) -> float:
        """Estimate the cost of visiting all that is in the queue."""
        count = at.tail - at.head
        sampled = ti.min(count, SAMPLE_SIZE)
        stride = count // sampled
        cost = ti.f64(0.0)
        for i in range(sampled):
            cost += VERTEX_COST + self.rows.degree(self.queue[at.head + i * stride])
        return cost * count / sampled * self.arc_cost

    @func
    def ask_group(self, at: _HybridProgress) -> None:
        """Go on with a bottom-up step, for one group of vertices."""
        begin = self.hops.shape[0] - at.unasked
        count = ti.min(at.unasked, GROUP)
        span = Span(index=0, begin=begin, end=begin + count, result=at.tail)
        self.level_at(at.deeper - 1).bottom_up(self.in_arcs, span)
        at.tail = span.result
        at.unasked -= count
        at.work_left -= count * at.asking_cost


def hybrid_search(graph: Graph, sources: Ints, max_depth: int | None) -> Ints:
    """Return each vertex's hops from the nearest source, or -1 if it is not reached."""
    size = graph.num_vertices
    hops = np.full(size, -1, np.int32)
    hops[sources] = 0
    with scratch_for(graph) as scratch:
        queue = scratch.empty(size + 1)
        queue[: len(sources)] = sources
        search = _Hybrid(
            rows=out_rows(graph),
            in_arcs=in_rows(graph),
            hops=hops,
            queue=queue,
            waiting=waiting_room(1),
            sources=len(sources),
            max_depth=size if max_depth is None else min(size, max_depth),
            arc_cost=ARC_COST * checks.sized(1, 12),
        )
        run_in_slices(_Hybrid.run, _HybridProgress, search)
    return hops

"""The first step: what one pivot reaches and is reached by, usually the giant component.

The searches work on one byte a vertex, and without atomics. Two tasks may both mark a vertex and
search on from it, which only repeats a little work.
"""

from typing import ClassVar

import numpy as np

from ...graph.workspace import Scratch
from ...parallel.csr import Csr
from ...parallel.primitives import equals, pack
from ...parallel.rules import Rules, Task
from ...parallel.search import NEVER, Search
from ...parallel.sweep import Chunks, Span, sweep
from ...runtime import Array, Ints, func, meter, ti
from ..one_search.direction import bottom_up_pays, dense_weight
from .state import UNSETTLED, Components, settled_as

OPEN, TRIMMED, FRESH, FORWARD, BOTH = 0, 1, 2, 3, 16  # the last two plus the attempt's number
ATTEMPTS = 4  # pivots to try, as long as they turn out to reach little
CANDIDATES = 256
GIANT_SHARE = 16  # a search through one vertex in so many is too dear to repeat


class Reach(Rules):
    """Marks the vertices that have `old` with `new`."""

    in_step: ClassVar[bool] = True
    marks: Array
    old: int
    new: int

    @func
    def admits(self, label: int, target: int) -> bool:
        return self.marks[target] == self.old

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        was_open = self.is_open(target)
        self.marks[target] = ti.u8(self.new)
        return was_open

    @func
    def is_open(self, vertex: int) -> bool:
        return self.marks[vertex] == self.old

    @func
    def is_fresh(self, vertex: int) -> bool:
        return self.marks[vertex] == FRESH

    @func
    def is_parent(self, vertex: int) -> bool:
        mark = self.marks[vertex]  # once: between two loads, its owner may turn FRESH into `new`
        return (mark == self.new) | (mark == FRESH)

    @func
    def pull(self, in_arcs: Csr, span: Span) -> None:
        """Bottom-up. What this pass marks is FRESH: not all its neighbours have seen it yet."""
        for vertex in range(span.begin, span.end):
            if self.marks[vertex] == FRESH:
                self.marks[vertex] = ti.u8(self.new)
            elif self.marks[vertex] == self.old:
                for arc in range(in_arcs.offsets[vertex], in_arcs.offsets[vertex + 1]):
                    if self.is_parent(in_arcs.targets[arc]):
                        self.marks[vertex] = ti.u8(FRESH)
                        span.result += 1
                        break


def reach(rules: Reach, along: Csr, against: Csr, pivot: int, dense: int, **tuning: int) -> int:
    """Mark all that `pivot` reaches, and return the work that it took."""
    size = along.num_vertices
    rules.marks[pivot] = rules.new
    search = Search(along, rules, None, **tuning)
    search.seed(np.array([pivot], np.int32))
    while not search.run(frontier_weight=dense):
        dense = 2 * search.weight
        if bottom_up_pays(rules, against, search.weight):
            while True:
                meter.count(visits=sweep(Reach.pull, Chunks.even(size, 4), rules, against).sum())
                search.work += size
                if not bottom_up_pays(rules, against):
                    break
            seeds = pack(equals, size, rules.marks, FRESH)
            rules.marks[seeds] = rules.new
            search.seed(seeds)
    return search.work


@func
def _trim_by_degree(found: Components, marks: Array, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        dead_end = (found.forward.degree(vertex) == 0) | (found.backward.degree(vertex) == 0)
        marks[vertex] = ti.u8(ti.select(dead_end, TRIMMED, OPEN))


@func
def _settle_marked(found: Components, marks: Array, pivots: Ints, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        mark = ti.i32(marks[vertex])
        member = ti.select(mark >= BOTH, pivots[ti.max(mark - BOTH, 0)], vertex)
        settled = (mark >= BOTH) | (mark == TRIMMED)
        found.words[vertex] = ti.select(settled, settled_as(member), ti.u32(UNSETTLED))


def _pick_pivot(found: Components, marks: Array, attempt: int) -> int | None:
    """Among the ends of sampled arcs, the one with the most ways through it."""
    ahead, behind = found.forward, found.backward
    if not ahead.num_arcs:
        return None
    spots = (np.arange(CANDIDATES) + attempt * CANDIDATES) * 2654435761 % ahead.num_arcs
    ends = ahead.targets[spots]
    ends = ends[marks[ends] == OPEN]
    out_degrees = ahead.offsets[ends + 1] - ahead.offsets[ends]
    ways = out_degrees.astype(np.int64) * (behind.offsets[ends + 1] - behind.offsets[ends])
    return int(ends[ways.argmax()]) if len(ends) else None


def settle_giant(
    found: Components, scratch: Scratch, bottom_up: bool, tuning: dict[str, int]
) -> Ints:
    """Start `found` with the trimmed vertices and the pivots' components. Return the rest."""
    ahead, behind, size = found.forward, found.backward, len(found.words)
    marks = scratch.empty(size, np.uint8)
    sweep(_trim_by_degree, size, found, marks)
    dense = dense_weight(ahead) if bottom_up else NEVER
    pivots = np.zeros(ATTEMPTS, np.int32)
    for attempt in range(ATTEMPTS):
        if (pivot := _pick_pivot(found, marks, attempt)) is None:
            break
        pivots[attempt] = pivot
        forward = Reach(marks, OPEN, FORWARD + attempt)
        work = reach(forward, ahead, behind, pivot, dense, **tuning)
        reach(Reach(marks, forward.new, BOTH + attempt), behind, ahead, pivot, dense, **tuning)
        if work * GIANT_SHARE > size:
            break
    sweep(_settle_marked, size, found, marks, pivots)
    return found.unsettled(size)

"""Trimming, and the first component: what one pivot both reaches and is reached by.

The searches work on one byte a vertex, and without atomics. Two tasks may both mark a vertex and
search on from it, which only repeats a little work. A stale read does no more harm than that,
since a search only ever moves a mark towards its own, and its rounds end at a barrier.
"""

from typing import ClassVar

import numpy as np

from ...frontier.rows import Rows
from ...frontier.rules import Rules, Task
from ...frontier.search import NEVER, Search
from ...graph.workspace import Scratch
from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.primitives import equals, pack
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Ints, func, meter, prefetch, ti
from ...search.direction import bottom_up_pays, dense_weight
from .state import UNSETTLED, Components, settled_as

# These are a vertex's marks. FRESH is for a vertex that the latest bottom-up pass has reached.
OPEN, TRIMMED, FRESH = range(3)
# The forward search of attempt i marks with FORWARD + i, and its backward search with BOTH + i.
FORWARD = 3
BOTH = 16
# Up to this many pivots are tried while they reach little. Each miss costs two small searches.
ATTEMPTS = 4
# A pivot is the best of this many sampled vertices. More are likelier to include a hub.
CANDIDATES = 256
# No further pivot is tried after a search whose work exceeds the vertices divided by this.
GIANT_SHARE = 16


class Reachability(Rules):
    """The rules of single-source reachability, which change the mark `old` to `new`."""

    in_step: ClassVar[bool] = True
    marks: Array
    old: int
    new: int

    @func
    def prefetch_vertex(self, vertex: int) -> None:
        prefetch(self.marks, vertex)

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
        # The mark is loaded once, since its owner may turn FRESH into `new` between two loads.
        mark = self.marks[vertex]
        return (mark == self.new) | (mark == FRESH)

    @func
    def pull(self, in_arcs: Csr, span: Span) -> None:
        """Run one bottom-up pass, in which each open vertex looks for a marked in-neighbour.

        A vertex that it reaches stays FRESH for a pass, as not all its neighbours have seen it.
        """
        for vertex in range(span.begin, span.end):
            if self.marks[vertex] == FRESH:
                self.marks[vertex] = ti.u8(self.new)
            elif self.marks[vertex] == self.old:
                for arc in range(in_arcs.offsets[vertex], in_arcs.offsets[vertex + 1]):
                    if self.is_parent(in_arcs.targets[arc]):
                        self.marks[vertex] = ti.u8(FRESH)
                        span.result += 1
                        break


def reach(
    rules: Reachability, along: Csr, against: Csr, pivot: int, dense: int, **tuning: int
) -> int:
    """Mark all that `pivot` reaches, and return the work that it took.

    The local search pauses when its frontier weighs `dense`, to let bottom-up passes take over.
    """
    size = along.num_vertices
    rules.marks[pivot] = rules.new
    search = Search(Rows(along), rules, None, **tuning)
    search.seed(np.array([pivot], np.int32))
    while not search.run(frontier_weight=dense):
        dense = 2 * search.weight
        if bottom_up_pays(rules, against, search.weight):
            while True:
                pulled = sweep(Reachability.pull, Chunks.even(size, 4), rules, against)
                meter.count(visits=pulled.sum())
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
    """Pick the open end of a sampled arc that has the greatest in-degree times out-degree."""
    ahead, behind = found.forward, found.backward
    if not ahead.num_arcs:
        return None
    spots = (np.arange(CANDIDATES) + attempt * CANDIDATES) * 2654435761 % ahead.num_arcs
    ends = ahead.targets[spots]
    ends = ends[marks[ends] == OPEN]
    out_degrees = ahead.offsets[ends + 1] - ahead.offsets[ends]
    in_degrees = behind.offsets[ends + 1] - behind.offsets[ends]
    ways = out_degrees.astype(np.int64) * in_degrees
    return int(ends[ways.argmax()]) if len(ends) else None


def settle_giant(
    found: Components, scratch: Scratch, bottom_up: bool, tuning: dict[str, int]
) -> Ints:
    """Start `found` with the trimmed vertices and the pivots' components. Return the rest."""
    ahead, behind = found.forward, found.backward
    size = len(found.words)
    marks = scratch.empty(size, np.uint8)
    sweep(_trim_by_degree, size, found, marks)
    dense = dense_weight(ahead) if bottom_up else NEVER
    pivots = np.zeros(ATTEMPTS, np.int32)
    for attempt in range(ATTEMPTS):
        if (pivot := _pick_pivot(found, marks, attempt)) is None:
            break
        pivots[attempt] = pivot
        forward = Reachability(marks, OPEN, FORWARD + attempt)
        work = reach(forward, ahead, behind, pivot, dense, **tuning)
        # The backward search stays within what the forward one marked, and so finds the component.
        backward = Reachability(marks, forward.new, BOTH + attempt)
        reach(backward, behind, ahead, pivot, dense, **tuning)
        if work * GIANT_SHARE > size:
            break
    sweep(_settle_marked, size, found, marks, pivots)
    return found.unsettled(size)

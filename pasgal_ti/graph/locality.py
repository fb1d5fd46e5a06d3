"""Numbering vertices so that neighbours lie close in memory.

Vertices are numbered a ball at a time, each from its centre outwards. Any later search then finds
what it needs in few cache lines, from whichever side it comes. The balls of a large graph are its
Voronoi cells. For a small graph, and for what no cell covers, one thread grows a ball at a time and
starts the next on the border of the last.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..lazy import importing
from ..parallel.csr import Csr
from ..parallel.primitives import Items, fill, offsets_for
from ..parallel.serial import Progress, run_in_slices
from ..parallel.sweep import Span, sweep
from ..parallel.words import LINE
from ..runtime import Array, Bundle, Ints, checks, func, prefetch, ti

# A ball of more vertices has a smaller share on its border, but takes more cache.
BALL = 4096
# One thread orders fewer vertices than this in some tens of milliseconds.
LEAST_FOR_CELLS = 1 << 20
# So many vertices are expanded together, so that their cache misses overlap.
BATCH = 64


class _BallProgress(Progress):
    # In the order, `head` is the next to expand, `tail` the end, and `start` the ball's first.
    head: int
    tail: int
    start: int
    waiting: int
    # All centres before this one have been seen.
    unseen: int


class _Balls(Bundle):
    rows: Csr
    ball: int
    # These are all the vertices to number, in the order in which they may start a ball.
    centres: Items
    seen: Array
    order: Ints
    # This is a stack of the vertices that are numbered but not yet expanded.
    border: Ints

    @func
    def add(self, at: _BallProgress, vertex: int) -> None:
        self.order[at.tail] = vertex
        at.tail += 1 - self.seen[vertex]
        self.seen[vertex] = ti.u8(1)

    @func
    def expand(self, at: _BallProgress, vertex: int) -> None:
        for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
            self.add(at, self.rows.targets[arc])
        at.work_left -= 1 + self.rows.degree(vertex)

    @func
    def grow(self, at: _BallProgress) -> None:
        rows, end = self.rows, ti.min(at.head + BATCH, at.tail)
        # These loops only read ahead, so that the cache misses of the batch overlap.
        for i in range(at.head, end):
            prefetch(rows.offsets, self.order[i])
        for i in range(at.head, end):
            prefetch(rows.targets, rows.offsets[self.order[i]])
        for i in range(at.head, end):
            self.expand(at, self.order[i])
        at.head = end

    @func
    def run(self, at: _BallProgress, worker: int) -> None:
        while at.work_left > 0 and at.tail < self.centres.count:
            if at.head < at.tail and at.tail - at.start < self.ball:
                self.grow(at)
            else:
                for i in range(at.head, at.tail):
                    self.border[at.waiting] = self.order[i]
                    at.waiting += 1
                at.head, at.start = at.tail, at.tail
                if at.waiting > 0:
                    at.waiting -= 1
                    self.expand(at, self.border[at.waiting])
                else:
                    self.add(at, self.centres.at(at.unseen))
                    at.unseen, at.work_left = at.unseen + 1, at.work_left - 1
        at.done = ti.i32(at.tail == self.centres.count)


def _grow_balls(rows: Csr, ball: int, centres: Items, seen: Array, order: Ints) -> None:
    """Fill `order` with the centres, which must be exactly the vertices not yet seen."""
    border = np.empty(len(centres), np.int32)
    run_in_slices(_Balls.run, _BallProgress, _Balls(rows, ball, centres, seen, order, border))


@func
def _mark_unseen(vertices: Ints, seen: Array, span: Span) -> None:
    for i in range(span.begin, span.end):
        seen[vertices[i]] = ti.u8(0)


def local_order(rows: Csr) -> Ints:
    size = rows.num_vertices
    ball = checks.sized(BALL, 4)
    # Branch-free code stores one vertex beyond the end.
    order = np.empty(size + LINE, np.int32)
    if size < checks.sized(LEAST_FOR_CELLS, 64):
        _grow_balls(rows, ball, Items.of(size), np.zeros(size, np.uint8), order)
    else:
        # The cells need the local search, which a program that only holds a graph need not import.
        with importing:
            from .cells import order_by_cells

        covered = order_by_cells(rows, ball, order)
        rest = order[covered:size].copy()
        seen = fill(np.empty(size, np.uint8), 1)
        sweep(_mark_unseen, len(rest), rest, seen)
        _grow_balls(rows, ball, Items.of(rest), seen, order[covered:])
    return order[:size]


class _Renumbering(Bundle):
    old: Csr
    new: Csr
    order: Ints
    numbers: Ints
    # There is one value for each old arc, or this is None.
    values: Any
    moved: Any
    carrying: bool

    @func
    def count(self, span: Span) -> None:
        for vertex in range(span.begin, span.end):
            self.new.offsets[vertex] = self.old.degree(self.order[vertex])

    @func
    def copy(self, span: Span) -> None:
        """Copy the rows, with a loop for each step so that many cache misses overlap."""
        old, new = self.old, self.new
        for vertex in range(span.begin, span.end):
            shift = old.offsets[self.order[vertex]] - new.offsets[vertex]
            for arc in range(new.offsets[vertex], new.offsets[vertex + 1]):
                new.targets[arc] = ti.i32(arc + shift)
        for arc in range(new.offsets[span.begin], new.offsets[span.end]):
            if ti.static(self.carrying):
                self.moved[arc] = self.values[new.targets[arc]]
            new.targets[arc] = old.targets[new.targets[arc]]
        for arc in range(new.offsets[span.begin], new.offsets[span.end]):
            new.targets[arc] = self.numbers[new.targets[arc]]
        for vertex in range(span.begin, span.end):
            self.sort(new.offsets[vertex], new.offsets[vertex + 1])

    @func
    def sort(self, begin: int, end: int) -> None:
        """Sort one row by Shell sort, which for a short row is insertion sort."""
        targets, gap = self.new.targets, 1
        while gap < (end - begin) >> 3:
            gap = 3 * gap + 1
        while gap > 0:
            for arc in range(begin + gap, end):
                at = arc
                while at - gap >= begin and targets[at - gap] > targets[at]:
                    targets[at - gap], targets[at] = targets[at], targets[at - gap]
                    if ti.static(self.carrying):
                        self.moved[at - gap], self.moved[at] = self.moved[at], self.moved[at - gap]
                    at -= gap
            gap //= 3


def renumbered(rows: Csr, order: Ints, numbers: Ints, values: Array | None) -> tuple[Csr, Any]:
    """Return the rows in which `order[v]` is v, and `values` moved with their arcs."""
    new = Csr(np.empty(len(order) + 1, np.int32), np.empty_like(rows.targets))
    moved = None if values is None else np.empty_like(values)
    job = _Renumbering(rows, new, order, numbers, values, moved, values is not None)
    sweep(_Renumbering.count, len(order), job)
    new = Csr(offsets_for(new.offsets[:-1]), new.targets)
    sweep(_Renumbering.copy, new, replace(job, new=new))
    return new, moved

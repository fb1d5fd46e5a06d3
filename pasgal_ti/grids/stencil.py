"""Following arcs that are worked out: a cell's neighbours are its number plus each step's shift."""

from typing import Any, ClassVar

import numpy as np

from ..frontier.arcs import Arcs
from ..frontier.buffers import BATCH, Buffer
from ..frontier.items import store_adjacent
from ..frontier.rules import Rules, Task
from ..runtime import Ints, func, ti
from ..runtime.wide import adjacent
from .frame import Frame
from .spans import Spans, steps_of, steps_taken

# A line of three neighbours is read as a vector of four.
LANES = 4


class Stencil(Arcs):
    """The arcs of a framed grid, followed one by one. No rules may enter the frame."""

    least_quarter: ClassVar[int] = 32
    growth: ClassVar[int] = 4
    size: int
    spans: Spans
    # Each step adds its shift to a cell's number.
    shifts: Ints
    taken: Ints
    # The same steps are the bits of this word.
    taken_bits: int

    @classmethod
    def of(cls, frame: Frame, spans: Spans, diagonals: bool) -> "Stencil":
        axes = len(frame.shape)
        shifts = (steps_of(axes) @ frame.strides).astype(np.int32)
        taken = steps_taken(axes, diagonals)
        return cls(frame.size, spans, shifts, taken.astype(np.int32), int((1 << taken).sum()))

    @property
    def num_vertices(self) -> int:
        return self.size

    @property
    def num_arcs(self) -> int:
        return self.size * len(self.taken)

    @func
    def degree(self, vertex: int) -> int:
        return ti.i32(self.taken.shape[0])

    @func
    def visit_due(self, rules: Rules, task: Task, buffer: Buffer) -> int:
        degree = self.degree(0)
        count = ti.min(buffer.due.size(), buffer.quarter // degree)
        self.visit(rules, task, buffer, buffer.due.head, buffer.due.head + count)
        buffer.due.head += count
        task.visits += count
        task.work += count * degree
        return 0

    @func
    def visit(self, rules: Rules, task: Task, buffer: Buffer, begin: int, end: int) -> None:
        """Visit the items at the places from `begin` up to `end`."""
        for place in range(begin, end):
            cell, own = buffer.items.get(place)
            offer = rules.offer(cell, own)
            first = self.spans.first_arc(cell)
            for each in range(self.degree(cell)):
                target = cell + self.shifts[self.taken[each]]
                label = rules.along(offer, first + self.taken[each], target)
                rules.notice(own, [label])
                if rules.admits(label, target):
                    followed = rules.follow(label, target, task)
                    buffer.items.push(buffer.queue, target, label, followed)


class Lines(Stencil):
    """A stencil that takes a line of neighbours as one vector, for rules that do not branch.

    Such rules are also asked about steps that are not taken, and those answers are dropped.
    """

    lines: ClassVar[int]

    @func
    def visit_queue(self, rules: Rules, task: Task, buffer: Buffer, most: int) -> None:
        first = buffer.queue.head
        self.follow_corridor(rules, task, buffer, most)
        if buffer.queue.head == first:
            self.sort_out(rules, task, buffer, most)

    @func
    def follow_corridor(self, rules: Rules, task: Task, buffer: Buffer, most: int) -> None:
        """While the queue has one item, visit it with branches, which are then easy to guess."""
        queue = buffer.queue
        last = queue.head + ti.min(most, buffer.quarter // self.degree(0))
        while queue.size() == 1 and queue.head < last:
            cell, own = buffer.items.get(queue.head)
            if own > task.threshold or not rules.is_current(cell, own):
                break
            queue.head += 1
            task.visits += 1
            task.work += self.degree(cell)
            Stencil.visit(self, rules, task, buffer, queue.head - 1, queue.head)

    @func
    def sort_out(self, rules: Rules, task: Task, buffer: Buffer, most: int) -> None:
        """Sort out a batch as `Buffer.sort_out` does, and prefetch the cells around the due items.

        Most items are stale. So the first pass only loads, and notes what it finds in bits.
        """
        items = buffer.items
        first = buffer.queue.head
        count = ti.min(most, BATCH, buffer.quarter, buffer.queue.size())
        current, far = ti.i64(0), ti.i64(0)
        for place in range(count):
            cell, label = items.get(first + place)
            current |= ti.i64(rules.is_current(cell, label)) << place
            far |= ti.i64(label > task.threshold) << place
        buffer.queue.head += count
        buffer.due.clear()
        due, parked = current & ~far, current & far
        while parked != 0:
            items.push(buffer.parked, *items.get(first + _take_lowest(parked)), 1)
        while due != 0:
            cell, label = items.get(first + _take_lowest(due))
            for line in ti.static(range(self.lines)):
                rules.prefetch_vertex(cell + self.shifts[3 * line + 1])
            items.push(buffer.due, cell, label, 1)

    @func
    def visit(self, rules: Rules, task: Task, buffer: Buffer, begin: int, end: int) -> None:
        """Note the admitted steps of as many items as fit into one word, and then follow those.

        The end of a loop over bits is mispredicted, and this way several items share that cost.
        """
        steps = ti.static(3 * self.lines)
        place = begin
        while place < end:
            count = ti.min(end - place, ti.static(63 // steps))
            admitted = ti.i64(0)
            for each in range(count):
                cell, own = buffer.items.get(place + each)
                admitted |= ti.i64(self.admitted(rules, buffer, cell, own)) << each * steps
            while admitted != 0:
                bit = ti.u32(_take_lowest(admitted))
                cell, own = buffer.items.get(place + ti.i32(bit // ti.u32(steps)))
                step = ti.i32(bit % ti.u32(steps))
                target = cell + self.shifts[step]
                arc = self.spans.first_arc(cell) + step
                label = rules.along(rules.offer(cell, own), arc, target)
                buffer.items.push(buffer.queue, target, label, rules.follow(label, target, task))
            place += count

    @func
    def admitted(self, rules: Rules, buffer: Buffer, cell: int, own: int) -> int:
        """Return a bit for each step whose offer is admitted."""
        offer = rules.offer(cell, own)
        arcs = ti.static(adjacent(self.shifts, self.spans.first_arc(cell), 3 * self.lines + 1))
        lanes = [0, 0, 0, 0]
        for line in ti.static(range(self.lines)):
            targets = ti.static(adjacent(self.shifts, cell + self.shifts[3 * line], LANES))
            for lane in ti.static(range(LANES)):
                label = rules.along(offer, arcs[3 * line + lane], targets[lane])
                lanes[lane] |= ti.select(rules.admits(label, targets[lane]), 1 << 3 * line, 0)
        # Nothing reads this, but only a store makes LLVM keep the lanes together, and in order.
        store_adjacent(buffer.items.vertices, buffer.arcs, lanes)
        return (lanes[0] | lanes[1] << 1 | lanes[2] << 2) & self.taken_bits


class _ThreeLines(Lines):
    lines: ClassVar[int] = 3


class _NineLines(Lines):
    lines: ClassVar[int] = 9


def in_lines(frame: Frame, spans: Spans, diagonals: bool) -> Stencil:
    return (_ThreeLines if len(frame.shape) == 2 else _NineLines).of(frame, spans, diagonals)


@func
def _take_lowest(bits: Any) -> int:
    """Clear the lowest set bit of a variable, and return its place."""
    place = ti.i32(ti.math.popcnt((bits - 1) & ~bits))
    bits &= bits - 1
    return place

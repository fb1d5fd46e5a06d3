"""The private buffer in which each worker runs its local searches."""

import numpy as np

from ..parallel.words import LINE, least
from ..runtime import Bundle, Longs, Variables, func, ti
from .items import ItemList, Queue
from .rules import Rules, Task

# These are the columns of a buffer's tallies. `Round` says what they count.
WORK, REWORK, LONGEST, CUT_SHORT, FLOOR, VISITS, CARRIED, LOG_END = range(8)
# The floor is kept as the bits of a double.
NO_FLOOR = int(np.array(np.inf).view(np.int64))

# So many items are sorted out together. More would push their pages out of the TLB.
BATCH = 64
# The queue, and likewise the parked items, never take more than so many quarters.
MOST_HELD = 5
# A gap after each part of a buffer takes the stores that branch-free code makes and does not keep.
GAP = 5 * LINE


class Round(Variables):
    """The totals of the round that just ended. Most are sums of a `Task`'s counts."""

    floor: float
    work: int
    # This much of the work is estimated to have gone into vertices that were visited before.
    rework: int
    # The longest task took this much work.
    longest: int
    # So many tasks ended with items left that were within the threshold.
    cut_short: int
    visits: int
    carried: int


class Buffer(Variables):
    """The four parts of one worker's buffer, as places in `items`."""

    buffers: "Buffers"
    # New items wait here. In a race the queue is never rewound, so it logs all that the task
    # stored.
    queue: Queue
    # These items of the current batch are about to be visited.
    due: Queue
    # These items will go to the next frontier.
    parked: Queue
    # The rows of a batch are copied to this place.
    arcs: int

    @property
    def items(self) -> ItemList:
        return self.buffers.items

    @property
    def quarter(self) -> int:
        return self.buffers.quarter

    @func
    def sort_out(self, rules: Rules, task: Task, most: int) -> None:
        """Take a batch: drop stale items, park those beyond the threshold, make the others due."""
        first = self.queue.head
        end = ti.min(first + ti.min(most, BATCH, self.quarter), self.queue.tail)
        first_label = self.items.labels[first]
        self.due.clear()
        while self.queue.head < end:
            vertex, label = self.items.get(self.queue.head)
            if ti.static(rules.in_step):
                if label != first_label:
                    break
            self.queue.head += 1
            current = rules.is_current(vertex, label)
            far = label > task.threshold
            self.items.push(self.parked, vertex, label, current & far)
            self.items.push(self.due, vertex, label, current & (not far))

    @func
    def park_the_rest(self, rules: Rules, task: Task) -> None:
        """Park all items that still need a visit, and note whether any was within the threshold."""
        for queue in ti.static((self.due, self.queue)):
            for place in range(queue.head, queue.tail):
                vertex, label = self.items.get(place)
                current = rules.is_current(vertex, label)
                self.items.push(self.parked, vertex, label, current)
                task.cut_short |= ti.i32(current & (label <= task.threshold))

    @func
    def is_full(self) -> bool:
        """Whether a further step might not fit."""
        queue = self.queue
        return queue.size() > 2 * self.quarter or queue.tail - queue.start > 4 * self.quarter

    @func
    def rewind(self) -> None:
        """Move the queue back to the start, which keeps it in bounds and in the cache."""
        queue = self.queue
        size = queue.size()
        if queue.head - queue.start >= ti.min(4 * size + 256, 2 * self.quarter):
            for i in range(size):
                self.items.set(queue.start + i, *self.items.get(queue.head + i))
            queue.head, queue.tail = queue.start, queue.start + size


class Buffers(Bundle):
    """A buffer for each worker, sized so that nothing can overflow.

    Sizes are in quarters of a buffer's capacity. A task's seeds take less than two. One step of a
    search takes at most one off the queue and adds at most one, and the parked items are handed
    over once they fill one.
    """

    items: ItemList
    tallies: Longs
    quarter: int

    @staticmethod
    def of(label_type: type, workers: int, quarter: int) -> "Buffers":
        tallies = np.zeros((workers, LINE), np.int64)
        tallies[:, FLOOR] = NO_FLOOR
        items = ItemList.empty(workers * _buffer_size(quarter), label_type)
        return Buffers(items, tallies, quarter)

    def buffer(self, number: int) -> Buffer:
        due = number * _buffer_size(self.quarter)
        arcs = due + BATCH + GAP
        queue = arcs + self.quarter + GAP
        parked = queue + MOST_HELD * self.quarter + GAP
        return Buffer(self, Queue.at(queue), Queue.at(due), Queue.at(parked), arcs)

    @func
    def record(self, task: Task, buffer: Buffer, number: int) -> None:
        """Add a finished task's counts to its buffer's tallies, which no other task is using."""
        work = task.work + task.visits
        # Revisits are taken to cost as much as other visits.
        rework = ti.i64(task.revisits) * work // ti.max(task.visits, task.revisits, 1)
        for column, count in ti.static(
            (
                (WORK, work),
                (REWORK, rework),
                (CUT_SHORT, task.cut_short),
                (VISITS, task.visits),
                (CARRIED, task.carried),
            )
        ):
            self.tallies[number, column] = self.tallies[number, column] + count
        self.tallies[number, LOG_END] = buffer.queue.tail
        self.tallies[number, LONGEST] = ti.max(self.tallies[number, LONGEST], work + task.carried)
        floor = least(task.floor, ti.bit_cast(self.tallies[number, FLOOR], ti.f64))
        self.tallies[number, FLOOR] = ti.bit_cast(floor, ti.i64)

    @func
    def collect(self, last: Round) -> None:
        """Add up the tallies in `last`, and clear them. No task may be running."""
        for worker in range(self.tallies.shape[0]):
            # A store to an idle worker's tallies would only move their cache line to this core.
            left_nothing = self.tallies[worker, FLOOR] == ti.i64(NO_FLOOR)
            if self.tallies[worker, LONGEST] == 0 and left_nothing:
                continue
            last.work += self.tallies[worker, WORK]
            last.rework += self.tallies[worker, REWORK]
            last.cut_short += self.tallies[worker, CUT_SHORT]
            last.visits += self.tallies[worker, VISITS]
            last.carried += self.tallies[worker, CARRIED]
            last.longest = ti.max(last.longest, self.tallies[worker, LONGEST])
            last.floor = ti.min(last.floor, ti.bit_cast(self.tallies[worker, FLOOR], ti.f64))
            for column in range(CARRIED + 1):
                self.tallies[worker, column] = 0
            self.tallies[worker, FLOOR] = ti.i64(NO_FLOOR)


def _buffer_size(quarter: int) -> int:
    return BATCH + (1 + 2 * MOST_HELD) * quarter + 4 * GAP

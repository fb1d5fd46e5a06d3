"""The private buffers of each worker's local search."""

import numpy as np

from ..runtime import Bundle, Longs, Variables, func, ti
from .items import ItemList, Queue
from .rules import Task
from .stepping import Round
from .words import LINE

WORK, REWORK, LONGEST, CUT_SHORT, FLOOR, VISITS, CARRIED, LOG_END = range(8)
NO_FLOOR = int(np.array(np.inf).view(np.int64))  # non-negative doubles order as their bits

BATCH = 128  # items sorted out together; more would push their lines out of the first cache
WIDTH = 8  # arcs copied in one step; most rows of a road, mesh or k-NN graph take one
MOST_HELD = 5  # quarters, in a buffer's queue or parked
GAP = 5 * LINE  # after each part of a buffer, for stores that are not kept


class Buffer(Variables):
    queue: Queue  # in a race it is never rewound, and so is the log of all that the task stored
    due: Queue
    parked: Queue
    arcs: int  # where the rows of a batch are copied to


class Buffers(Bundle):
    """A buffer for each worker, in which nothing can overflow.

    Sizes are in quarters of a buffer's capacity. A task's seeds are under two. One step of a search
    takes at most one off the queue and adds at most one, and what is parked leaves once it is one.
    """

    items: ItemList
    tallies: Longs
    quarter: int

    @staticmethod
    def of(label_type: type, workers: int, quarter: int) -> "Buffers":
        tallies = np.zeros((workers, LINE), np.int64)
        tallies[:, FLOOR] = NO_FLOOR
        return Buffers(
            ItemList.empty(workers * _buffer_size(quarter), label_type), tallies, quarter
        )

    def buffer(self, number: int) -> Buffer:
        due = number * _buffer_size(self.quarter)
        arcs = due + BATCH + GAP
        queue = arcs + self.quarter + GAP
        parked = queue + MOST_HELD * self.quarter + GAP
        return Buffer(Queue.at(queue), Queue.at(due), Queue.at(parked), arcs)

    @func
    def is_full(self, queue: Queue) -> bool:
        """Whether a further step might not fit."""
        return queue.size() > 2 * self.quarter or queue.tail - queue.start > 4 * self.quarter

    @func
    def rewind(self, queue: Queue) -> None:
        """Move the queue back to the start, which keeps it in bounds and in the cache."""
        size = queue.size()
        if queue.head - queue.start >= ti.min(4 * size + 256, 2 * self.quarter):
            for i in range(size):
                self.items.set(queue.start + i, *self.items.get(queue.head + i))
            queue.head, queue.tail = queue.start, queue.start + size

    @func
    def record(self, task: Task, buffer: Buffer, number: int) -> None:
        work = task.work + task.visits
        for column, count in ti.static(
            (
                (WORK, work),
                (REWORK, ti.i64(task.revisits) * work // ti.max(task.visits, task.revisits, 1)),
                (CUT_SHORT, task.cut_short),
                (VISITS, task.visits),
                (CARRIED, task.carried),
            )
        ):
            self.tallies[number, column] = self.tallies[number, column] + count
        self.tallies[number, LOG_END] = buffer.queue.tail
        self.tallies[number, LONGEST] = ti.max(self.tallies[number, LONGEST], work + task.carried)
        floor = ti.bit_cast(task.floor, ti.i64)
        self.tallies[number, FLOOR] = ti.min(self.tallies[number, FLOOR], floor)

    @func
    def collect(self, last: Round) -> None:
        """Add up the workers' tallies, and clear them. Runs alone."""
        for worker in range(self.tallies.shape[0]):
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

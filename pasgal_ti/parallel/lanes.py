"""The private buffers of each worker's local search."""

from dataclasses import dataclass

import numpy as np

from ..runtime import Array, Bundle, Ints, Longs, func, ti
from .rules import NEAR, Rules, Task
from .stepping import Round
from .words import LINE

WORK, REWORK, LONGEST, CUT_SHORT, FLOOR, VISITS, CARRIED, STAGED = range(8)
NO_FLOOR = int(np.array(np.inf).view(np.int64))  # non-negative doubles order as their bits


@dataclass(frozen=True)
class Lanes(Bundle):
    """Each worker has `capacity` entries of each buffer, and none can overflow.

    A task's seeds are under half of that, and any degree but a hub's is at most a quarter. A vertex
    is expanded only while the items held, and the log, are each under three quarters.
    """

    queue: Array
    parked: Array
    targets: Ints  # of the arcs admitted in this batch, or in a race in all of the task
    labels: Array
    tallies: Longs
    capacity: int
    stride: int

    @staticmethod
    def of(rules: Rules, workers: int, capacity: int) -> "Lanes":
        stride = capacity * 3 // 2 + 2 * LINE  # the queue may start half a capacity in
        size = workers * stride
        tallies = np.zeros((workers, LINE), np.int64)
        tallies[:, FLOOR] = NO_FLOOR
        return Lanes(
            queue=np.empty(size, rules.item_type),
            parked=np.empty(size, rules.item_type),
            targets=np.empty(size, np.int32),
            labels=np.empty(size, rules.label_type),
            tallies=tallies,
            capacity=capacity,
            stride=stride,
        )

    @func
    def rewind(self, task: Task) -> None:
        """Move the queue back to the start, which keeps it in bounds and in the cache."""
        live = task.tail - task.head
        if task.head - task.base >= ti.min(4 * live + 256, self.capacity >> 1):
            for i in range(live):
                self.queue[task.base + i] = self.queue[task.head + i]
            task.head, task.tail = task.base, task.base + live

    @func
    def put(self, task: Task, item: int, verdict: int) -> None:
        """Write the item to both buffers and keep it in at most one: cheaper than a branch."""
        self.queue[task.tail] = item
        self.parked[task.parked] = item
        task.tail += verdict & NEAR
        task.parked += verdict >> 1

    @func
    def record(self, task: Task, worker: int) -> None:
        for column, count in ti.static(
            (
                (WORK, task.work),
                (REWORK, task.rework),
                (CUT_SHORT, task.cut_short),
                (VISITS, task.visits),
                (CARRIED, task.carried),
            )
        ):
            self.tallies[worker, column] = self.tallies[worker, column] + count
        self.tallies[worker, STAGED] = task.staged
        length = task.work + task.carried
        self.tallies[worker, LONGEST] = ti.max(self.tallies[worker, LONGEST], length)
        floor = ti.bit_cast(task.floor, ti.i64)
        self.tallies[worker, FLOOR] = ti.min(self.tallies[worker, FLOOR], floor)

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

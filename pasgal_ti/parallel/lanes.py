"""The private buffers of each worker's local search."""

from dataclasses import dataclass

import numpy as np

from ..runtime import Array, Bundle, Longs, func, ti
from .rules import FAR, NEAR, Rules, Task
from .stepping import Round
from .words import LINE

WORK, REWORK, LONGEST, CUT_SHORT, FLOOR, VISITS, CARRIED = range(7)
NO_FLOOR = int(np.array(np.inf).view(np.int64))  # non-negative doubles order as their bits


@dataclass(frozen=True)
class Lanes(Bundle):
    """Each worker has `capacity` entries of each buffer, a power of two.

    A task's seeds, and any degree but a hub's, are at most a quarter of that. A vertex is expanded
    only while queued and parked items together are under three quarters, so nothing can overflow.
    """

    queue: Array  # a ring
    parked: Array
    tallies: Longs
    capacity: int

    @staticmethod
    def of(rules: Rules, workers: int, capacity: int) -> "Lanes":
        size = workers * capacity
        tallies = np.zeros((workers, LINE), np.int64)
        tallies[:, FLOOR] = NO_FLOOR
        return Lanes(
            queue=np.empty(size, rules.item_type),
            parked=np.empty(size, rules.item_type),
            tallies=tallies,
            capacity=capacity,
        )

    @func
    def queued(self, task: Task, position: int) -> int:
        return self.queue[task.base + (position & task.mask)]

    @func
    def put(self, task: Task, item: int, verdict: int) -> None:
        if verdict == NEAR:
            self.queue[task.base + (task.tail & task.mask)] = item
            task.tail += 1
        elif verdict == FAR:
            self.parked[task.base + task.parked] = item
            task.parked += 1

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

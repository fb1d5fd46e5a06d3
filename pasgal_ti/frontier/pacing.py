"""The step between two rounds of a search, which sets the threshold and cuts the tasks."""

import numpy as np

from ..runtime import Bundle, Floats, Longs, func, ti
from .arcs import Arcs
from .buffers import Buffers, Round
from .runs import GRAIN, MODE, SIZE, TASKS, WEIGHT, Frontier
from .stepping import Unbounded

# The budget τ allows so many arcs for each visit, so that high degrees do not lengthen a task.
ARCS_PER_VISIT = 8

# These are the places in `Pacing.totals`.
ROUNDS, WORK, CRITICAL_PATH, VISITS, BACKLOG = range(5)
# These are the places in `Pacing.keys`. The floor is the frontier's least label.
THRESHOLD, FLOOR = range(2)

# A round has one of three modes. In a careful round, tasks use atomics. But an atomic costs as much
# as several arcs, so where the rules allow it, tasks race with plain stores and log them. A mending
# round follows, in which each task restores those of its stores that were overwritten. The round
# loop's atomics lie between the two, so mending sees all stores of the race on any processor.
CAREFUL, RACING, MENDING = range(3)


class Limits(Bundle):
    """The settings of a search."""

    # A local search may take τ items beyond its seeds.
    tau: int
    # A run in the hash bag has at most so many items.
    run_length: int
    tasks_wanted: int
    # Less weight than this is not worth a task of its own.
    least_grain: int
    # Each task adds about so much work to the step between two rounds.
    task_cost: int
    # A round's work excuses up to so many items that it carries.
    most_excused: int
    # The search halts between two rounds once it passes one of the next three limits.
    frontier_weight: np.int64
    work: np.int64
    # The backlog counts the items carried from round to round, beyond what the work done excuses.
    backlog: np.int64


class Pacing(Bundle):
    """The serial step between two rounds, and what it keeps from one to the next."""

    policy: Unbounded
    limits: Limits
    totals: Longs
    keys: Floats
    # Tasks may race only under rules that can mend what that loses.
    may_race: bool

    @func
    def next_round(self, arcs: Arcs, frontier: Frontier, buffers: Buffers) -> int:
        """Open the next round, and return its number of tasks, or 0 to halt."""
        tasks = ti.i32(frontier.words[TASKS])
        if frontier.words[MODE] == RACING:
            frontier.words[MODE] = MENDING
        else:
            tasks = self.turn(arcs, frontier, buffers)
        return tasks

    @func
    def turn(self, arcs: Arcs, frontier: Frontier, buffers: Buffers) -> int:
        """Move on to the next frontier, and return its number of tasks, or 0 to halt."""
        limits = self.limits
        zero = ti.i64(0)
        last = Round(
            floor=np.inf,
            work=zero,
            rework=zero,
            longest=zero,
            cut_short=zero,
            visits=zero,
            carried=zero,
        )
        buffers.collect(last)
        runs = frontier.turn()
        weight = ti.i64(0)
        lightest = 1 + ARCS_PER_VISIT
        for run in range(runs):
            weight += frontier.run_weight(arcs, run)
            lightest = ti.min(lightest, frontier.least_item_weight(run))
            frontier.run_ends[run] = weight
        most_for_a_task = ti.i64(buffers.quarter // arcs.growth) * lightest
        tasks = self.cut_into_tasks(
            frontier, weight, most_for_a_task, self.useful_workers(last, weight)
        )
        if ti.static(self.may_race):
            # In a race, each task needs a buffer of its own for its log. Mending takes a further
            # round, which pays only if the tasks are long.
            races = 1 < tasks <= limits.tasks_wanted and last.longest >= limits.task_cost * tasks
            frontier.words[MODE] = ti.select(races, RACING, CAREFUL)
        self.keys[FLOOR] = last.floor
        if frontier.words[SIZE] > 0:
            self.keys[THRESHOLD] = self.policy.threshold(last, frontier)
        self.add_to_totals(last, runs + limits.task_cost * ti.max(tasks - 2, 0))
        dense = weight >= limits.frontier_weight
        if dense or self.totals[WORK] >= limits.work or self.totals[BACKLOG] >= limits.backlog:
            tasks = 0
        return tasks

    @func
    def useful_workers(self, last: Round, weight: int) -> int:
        """Return how many workers the next round can use, if it is about as large as the last.

        With k tasks, a round takes work / k + k · task_cost, which is least at the square root.
        """
        work = ti.max(last.work + last.carried, weight)
        best = ti.sqrt(ti.f64(work) / ti.max(ti.f64(self.limits.task_cost), 1e-9))
        return ti.i32(ti.min(ti.max(best, 2.0), ti.f64(self.limits.tasks_wanted)))

    @func
    def cut_into_tasks(
        self, frontier: Frontier, weight: int, most_for_a_task: int, workers: int
    ) -> int:
        """Cut the frontier into equal tasks whose seeds fit a buffer, and return their number."""
        weight_that_fits = workers * most_for_a_task
        # Each worker gets the same number of tasks.
        wanted = workers * ti.max((weight + weight_that_fits - 1) // weight_that_fits, 1)
        grain = ti.max((weight + wanted - 1) // wanted, self.limits.least_grain)
        tasks = ti.i32((weight + grain - 1) // grain)
        frontier.words[WEIGHT] = weight
        frontier.words[GRAIN] = grain
        frontier.words[TASKS] = tasks
        return tasks

    @func
    def add_to_totals(self, last: Round, step: int) -> None:
        """`step` is the work between this round and the next."""
        totals = self.totals
        totals[ROUNDS] = totals[ROUNDS] + 1
        totals[VISITS] = totals[VISITS] + last.visits
        totals[WORK] = totals[WORK] + last.work + last.carried
        totals[CRITICAL_PATH] = totals[CRITICAL_PATH] + last.longest + step
        excused = ti.min(last.work, self.limits.most_excused)
        totals[BACKLOG] = ti.max(totals[BACKLOG] + last.carried - excused, 0)

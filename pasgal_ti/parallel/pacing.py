"""Between two rounds of a search: its totals, the next threshold, and how tasks share the work."""

import numpy as np

from ..runtime import Bundle, Floats, Longs, func, ti
from .buffers import Buffers
from .csr import Csr
from .frontier import GRAIN, MODE, SIZE, TASKS, WEIGHT, Frontier
from .rules import Rules
from .stepping import Round, Unbounded

ARCS_PER_VISIT = 8  # what τ allows for, so that a task among high degrees is no longer
CARRIED_SHARE = 32  # to carry one vertex in so many costs as much as a sweep over all
FEW_CARRIED = 1 << 16  # and so many, as much as that sweep's launches

ROUNDS, WORK, CRITICAL_PATH, VISITS, BACKLOG = range(5)  # words of `totals`
THRESHOLD, FLOOR = range(2)  # words of `keys`

CAREFUL, RACING, MENDING = range(3)
"""A round's mode. An atomic costs as much as several arcs, so where rules allow it, tasks race with
plain stores and keep a log of them. Once all have ended, each task mends what its log shows lost.
"""


class Limits(Bundle):
    tau: int
    run_length: int
    tasks_wanted: int
    least_grain: int  # the least weight worth a task of its own
    least_race: int  # the work of a task that repays waiting for all the others once more
    # The search halts between two rounds once it passes one of these:
    frontier_weight: np.int64
    work: np.int64
    backlog: np.int64  # items carried from round to round, beyond what their work excuses


class PacedSearch(Bundle):
    graph: Csr
    rules: Rules
    policy: Unbounded
    frontier: Frontier
    buffers: Buffers
    limits: Limits
    totals: Longs
    keys: Floats

    @func
    def run_weight(self, run: int) -> int:
        weight = ti.i64(self.frontier.run_length(run)) * self.frontier.mean_weight(run)
        if weight == 0:
            hub = self.frontier.items.vertices[self.frontier.run_start(run)]
            weight = ti.i64(self.graph.degree(hub))
        return weight

    @func
    def next_round(self) -> int:
        tasks = ti.i32(self.frontier.words[TASKS])
        if self.frontier.words[MODE] == RACING:
            self.frontier.words[MODE] = MENDING
        else:
            tasks = self.turn()
        return tasks

    @func
    def turn(self) -> int:
        frontier, limits, totals = self.frontier, self.limits, self.totals
        zero = ti.i64(0)
        last = Round(np.inf, zero, zero, zero, zero, zero, zero)
        self.buffers.collect(last)
        runs = frontier.turn()
        weight, lightest = ti.i64(0), 1 + ARCS_PER_VISIT
        for run in range(runs):
            weight += self.run_weight(run)
            lightest = ti.min(lightest, frontier.least_item_weight(run))
            frontier.run_ends[run] = weight
        # As many tasks as their size demands, and the same number for each worker.
        helping = limits.tasks_wanted * ti.i64(self.buffers.quarter) * lightest
        wanted = limits.tasks_wanted * ti.max((weight + helping - 1) // helping, 1)
        grain = ti.max((weight + wanted - 1) // wanted, limits.least_grain)
        tasks = ti.i32((weight + grain - 1) // grain)
        frontier.words[WEIGHT], frontier.words[GRAIN] = weight, grain
        frontier.words[TASKS] = tasks
        if ti.static(self.rules.mends):  # each task needs a buffer of its own, for its log
            races = 1 < tasks <= limits.tasks_wanted and last.longest >= limits.least_race
            frontier.words[MODE] = ti.select(races, RACING, CAREFUL)
        self.keys[FLOOR] = last.floor
        if frontier.words[SIZE] > 0:
            self.keys[THRESHOLD] = self.policy.threshold(last, frontier)

        totals[ROUNDS] = totals[ROUNDS] + 1
        totals[VISITS] = totals[VISITS] + last.visits
        totals[WORK] = totals[WORK] + last.work + last.carried
        totals[CRITICAL_PATH] = totals[CRITICAL_PATH] + last.longest + runs
        excused = ti.min(last.work, self.graph.offsets.shape[0] // CARRIED_SHARE + FEW_CARRIED)
        totals[BACKLOG] = ti.max(totals[BACKLOG] + last.carried - excused, 0)
        dense = weight >= limits.frontier_weight
        if dense or totals[WORK] >= limits.work or totals[BACKLOG] >= limits.backlog:
            tasks = 0
        return tasks

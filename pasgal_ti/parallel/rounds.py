"""The round loop: all rounds of a frontier algorithm inside one launch.

Workers claim a round's tasks from a counter, and whoever finishes the last one opens the next
round. A worker waits only for claimed tasks, never for another worker, so one that starts late
or never costs nothing. The team can pause between any two tasks, and go on at the next launch.
"""

from typing import Protocol

import numpy as np

from ..runtime import Bundle, Longs, checks, func, launch, ti
from .words import LINE, load

UNCLAIMED, UNFINISHED, PAUSED, ABSENT, IDLE_SINK, TAKEN = range(0, 6 * LINE, LINE)
ROUND, TASKS = UNCLAIMED + 1, UNCLAIMED + 2  # read with each claim, so in the same line

LAUNCH_WORK = 1 << 21  # of one worker; more makes Ctrl-C wait, less pays for more launches
PATIENCE = 1 << 19  # idle steps, about a millisecond, after which a worker frees its CPU
LONGEST_NAP = 128  # idle steps between two looks at the counter
RECALL_WORK = 1 << 17  # done since the launch, before absent workers are worth another one


class Job(Protocol):
    def run_task(self, team: "Team", task: int, worker: int) -> int:
        """Do one task of the current round, and return the work that it took."""

    def next_round(self) -> int:
        """Open the next round, and return its number of tasks, or 0 to end. Runs alone."""


class Team(Bundle):
    workers: int
    words: Longs  # from TAKEN on, for each worker's own task: the last round in which it was taken

    @staticmethod
    def of(workers: int) -> "Team":
        return Team(workers, np.zeros(TAKEN + workers * LINE, np.int64))

    def start(self, tasks: int) -> None:
        self.words[UNCLAIMED] = self.words[UNFINISHED] = self.words[TASKS] = tasks
        self.words[ROUND] += 1

    @property
    def finished(self) -> bool:
        return not self.words[UNFINISHED]

    def advance(self, job: Job) -> None:
        """Run until the job ends or the team pauses."""
        self.words[PAUSED] = self.words[ABSENT] = 0
        launch(Team.work, self.workers, self, job, checks.sized(LAUNCH_WORK, 2048))

    @func
    def work(self, job: Job, allowance: int, worker: int) -> None:
        worked = ti.i64(0)
        idled = 0
        while load(self.words, PAUSED) == 0:
            task = -1
            if load(self.words, UNCLAIMED) > 0:
                # Losers drive the counter below zero, which `open` overwrites by a maximum.
                task = ti.i32(ti.atomic_sub(self.words[UNCLAIMED], 1)) - 1
            if task >= 0:
                idled = 0
                worked += job.run_task(self, self.own_if_free(task, worker), worker)
                if ti.atomic_sub(self.words[UNFINISHED], 1) == 1:
                    self.open(job.next_round(), worked)
                if worked > allowance:
                    self.pause()
            elif idled < PATIENCE:
                idled += self.nap(ti.min(idled + 8, LONGEST_NAP))
            else:
                # Safe to leave: whoever holds the last task will open the next round and stay.
                ti.atomic_add(self.words[ABSENT], 1)
                break

    @func
    def own_if_free(self, claimed: int, worker: int) -> int:
        """A worker that has the same task in each round finds its data still in the cache."""
        task, tasks, now = claimed, ti.i32(self.words[TASKS]), self.words[ROUND]
        if 1 < tasks <= self.workers:
            task = worker % tasks
            while ti.atomic_max(self.words[TAKEN + task * LINE], now) == now:
                task = (task + 1) % tasks
        return task

    @func
    def open(self, tasks: int, worked: int) -> None:
        short_handed = tasks > 1 and worked > RECALL_WORK and load(self.words, ABSENT) > 0
        if tasks == 0 or short_handed:
            self.pause()
        self.words[ROUND], self.words[TASKS] = self.words[ROUND] + 1, tasks
        ti.atomic_add(self.words[UNFINISHED], tasks)
        ti.atomic_max(self.words[UNCLAIMED], tasks)  # last: this publishes the round

    @func
    def pause(self) -> None:
        """Let no further task start in this launch."""
        ti.atomic_or(self.words[PAUSED], 1)

    @func
    def nap(self, steps: int) -> int:
        """Pass time without touching shared memory; Taichi has no pause instruction."""
        noise = ti.u32(steps)
        for _ in range(steps):
            noise ^= noise << 13
            noise ^= noise >> 17
        if noise == 0:  # never, but the compiler cannot tell, and so keeps the loop
            self.words[IDLE_SINK] = 1
        return steps

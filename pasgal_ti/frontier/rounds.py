"""The round loop, which runs all rounds of a frontier algorithm inside one launch.

Workers claim a round's tasks from a counter, and whoever finishes the last one opens the next
round. A worker waits only for claimed tasks, never for another worker, so one that starts late or
never costs nothing. The team can pause between any two tasks, and go on at the next launch.

Two atomic counters order all else, also on weakly ordered processors. A task's stores come before
its decrement of UNFINISHED, so the worker that takes that to zero sees them all. That worker's
stores come before it raises UNSTARTED, so whoever claims a task sees the whole new round.
"""

from typing import Protocol

import numpy as np

from ..parallel.words import LINE, load
from ..runtime import Bundle, Longs, checks, func, launch, ti

# These places in `Team.words` have a cache line each. ABSENT counts the workers that have left the
# launch. From TAKEN on, each worker's own task has the last round in which it was taken.
UNSTARTED, UNFINISHED, PAUSED, ABSENT, IDLE_SINK, TAKEN = range(0, 6 * LINE, LINE)
# These two are read with each claim, so they share its cache line.
ROUND, TASKS = UNSTARTED + 1, UNSTARTED + 2

# A launch ends when one worker has done this much. More delays Ctrl-C, and less costs launches.
LAUNCH_WORK = 1 << 23
# After so many idle steps, about a millisecond, a worker leaves the launch and frees its CPU.
PATIENCE = 1 << 19
# More idle steps between two looks at the counter mean less contention, but a later start.
LONGEST_NAP = 128
# After this much work in a launch, it pays to launch again to bring absent workers back.
RECALL_WORK = 1 << 17


class Job(Protocol):
    """An algorithm as the round loop sees it."""

    def run_task(self, team: "Team", task: int, worker: int) -> int:
        """Do one task of the current round, and return the work that it took."""

    def next_round(self) -> int:
        """Open the next round, and return its number of tasks, or 0 to end. No task is running."""


class Team(Bundle):
    """The workers that run a job, and the counters through which they share its tasks."""

    workers: int
    words: Longs

    @staticmethod
    def of(workers: int) -> "Team":
        return Team(workers, np.zeros(TAKEN + workers * LINE, np.int64))

    def start(self, tasks: int) -> None:
        self.words[UNSTARTED] = self.words[UNFINISHED] = self.words[TASKS] = tasks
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
        """Claim and run tasks until the team pauses, or this worker has been idle for too long."""
        worked = ti.i64(0)
        idled = 0
        while load(self.words, PAUSED) == 0:
            task = -1
            if load(self.words, UNSTARTED) > 0:
                # Losers drive the counter below zero, which `open` overwrites by a maximum.
                task = ti.i32(ti.atomic_sub(self.words[UNSTARTED], 1)) - 1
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
                # Leaving is safe: whoever holds the last task will open the next round and stay.
                ti.atomic_add(self.words[ABSENT], 1)
                break

    @func
    def own_if_free(self, claimed: int, worker: int) -> int:
        """Trade a claim for the worker's own task, or else for the next one that is free.

        A worker that has the same task in each round finds its data still in the cache. The atomic
        maximum gives each task to one worker, and there are only as many claims as tasks.
        """
        task = claimed
        tasks = ti.i32(self.words[TASKS])
        now = self.words[ROUND]
        if 1 < tasks <= self.workers:
            task = worker % tasks
            while ti.atomic_max(self.words[TAKEN + task * LINE], now) == now:
                task = (task + 1) % tasks
        return task

    @func
    def open(self, tasks: int, worked: int) -> None:
        """Publish a round of so many tasks. Only the worker that ended the last one does this."""
        short_handed = tasks > 1 and worked > RECALL_WORK and load(self.words, ABSENT) > 0
        if tasks == 0 or short_handed:
            self.pause()
        self.words[ROUND] = self.words[ROUND] + 1
        self.words[TASKS] = tasks
        ti.atomic_add(self.words[UNFINISHED], tasks)
        # This must come last, because it lets the other workers into the round.
        ti.atomic_max(self.words[UNSTARTED], tasks)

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
        # The noise is never zero, but the compiler cannot tell, and so it keeps the loop.
        if noise == 0:
            self.words[IDLE_SINK] = 1
        return steps

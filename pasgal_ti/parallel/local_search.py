"""The local search: one task of a round, with vertical granularity control.

A task takes its stretch of the frontier into a private queue, and searches on from there until it
has made about τ further visits. What it leaves, or finds beyond the threshold, is parked and then
goes to the next frontier as a run. A hub is put off for a round, in which tasks share its arcs.

Taichi has no prefetch. Instead the search reads what a batch of its queue will need in a short loop
without stores or data-dependent branches, whose cache misses the processor overlaps.
Where degrees are low, whether an arc leads anywhere new is a toss-up that the processor keeps
guessing wrong. There a batch's admitted arcs are first staged, without a branch, and then followed.
"""

from dataclasses import dataclass

import numpy as np

from ..runtime import func, ti
from .frontier import MODE, SIDE, TASKS
from .lanes import STAGED
from .pacing import ARCS_PER_VISIT, CAREFUL, MENDING, RACING, THRESHOLD, PacedSearch
from .rounds import Team
from .rules import FAR, SKIP, Task
from .words import scalar_sum

BATCH = 64  # items whose misses overlap; more would push their lines out of the first cache
SMALL_BATCH = 6  # below this, reading ahead costs more than it hides
NO_HUB = -1


@dataclass(frozen=True)
class LocalSearch(PacedSearch):
    """A job for the round loop."""

    @func
    def run_task(self, team: Team, index: int, worker: int) -> int:
        lanes, quarter, mode = self.lanes, self.lanes.capacity >> 2, self.frontier.words[MODE]
        alone = ti.i32(self.frontier.words[TASKS] == 1 or team.workers == 1 or mode == RACING)
        lane = ti.select(mode == CAREFUL, worker, index)
        base = lane * lanes.stride
        task = Task(index, alone, self.keys[THRESHOLD], np.inf, base, base, base, base, base)
        if mode != MENDING:
            self.take_seeds(task)
        elif ti.static(self.may_race):
            self.mend(task, ti.i32(lanes.tallies[lane, STAGED]))
        # Every seed is visited, if there is room; τ limits what comes after them.
        left = task.tail - base + self.limits.tau - 1
        crowded, followed = 0, base
        while True:
            hub = ti.cast(NO_HUB, ti.lang.util.to_taichi_type(self.rules.item_type))
            if not crowded:
                lanes.rewind(task)
                first = task.head
                hub = self.visit_batch(task, ti.min(left, BATCH), hub, followed)
                left -= task.head - first
                if ti.static(self.staging):
                    for i in range(followed, task.staged):
                        self.follow(task, lanes.labels[i], lanes.targets[i])
                    followed = task.staged = ti.select(mode == RACING, task.staged, base)
            spent = left < self.limits.tau and task.work > ARCS_PER_VISIT * self.limits.tau
            full = task.tail - task.head > 2 * quarter or task.staged - base >= 3 * quarter
            over = task.head == task.tail or left == 0 or spent or full or crowded
            if over:
                task.cut_short = ti.i32(task.head < task.tail)
                for position in range(task.head, task.tail):
                    lanes.put(task, lanes.queue[position], FAR)
            if (over and task.parked > base) or task.parked - base >= quarter or hub != NO_HUB:
                self.hand_over(task, hub, ti.i32(over))
                if self.frontier.crowded():
                    team.pause()
                    crowded = 1
            if over:
                break
        task.work += task.visits
        lanes.record(task, lane)
        return task.work + task.carried

    @func
    def mend(self, task: Task, end: int) -> None:
        for i in range(task.base, end):
            label, target = self.lanes.labels[i], self.lanes.targets[i]
            if self.rules.is_lost(label, target, task):
                verdict = self.rules.mend(label, target, task)
                self.lanes.put(task, self.rules.reached(label, target), verdict)

    @func
    def take_seeds(self, task: Task) -> None:
        frontier = self.frontier
        at = frontier.start_of(task.index, self.limits.tasks_wanted)
        end = frontier.start_of(task.index + 1, self.limits.tasks_wanted)
        run = frontier.run_at(at)
        while at < end:
            start, length = frontier.run_start(run), frontier.run_length(run)
            run_begin = frontier.run_ends[run] - self.run_weight(run)
            low, high = at - run_begin, ti.min(end, frontier.run_ends[run]) - run_begin
            if length == 0:
                hub = frontier.item(start)
                first_arc = self.graph.offsets[self.rules.vertex(hub)]
                begin, stop = first_arc + ti.i32(low), first_arc + ti.i32(high)
                self.expand(task, self.rules.label(hub), begin, stop)
            else:
                mean = frontier.mean_weight(run)
                for i in range(start + ti.i32(low // mean), start + ti.i32(high // mean)):
                    item = frontier.item(i)
                    verdict = self.rules.triage(item, task)
                    self.lanes.put(task, item, verdict)
                    task.carried += verdict >> 1
            at = frontier.run_ends[run]
            run += 1

    @func
    def visit_batch(self, task: Task, most: int, hub: int, followed: int) -> int:
        """Visit up to `most` items. A hub ends the batch, and is returned unexpanded."""
        lanes, quarter = self.lanes, self.lanes.capacity >> 2
        end = ti.min(task.head + most, task.tail)
        if end - task.head >= SMALL_BATCH:
            self.read_ahead(task, end)
        held = task.tail - task.head + task.parked - task.base + task.staged - followed
        # Each arc may add an item, and an entry to the log.
        most_work = task.work + 3 * quarter - ti.max(held, task.staged - task.base)
        while task.head < end and task.work < most_work:
            item = lanes.queue[task.head]
            task.head += 1
            label = self.rules.visit(item, task)
            if label != SKIP:
                task.visits += 1
                vertex = self.rules.vertex(item)
                begin, stop = self.graph.offsets[vertex], self.graph.offsets[vertex + 1]
                if stop - begin > quarter:
                    hub = item
                    break
                self.expand(task, label, begin, stop)
        return hub

    @func
    def expand(self, task: Task, label: int, begin: int, end: int) -> None:
        task.work += ti.i32(end - begin)
        for arc in range(begin, end):
            target = self.graph.targets[arc]
            arriving = self.rules.along(label, arc, target)
            admitted = self.rules.admits(arriving, target)
            if ti.static(self.staging):
                self.lanes.targets[task.staged], self.lanes.labels[task.staged] = target, arriving
                task.staged += ti.i32(admitted)
            elif admitted:
                self.follow(task, arriving, target)

    @func
    def follow(self, task: Task, label: int, target: int) -> None:
        verdict = self.rules.follow(label, target, task)
        self.lanes.put(task, self.rules.reached(label, target), verdict)

    @func
    def read_ahead(self, task: Task, end: int) -> None:
        offsets, targets, queue = self.graph.offsets, self.graph.targets, self.lanes.queue
        last_arc, sink = targets.shape[0] - 1, 0
        if last_arc >= 0:
            for i in range(task.head, end):
                arc = ti.min(offsets[self.rules.vertex(queue[i])], last_arc)
                sink = scalar_sum(sink, targets[arc] ^ self.rules.peek(arc))
        self.lanes.parked[task.parked] = sink  # a free place; keeps the loads alive

    @func
    def hand_over(self, task: Task, hub: int, is_last: int) -> None:
        """Move the parked items, and the hub if there is one, to the next frontier."""
        frontier, run_length, count = self.frontier, self.limits.run_length, task.parked - task.base
        row = 1 - ti.i32(frontier.words[SIDE])
        hubs = ti.i32(hub != NO_HUB)
        runs = (count + run_length - 1) // run_length
        start = frontier.reserve(count + hubs, runs + hubs)
        self.lanes.parked[task.parked] = hub
        for run in range(runs + hubs):
            begin = ti.min(run * run_length, count)
            length = ti.min(run_length, count - begin)
            weight = 0
            for i in range(begin, begin + ti.max(length, 1)):
                item = self.lanes.parked[task.base + i]
                frontier.items[row, start + i] = item
                weight += 1 + ti.min(self.graph.degree(self.rules.vertex(item)), 0x7FFF)
                key = self.rules.key(item)  # `ti.min` would spend five steps on NaN
                task.floor = ti.select(key < task.floor, key, task.floor)
            frontier.add_run(start + begin, length, weight, task.index, is_last and runs == 1)
        task.parked = task.base

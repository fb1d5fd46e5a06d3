"""The local search: one task of a round, with vertical granularity control.

A task takes its stretch of the frontier into a private queue, and searches on from there until it
has taken about τ further items. What it leaves, or finds beyond the threshold, is parked and then
goes to the next frontier as a run. A hub is put off for a round, in which tasks share its arcs.
"""

from ..runtime import func, ti
from .buffers import LOG_END, Buffer
from .frontier import MODE, TASKS
from .pacing import ARCS_PER_VISIT, CAREFUL, MENDING, RACING, THRESHOLD
from .rounds import Team
from .rules import Task
from .visits import Visits
from .words import least


class LocalSearch(Visits):
    """A job for the round loop."""

    @func
    def run_task(self, team: Team, index: int, worker: int) -> int:
        mode = self.frontier.words[MODE]
        alone = ti.i32(self.frontier.words[TASKS] == 1 or team.workers == 1 or mode == RACING)
        number = ti.select(mode == CAREFUL, worker, index)
        task = Task(alone, self.rules.as_label(self.keys[THRESHOLD]))
        buffer = self.buffers.buffer(number)
        if mode != MENDING:
            self.take_seeds(task, buffer, index)
            self.search(team, task, buffer, index, mode == RACING)
            self.buffers.record(task, buffer, number)
        elif ti.static(self.rules.mends):
            for place in range(buffer.queue.start, ti.i32(self.buffers.tallies[number, LOG_END])):
                self.rules.mend(*self.buffers.items.get(place))
        return task.work + task.visits + task.carried

    @func
    def take_seeds(self, task: Task, buffer: Buffer, index: int) -> None:
        frontier = self.frontier
        at = frontier.start_of(index, self.limits.tasks_wanted)
        end = frontier.start_of(index + 1, self.limits.tasks_wanted)
        run = frontier.run_at(at)
        while at < end:
            start, run_begin = (
                frontier.run_start(run),
                frontier.run_ends[run] - self.run_weight(run),
            )
            low, high = at - run_begin, ti.min(end, frontier.run_ends[run]) - run_begin
            if frontier.run_length(run) == 0:
                hub, label = frontier.items.get(start)
                if self.rules.is_current(hub, label):
                    first, offer = self.graph.offsets[hub], self.rules.offer(hub, label)
                    self.expand(task, buffer, offer, first + ti.i32(low), first + ti.i32(high))
            else:
                mean = frontier.mean_weight(run)
                for place in range(start + ti.i32(low // mean), start + ti.i32(high // mean)):
                    vertex, label = frontier.items.get(place)
                    self.buffers.items.push(buffer.queue, vertex, label, 1)
                    task.carried += ti.i32(label > task.threshold)
            at = frontier.run_ends[run]
            run += 1

    @func
    def search(self, team: Team, task: Task, buffer: Buffer, index: int, keeps_log: int) -> None:
        tau, quarter = self.limits.tau, self.buffers.quarter
        left = buffer.queue.size() + tau - 1  # τ limits what comes after the seeds
        over = 0
        while True:
            hubs = 0
            if not over:
                if buffer.due.size() == 0:
                    left -= self.sort_out(task, buffer, left)
                if buffer.due.size() > 0:
                    hubs = self.visit_due(task, buffer)
                if not keeps_log:
                    self.buffers.rewind(buffer.queue)
                spent = left == 0 or (left < tau and task.work > ARCS_PER_VISIT * tau)
                done = buffer.due.size() == 0 and (buffer.queue.size() == 0 or spent)
                over = done or self.buffers.is_full(buffer.queue)
            last = over and not hubs
            if last:
                self.park_the_rest(task, buffer)
            if (last and buffer.parked.size() > 0) or hubs or buffer.parked.size() >= quarter:
                self.hand_over(task, buffer, hubs, index, last)
                if self.frontier.crowded():
                    team.pause()
                    over = 1
            if last:
                break

    @func
    def park_the_rest(self, task: Task, buffer: Buffer) -> None:
        for queue in ti.static((buffer.due, buffer.queue)):
            for place in range(queue.head, queue.tail):
                vertex, label = self.buffers.items.get(place)
                current = self.rules.is_current(vertex, label)
                self.buffers.items.push(buffer.parked, vertex, label, current)
                task.cut_short |= ti.i32(current & (label <= task.threshold))

    @func
    def hand_over(self, task: Task, buffer: Buffer, hubs: int, index: int, is_last: int) -> None:
        """Move the parked items to the next frontier. A hub, the last of them, is a run apart."""
        frontier, run_length = self.frontier, self.limits.run_length
        count = buffer.parked.size() - hubs
        runs = (count + run_length - 1) // run_length
        start = frontier.reserve(count + hubs, runs + hubs)
        first, floor = frontier.half(1) + start, self.buffers.items.labels[buffer.parked.start]
        for run in range(runs + hubs):
            begin = ti.min(run * run_length, count)
            length, weight = ti.min(run_length, count - begin), 0
            for i in range(begin, begin + ti.max(length, 1)):
                vertex, label = self.buffers.items.get(buffer.parked.start + i)
                frontier.items.set(first + i, vertex, label)
                weight += 1 + ti.min(self.graph.degree(vertex), 0x7FFF)
                floor = least(floor, label)
            frontier.add_run(start + begin, length, weight, index, is_last and runs == 1)
        task.floor = least(task.floor, ti.f64(floor))
        buffer.parked.clear()

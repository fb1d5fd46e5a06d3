"""The local search, which is PASGAL's vertical granularity control (VGC).

A plain parallel search advances one hop in each round. On a graph of large diameter, that makes
thousands of rounds, each with too little work to pay for synchronising the threads. With VGC, a
task does not stop at the neighbours of its part of the frontier: it searches on from them in a
private queue, until it has taken about τ further items. One round then covers many hops.

A task has three steps:

1. `take_seeds` copies its share of the frontier into its queue.
2. `search` visits the queue until it is empty or the budget τ is spent. Items beyond the round's
   threshold are parked, and in the end so is all that the budget did not cover.
3. `hand_over` puts the parked items into the hash bag, as part of the next frontier.

A hub, which is a vertex with more arcs than one step can take, is put off until the next round, in
which several tasks share its arcs.
"""

from ..parallel.words import least
from ..runtime import func, ti
from .buffers import LOG_END, Buffer
from .pacing import ARCS_PER_VISIT, CAREFUL, MENDING, RACING, THRESHOLD
from .rounds import Team
from .rows import Visits
from .rules import Task
from .runs import MODE, TASKS

# Degrees count only up to this much, so that the weight of a run fits in 32 bits.
MOST_COUNTED_DEGREE = 0x7FFF


class LocalSearch(Visits):
    """The job that the round loop runs: each of its tasks is one local search."""

    @func
    def run_task(self, team: Team, index: int, worker: int) -> int:
        """Run the round's task number `index`, and return the work that it took."""
        mode = self.frontier.words[MODE]
        alone = ti.i32(self.frontier.words[TASKS] == 1 or team.workers == 1 or mode == RACING)
        # A race's log must last until it is mended, so there the buffer belongs to the task.
        buffer_index = ti.select(mode == CAREFUL, worker, index)
        task = Task(alone, self.rules.as_label(self.keys[THRESHOLD]))
        buffer = self.buffers.buffer(buffer_index)
        if mode != MENDING:
            self.take_seeds(task, buffer, index)
            self.search(team, task, buffer, index, mode == RACING)
            self.buffers.record(task, buffer, buffer_index)
        elif ti.static(self.rules.mends):
            log_end = ti.i32(self.buffers.tallies[buffer_index, LOG_END])
            for place in range(buffer.queue.start, log_end):
                self.rules.mend(*self.buffers.items.get(place))
        return task.work + task.visits + task.carried

    @func
    def take_seeds(self, task: Task, buffer: Buffer, index: int) -> None:
        """Queue the task's share of the frontier. A share of a hub's arcs is followed at once."""
        frontier = self.frontier
        at = frontier.start_of(index, self.limits.tasks_wanted)
        end = frontier.start_of(index + 1, self.limits.tasks_wanted)
        run = frontier.run_at(at)
        while at < end:
            start = frontier.run_start(run)
            run_begin = frontier.run_ends[run] - self.run_weight(run)
            # The task has the part of this run between the weights `low` and `high`.
            low = at - run_begin
            high = ti.min(end, frontier.run_ends[run]) - run_begin
            if frontier.run_length(run) == 0:
                hub, label = frontier.items.get(start)
                if self.rules.is_current(hub, label):
                    first = self.graph.offsets[hub]
                    offer = self.rules.offer(hub, label)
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
        """Search on from the seeds within the budget τ, and hand over what is left."""
        tau = self.limits.tau
        quarter = self.buffers.quarter
        # The seeds are always visited: τ limits only what comes after them.
        budget = buffer.queue.size() + tau - 1
        stopping = 0
        while True:
            hubs = 0
            if not stopping:
                if buffer.due.size() == 0:
                    budget -= self.take_from_queue(task, buffer, budget)
                if buffer.due.size() > 0:
                    hubs = self.visit_due(task, buffer)
                if not keeps_log:
                    self.buffers.rewind(buffer.queue)
                # Among high degrees, the arcs use up the budget before the visits do.
                spent = budget == 0 or (budget < tau and task.work > ARCS_PER_VISIT * tau)
                done = buffer.due.size() == 0 and (buffer.queue.size() == 0 or spent)
                stopping = done or self.buffers.is_full(buffer.queue)
            # A hub must be the last item of its handover, so the rest waits for one more pass.
            is_last = stopping and not hubs
            if is_last:
                self.park_the_rest(task, buffer)
            if (is_last and buffer.parked.size() > 0) or hubs or buffer.parked.size() >= quarter:
                self.hand_over(task, buffer, hubs, index, is_last)
                if self.frontier.crowded():
                    # Only Python can enlarge the frontier, so the launch must end.
                    team.pause()
                    stopping = 1
            if is_last:
                break

    @func
    def park_the_rest(self, task: Task, buffer: Buffer) -> None:
        """Park all items that still need a visit, and note whether any was within the threshold."""
        for queue in ti.static((buffer.due, buffer.queue)):
            for place in range(queue.head, queue.tail):
                vertex, label = self.buffers.items.get(place)
                current = self.rules.is_current(vertex, label)
                self.buffers.items.push(buffer.parked, vertex, label, current)
                task.cut_short |= ti.i32(current & (label <= task.threshold))

    @func
    def hand_over(self, task: Task, buffer: Buffer, hubs: int, index: int, is_last: int) -> None:
        """Move the parked items to the next frontier, in runs.

        If `hubs` is 1, the last item is a hub, which gets a run of its own. The items are written
        with plain stores: their room is reserved for this task, and is read only in the next round.
        """
        frontier = self.frontier
        run_length = self.limits.run_length
        count = buffer.parked.size() - hubs
        runs = (count + run_length - 1) // run_length
        start = frontier.reserve(count + hubs, runs + hubs)
        first = frontier.half(1) + start
        floor = self.buffers.items.labels[buffer.parked.start]
        for run in range(runs + hubs):
            begin = ti.min(run * run_length, count)
            length = ti.min(run_length, count - begin)
            weight = 0
            # A hub's run has the length 0, but holds one item.
            for i in range(begin, begin + ti.max(length, 1)):
                vertex, label = self.buffers.items.get(buffer.parked.start + i)
                frontier.items.set(first + i, vertex, label)
                weight += 1 + ti.min(self.graph.degree(vertex), MOST_COUNTED_DEGREE)
                floor = least(floor, label)
            frontier.add_run(start + begin, length, weight, index, is_last and runs == 1)
        task.floor = least(task.floor, ti.f64(floor))
        buffer.parked.clear()

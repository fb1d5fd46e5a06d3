"""The local search, which is PASGAL's vertical granularity control (VGC).

A plain parallel search advances one hop in each round. On a graph of large diameter, that makes
thousands of rounds, each with too little work to pay for synchronising the threads. With VGC, a
task does not stop at the neighbours of its part of the frontier: it searches on from them in a
private queue, until it has taken about τ further items. One round then covers many hops.

In its plain form, a task is this:

    queue = its share of the frontier
    budget = len(queue) + τ
    while queue and budget:
        vertex, label = queue.popleft()
        budget -= 1
        if label > threshold:
            bag.insert(vertex, label)
        elif rules.is_current(vertex, label):
            for target, offer in the offers along its arcs:
                if rules.admits(offer, target) and rules.follow(offer, target):
                    queue.append(target, offer)
    bag.insert_all(queue)

`LocalSearch.search` is that loop, with three changes for speed. It takes the queue a batch at a
time, and leaves the loop over arcs to its part `arcs`. It parks items for the bag, and hands them
over in runs. And it puts off a hub, which has more arcs than one step can take, until the next
round, in which several tasks share its arcs.
"""

from ..parallel.words import least
from ..runtime import Bundle, func, ti
from .arcs import Arcs
from .buffers import LOG_END, Buffer, Buffers
from .pacing import ARCS_PER_VISIT, CAREFUL, MENDING, RACING, THRESHOLD, Pacing
from .rounds import Team
from .rules import Rules, Task
from .runs import MODE, TASKS, Frontier

# Degrees count only up to this much, so that the weight of a run fits in 32 bits.
MOST_COUNTED_DEGREE = 0x7FFF


class LocalSearch(Bundle):
    """The job that the round loop runs: each of its tasks is one local search."""

    arcs: Arcs
    rules: Rules
    frontier: Frontier
    buffers: Buffers
    pacing: Pacing

    @func
    def search(self, team: Team, task: Task, buffer: Buffer, index: int, keeps_log: int) -> None:
        """Search on from the seeds within the budget τ, and hand over what is left."""
        tau = self.pacing.limits.tau
        # The seeds are always visited: τ limits only what comes after them.
        budget = buffer.queue.size() + tau - 1
        stopping = 0
        while True:
            hubs = 0
            if not stopping:
                if buffer.due.size() == 0:
                    budget -= self.take_batch(task, buffer, budget)
                if buffer.due.size() > 0:
                    hubs = self.arcs.visit_due(self.rules, task, buffer)
                if not keeps_log:
                    buffer.rewind()
                # Among high degrees, the arcs use up the budget before the visits do.
                spent = budget == 0 or (budget < tau and task.work > ARCS_PER_VISIT * tau)
                done = buffer.due.size() == 0 and (buffer.queue.size() == 0 or spent)
                stopping = done or buffer.is_full()
            # A hub must be the last item of its handover, so the rest waits for one more pass.
            is_last = stopping and not hubs
            if is_last:
                buffer.park_the_rest(self.rules, task)
            parked = buffer.parked.size()
            must_hand_over = (is_last and parked > 0) or hubs or parked >= buffer.quarter
            if must_hand_over:
                self.hand_over(task, buffer, hubs, index, is_last)
                if self.frontier.crowded():
                    # Only Python can enlarge the frontier, so the launch must end.
                    team.pause()
                    stopping = 1
            if is_last:
                break

    @func
    def take_batch(self, task: Task, buffer: Buffer, most: int) -> int:
        """Take up to `most` items off the queue, and return their number."""
        first = buffer.queue.head
        self.arcs.visit_queue(self.rules, task, buffer, most)
        if buffer.queue.head == first:
            buffer.sort_out(self.rules, task, most)
        return buffer.queue.head - first

    @func
    def take_seeds(self, task: Task, buffer: Buffer, index: int) -> None:
        """Queue the task's share of the frontier. A share of a hub's arcs is followed at once."""
        frontier = self.frontier
        at = frontier.start_of(index, self.pacing.limits.tasks_wanted)
        end = frontier.start_of(index + 1, self.pacing.limits.tasks_wanted)
        run = frontier.run_at(at)
        while at < end:
            start = frontier.run_start(run)
            run_begin = frontier.run_ends[run] - frontier.run_weight(self.arcs, run)
            # The task has the part of this run between the weights `low` and `high`.
            low = at - run_begin
            high = ti.min(end, frontier.run_ends[run]) - run_begin
            if frontier.run_length(run) == 0:
                hub, label = frontier.items.get(start)
                if self.rules.is_current(hub, label):
                    self.arcs.visit_hub(
                        self.rules, task, buffer, hub, label, ti.i32(low), ti.i32(high)
                    )
            else:
                mean = frontier.mean_weight(run)
                for place in range(start + ti.i32(low // mean), start + ti.i32(high // mean)):
                    vertex, label = frontier.items.get(place)
                    buffer.items.push(buffer.queue, vertex, label, 1)
                    task.carried += ti.i32(label > task.threshold)
            at = frontier.run_ends[run]
            run += 1

    @func
    def hand_over(self, task: Task, buffer: Buffer, hubs: int, index: int, is_last: int) -> None:
        """Move the parked items to the next frontier, in runs.

        If `hubs` is 1, the last item is a hub, which gets a run of its own. The items are written
        with plain stores: their room is reserved for this task, and is read only in the next round.
        """
        frontier = self.frontier
        run_length = self.pacing.limits.run_length
        count = buffer.parked.size() - hubs
        runs = (count + run_length - 1) // run_length
        start = frontier.reserve(count + hubs, runs + hubs)
        first = frontier.half(1) + start
        floor = buffer.items.labels[buffer.parked.start]
        for run in range(runs + hubs):
            begin = ti.min(run * run_length, count)
            length = ti.min(run_length, count - begin)
            weight = 0
            # A hub's run has the length 0, but holds one item.
            for i in range(begin, begin + ti.max(length, 1)):
                vertex, label = buffer.items.get(buffer.parked.start + i)
                frontier.items.set(first + i, vertex, label)
                weight += 1 + ti.min(self.arcs.degree(vertex), MOST_COUNTED_DEGREE)
                floor = least(floor, label)
            frontier.add_run(start + begin, length, weight, index, is_last and runs == 1)
        task.floor = least(task.floor, ti.f64(floor))
        buffer.parked.clear()

    @func
    def run_task(self, team: Team, index: int, worker: int) -> int:
        """Run the round's task number `index`, and return the work that it took."""
        mode = self.frontier.words[MODE]
        alone = ti.i32(self.frontier.words[TASKS] == 1 or team.workers == 1 or mode == RACING)
        # A race's log must last until it is mended, so there the buffer belongs to the task.
        buffer_index = ti.select(mode == CAREFUL, worker, index)
        task = Task(alone, self.rules.as_label(self.pacing.keys[THRESHOLD]))
        buffer = self.buffers.buffer(buffer_index)
        if mode != MENDING:
            self.take_seeds(task, buffer, index)
            self.search(team, task, buffer, index, mode == RACING)
            self.buffers.record(task, buffer, buffer_index)
        elif ti.static(self.rules.mends):
            log_end = ti.i32(self.buffers.tallies[buffer_index, LOG_END])
            for place in range(buffer.queue.start, log_end):
                self.rules.mend(*buffer.items.get(place))
        return task.work + task.visits + task.carried

    @func
    def next_round(self) -> int:
        return self.pacing.next_round(self.arcs, self.frontier, self.buffers)

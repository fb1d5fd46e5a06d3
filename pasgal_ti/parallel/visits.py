"""How a local search visits its queue: a batch at a time, in short passes that do not branch.

Among low degrees, the length of a row and whether an arc leads anywhere new are toss-ups that the
processor keeps guessing wrong. So one pass sorts out the items that are due, one copies their rows
end to end, a vector at a time, one keeps the arcs that are admitted, and one follows those. No step
of a pass waits for the one before, so their cache misses overlap as well.
"""

from typing import Any

from ..runtime import func, ti
from ..runtime.wide import adjacent
from .items import ItemList, ListInStep, Queue
from .lanes import BATCH, WIDTH, Lane
from .pacing import PacedSearch
from .rules import Task

SMALL_BATCH = 4  # fewer items are quicker one by one


class Visits(PacedSearch):
    @func
    def sort_out(self, task: Task, lane: Lane, most: int) -> int:
        """Take up to `most` items off the queue, to be due, parked or dropped. Return how many."""
        items, first = self.lanes.items, lane.queue.head
        end = ti.min(first + ti.min(most, BATCH, self.lanes.quarter), lane.queue.tail)
        step = items.labels[first]
        lane.due.clear()
        while lane.queue.head < end:
            vertex, label = items.get(lane.queue.head)
            if ti.static(self.rules.in_step):
                if label != step:
                    break
            lane.queue.head += 1
            current, far = self.rules.is_current(vertex, label), label > task.threshold
            items.push(lane.parked, vertex, label, current & far)
            items.push(lane.due, vertex, label, current & (not far))
        return lane.queue.head - first

    @func
    def visit_due(self, task: Task, lane: Lane) -> int:
        """Visit at least one item, or park it last and return 1 if it is a hub."""
        first, hubs = lane.due.head, 0
        vertex, label = self.lanes.items.get(first)
        if lane.due.size() >= SMALL_BATCH:
            self.visit_together(task, lane, self.arcs_for(self.rules.offer(vertex, label)))
        if lane.due.head == first:
            lane.due.head += 1
            begin, end = self.graph.offsets[vertex], self.graph.offsets[vertex + 1]
            if end - begin > self.lanes.quarter:
                self.lanes.items.push(lane.parked, vertex, label, 1)
                hubs = 1
            else:
                self.expand(task, lane, self.rules.offer(vertex, label), begin, end)
        task.visits += lane.due.head - first
        return hubs

    def arcs_for(self, offer: Any) -> ItemList:
        items = self.lanes.items
        return ListInStep(items.vertices, offer) if self.rules.in_step else items

    @func
    def visit_together(self, task: Task, lane: Lane, arcs: ItemList) -> None:
        end, admitted = self.copy_rows(lane, arcs), Queue.at(lane.arcs)
        task.work += end - lane.arcs
        for place in range(lane.arcs, end):
            target, label = arcs.get(place)
            arcs.push(admitted, target, label, self.rules.admits(label, target))
        for place in range(lane.arcs, admitted.tail):
            target, label = arcs.get(place)
            self.lanes.items.push(lane.queue, target, label, self.rules.follow(label, target, task))

    @func
    def copy_rows(self, lane: Lane, arcs: ItemList) -> int:
        """Take due items while their rows fit, and return where the copies end."""
        graph, end, limit = self.graph, lane.arcs, lane.arcs + self.lanes.quarter
        while lane.due.size() > 0:
            vertex, label = self.lanes.items.get(lane.due.head)
            arc, stop = graph.offsets[vertex], graph.offsets[vertex + 1]
            if (stop - arc > limit - end) | (stop > graph.targets.shape[0] - WIDTH):
                break
            lane.due.head += 1
            offer, place = self.rules.offer(vertex, label), end
            end += ti.i32(stop - arc)
            while True:  # what is copied beyond the row's end, the next row overwrites
                several = ti.static(adjacent(graph.targets, arc, WIDTH))
                targets = [graph.targets[each] for each in ti.static(several)]
                labels = [self.rules.along(offer, several[k], targets[k]) for k in range(WIDTH)]
                arcs.set_several(place, targets, labels)
                arc, place = arc + WIDTH, place + WIDTH
                if place >= end:
                    break
        return end

    @func
    def expand(self, task: Task, lane: Lane, offer: int, begin: int, end: int) -> None:
        task.work += ti.i32(end - begin)
        for arc in range(begin, end):
            target = self.graph.targets[arc]
            label = self.rules.along(offer, arc, target)
            if self.rules.admits(label, target):
                followed = self.rules.follow(label, target, task)
                self.lanes.items.push(lane.queue, target, label, followed)

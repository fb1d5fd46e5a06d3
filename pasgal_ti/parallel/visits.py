"""How a local search visits its queue: a batch at a time, in short passes that do not branch.

Among low degrees, the length of a row and whether an arc leads anywhere new are toss-ups that the
processor keeps guessing wrong. So one pass sorts out the items that are due, one copies their rows
end to end, a vector at a time, one keeps the arcs that are admitted, and one follows those. No step
of a pass waits for the one before, so their cache misses overlap as well.
"""

from typing import Any

from ..runtime import func, ti
from ..runtime.wide import adjacent
from .buffers import BATCH, WIDTH, Buffer
from .items import ItemList, ListInStep, Queue
from .pacing import PacedSearch
from .rules import Task

SMALL_BATCH = 4  # fewer items are quicker one by one


class Visits(PacedSearch):
    @func
    def sort_out(self, task: Task, buffer: Buffer, most: int) -> int:
        """Take up to `most` items off the queue, to be due, parked or dropped. Return how many."""
        items, first = self.buffers.items, buffer.queue.head
        end = ti.min(first + ti.min(most, BATCH, self.buffers.quarter), buffer.queue.tail)
        step = items.labels[first]
        buffer.due.clear()
        while buffer.queue.head < end:
            vertex, label = items.get(buffer.queue.head)
            if ti.static(self.rules.in_step):
                if label != step:
                    break
            buffer.queue.head += 1
            current, far = self.rules.is_current(vertex, label), label > task.threshold
            items.push(buffer.parked, vertex, label, current & far)
            items.push(buffer.due, vertex, label, current & (not far))
        return buffer.queue.head - first

    @func
    def visit_due(self, task: Task, buffer: Buffer) -> int:
        """Visit at least one item, or park it last and return 1 if it is a hub."""
        first, hubs = buffer.due.head, 0
        vertex, label = self.buffers.items.get(first)
        if buffer.due.size() >= SMALL_BATCH:
            self.visit_together(task, buffer, self.arcs_for(self.rules.offer(vertex, label)))
        if buffer.due.head == first:
            buffer.due.head += 1
            begin, end = self.graph.offsets[vertex], self.graph.offsets[vertex + 1]
            if end - begin > self.buffers.quarter:
                self.buffers.items.push(buffer.parked, vertex, label, 1)
                hubs = 1
            else:
                self.expand(task, buffer, self.rules.offer(vertex, label), begin, end)
        task.visits += buffer.due.head - first
        return hubs

    def arcs_for(self, offer: Any) -> ItemList:
        items = self.buffers.items
        return ListInStep(items.vertices, offer) if self.rules.in_step else items

    @func
    def visit_together(self, task: Task, buffer: Buffer, arcs: ItemList) -> None:
        end, admitted = self.copy_rows(buffer, arcs), Queue.at(buffer.arcs)
        task.work += end - buffer.arcs
        for place in range(buffer.arcs, end):
            target, label = arcs.get(place)
            arcs.push(admitted, target, label, self.rules.admits(label, target))
        for place in range(buffer.arcs, admitted.tail):
            target, label = arcs.get(place)
            self.buffers.items.push(
                buffer.queue, target, label, self.rules.follow(label, target, task)
            )

    @func
    def copy_rows(self, buffer: Buffer, arcs: ItemList) -> int:
        """Take due items while their rows fit, and return where the copies end."""
        graph, end, limit = self.graph, buffer.arcs, buffer.arcs + self.buffers.quarter
        while buffer.due.size() > 0:
            vertex, label = self.buffers.items.get(buffer.due.head)
            arc, stop = graph.offsets[vertex], graph.offsets[vertex + 1]
            if (stop - arc > limit - end) | (stop > graph.targets.shape[0] - WIDTH):
                break
            buffer.due.head += 1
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
    def expand(self, task: Task, buffer: Buffer, offer: int, begin: int, end: int) -> None:
        task.work += ti.i32(end - begin)
        for arc in range(begin, end):
            target = self.graph.targets[arc]
            label = self.rules.along(offer, arc, target)
            if self.rules.admits(label, target):
                followed = self.rules.follow(label, target, task)
                self.buffers.items.push(buffer.queue, target, label, followed)

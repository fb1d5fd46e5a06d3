"""How a local search visits its queue: a batch at a time, in short passes that do not branch.

Among low degrees, the branch predictor cannot guess the length of a row, or whether an arc leads
anywhere new. So one pass sorts out the items that are due, one copies their rows end to end with
SIMD loads, one keeps the arcs that are admitted, and one follows those. No step of a pass waits for
the one before it, so their cache misses overlap as well. Where the branches can be guessed, as in a
BFS of a lattice, the passes only add work, and the items are visited straight from the queue.
"""

from typing import Any

from ..runtime import func, prefetch, ti
from ..runtime.wide import adjacent
from .buffers import BATCH, WIDTH, Buffer
from .items import ItemList, Queue, SameLabelList
from .pacing import PacedSearch
from .rules import Task

# Fewer items than this are quicker to visit one by one than in passes.
SMALL_BATCH = 4
# In a long row that is not copied, the target so many arcs ahead is prefetched.
ARCS_AHEAD = 32
# In a lattice, the row of the item so many places further down the queue is prefetched.
ITEMS_AHEAD = 16


class Visits(PacedSearch):
    """The inner loops of `LocalSearch`."""

    @func
    def take_from_queue(self, task: Task, buffer: Buffer, most: int) -> int:
        """Visit or sort out up to `most` items of the queue, and return how many were taken."""
        first = buffer.queue.head
        if ti.static(self.rules.can_be_predictable):
            if self.limits.predictable:
                self.visit_straight(task, buffer, most)
        if buffer.queue.head == first:
            self.sort_out(task, buffer, most)
        return buffer.queue.head - first

    @func
    def visit_straight(self, task: Task, buffer: Buffer, most: int) -> None:
        """Visit the queue's items, until one is beyond the threshold or its row does not fit."""
        items = self.buffers.items
        room = self.buffers.quarter
        last = ti.min(buffer.queue.head + ti.min(most, room), buffer.queue.tail)
        while buffer.queue.head < last:
            vertex, label = items.get(buffer.queue.head)
            begin, end = self.graph.offsets[vertex], self.graph.offsets[vertex + 1]
            if (label > task.threshold) | (end - begin > room):
                break
            ahead = ti.min(buffer.queue.head + ITEMS_AHEAD, buffer.queue.tail - 1)
            prefetch(self.graph.targets, self.graph.offsets[items.vertices[ahead]])
            buffer.queue.head += 1
            if self.rules.is_current(vertex, label):
                room -= ti.i32(end - begin)
                task.visits += 1
                for arc in range(begin, end):
                    self.send(task, buffer, self.rules.offer(vertex, label), arc)
        task.work += self.buffers.quarter - room

    @func
    def sort_out(self, task: Task, buffer: Buffer, most: int) -> None:
        """Drop stale items, park those beyond the threshold, and make the others due."""
        items = self.buffers.items
        first = buffer.queue.head
        end = ti.min(first + ti.min(most, BATCH, self.buffers.quarter), buffer.queue.tail)
        first_label = items.labels[first]
        buffer.due.clear()
        while buffer.queue.head < end:
            vertex, label = items.get(buffer.queue.head)
            if ti.static(self.rules.in_step):
                if label != first_label:
                    break
            buffer.queue.head += 1
            current = self.rules.is_current(vertex, label)
            far = label > task.threshold
            items.push(buffer.parked, vertex, label, current & far)
            items.push(buffer.due, vertex, label, current & (not far))

    @func
    def visit_due(self, task: Task, buffer: Buffer) -> int:
        """Visit at least one due item, and return 0. If it is a hub, park it and return 1."""
        first = buffer.due.head
        hubs = 0
        vertex, label = self.buffers.items.get(first)
        if buffer.due.size() >= SMALL_BATCH:
            for place in range(first, buffer.due.tail):
                self.prefetch_row(self.buffers.items.vertices[place])
            self.visit_together(task, buffer, self.arcs_for(self.rules.offer(vertex, label)))
        if buffer.due.head == first:
            self.visit_in_turn(task, buffer)
        # A row that neither way could take is a hub's.
        if buffer.due.head == first:
            buffer.due.head += 1
            self.buffers.items.push(buffer.parked, vertex, label, 1)
            hubs = 1
        task.visits += buffer.due.head - first
        return hubs

    @func
    def visit_in_turn(self, task: Task, buffer: Buffer) -> None:
        """Visit due items one by one, while their rows fit into one step."""
        room = self.buffers.quarter
        while buffer.due.size() > 0:
            vertex, label = self.buffers.items.get(buffer.due.head)
            begin, end = self.graph.offsets[vertex], self.graph.offsets[vertex + 1]
            if end - begin > room:
                break
            room -= ti.i32(end - begin)
            buffer.due.head += 1
            self.expand(task, buffer, self.rules.offer(vertex, label), begin, end)

    def arcs_for(self, offer: Any) -> ItemList:
        """Return the list into which a batch's arcs are copied, as targets with their offers."""
        items = self.buffers.items
        return SameLabelList(items.vertices, offer) if self.rules.in_step else items

    @func
    def visit_together(self, task: Task, buffer: Buffer, arcs: ItemList) -> None:
        """Copy the rows of due items, keep the arcs that are admitted, and follow those."""
        end = self.copy_rows(buffer, arcs)
        admitted = Queue.at(buffer.arcs)
        task.work += end - buffer.arcs
        for place in range(buffer.arcs, end):
            self.rules.prefetch_vertex(arcs.vertices[place])
        for place in range(buffer.arcs, end):
            target, label = arcs.get(place)
            arcs.push(admitted, target, label, self.rules.admits(label, target))
        for place in range(buffer.arcs, admitted.tail):
            target, label = arcs.get(place)
            # A row's two offsets may lie on different cache lines.
            prefetch(self.graph.offsets, target)
            prefetch(self.graph.offsets, target + 1)
            self.buffers.items.push(
                buffer.queue, target, label, self.rules.follow(label, target, task)
            )

    @func
    def prefetch_row(self, vertex: int) -> None:
        """Prefetch both ends of the row's first vector, which often straddles two cache lines."""
        first = self.graph.offsets[vertex]
        for lane in ti.static((0, WIDTH - 1)):
            prefetch(self.graph.targets, first + lane)
            self.rules.prefetch_arc(first + lane)

    @func
    def copy_rows(self, buffer: Buffer, arcs: ItemList) -> int:
        """Take due items while their rows fit, and return where the copies end."""
        graph = self.graph
        end = buffer.arcs
        limit = buffer.arcs + self.buffers.quarter
        while buffer.due.size() > 0:
            vertex, label = self.buffers.items.get(buffer.due.head)
            arc, stop = graph.offsets[vertex], graph.offsets[vertex + 1]
            # The last rows of the graph are left out, since a vector would read beyond the array.
            if (stop - arc > limit - end) | (stop > graph.targets.shape[0] - WIDTH):
                break
            buffer.due.head += 1
            offer = self.rules.offer(vertex, label)
            place = end
            end += ti.i32(stop - arc)
            # What is copied beyond the row's end is overwritten by the next row.
            while True:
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
        """Send an offer along the arcs from `begin` to `end`, one at a time."""
        task.work += ti.i32(end - begin)
        for arc in range(begin, end):
            if end - arc > ARCS_AHEAD:
                self.rules.prefetch_vertex(self.graph.targets[arc + ARCS_AHEAD])
            self.send(task, buffer, offer, arc)

    @func
    def send(self, task: Task, buffer: Buffer, offer: int, arc: int) -> None:
        target = self.graph.targets[arc]
        label = self.rules.along(offer, arc, target)
        if self.rules.admits(label, target):
            followed = self.rules.follow(label, target, task)
            self.buffers.items.push(buffer.queue, target, label, followed)

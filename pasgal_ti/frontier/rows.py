"""Following stored arcs: a batch of rows at a time, in short passes that do not branch.

Among low degrees, the branch predictor cannot guess the length of a row, or whether an arc leads
anywhere new. So one pass sorts out the items that are due, one copies their rows end to end with
SIMD loads, one keeps the arcs that are admitted, and one follows those. No step of a pass waits for
the one before it, so their cache misses overlap as well. Where the branches can be guessed, as in a
BFS of a lattice, the passes only add work, and the items are visited straight from the queue.
"""

from typing import Any

from ..parallel.csr import Csr
from ..runtime import func, prefetch, ti
from ..runtime.wide import adjacent
from .arcs import Arcs
from .buffers import Buffer
from .items import ItemList, Queue, SameLabelList
from .rules import Rules, Task

# So many arcs are copied in one step, which covers most rows of a road, mesh or k-NN graph.
WIDTH = 8
# Fewer items than this are quicker to visit one by one than in passes.
SMALL_BATCH = 4
# In a long row that is not copied, the target so many arcs ahead is prefetched.
ARCS_AHEAD = 32
# In a lattice, the row of the item so many places further down the queue is prefetched.
ITEMS_AHEAD = 16


class Rows(Arcs):
    """Arcs that are stored as compressed rows."""

    graph: Csr
    # This is 1 if each visit admits the same arcs as the last, so that branches can be guessed.
    predictable: int = 0

    @property
    def num_vertices(self) -> int:
        return self.graph.num_vertices

    @property
    def num_arcs(self) -> int:
        return self.graph.num_arcs

    @func
    def degree(self, vertex: int) -> int:
        return self.graph.degree(vertex)

    @func
    def visit_queue(self, rules: Rules, task: Task, buffer: Buffer, most: int) -> None:
        if ti.static(rules.can_be_predictable):
            if self.predictable:
                self.visit_straight(rules, task, buffer, most)

    @func
    def visit_hub(
        self, rules: Rules, task: Task, buffer: Buffer, hub: int, label: int, low: int, high: int
    ) -> None:
        first = self.graph.offsets[hub]
        self.expand(rules, task, buffer, rules.offer(hub, label), first + low, first + high)

    @func
    def visit_straight(self, rules: Rules, task: Task, buffer: Buffer, most: int) -> None:
        """Visit the queue's items, until one is beyond the threshold or its row does not fit."""
        items = buffer.items
        room = buffer.quarter
        last = ti.min(buffer.queue.head + ti.min(most, room), buffer.queue.tail)
        while buffer.queue.head < last:
            vertex, label = items.get(buffer.queue.head)
            begin, end = self.graph.offsets[vertex], self.graph.offsets[vertex + 1]
            if (label > task.threshold) | (end - begin > room):
                break
            ahead = ti.min(buffer.queue.head + ITEMS_AHEAD, buffer.queue.tail - 1)
            prefetch(self.graph.targets, self.graph.offsets[items.vertices[ahead]])
            buffer.queue.head += 1
            if rules.is_current(vertex, label):
                room -= ti.i32(end - begin)
                task.visits += 1
                for arc in range(begin, end):
                    self.send(rules, task, buffer, rules.offer(vertex, label), arc)
        task.work += buffer.quarter - room

    @func
    def visit_due(self, rules: Rules, task: Task, buffer: Buffer) -> int:
        first = buffer.due.head
        hubs = 0
        vertex, label = buffer.items.get(first)
        if ti.static(not rules.is_long):
            if buffer.due.size() >= SMALL_BATCH:
                for place in range(first, buffer.due.tail):
                    self.prefetch_row(rules, buffer.items.vertices[place])
                arcs = _list_for(rules, buffer, rules.offer(vertex, label))
                self.visit_together(rules, task, buffer, arcs)
        if buffer.due.head == first:
            self.visit_in_turn(rules, task, buffer)
        # A row that neither way could take is a hub's.
        if buffer.due.head == first:
            buffer.due.head += 1
            buffer.items.push(buffer.parked, vertex, label, 1)
            hubs = 1
        task.visits += buffer.due.head - first
        return hubs

    @func
    def visit_in_turn(self, rules: Rules, task: Task, buffer: Buffer) -> None:
        """Visit due items one by one, while their rows fit into one step."""
        room = buffer.quarter
        while buffer.due.size() > 0:
            vertex, label = buffer.items.get(buffer.due.head)
            begin, end = self.graph.offsets[vertex], self.graph.offsets[vertex + 1]
            if end - begin > room:
                break
            room -= ti.i32(end - begin)
            buffer.due.head += 1
            self.expand(rules, task, buffer, rules.offer(vertex, label), begin, end)

    @func
    def visit_together(self, rules: Rules, task: Task, buffer: Buffer, arcs: ItemList) -> None:
        """Copy the rows of due items, keep the arcs that are admitted, and follow those."""
        end = self.copy_rows(rules, buffer, arcs)
        admitted = Queue.at(buffer.arcs)
        task.work += end - buffer.arcs
        for place in range(buffer.arcs, end):
            rules.prefetch_vertex(arcs.vertices[place])
        for place in range(buffer.arcs, end):
            target, label = arcs.get(place)
            arcs.push(admitted, target, label, rules.admits(label, target))
        for place in range(buffer.arcs, admitted.tail):
            target, label = arcs.get(place)
            # A row's two offsets may lie on different cache lines.
            prefetch(self.graph.offsets, target)
            prefetch(self.graph.offsets, target + 1)
            buffer.items.push(buffer.queue, target, label, rules.follow(label, target, task))

    @func
    def prefetch_row(self, rules: Rules, vertex: int) -> None:
        """Prefetch both ends of the row's first vector, which often straddles two cache lines."""
        first = self.graph.offsets[vertex]
        for lane in ti.static((0, WIDTH - 1)):
            prefetch(self.graph.targets, first + lane)
            rules.prefetch_arc(first + lane)

    @func
    def copy_rows(self, rules: Rules, buffer: Buffer, arcs: ItemList) -> int:
        """Take due items while their rows fit, and return where the copies end."""
        graph = self.graph
        end = buffer.arcs
        limit = buffer.arcs + buffer.quarter
        while buffer.due.size() > 0:
            vertex, label = buffer.items.get(buffer.due.head)
            arc, stop = graph.offsets[vertex], graph.offsets[vertex + 1]
            # The last rows of the graph are left out, since a vector would read beyond the array.
            if (stop - arc > limit - end) | (stop > graph.targets.shape[0] - WIDTH):
                break
            buffer.due.head += 1
            offer = rules.offer(vertex, label)
            place = end
            end += ti.i32(stop - arc)
            # What is copied beyond the row's end is overwritten by the next row.
            while True:
                several = ti.static(adjacent(graph.targets, arc, WIDTH))
                targets = [graph.targets[each] for each in ti.static(several)]
                labels = [rules.along(offer, several[k], targets[k]) for k in range(WIDTH)]
                rules.notice(offer, labels)
                arcs.set_several(place, targets, labels)
                arc, place = arc + WIDTH, place + WIDTH
                if place >= end:
                    break
        return end

    @func
    def expand(
        self, rules: Rules, task: Task, buffer: Buffer, offer: int, begin: int, end: int
    ) -> None:
        """Send an offer along the arcs from `begin` to `end`, one at a time."""
        task.work += ti.i32(end - begin)
        for arc in range(begin, end):
            if end - arc > ARCS_AHEAD:
                rules.prefetch_vertex(self.graph.targets[arc + ARCS_AHEAD])
            self.send(rules, task, buffer, offer, arc)

    @func
    def send(self, rules: Rules, task: Task, buffer: Buffer, offer: int, arc: int) -> None:
        target = self.graph.targets[arc]
        label = rules.along(offer, arc, target)
        rules.notice(offer, [label])
        if rules.admits(label, target):
            followed = rules.follow(label, target, task)
            buffer.items.push(buffer.queue, target, label, followed)


def _list_for(rules: Rules, buffer: Buffer, offer: Any) -> ItemList:
    """Return the list into which a batch's arcs are copied, as targets with their offers."""
    return SameLabelList(buffer.items.vertices, offer) if rules.in_step else buffer.items

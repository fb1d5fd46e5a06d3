"""What each of these problems keeps of one source's distances."""

import numpy as np

from ...parallel.csr import Csr
from ...parallel.outbox import Outbox
from ...runtime import Floats, Ints, func, ti
from ...search.limits import EQUAL
from ..many_searches.sinks import Cursor, Found, Sink

NOT_A_TARGET = -1
# Ranking one target takes about as long as relaxing this many arcs.
HEAP_WORK = 8


class Collector(Sink):
    """This sink lists the column and the distance of every target that was reached."""

    # Each vertex has a slot, with its columns. It may be a target several times.
    slots: Ints
    columns: Csr
    outbox: Outbox

    @func
    def finish(self, found: Found, at: Cursor, worker: int) -> bool:
        fits = self.outbox.has_room(worker, self.columns.targets.shape[0])
        if fits:
            end = self.outbox.free_place(worker)
            for i in range(found.count):
                slot, distance = self.slots[found.vertex(i)], found.distance(i)
                if distance < np.inf:
                    for k in range(self.columns.offsets[slot], self.columns.offsets[slot + 1]):
                        self.outbox.keys[end] = self.columns.targets[k]
                        self.outbox.values[end] = distance
                        end += 1
            self.outbox.close(at.query, worker, end)
        return fits


class Ranking(Sink):
    """This sink keeps the k nearest targets of each source.

    A row is a heap with the farthest of them on top, until heapsort puts it in order.
    """

    # A vertex is a target if its slot is not 0.
    slots: Ints
    targets: Ints
    distances: Floats
    k: int

    @func
    def wants_more(self, found: Found, floor: float, at: Cursor) -> bool:
        """Go on until k targets are settled.

        They are counted only when the search has grown by a quarter, which is linear in all.
        """
        settled = 0
        if found.count >= at.mark:
            at.mark = found.count + (found.count >> 2)
            for i in range(found.count):
                settled += ti.i32((found.distance(i) < floor) & (self.slots[found.vertex(i)] > 0))
        return settled < self.k

    @func
    def precedes(self, distance: float, vertex: int, row: int, place: int) -> bool:
        other = self.distances[row, place]
        return distance < other or (distance == other and vertex < self.targets[row, place])

    @func
    def replace_top(self, distance: float, vertex: int, row: int, size: int) -> None:
        """Drop the top of the heap in the first `size` places, and sift this entry down."""
        targets, distances = self.targets, self.distances
        place = 0
        while place < size >> 1:
            child = 2 * place + 1
            sibling = ti.min(child + 1, size - 1)
            if self.precedes(distances[row, child], targets[row, child], row, sibling):
                child = sibling
            if not self.precedes(distance, vertex, row, child):
                break
            targets[row, place] = targets[row, child]
            distances[row, place] = distances[row, child]
            place = child
        targets[row, place] = vertex
        distances[row, place] = distance

    @func
    def finish(self, found: Found, at: Cursor, worker: int) -> bool:
        row = at.query
        for i in range(found.count):
            vertex, distance = found.vertex(i), found.distance(i)
            if self.precedes(distance, vertex, row, 0) and self.slots[vertex]:
                self.replace_top(distance, vertex, row, self.k)
        for placed in range(1, self.k):
            last = self.k - placed
            vertex, distance = self.targets[row, last], self.distances[row, last]
            self.targets[row, last] = self.targets[row, 0]
            self.distances[row, last] = self.distances[row, 0]
            self.replace_top(distance, vertex, row, last)
        at.work_left -= ti.min(self.k, 1 << 24) * HEAP_WORK
        return True


class Totals(Sink):
    """This sink adds up values, each times (1 - d / reach) · exp(-rate · d) as in `decayed`."""

    values: Floats
    totals: Floats
    reach: float
    rate: float
    exponential: bool

    @func
    def finish(self, found: Found, at: Cursor, worker: int) -> bool:
        for column in range(self.values.shape[1]):
            total = 0.0
            for i in range(found.count):
                distance = found.distance(i)
                if distance < np.inf:
                    share = 1.0 - distance / self.reach
                    share = ti.select(share > EQUAL, share, 0.0)
                    if ti.static(self.exponential):
                        share = ti.exp(-self.rate * distance)
                    total += share * self.values[found.vertex(i), column]
            self.totals[at.query, column] = total
        return True

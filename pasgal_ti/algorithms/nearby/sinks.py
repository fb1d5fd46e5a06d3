"""What each of these problems keeps of one source's distances."""

import numpy as np

from ...parallel.csr import Csr
from ...parallel.outbox import Outbox
from ...runtime import Array, Floats, Ints, func, ti
from ..shared.sinks import Cursor, Found, Sink

NOT_A_TARGET = -1


class Collector(Sink):
    columns: Csr  # of each vertex, which may be a target several times
    outbox: Outbox

    @func
    def finish(self, found: Found, at: Cursor, worker: int) -> bool:
        fits = self.outbox.has_room(worker, self.columns.targets.shape[0])
        if fits:
            end = self.outbox.free_place(worker)
            for i in range(found.count):
                vertex, distance = found.vertex(i), found.distance(i)
                if distance < np.inf:
                    for k in range(self.columns.offsets[vertex], self.columns.offsets[vertex + 1]):
                        self.outbox.keys[end], self.outbox.values[end] = (
                            self.columns.targets[k],
                            distance,
                        )
                        end += 1
            self.outbox.close(at.query, worker, end)
        return fits


class Ranking(Sink):
    is_target: Array
    targets: Ints
    distances: Floats
    k: int

    @func
    def wants_more(self, found: Found, floor: float, at: Cursor) -> bool:
        """Counts anew each time that the search has grown by a quarter, which is linear in all."""
        settled = 0
        if found.count >= at.mark:
            at.mark = found.count + (found.count >> 2)
            for i in range(found.count):
                settled += ti.i32(found.distance(i) < floor) & self.is_target[found.vertex(i)]
        return settled < self.k

    @func
    def precedes(self, distance: float, vertex: int, row: int, place: int) -> bool:
        other = self.distances[row, place]
        return distance < other or (distance == other and vertex < self.targets[row, place])

    @func
    def finish(self, found: Found, at: Cursor, worker: int) -> bool:
        row, filled = at.query, 0
        for i in range(found.count):
            vertex, distance = found.vertex(i), found.distance(i)
            if self.precedes(distance, vertex, row, self.k - 1) and self.is_target[vertex]:
                place, filled = ti.min(filled, self.k - 1), ti.min(filled + 1, self.k)
                while place > 0:
                    if not self.precedes(distance, vertex, row, place - 1):
                        break
                    self.targets[row, place] = self.targets[row, place - 1]
                    self.distances[row, place] = self.distances[row, place - 1]
                    place, at.work_left = place - 1, ti.max(at.work_left - 1, 0)
                self.targets[row, place], self.distances[row, place] = vertex, distance
        return True


class Totals(Sink):
    """Each value counts (1 - d / reach) · exp(-rate · d)."""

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
                    if ti.static(self.exponential):
                        share = ti.exp(-self.rate * distance)
                    total += share * self.values[found.vertex(i), column]
            self.totals[at.query, column] = total
        return True

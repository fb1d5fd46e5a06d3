"""The best few destinations on each origin's own stretch, where no search of the graph looks."""

import numpy as np

from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import Bundle, Floats, Ints, Longs, func, memory, ti
from .ends import Trips
from .entrances import Frontages
from .network import NONE
from .polylines import offsets_of


class _Heaps(Bundle):
    """Each origin has the slots between two `offsets`, with its worst destination in the first."""

    offsets: Longs
    # Destinations are ranked by the first measure, then by the second, and then by their numbers.
    firsts: Floats
    seconds: Floats
    places: Ints

    @func
    def offer(self, origin: int, first: float, second: float, place: int) -> None:
        """Let a destination replace the worst, if it is better."""
        top = ti.i32(self.offsets[origin])
        end = ti.i32(self.offsets[origin + 1])
        if self._is_worse(top, first, second, place):
            hole = top
            while hole - top < (end - top) // 2:
                child = top + 2 * (hole - top) + 1
                other = ti.min(child + 1, end - 1)
                if self._is_worse(
                    other, self.firsts[child], self.seconds[child], self.places[child]
                ):
                    child = other
                if not self._is_worse(child, first, second, place):
                    break
                self._put(hole, self.firsts[child], self.seconds[child], self.places[child])
                hole = child
            self._put(hole, first, second, place)

    @func
    def _is_worse(self, slot: int, first: float, second: float, place: int) -> bool:
        is_worse = self.firsts[slot] > first
        if self.firsts[slot] == first:
            is_worse = self.seconds[slot] > second
            if self.seconds[slot] == second:
                is_worse = self.places[slot] > place
        return is_worse

    @func
    def _put(self, slot: int, first: float, second: float, place: int) -> None:
        self.firsts[slot] = first
        self.seconds[slot] = second
        self.places[slot] = place


def best_neighbours(trips: Trips, frontages: Frontages, k: int) -> tuple[Longs, Ints]:
    """Return the origins and destinations of each origin's k best direct trips, by origin."""
    begins, ends = frontages.beside(trips.starts)
    counts = np.minimum(ends - begins, k)
    size = int(counts.sum())
    memory.require_indexable(size, "nearest places")
    heaps = _Heaps(
        offsets_of(counts), np.full(size, np.inf), np.zeros(size), np.full(size, NONE, np.int32)
    )
    chunks = Chunks.even(len(counts), 1 + int((ends - begins).mean()))
    sweep(_choose, chunks, trips, frontages.places, begins, ends, heaps)
    is_filled = heaps.places != NONE
    return np.repeat(np.arange(len(counts)), counts)[is_filled], heaps.places[is_filled]


@func
def _choose(
    trips: Trips, places: Ints, begins: Longs, ends: Longs, heaps: _Heaps, span: Span
) -> None:
    for origin in range(span.begin, span.end):
        top = ti.i32(heaps.offsets[origin])
        for slot in range(ti.i32(begins[origin]), ti.i32(ends[origin])):
            place = places[slot]
            cost = trips.directly(origin, place)
            if cost < (heaps.firsts[top] + 1) * trips.base:
                first = ti.floor(cost / trips.base)
                second = cost - first * trips.base + trips.rest(origin, place)
                heaps.offer(origin, first, second, place)

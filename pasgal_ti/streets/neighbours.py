"""The best few destinations on each origin's own stretch, where no search of the graph looks.

They are sorted along one direction, and an origin looks to both sides until none farther can win.
"""

import numpy as np

from ..graph.extras import in_space
from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import Bundle, Floats, Ints, Longs, func, memory, meter, ti
from .ends import Ends, Trips
from .entrances import Frontages
from .metric import Metric
from .network import NONE
from .polylines import offsets_of

# A trip's least cost is taken so much lower, for rounding and for the curve of the globe.
SHARE_OF_PACE, SLACK = 0.5, 4


class _Lineup(Bundle):
    """The destinations by their stretches, and then by their `keys`, which are in metres."""

    places: Ints
    keys: Floats
    # Each origin has a range of those, a key of its own, and the least units that a metre costs it.
    begins: Longs
    ends: Longs
    own_keys: Floats
    paces: Floats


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


def best_neighbours(
    metric: Metric, trips: Trips, frontages: Frontages, k: int, approach_speed: float
) -> tuple[Longs, Ints]:
    """Return the origins and destinations of each origin's k best direct trips, by origin.

    No approach is faster than `approach_speed`, which is 0 if none counts.
    """
    begins, ends = frontages.beside(trips.starts)
    keys = _keys_of(metric, trips.stops)[frontages.places]
    order = np.lexsort((keys, frontages.stretches))
    own = _keys_of(metric, trips.starts), _least_paces(metric, trips.starts, approach_speed)
    lineup = _Lineup(frontages.places[order], keys[order], begins, ends, *own)
    counts = np.minimum(ends - begins, k)
    size = int(counts.sum())
    memory.require_indexable(size, "nearest places")
    heaps = _Heaps(
        offsets_of(counts), np.full(size, np.inf), np.zeros(size), np.full(size, NONE, np.int32)
    )
    chunks = Chunks.even(len(counts), 1 + int((ends - begins).mean()))
    meter.add(visits=sweep(_choose, chunks, trips, lineup, heaps).sum())
    is_filled = heaps.places != NONE
    return np.repeat(np.arange(len(counts)), counts)[is_filled], heaps.places[is_filled]


def _keys_of(metric: Metric, ends: Ends) -> Floats:
    """Measure each door along the way from the first point of its stretch to the middle one."""
    lines, stretches = metric.network.lines, np.maximum(ends.stretches, 0)
    firsts = lines.offsets[stretches]
    middles = (firsts + lines.offsets[stretches + 1]) // 2
    steps = in_space(lines.points[middles], True) - in_space(lines.points[firsts], True)
    return (ends.doors * steps).sum(axis=1) / np.maximum(np.linalg.norm(steps, axis=1), 1e-9)


def _least_paces(metric: Metric, starts: Ends, approach_speed: float) -> Floats:
    network, lines, stretches = metric.network, metric.network.lines, starts.stretches.clip(0)
    drawn = lines.along[lines.offsets[stretches + 1] - 1] - lines.along[lines.offsets[stretches]]
    measures = network.seconds if metric.scale.by_time else network.metres
    quickest = np.where(starts.edges == NONE, np.inf, measures[starts.edges]).min(axis=1)
    approaching = 3.6 / max(approach_speed, 1e-9) if metric.scale.by_time else 1
    paces = np.minimum(quickest / np.maximum(drawn, 1e-9), approaching)
    return SHARE_OF_PACE * metric.scale.first_units * paces


@func
def _choose(trips: Trips, lineup: _Lineup, heaps: _Heaps, span: Span) -> None:
    """The result is the number of destinations tried."""
    for origin in range(span.begin, span.end):
        top, key = ti.i32(heaps.offsets[origin]), lineup.own_keys[origin]
        begin, end = ti.i32(lineup.begins[origin]), ti.i32(lineup.ends[origin])
        right, last = begin, end
        while right < last:
            middle = right + (last - right) // 2
            if lineup.keys[middle] < key:
                right = middle + 1
            else:
                last = middle
        left = right - 1
        while left >= begin or right < end:
            goes_left = right == end
            if left >= begin and right < end:
                goes_left = key - lineup.keys[left] < lineup.keys[right] - key
            slot = ti.select(goes_left, left, right)
            left -= ti.i32(goes_left)
            right += ti.i32(not goes_left)
            if ti.abs(lineup.keys[slot] - key) * lineup.paces[origin] - SLACK > heaps.firsts[top]:
                break
            span.result += 1
            place = lineup.places[slot]
            cost = trips.directly(origin, place)
            if cost < (heaps.firsts[top] + 1) * trips.base:
                first = ti.floor(cost / trips.base)
                second = cost - first * trips.base + trips.rest(origin, place)
                heaps.offer(origin, first, second, place)

"""Time and length in one number, so that one search gives both for the same route.

A cost is `first * base + second`, in whole units. The first is what is least, and the second breaks
ties. Doubles add such numbers exactly below 2^53, as long as the second does not reach the base.
"""

from typing import Any

import numpy as np

from ..graph.weights import EXACT_LIMIT
from ..parallel.sweep import Span, sweep
from ..runtime import Bundle, Floats, func, ti
from ..search.arguments import checked_limit

MEASURES = "seconds", "metres"
# These are the units in a second and in a metre. A map gets the finest that fit any of its routes.
UNITS = (1000, 1000), (100, 100), (100, 10)
# A route is taken to wait at junctions for at most so many seconds in all.
MOST_WAITING = 86_400
MOST_CELLS = 1 << 28  # A kernel counts in 32 bits, so a larger table is unpacked in parts.


class Scale(Bundle):
    by_time: int
    first_units: float
    second_units: float
    base: float
    # A route whose first measure is at most this, in seconds or metres, is added exactly.
    reach: float

    @staticmethod
    def of(by: str, seconds: Floats, metres: Floats, waiting: float) -> "Scale":
        """Choose the units and the base with the longest reach, for routes over these edges."""
        by_time = by == "seconds"
        is_open = seconds < np.inf
        first, second = (seconds, metres) if by_time else (metres, seconds)
        first, second = first[is_open], second[is_open]
        waiting = min(waiting, MOST_WAITING)

        # The second measure grows fastest along the edges in this order. A route's two ends may lie
        # on one edge, so each counts twice.
        order = np.argsort(first / np.maximum(second, 1e-9))
        firsts, others = (2 * np.append(0, np.cumsum(own[order])) for own in (first, second))
        longest = firsts[-1] + waiting * by_time

        bases = 2.0 ** np.arange(1, 52)
        for units in UNITS:
            first_units, second_units = units if by_time else units[::-1]
            # A tenth of the room is left for rounding.
            room = 0.9 * bases / second_units - waiting * (not by_time) - 1
            without_carry = np.interp(room, others, firsts, left=0, right=np.inf)
            reaches = np.minimum(without_carry, (EXACT_LIMIT / bases - 1) / first_units)
            if reaches.max() > 1.1 * longest + 1:
                break
        best = reaches.argmax()
        numbers = first_units, second_units, bases[best], reaches[best]
        return Scale(int(by_time), *map(float, numbers))

    def packed(self, seconds: Any, metres: Any) -> Floats:
        first, second = (seconds, metres) if self.by_time else (metres, seconds)
        return np.rint(first * self.first_units) * self.base + np.rint(second * self.second_units)

    def unpacked(
        self, costs: Floats, rests: Floats, bound: float = np.inf
    ) -> tuple[Floats, Floats]:
        """Turn costs, and further units of the second measure, into seconds and metres in place.

        Both are inf for a cost above the bound.
        """
        for first in range(0, costs.size, MOST_CELLS):
            arrays = [own.reshape(-1)[first : first + MOST_CELLS] for own in (costs, rests)]
            if sweep(Scale.unpack, len(arrays[0]), self, float(bound), *arrays).any():
                raise self._too_far()
        return (costs, rests) if self.by_time else (rests, costs)

    def bound_for(self, limit: Any) -> float:
        """Return the greatest cost whose first measure is within the limit."""
        limit = checked_limit(limit)
        if limit is None:
            return np.inf
        # A limit such as 0.29 is a hair less than the whole units that it stands for.
        return float((np.floor(limit * self.first_units + 1e-6) + 1) * self.base - 1)

    def require_reach(self, costs: Floats) -> None:
        if (costs[costs < np.inf] / self.base > self.reach * self.first_units).any():
            raise self._too_far()

    def _too_far(self) -> ValueError:
        return ValueError(
            f"a route takes more than {self.reach:,.0f} {MEASURES[1 - self.by_time]}, beyond which "
            "this map's times and lengths cannot be added exactly; is a speed close to 0?"
        )

    @func
    def in_units(self, seconds: float, metres: float) -> tuple[float, float]:
        """Return the first measure and the second, in whole units."""
        first = ti.select(self.by_time, seconds, metres) * self.first_units
        second = ti.select(self.by_time, metres, seconds) * self.second_units
        return _nearest_whole(first), _nearest_whole(second)

    @func
    def cost_of(self, seconds: float, metres: float) -> float:
        """As `packed`, for a kernel."""
        first, second = self.in_units(seconds, metres)
        return first * self.base + second

    @func
    def first_of(self, cost: float) -> float:
        """Return a finite cost's first measure, in seconds or metres."""
        return ti.f64(ti.i64(cost / self.base)) / self.first_units

    @func
    def unpack(self, bound: float, costs: Floats, rests: Floats, span: Span) -> None:
        """The result says whether a cost is beyond the reach."""
        per_base = 1 / self.base  # The base is a power of two, so this is exact.
        for i in range(span.begin, span.end):
            first, second = np.inf, np.inf
            if costs[i] <= bound and costs[i] < np.inf:
                whole = ti.f64(ti.i64(ti.min(costs[i], float(EXACT_LIMIT)) * per_base))
                first = whole / self.first_units
                second = (costs[i] - whole * self.base + rests[i]) / self.second_units
                span.result |= ti.i64(first > self.reach)
            costs[i] = first
            rests[i] = second


def checked_measure(by: str) -> str:
    if by not in MEASURES:
        raise ValueError(f"by must be 'seconds' or 'metres', not {by!r}")
    return by


@func
def _nearest_whole(number: float) -> float:
    """As `numpy.rint`, for a number of 0 or more: a double this large has no fraction."""
    return ti.select(number < 2.0**52, (number + 2.0**52) - 2.0**52, number)

"""A hash table of whole-number ids, for many at once.

Arrow's and NumPy's ways take twice as long.
"""

import numpy as np

from ..parallel.chunks import Chunks
from ..parallel.primitives import fill
from ..parallel.sweep import Span, sweep
from ..parallel.words import mix, scaled
from ..runtime import Array, Bundle, Ints, Longs, func, ti

EMPTY = 2**31 - 1
MOST_IDS = 1 << 29


class IdTable(Bundle):
    ids: Longs
    # Each slot holds a position in `ids`, or EMPTY.
    slots: Ints

    @staticmethod
    def of(ids: Array) -> "IdTable":
        """Build the table of these ids, which must be distinct."""
        table = IdTable(
            np.ascontiguousarray(ids).view(np.int64),
            fill(np.empty(3 * len(ids) + 1, np.int32), EMPTY),
        )
        sweep(IdTable._insert, Chunks.even(len(ids), cost=4), table)
        return table

    def places(self, wanted: Array) -> Ints:
        """Return the position of each wanted id, or -1 for one that is unknown."""
        found = np.empty(wanted.shape, np.int32)
        keys = np.ascontiguousarray(wanted)
        sweep(
            IdTable._look_up,
            Chunks.even(found.size, cost=4),
            self,
            keys.reshape(-1).view(np.int64),
            found.reshape(-1),
        )
        return found

    @func
    def _next(self, slot: int) -> int:
        return ti.select(slot + 1 < self.slots.shape[0], slot + 1, 0)

    @func
    def _insert(self, span: Span) -> None:
        """Insert by linear probing. Of two positions that meet in a slot, the greater moves on.

        Weak ordering does no harm: each step is one atomic on one slot, no slot is emptied, and
        lookups start only after the sweep has ended.
        """
        for i in range(span.begin, span.end):
            place = i
            slot = scaled(mix(self.ids[i]), self.slots.shape[0])
            while place != EMPTY:
                found = ti.atomic_min(self.slots[slot], place)
                place = ti.max(found, place)
                slot = self._next(slot)

    @func
    def _look_up(self, wanted: Longs, found: Ints, span: Span) -> None:
        # The first probes have a loop without a branch, so that their cache misses overlap.
        for i in range(span.begin, span.end):
            found[i] = self.slots[scaled(mix(wanted[i]), self.slots.shape[0])]
        for i in range(span.begin, span.end):
            place, slot = found[i], scaled(mix(wanted[i]), self.slots.shape[0])
            while place != EMPTY and self.ids[place] != wanted[i]:
                slot = self._next(slot)
                place = self.slots[slot]
            found[i] = ti.select(place == EMPTY, -1, place)

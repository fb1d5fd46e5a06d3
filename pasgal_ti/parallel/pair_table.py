"""A concurrent set of non-negative 64-bit words, by linear probing without compare-and-swap."""

import numpy as np

from ..runtime import Bundle, Ints, Longs, func, ti
from .primitives import fill
from .words import mix, scaled

EMPTY = -1
# A cluster this long means that the table is as good as full.
MAX_PROBES = 1024


class PairTable(Bundle):
    """A hash set whose clusters keep greater words first (Shun and Blelloch, SPAA 2014).

    Once it has overflowed, it takes nothing more and its content is of no use.
    """

    slots: Longs
    full: Ints

    @staticmethod
    def over(slots: Longs) -> "PairTable":
        """Make an empty table in the given array."""
        return PairTable(fill(slots, EMPTY), np.zeros(1, np.int32))

    @property
    def overflowed(self) -> bool:
        return bool(self.full[0])

    @func
    def add(self, word: int) -> int:
        """Add `word`, and return whether it is new. Two threads that add it at once may both hear
        so.

        Slots change only by an atomic maximum, and whoever evicts a word carries it on, so none is
        lost on any processor. A stale read of a slot is too small, which only costs an atomic.
        """
        size = self.slots.shape[0]
        slot = scaled(mix(word), size)
        carried = word
        placed = 0
        probes = 0
        while carried != EMPTY and not self.full[0]:
            # A slot's word only grows, so one that is greater already needs no atomic.
            met = self.slots[slot]
            if met < carried:
                met = ti.atomic_max(self.slots[slot], carried)
            if met == carried:
                break
            placed |= ti.i32(met < carried)
            carried = ti.min(carried, met)
            slot = ti.select(slot + 1 < size, slot + 1, 0)
            probes += 1
            if carried != EMPTY and probes > ti.min(size, MAX_PROBES):
                self.full[0] = 1
        return placed

    @func
    def holds(self, word: int) -> bool:
        """Whether `word` is in the table. Nobody may add meanwhile."""
        size = self.slots.shape[0]
        slot = scaled(mix(word), size)
        probes = 0
        while self.slots[slot] > word and probes < size:
            slot = ti.select(slot + 1 < size, slot + 1, 0)
            probes += 1
        return self.slots[slot] == word

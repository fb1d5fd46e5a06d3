"""A concurrent set of non-negative 64-bit words, by linear probing without compare-and-swap."""

import numpy as np

from ..runtime import Bundle, Ints, Longs, func, ti
from .primitives import fill
from .words import mix, scaled

EMPTY = -1
MAX_PROBES = 1024  # a cluster this long means that the table is as good as full


class PairTable(Bundle):
    """Each cluster stays ordered, greater words first (Shun and Blelloch, SPAA 2014).

    Once it has overflowed, it takes nothing more and its content is of no use.
    """

    slots: Longs
    full: Ints

    @staticmethod
    def over(slots: Longs) -> "PairTable":
        return PairTable(fill(slots, EMPTY), np.zeros(1, np.int32))

    @property
    def overflowed(self) -> bool:
        return bool(self.full[0])

    @func
    def add(self, word: int) -> int:
        """Return whether `word` is new. Of two that add it at once, both may hear so."""
        size = self.slots.shape[0]
        slot, carried, placed, probes = scaled(mix(word), size), word, 0, 0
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
        """Only while nobody adds."""
        size = self.slots.shape[0]
        slot, probes = scaled(mix(word), size), 0
        while self.slots[slot] > word and probes < size:
            slot = ti.select(slot + 1 < size, slot + 1, 0)
            probes += 1
        return self.slots[slot] == word

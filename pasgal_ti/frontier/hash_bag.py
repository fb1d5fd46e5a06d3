"""The hash bag (Wang, Dong, Gu and Sun, SIGMOD 2023), which collects a search's next frontier.

Many threads insert at once, and nobody knows in advance how much will come. So the slots are
allocated once, as levels (the paper's chunks) that double in size. An entry is hashed into the
current level, with linear probing. A sample of the insertions is counted, and when that count says
that the level is about half full, the bag moves on to the next. Nothing is ever rehashed.

Extracting all entries reads only the levels that were used, so it costs in proportion to the
content, whatever the capacity.
"""

import numpy as np

from ..parallel.words import LINE, load, mix, scaled
from ..runtime import Bundle, Longs, checks, func, ti

EMPTY = -1
# `words` holds the current level, and from SAMPLES on, a count of samples for each level.
LEVEL, SAMPLES = 0, LINE
MAX_LEVELS = 32
# A first level of more slots overflows later, but even the smallest round must read them all.
FIRST_LEVEL = 64
# More samples tell more exactly when a level is half full, but contend for their counter.
SAMPLES_PER_LEVEL = 16
# More probes than this mean that sampling missed a full level, so the bag moves on anyway.
MAX_PROBES = 48


class HashBag(Bundle):
    """A bag of non-negative 64-bit entries.

    Level k has `first * 2^k` slots, and starts at slot `first * (2^k - 1)`.
    """

    slots: Longs
    words: Longs
    first: int
    last_level: int

    @staticmethod
    def holding(capacity: int) -> "HashBag":
        """Make an empty bag whose last level alone can take `capacity` entries."""
        first = checks.sized(FIRST_LEVEL, 2)
        last_level = (capacity // first).bit_length()
        slots = np.full(first * ((2 << last_level) - 1), EMPTY, np.int64)
        return HashBag(slots, np.zeros(SAMPLES + MAX_LEVELS, np.int64), first, last_level)

    def grown(self, capacity: int) -> "HashBag":
        """Return a bag with the same content and further levels."""
        larger = HashBag.holding(capacity)
        larger.slots[: len(self.slots)] = self.slots
        larger.words[:] = self.words
        return larger

    @func
    def insert(self, entry: int, place: int) -> None:
        """Add `entry` near `place`, a 64-bit hash. A level is drained in about the hashes' order.

        A slot changes only by an atomic maximum, and atomics on one word have one order on any
        processor, so each entry is always in one slot or carried by one thread. A stale level does
        no harm, since every level up to the current one is drained.
        """
        level = ti.i32(load(self.words, LEVEL))
        # Entries are sampled at the rate that gives SAMPLES_PER_LEVEL for half of the level.
        if scaled(mix(entry), self.first << level) < 2 * SAMPLES_PER_LEVEL:
            if ti.atomic_add(self.words[SAMPLES + level], 1) == SAMPLES_PER_LEVEL:
                self.move_on(level)
        carried = entry
        slot = scaled(place, self.first << level)
        probes = 0
        while carried != EMPTY:
            size = self.first << level
            # Taichi has no compare-and-swap, so the slot keeps the larger entry and the smaller one
            # moves on. EMPTY is smaller than any entry.
            evicted = ti.atomic_max(self.slots[size - self.first + (slot & (size - 1))], carried)
            carried = ti.min(carried, evicted)
            slot += 1
            probes += 1
            if probes > MAX_PROBES and level < self.last_level:
                self.move_on(level)
                level += 1
                slot = scaled(mix(carried), self.first << level)
                probes = 0

    @func
    def move_on(self, full_level: int) -> None:
        """Leave a full level. A maximum keeps a late thread from moving the bag back."""
        ti.atomic_max(self.words[LEVEL], ti.min(full_level + 1, self.last_level))

    @func
    def drain(self, out: Longs) -> int:
        """Move all entries to `out`, and return their number. Nobody may insert meanwhile.

        `out` needs one spare place, since empty slots are copied too, which saves a branch.
        """
        count = 0
        level = ti.i32(self.words[LEVEL])
        for slot in range((self.first << (level + 1)) - self.first):
            out[count] = self.slots[slot]
            count += ti.i32(self.slots[slot] != EMPTY)
            self.slots[slot] = EMPTY
        for used in range(level + 1):
            self.words[SAMPLES + used] = 0
        self.words[LEVEL] = 0
        return count

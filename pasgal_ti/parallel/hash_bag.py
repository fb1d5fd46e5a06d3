"""The hash bag (Wang, Dong, Gu and Sun, SIGMOD 2023): a set that many workers add to at once.

Its slots form levels that double in size. Entries go to the current level, and a sampled count
of them moves the bag on to the next near half full. Emptying reads only the levels used, so it
costs in proportion to the content, whatever the capacity.
"""

import numpy as np

from ..runtime import Bundle, Longs, checks, func, ti
from .words import LINE, load, mix, scaled

EMPTY = -1
LEVEL, SAMPLES = 0, LINE  # the current level; then one count of samples for each level
MAX_LEVELS = 32
FIRST_LEVEL = 64  # slots; a round of few tasks pays for reading them all
SAMPLES_PER_LEVEL = 16  # more tell half full more exactly, and contend for their counter
MAX_PROBES = 48  # a longer cluster means that sampling missed, and the bag moves on anyway


class HashBag(Bundle):
    """Holds non-negative 64-bit entries. Level k is slots[first * (2^k - 1):][:first * 2^k]."""

    slots: Longs
    words: Longs
    first: int
    last_level: int

    @staticmethod
    def holding(capacity: int) -> "HashBag":
        """An empty bag whose last level alone can take `capacity` entries."""
        first = checks.sized(FIRST_LEVEL, 2)
        last_level = (capacity // first).bit_length()
        slots = np.full(first * ((2 << last_level) - 1), EMPTY, np.int64)
        return HashBag(slots, np.zeros(SAMPLES + MAX_LEVELS, np.int64), first, last_level)

    def grown(self, capacity: int) -> "HashBag":
        """The same content, with further levels."""
        larger = HashBag.holding(capacity)
        larger.slots[: len(self.slots)] = self.slots
        larger.words[:] = self.words
        return larger

    @func
    def insert(self, entry: int, place: int) -> None:
        """Add `entry` near `place`, a 64-bit hash. Within a level, entries leave in its order."""
        level = ti.i32(load(self.words, LEVEL))
        if scaled(mix(entry), self.first << level) < 2 * SAMPLES_PER_LEVEL:
            if ti.atomic_add(self.words[SAMPLES + level], 1) == SAMPLES_PER_LEVEL:
                self.move_on(level)
        carried = entry
        slot = scaled(place, self.first << level)
        probes = 0
        while carried != EMPTY:
            size = self.first << level
            # With no compare-and-swap: the slot keeps the larger entry, the smaller moves on.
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
        ti.atomic_max(self.words[LEVEL], ti.min(full_level + 1, self.last_level))

    @func
    def drain(self, out: Longs) -> int:
        """Move all entries to `out`, which needs one spare place. Nobody may insert meanwhile."""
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

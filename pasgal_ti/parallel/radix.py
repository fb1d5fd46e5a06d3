"""A least-significant-digit radix sort for one thread, which never branches on the keys."""

import numpy as np

from ..runtime import Bundle, Ints, Longs, func, ti
from .words import LINE

# Wider digits save passes, but their counts would no longer fit the L1 cache.
MOST_BITS = 11


@func
def bit_length(value: int) -> int:
    bits = 0
    while value >> bits > 0:
        bits += 1
    return bits


class Sorter(Bundle):
    """Scratch in which each worker sorts items by non-negative keys.

    Each worker has two halves of `keys` and `items`, between which the passes alternate.
    """

    half: int
    keys: Longs
    items: Ints
    counts: Ints

    # A key and an item in both halves take so many bytes.
    BYTES = 24

    @staticmethod
    def of(workers: int, most: int) -> "Sorter":
        half = most + LINE
        size = 2 * workers * half
        return Sorter(
            half=half,
            keys=np.empty(size, np.int64),
            items=np.empty(size, np.int32),
            counts=np.empty(workers << MOST_BITS, np.int32),
        )

    @func
    def start(self, worker: int) -> int:
        """Return the place at which the worker puts what is to be sorted."""
        return 2 * worker * self.half

    @func
    def sort(self, count: int, greatest: int, worker: int) -> int:
        """Sort `count` items whose keys are at most `greatest`, and return their new start."""
        here = self.start(worker)
        there = self.start(worker) + self.half
        table = worker << MOST_BITS
        length = bit_length(greatest)
        # Few items get narrow digits, so that clearing the counts does not outweigh sorting.
        widest = ti.min(bit_length(count | 8), MOST_BITS)
        passes = (length + widest - 1) // widest
        bits = (length + passes - 1) // ti.max(passes, 1)
        for digit in range(passes):
            shift = ti.i64(digit * bits)
            mask = (1 << bits) - 1
            place = there
            for slot in range(table, table + mask + 1):
                self.counts[slot] = 0
            for i in range(here, here + count):
                slot = table + (ti.i32(self.keys[i] >> shift) & mask)
                self.counts[slot] = self.counts[slot] + 1
            for slot in range(table, table + mask + 1):
                with_digit = self.counts[slot]
                self.counts[slot] = place
                place += with_digit
            for i in range(here, here + count):
                key = self.keys[i]
                slot = table + (ti.i32(key >> shift) & mask)
                to = self.counts[slot]
                item = self.items[i]
                self.counts[slot] = to + 1
                self.keys[to] = key
                self.items[to] = item
            here, there = there, here
        return here

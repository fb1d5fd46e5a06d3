"""Sorting by one worker, without a branch on the keys."""

import numpy as np

from ..runtime import Bundle, Ints, Longs, func, ti
from .words import LINE

MOST_BITS = 11  # of a digit, so that its counts stay in the first cache


@func
def bit_length(value: int) -> int:
    bits = 0
    while value >> bits > 0:
        bits += 1
    return bits


class Sorter(Bundle):
    """Each worker has two halves of `keys` and `items`, between which the passes alternate."""

    half: int
    keys: Longs  # none is negative
    items: Ints
    counts: Ints

    BYTES = 24

    @staticmethod
    def of(workers: int, most: int) -> "Sorter":
        size, counts = 2 * workers * (most + LINE), np.empty(workers << MOST_BITS, np.int32)
        return Sorter(most + LINE, np.empty(size, np.int64), np.empty(size, np.int32), counts)

    @func
    def start(self, worker: int) -> int:
        """Where the worker puts what is to be sorted."""
        return 2 * worker * self.half

    @func
    def sort(self, count: int, greatest: int, worker: int) -> int:
        """Returns where the sorted items start."""
        here, there, table = self.start(worker), self.start(worker) + self.half, worker << MOST_BITS
        length, widest = bit_length(greatest), ti.min(bit_length(count | 8), MOST_BITS)
        passes = (length + widest - 1) // widest
        bits = (length + passes - 1) // ti.max(passes, 1)
        for digit in range(passes):
            shift, mask, place = ti.i64(digit * bits), (1 << bits) - 1, there
            for slot in range(table, table + mask + 1):
                self.counts[slot] = 0
            for i in range(here, here + count):
                slot = table + (ti.i32(self.keys[i] >> shift) & mask)
                self.counts[slot] = self.counts[slot] + 1
            for slot in range(table, table + mask + 1):
                self.counts[slot], place = place, place + self.counts[slot]
            for i in range(here, here + count):
                key = self.keys[i]
                slot = table + (ti.i32(key >> shift) & mask)
                to = self.counts[slot]
                self.counts[slot], self.keys[to], self.items[to] = to + 1, key, self.items[i]
            here, there = there, here
        return here

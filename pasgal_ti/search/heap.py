"""A 4-ary heap with decrease-key."""

import numpy as np

from ..graph.workspace import Scratch
from ..parallel.serial import Progress
from ..runtime import Bundle, Ints, Longs, func, ti

VACANT = np.iinfo(np.int64).max
# `pop` may read so many places beyond the last entry.
SPARE = 8
# A search that lets an item return to the heap gives it this place meanwhile.
ABSENT = -1


class HeapState(Progress):
    size: int


class Heap(Bundle):
    """A min-heap of items by their keys. `places` says where each item is.

    The SPARE places after the last entry are VACANT, so reading children needs no bounds test.
    """

    keys: Longs
    items: Ints
    places: Ints

    @staticmethod
    def vacant(scratch: Scratch, size: int) -> "Heap":
        """Return an empty heap from which all items are ABSENT."""
        keys = scratch.empty(size + SPARE + 1, np.int64)
        keys[:SPARE] = VACANT
        return Heap(keys, scratch.empty(size), scratch.full(size, ABSENT))

    @func
    def clear(self, heap: HeapState) -> None:
        heap.size = 0
        for place in range(SPARE):
            self.keys[place] = ti.i64(VACANT)

    @func
    def set(self, place: int, key: int, item: int) -> None:
        self.keys[place] = key
        self.items[place] = item
        self.places[item] = place

    @func
    def push(self, heap: HeapState, item: int, key: int, is_new: int) -> None:
        """Insert an item, or lower the key of one that is in the heap."""
        place = ti.select(is_new, heap.size, self.places[item])
        self.keys[heap.size + SPARE] = ti.i64(VACANT)
        heap.size += ti.i32(is_new)
        while place > 0:
            parent = (place - 1) >> 2
            if self.keys[parent] <= key:
                break
            self.set(place, self.keys[parent], self.items[parent])
            place = parent
        self.set(place, key, item)

    @func
    def pop(self, heap: HeapState) -> int:
        """Remove the item with the least key, and return it."""
        least = self.items[0]
        heap.size -= 1
        key, item = self.keys[heap.size], self.items[heap.size]
        self.keys[heap.size] = ti.i64(VACANT)
        place = 0
        # The last entry sinks from the root while its place has a child.
        while place < (heap.size + 2) >> 2:
            first = 4 * place + 1
            # A tournament finds the least of the four children without a branch.
            a, b = self.keys[first], self.keys[first + 1]
            c, d = self.keys[first + 2], self.keys[first + 3]
            left, right = ti.min(a, b), ti.min(c, d)
            child = first + ti.select(right < left, 2 + ti.i32(d < c), ti.i32(b < a))
            if ti.min(left, right) >= key:
                break
            self.set(place, ti.min(left, right), self.items[child])
            place = child
        if heap.size > 0:
            self.set(place, key, item)
        return least

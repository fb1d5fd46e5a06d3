"""A 4-ary heap with decrease-key, private to one worker."""

from dataclasses import dataclass

import numpy as np

from ..runtime import Bundle, Ints, Longs, Variables, func, ti

VACANT = np.iinfo(np.int64).max
SPARE = 8  # places beyond the last entry that `pop` may read


@dataclass
class HeapView(Variables):
    """Which part of the arrays is this worker's, and how much of it is in use."""

    base: int
    size: int


@dataclass(frozen=True)
class Heaps(Bundle):
    """The SPARE places after a heap's last entry are VACANT, so children need no bounds test."""

    keys: Longs
    items: Ints
    places: Ints

    @func
    def clear(self, heap: HeapView) -> None:
        heap.size = 0
        for place in range(SPARE):
            self.keys[heap.base + place] = ti.i64(VACANT)

    @func
    def set(self, heap: HeapView, place: int, key: int, item: int) -> None:
        self.keys[heap.base + place] = key
        self.items[heap.base + place] = item
        self.places[heap.base + item] = place

    @func
    def push(self, heap: HeapView, item: int, key: int, is_new: int) -> None:
        """Insert an item, or lower the key of one that is in the heap."""
        place = ti.select(is_new, heap.size, self.places[heap.base + item])
        self.keys[heap.base + heap.size + SPARE] = ti.i64(VACANT)
        heap.size += ti.i32(is_new)
        while place > 0:
            parent = (place - 1) >> 2
            if self.keys[heap.base + parent] <= key:
                break
            self.set(heap, place, self.keys[heap.base + parent], self.items[heap.base + parent])
            place = parent
        self.set(heap, place, key, item)

    @func
    def pop(self, heap: HeapView) -> int:
        least = self.items[heap.base]
        heap.size -= 1
        key, item = self.keys[heap.base + heap.size], self.items[heap.base + heap.size]
        self.keys[heap.base + heap.size] = ti.i64(VACANT)
        place = 0
        while place < (heap.size + 2) >> 2:  # it has a child
            first = heap.base + 4 * place + 1
            a, b = self.keys[first], self.keys[first + 1]
            c, d = self.keys[first + 2], self.keys[first + 3]
            left, right = ti.min(a, b), ti.min(c, d)
            child = first + ti.select(right < left, 2 + ti.i32(d < c), ti.i32(b < a))
            if ti.min(left, right) >= key:
                break
            self.set(heap, place, ti.min(left, right), self.items[child])
            place = child - heap.base
        if heap.size > 0:
            self.set(heap, place, key, item)
        return least

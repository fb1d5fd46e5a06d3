"""What waits in a search: items, each a vertex with the label that reached it."""

from typing import Any

import numpy as np

from ..parallel.arrays import copy_into
from ..parallel.primitives import fill
from ..runtime import Array, Bundle, Ints, Variables, func, ti
from ..runtime.wide import adjacent


class Queue(Variables):
    """A queue in a list of items: it holds the places from `head` up to `tail`."""

    start: int
    head: int
    tail: int

    @staticmethod
    def at(start: int) -> "Queue":
        return Queue(start, start, start)

    @func
    def size(self) -> int:
        return self.tail - self.head

    @func
    def clear(self) -> None:
        self.head = self.tail = self.start


class ItemList(Bundle):
    """Items, stored as an array of vertices and an array of their labels."""

    vertices: Ints
    labels: Array

    @staticmethod
    def empty(size: int, label_type: Any) -> "ItemList":
        return ItemList(np.empty(size, np.int32), np.empty(size, label_type))

    def __len__(self) -> int:
        return len(self.vertices)

    def __getitem__(self, places: slice) -> "ItemList":
        return ItemList(self.vertices[places], self.labels[places])

    def write(self, start: int, items: "ItemList") -> None:
        """Copy items to the places from `start` on. A single label stands for all of them."""
        places = slice(start, start + len(items))
        copy_into(self.vertices[places], items.vertices)
        if len(items.labels) == 1:
            fill(self.labels[places], items.labels[0])
        else:
            copy_into(self.labels[places], items.labels)

    @func
    def get(self, place: int) -> tuple[int, Any]:
        return self.vertices[place], self.labels[place]

    @func
    def set(self, place: int, vertex: int, label: int) -> None:
        self.vertices[place] = vertex
        self.labels[place] = label

    @func
    def set_several(self, place: int, vertices: Any, labels: Any) -> None:
        store_adjacent(self.vertices, place, vertices)
        store_adjacent(self.labels, place, labels)

    @func
    def push(self, queue: Queue, vertex: int, label: int, kept: int) -> None:
        """Append the item if `kept`. It is written in any case, which is cheaper than a branch."""
        self.set(queue.tail, vertex, label)
        queue.tail += ti.i32(kept)


class SameLabelList(ItemList):
    """A view, made inside a kernel, of items that share one label. `labels` is that label."""

    @func
    def get(self, place: int) -> tuple[int, Any]:
        return self.vertices[place], self.labels

    @func
    def set(self, place: int, vertex: int, label: int) -> None:
        self.vertices[place] = vertex

    @func
    def set_several(self, place: int, vertices: Any, labels: Any) -> None:
        store_adjacent(self.vertices, place, vertices)


@func
def store_adjacent(array: Array, start: int, values: Any) -> None:
    """Store values at adjacent places, which LLVM can do with one vector instruction."""
    for place, value in ti.static(zip(adjacent(array, start, len(values)), values)):  # noqa: B905
        array[place] = value

"""Lists of unknown length, one for each item, that workers write in slices of a serial kernel."""

from itertools import chain
from typing import Any

import numpy as np

from ..runtime import Array, Bundle, Ints, Longs, checks, func, memory, ti
from .primitives import starts_of
from .sweep import Chunks, Span, sweep
from .words import LINE

SPARE = 1 << 20  # entries beyond the longest list; more mean fewer launches
USED, DRAINED = range(2)


class Outbox(Bundle):
    """Each worker has a buffer of its own, and ends its slice when the next list may not fit."""

    keys: Ints
    values: Any  # a double beside each key, or None
    tallies: Longs
    capacity: int
    starts: Longs  # of each item's list, in all that its worker ever wrote
    lengths: Ints
    owners: Ints

    @func
    def has_room(self, worker: int, count: int) -> bool:
        return self.tallies[worker, USED] + count <= self.capacity

    @func
    def free_place(self, worker: int) -> int:
        return worker * self.capacity + ti.i32(self.tallies[worker, USED])

    @func
    def close(self, item: int, worker: int, end: int) -> None:
        """The item's list is what lies from `free_place` to `end`."""
        used, length = self.tallies[worker, USED], end - self.free_place(worker)
        self.starts[item], self.owners[item] = self.tallies[worker, DRAINED] + used, worker
        self.lengths[item], self.tallies[worker, USED] = length, used + length


class Lists:
    """An outbox, and all that was taken from it."""

    def __init__(
        self, items: int, longest: int, workers: int, *, with_values: bool = False
    ) -> None:
        capacity = longest + checks.sized(SPARE, 1)
        memory.require_indexable(size := workers * capacity, "entries of the workers' buffers")
        keys, values = np.empty(size, np.int32), np.empty(size) if with_values else None
        by_item: Any = (
            np.zeros(items, np.int64),
            np.zeros(items, np.int32),
            np.zeros(items, np.int32),
        )
        self.outbox = Outbox(keys, values, np.zeros((workers, LINE), np.int64), capacity, *by_item)
        self._buffers: list[Array] = [keys] if values is None else [keys, values]
        self._pieces: list[list[list[Array]]] = [
            [[] for _ in range(workers)] for _ in self._buffers
        ]

    def drain(self) -> None:
        tallies, capacity = self.outbox.tallies, self.outbox.capacity
        total = int(tallies[:, [USED, DRAINED]].sum())
        memory.require_indexable(total, "entries of the answer")
        memory.require(2 * total * sum(b.itemsize for b in self._buffers), "the answer so far")
        for buffer, streams in zip(self._buffers, self._pieces, strict=True):
            for worker, stream in enumerate(streams):
                stream.append(buffer[worker * capacity :][: tallies[worker, USED]].copy())
        tallies[:, DRAINED] += tallies[:, USED]
        tallies[:, USED] = 0

    def gathered(self) -> tuple[Ints, list[Array]]:
        """Where each item's list starts, and the keys and any values in the order of items."""
        self.drain()
        outbox, offsets, columns = self.outbox, starts_of(self.outbox.lengths), []
        starts = (starts_of(outbox.tallies[:, DRAINED])[outbox.owners] + outbox.starts).astype(
            np.int32
        )
        while self._pieces:
            written = np.concatenate(list(chain.from_iterable(self._pieces.pop(0))))
            columns.append(gather_lists(written, starts, offsets))
        return offsets, columns


def gather_lists(values: Array, starts: Ints, offsets: Ints) -> Array:
    """Put the lists that begin at `starts` end to end, at `offsets`."""
    gathered = np.empty(offsets[-1], values.dtype)
    sweep(_copy_lists, Chunks.of_rows(offsets), values, starts, offsets, gathered)
    return gathered


@func
def _copy_lists(values: Array, starts: Ints, offsets: Ints, gathered: Array, span: Span) -> None:
    for item in range(span.begin, span.end):
        shift = starts[item] - offsets[item]
        for i in range(offsets[item], offsets[item + 1]):
            gathered[i] = values[i + shift]

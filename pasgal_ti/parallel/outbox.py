"""Output lists of unknown length, one for each item.

Workers write the lists to an `Outbox` in a kernel that runs in slices. Between two slices, `Lists`
empties the outbox, and in the end it puts all lists in the order of their items.
"""

from itertools import chain
from typing import Any

import numpy as np

from ..runtime import Array, Bundle, Ints, Longs, checks, func, memory, ti
from .chunks import Chunks
from .primitives import starts_of
from .sweep import Span, sweep
from .words import LINE

# A worker has room for so many entries beyond the longest list. More cost memory, but save
# launches.
SPARE = 1 << 20
# A worker's tallies count the entries in its buffer, and those that were drained from it before.
USED, DRAINED = range(2)


class Outbox(Bundle):
    """A buffer for each worker, which ends its slice when the next list may not fit."""

    keys: Ints
    # The values are a double beside each key, or None if there are only keys.
    values: Any
    tallies: Longs
    capacity: int
    # Each item's list starts at this place among all the entries that its owner, a worker, ever
    # wrote.
    starts: Longs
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
        """Record that the item's list lies from `free_place` up to `end`."""
        used = self.tallies[worker, USED]
        length = end - self.free_place(worker)
        self.starts[item] = self.tallies[worker, DRAINED] + used
        self.owners[item] = worker
        self.lengths[item] = length
        self.tallies[worker, USED] = used + length


class Lists:
    """An outbox, and all that was taken from it."""

    def __init__(
        self, items: int, longest: int, workers: int, *, with_values: bool = False
    ) -> None:
        capacity = longest + checks.sized(SPARE, 1)
        size = workers * capacity
        memory.require_indexable(size, "entries of the workers' buffers")
        keys = np.empty(size, np.int32)
        values = np.empty(size) if with_values else None
        self.outbox = Outbox(
            keys=keys,
            values=values,
            tallies=np.zeros((workers, LINE), np.int64),
            capacity=capacity,
            starts=np.zeros(items, np.int64),
            lengths=np.zeros(items, np.int32),
            owners=np.zeros(items, np.int32),
        )
        self._buffers: list[Array] = [keys] if values is None else [keys, values]
        # For each of those arrays and each worker, these are the pieces drained so far.
        self._pieces: list[list[list[Array]]] = [
            [[] for _ in range(workers)] for _ in self._buffers
        ]

    def drain(self) -> None:
        """Empty the outbox. No worker may be running."""
        tallies = self.outbox.tallies
        capacity = self.outbox.capacity
        total = int(tallies[:, [USED, DRAINED]].sum())
        memory.require_indexable(total, "entries of the answer")
        memory.require(2 * total * sum(b.itemsize for b in self._buffers), "the answer so far")
        for buffer, streams in zip(self._buffers, self._pieces, strict=True):
            for worker, stream in enumerate(streams):
                stream.append(buffer[worker * capacity :][: tallies[worker, USED]].copy())
        tallies[:, DRAINED] += tallies[:, USED]
        tallies[:, USED] = 0

    def gathered(self) -> tuple[Ints, list[Array]]:
        """Return where each item's list starts, and the keys and any values in the items' order."""
        self.drain()
        outbox = self.outbox
        offsets = starts_of(outbox.lengths)
        worker_starts = starts_of(outbox.tallies[:, DRAINED])
        starts = (worker_starts[outbox.owners] + outbox.starts).astype(np.int32)
        columns = []
        # Popping frees the pieces of one column before the next is gathered.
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

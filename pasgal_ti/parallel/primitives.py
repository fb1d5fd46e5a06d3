"""Scan, pack and fill, each as one or two sweeps."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..runtime import Array, Bundle, Ints, Longs, checks, func, ti
from .chunks import Chunks
from .sweep import Span, sweep
from .words import LINE

# NumPy fills or joins fewer elements than this sooner than threads would.
LEAST_SHARED = 1 << 19


def starts_of(counts: Array) -> Ints:
    """Return the exclusive prefix sums of a few counts, with their total at the end."""
    starts = np.zeros(len(counts) + 1, np.int32)
    np.cumsum(counts, out=starts[1:], dtype=np.int32)
    return starts


def spread(count: int, size: int) -> Longs:
    """Return `count` places to sample among `size`.

    Steps of the golden ratio spread them evenly, and keep them out of step with any period in the
    data.
    """
    return (np.arange(1, count + 1) * 0.6180339887498949 % 1 * size).astype(np.int64)


def distinct(values: Array) -> Array:
    """Return the sorted distinct values. `numpy.unique` is many times slower since NumPy 2.3, in
    which it began to hash.
    """
    if len(values) < 2:
        return np.array(values)
    ordered = np.sort(values)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def scan(values: Array, out: Ints) -> int:
    """Write the exclusive prefix sums of `values` to `out`, and return their total."""
    chunks = Chunks.even(len(values))
    starts = starts_of(sweep(add_up, chunks, values))
    sweep(_write_sums, chunks, values, starts, out)
    return int(starts[-1])


@func
def add_up(values: Array, span: Span) -> None:
    for i in range(span.begin, span.end):
        span.result += ti.i64(values[i])


@func
def _write_sums(values: Array, starts: Ints, out: Ints, span: Span) -> None:
    total = starts[span.index]
    for i in range(span.begin, span.end):
        out[i] = total
        total += ti.i32(values[i])


def pack(test: Callable[..., Any], among: Ints | int, *arguments: Any) -> Ints:
    """Return, in order, each item for which `test(*arguments, item)` holds.

    `among` is the items, or their number if they are 0, 1, 2 and so on.
    """
    items = Items.of(among)
    chunks = Chunks.even(len(items))
    room = np.empty(len(items), np.int32)
    ends = sweep(_keep_passing, chunks, test, arguments, items, room)
    return closed_up(room, chunks, ends)


def closed_up(room: Ints, chunks: Chunks, ends: Array) -> Ints:
    """Join what each chunk listed in `room`, from its own start up to its entry of `ends`."""
    if len(room) < checks.sized(LEAST_SHARED, 16):
        spans = zip(chunks.bounds.tolist(), ends.tolist(), strict=False)
        return np.concatenate([room[:0], *(room[begin:end] for begin, end in spans)])
    starts = starts_of(ends - chunks.bounds[:-1])
    joined = np.empty(starts[-1], room.dtype)
    sweep(_close_up, Chunks(chunks.bounds, starts.astype(np.int64)), room, starts, joined)
    return joined


@func
def _close_up(room: Ints, starts: Ints, joined: Ints, span: Span) -> None:
    first = starts[span.index]
    for i in range(starts[span.index + 1] - first):
        joined[first + i] = room[span.begin + i]


class Items(Bundle):
    """A list of items, which need not be stored if they are 0, 1, 2 and so on."""

    values: Any
    count: int
    listed: bool

    @staticmethod
    def of(among: Ints | int) -> "Items":
        if isinstance(among, np.ndarray):
            return Items(among, len(among), True)
        return Items(None, among, False)

    def __len__(self) -> int:
        return self.count

    @func
    def at(self, position: int) -> int:
        item = position
        if ti.static(self.listed):
            item = self.values[position]
        return item


@func
def _keep_passing(
    test: Callable[..., Any], arguments: tuple[Any, ...], items: Items, room: Ints, span: Span
) -> None:
    at = span.begin
    for i in range(span.begin, span.end):
        # An item that fails is overwritten by the next, which is cheaper than a branch.
        room[at] = items.at(i)
        at += ti.i32(test(*arguments, items.at(i)))
    span.result = ti.i64(at)


@func
def equals(values: Array, wanted: int, i: int) -> bool:
    """Whether `values[i]` is the wanted value. This is a test for `pack`."""
    return values[i] == wanted


def counters(chunks: int, groups: int) -> Ints:
    """Make a row of zeros for each chunk, padded to stay off its neighbours' cache lines."""
    return np.zeros((chunks, groups + 2 * LINE), np.int32)


def counts_to_places(counts: Ints, groups: int) -> Ints:
    """Turn each chunk's count of a group into its first place, and return each group's start."""
    starts = starts_of(counts.sum(axis=0)[:groups])
    # Places go group by group, and within a group chunk by chunk.
    by_group = counts.T
    places = starts_of(by_group.ravel())[:-1]
    counts[:] = places.reshape(by_group.shape).T
    return starts


def fill(array: Array, value: float) -> Array:
    """Set all of an array in parallel, which also shares out its page faults."""
    if len(array) < checks.sized(LEAST_SHARED, 0):
        array.fill(value)
    else:
        # Filling by bit pattern lets all types of one width share a kernel.
        signed = np.dtype(f"i{array.itemsize}")
        sweep(_fill, len(array), array.view(signed), np.array([value], array.dtype).view(signed))
    return array


@func
def _fill(array: Array, value: Array, span: Span) -> None:
    word = value[0]
    for i in range(span.begin, span.end):
        array[i] = word


def offsets_for(counts: Ints) -> Ints:
    """As `starts_of`, on all threads, for as many counts as a graph has vertices."""
    if len(counts) < checks.sized(LEAST_SHARED, 0):
        return starts_of(counts)
    offsets = np.empty(len(counts) + 1, np.int32)
    offsets[-1] = scan(counts, offsets)
    return offsets

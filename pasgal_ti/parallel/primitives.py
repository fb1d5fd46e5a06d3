"""Scan, pack and fill, each as one or two sweeps."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..runtime import Array, Bundle, Ints, Longs, checks, func, ti
from .sweep import MOST_CHUNK, Chunks, Span, sweep
from .words import LINE


def starts_of(counts: Array) -> Ints:
    """Exclusive prefix sums of a few counts, with their total at the end."""
    starts = np.zeros(len(counts) + 1, np.int32)
    np.cumsum(counts, out=starts[1:], dtype=np.int32)
    return starts


def spread(count: int, size: int) -> Longs:
    """Places to sample among `size`, by the golden ratio: even, and in step with no period."""
    return (np.arange(1, count + 1) * 0.6180339887498949 % 1 * size).astype(np.int64)


def distinct(values: Array) -> Array:
    """As `numpy.unique`, which hashes since NumPy 2.3, and is then many times slower."""
    if len(values) < 2:
        return np.array(values)
    ordered = np.sort(values)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def inverse(permutation: Array) -> Array:
    places = np.empty_like(permutation)
    places[permutation] = np.arange(len(permutation), dtype=np.int32)
    return places


def scan(values: Array, out: Ints) -> int:
    """Write the exclusive prefix sums of `values` to `out`, and return their total."""
    chunks = Chunks.even(len(values))
    starts = starts_of(sweep(_add_up, chunks, values))
    sweep(_write_sums, chunks, values, starts, out)
    return int(starts[-1])


@func
def _add_up(values: Array, span: Span) -> None:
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
    chunks, room = Chunks.even(len(items)), np.empty(len(items), np.int32)
    return closed_up(room, chunks, sweep(_keep_passing, chunks, test, arguments, items, room))


def closed_up(room: Ints, chunks: Chunks, ends: Array) -> Ints:
    """What each chunk listed, from its own start up to its entry of `ends`, as one list."""
    spans = zip(chunks.bounds.tolist(), ends.tolist(), strict=False)
    return np.concatenate([room[:0], *(room[begin:end] for begin, end in spans)])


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
        room[at] = items.at(i)  # overwritten unless it passes: cheaper than a branch
        at += ti.i32(test(*arguments, items.at(i)))
    span.result = ti.i64(at)


@func
def equals(values: Array, wanted: int, i: int) -> bool:
    """A test for `pack`."""
    return values[i] == wanted


def counters(chunks: int, groups: int) -> Ints:
    """A row of zeros for each chunk, padded to stay off its neighbours' cache lines."""
    return np.zeros((chunks, groups + 2 * LINE), np.int32)


def counts_to_places(counts: Ints, groups: int) -> Ints:
    """Turn each chunk's count of a group into its first place, and return each group's start."""
    starts = starts_of(counts.sum(axis=0)[:groups])
    counts[:] = starts_of(counts.T.ravel())[:-1].reshape(counts.T.shape).T
    return starts


def fill(array: Array, value: float) -> Array:
    """Set all of an array in parallel, which also shares out its page faults."""
    if len(array) < checks.sized(MOST_CHUNK, 0):
        array.fill(value)
    else:
        signed = np.dtype(f"i{array.itemsize}")
        sweep(_fill, len(array), array.view(signed), np.array([value], array.dtype).view(signed))
    return array


@func
def _fill(array: Array, value: Array, span: Span) -> None:
    word = value[0]
    for i in range(span.begin, span.end):
        array[i] = word

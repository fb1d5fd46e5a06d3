"""Parallel loops over chunks of a range."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime import (
    Bundle,
    Ints,
    Longs,
    Variables,
    checks,
    func,
    get_num_threads,
    launch,
    meter,
    ti,
    usable_cpus,
)
from .csr import Csr

CHUNKS_PER_WORKER = 16  # more even out the workers' loads; fewer keep more inside one chunk
LEAST_CHUNK = 1 << 13  # in units of work; a smaller one would not repay waking a thread
MOST_CHUNK = 1 << 19
LAUNCH_WORK = 1 << 22  # for each CPU; Python, and so Ctrl-C, gets a turn between launches


class Span(Variables):
    """One chunk, as a step sees it. What the step leaves in `result` goes back to the caller."""

    index: int
    begin: int
    end: int
    result: int
    worker: int = 0  # below `get_num_threads()`, for scratch; see `with_fixed_workers`


@dataclass(frozen=True)
class Chunks:
    """A range cut at `bounds`. `work` is the running total of work at each bound."""

    bounds: Ints
    work: Longs

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def merged(self, count: int) -> "Chunks":
        """Every `count` neighbours as one chunk."""
        kept = np.append(np.arange(0, len(self), count), len(self))
        return Chunks(self.bounds[kept], self.work[kept])

    @staticmethod
    def at(bounds: Ints, costs: Any) -> "Chunks":
        """Chunks of given costs. However dear they are, a launch takes one for each CPU."""
        each = np.broadcast_to(np.minimum(costs, LAUNCH_WORK), len(bounds) - 1)
        return Chunks(bounds, np.append(0, np.cumsum(each)).astype(np.int64))

    @staticmethod
    def even(size: int, cost: int = 1, multiple: int = 1, dtype: type = np.int32) -> "Chunks":
        """Equal chunks of `size` elements of `cost` each, starting at multiples of `multiple`."""
        length = -(-max(size, 1) // (_chunk_count(size * cost) * multiple)) * multiple
        bounds = np.minimum(np.arange(0, size + length, length, dtype=np.int64), size)
        return Chunks(bounds.astype(dtype), bounds * cost)

    @staticmethod
    def of_rows(offsets: Ints) -> "Chunks":
        """Chunks of rows, cut so that none has more than its share of rows or of arcs."""
        rows, arcs = len(offsets) - 1, int(offsets[-1])
        count = -(-_chunk_count(rows + arcs) // 2)
        shares = np.arange(count + 1, dtype=np.int64)
        by_arcs = np.searchsorted(offsets, (shares[:-1] * arcs // count).astype(offsets.dtype))
        by_rows = shares * rows // count
        # Where arcs are spread evenly the two cuts nearly coincide; these fall in between.
        bounds = np.union1d(by_arcs, np.append((by_rows[:-1] + by_rows[1:]) // 2, rows))
        return Chunks(bounds.astype(np.int32), bounds + offsets[bounds].astype(np.int64))


def _chunk_count(work: int) -> int:
    wanted = min(get_num_threads() * CHUNKS_PER_WORKER, work // checks.sized(LEAST_CHUNK, 2))
    return max(1, wanted, work // MOST_CHUNK)


def sweep(
    step: Callable[..., None],
    over: Chunks | Csr | int,
    *arguments: Any,
    activity: str = "",
    until_any: bool = False,
) -> Longs:
    """Run `step(*arguments, span)` on each chunk in parallel, and return the spans' results.

    `over` is the chunks, or a graph whose arcs the step reads, or a number of elements. With
    `activity`, progress is reported under that name. With `until_any`, no launch follows one that
    left a result other than 0.
    """
    if isinstance(over, Csr):
        over = Chunks.of_rows(over.offsets)
    chunks = over if isinstance(over, Chunks) else Chunks.even(over)
    results = np.zeros(len(chunks), np.int64)
    threads = get_num_threads()
    allowance = LAUNCH_WORK * min(threads, usable_cpus())
    first = 0
    while first < len(chunks):
        last = int(np.searchsorted(chunks.work, chunks.work[first] + allowance))
        last = min(max(last, first + 1), len(chunks))
        board = _Board(chunks.bounds, results, np.array([first], np.int32), last)
        launch(_take_chunks, min(threads, last - first), board, step, arguments)
        if activity:
            meter.advance(activity, int(chunks.bounds[last]), int(chunks.bounds[-1]))
        else:
            meter.count()
        first = len(chunks) if until_any and results[first:last].any() else last
    if len(chunks):
        largest = (chunks.work[1:] - chunks.work[:-1]).max()
        meter.add(rounds=1, work=chunks.work[-1], critical_path=largest)
    return results


class _Board(Bundle):
    bounds: Ints
    results: Longs
    next_chunk: Ints
    last: int


@func
def _take_chunks(
    board: _Board, step: Callable[..., None], arguments: tuple[Any, ...], worker: int
) -> None:
    while True:
        chunk = ti.atomic_add(board.next_chunk[0], 1)
        if chunk >= board.last:
            break
        span = Span(chunk, board.bounds[chunk], board.bounds[chunk + 1], ti.i64(0), worker)
        step(*arguments, span)
        board.results[chunk] = span.result

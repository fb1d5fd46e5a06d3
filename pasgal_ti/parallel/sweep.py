"""Parallel loops over chunks of a range."""

import time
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

# More chunks even out the workers' loads, and fewer keep more neighbours inside one chunk.
CHUNKS_PER_WORKER = 16
# A chunk with less work than this would not repay waking a thread.
LEAST_CHUNK = 1 << 13
# A long range is cut into chunks of about this much work. A launch's last chunk runs alone, but
# smaller ones lose more at their borders than they save there.
MOST_CHUNK = 1 << 18
# Each CPU does this much work in a launch. More delays Ctrl-C, and less costs more launches.
LAUNCH_WORK = 1 << 22
# Threads idle at the end of each launch. So where the work proves quick, later launches take more
# of it: enough for so many seconds, but at most MOST_GROWTH times as much as the first.
LAUNCH_SECONDS = 0.05
MOST_GROWTH = 8


class Span(Variables):
    """One chunk, as a step sees it. What the step leaves in `result` goes back to the caller."""

    index: int
    begin: int
    end: int
    result: int
    # The worker's number indexes scratch. It is below `get_num_threads()`; see
    # `with_fixed_workers`.
    worker: int = 0


@dataclass(frozen=True)
class Chunks:
    """A range cut at `bounds`. `work` is the running total of work at each bound."""

    bounds: Ints
    work: Longs

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def merged(self, count: int) -> "Chunks":
        """Join every `count` neighbouring chunks into one."""
        kept = np.append(np.arange(0, len(self), count), len(self))
        return Chunks(self.bounds[kept], self.work[kept])

    def tapered(self, count: int) -> "Chunks":
        """Join up to `count` neighbours, but ever fewer towards the end, where threads run out."""
        kept = [0]
        shares = 2 * get_num_threads()
        while left := len(self) - kept[-1]:
            kept.append(kept[-1] + min(max(left // shares, 1), count))
        return Chunks(self.bounds[kept], self.work[kept])

    @staticmethod
    def at(bounds: Ints, costs: Any) -> "Chunks":
        """Make chunks of given costs. However costly they are, a launch takes one for each CPU."""
        each = np.broadcast_to(np.minimum(costs, LAUNCH_WORK), len(bounds) - 1)
        return Chunks(bounds, np.append(0, np.cumsum(each)).astype(np.int64))

    @staticmethod
    def even(size: int, cost: int = 1, multiple: int = 1, dtype: type = np.int32) -> "Chunks":
        """Cut `size` elements of `cost` each into equal chunks, at multiples of `multiple`."""
        length = -(-max(size, 1) // (_chunk_count(size * cost) * multiple)) * multiple
        bounds = np.minimum(np.arange(0, size + length, length, dtype=np.int64), size)
        return Chunks(bounds.astype(dtype), bounds * cost)

    @staticmethod
    def of_rows(offsets: Ints) -> "Chunks":
        """Cut rows into chunks, so that none has more than its share of rows or of arcs."""
        rows = len(offsets) - 1
        arcs = int(offsets[-1])
        count = -(-_chunk_count(rows + arcs) // 2)
        shares = np.arange(count + 1, dtype=np.int64)
        by_arcs = np.searchsorted(offsets, (shares[:-1] * arcs // count).astype(offsets.dtype))
        by_rows = shares * rows // count
        # Where arcs are spread evenly, the two sets of cuts nearly coincide. So the cuts by rows
        # are moved half a share on, to fall between the others.
        midpoints = (by_rows[:-1] + by_rows[1:]) // 2
        bounds = np.union1d(by_arcs, np.append(midpoints, rows))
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
    most_workers: int | None = None,
) -> Longs:
    """Run `step(*arguments, span)` on each chunk in parallel, and return the spans' results.

    `over` is the chunks, or a graph whose arcs the step reads, or a number of elements. With
    `activity`, progress is reported under that name. With `until_any`, no launch follows one that
    left a result other than 0. With `most_workers`, each span's worker is below that.
    """
    if isinstance(over, Csr):
        over = Chunks.of_rows(over.offsets)
    chunks = over if isinstance(over, Chunks) else Chunks.even(over)
    results = np.zeros(len(chunks), np.int64)
    threads = min(get_num_threads(), most_workers or get_num_threads())
    cpus = min(threads, usable_cpus())
    least_allowance = allowance = LAUNCH_WORK * cpus
    first = 0
    while first < len(chunks):
        last = int(np.searchsorted(chunks.work, chunks.work[first] + allowance))
        # Large chunks come in whole sets, one for each thread, so that none is left to run alone.
        last = min(first + -(-max(last - first, 1) // cpus) * cpus, len(chunks))
        board = _Board(chunks.bounds, results, np.array([first], np.int32), last)
        started = time.perf_counter()
        launch(_take_chunks, min(threads, last - first), board, step, arguments)
        wanted = int(allowance * LAUNCH_SECONDS / max(time.perf_counter() - started, 1e-6))
        allowance = min(max(wanted, least_allowance), MOST_GROWTH * least_allowance)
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
    """The chunks of one launch, which are those from `next_chunk` up to `last`."""

    bounds: Ints
    results: Longs
    next_chunk: Ints
    last: int


@func
def _take_chunks(
    board: _Board, step: Callable[..., None], arguments: tuple[Any, ...], worker: int
) -> None:
    """Run chunks until none is left. The atomic counter gives each chunk to one worker."""
    while True:
        chunk = ti.atomic_add(board.next_chunk[0], 1)
        if chunk >= board.last:
            break
        span = Span(chunk, board.bounds[chunk], board.bounds[chunk + 1], ti.i64(0), worker)
        step(*arguments, span)
        board.results[chunk] = span.result

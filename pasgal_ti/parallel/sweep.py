"""Parallel loops over chunks of a range."""

import time
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np

from ..runtime import (
    ALONE,
    Bundle,
    Ints,
    Launcher,
    Longs,
    Variables,
    func,
    get_num_threads,
    launch,
    meter,
    ti,
    usable_cpus,
)
from .chunks import LAUNCH_WORK, Chunks
from .csr import Csr

# Threads idle at the end of each launch. So where the work proves quick, later launches take more
# of it: enough for so many seconds, but at most MOST_GROWTH times as much as the first.
LAUNCH_SECONDS = 0.1
MOST_GROWTH = 4


class Span(Variables):
    """One chunk, as a step sees it. What the step leaves in `result` goes back to the caller."""

    index: int
    begin: int
    end: int
    result: int
    # The worker's number indexes scratch. It is below `get_num_threads()`; see
    # `with_fixed_workers`.
    worker: int = 0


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
    count = len(chunks)
    results = np.zeros(count, np.int64)
    # A memoryview yields plain numbers, several times sooner than NumPy does on a cold cache.
    work = chunks.work.data
    threads = cpus = ALONE
    if count > 1:  # Asking for the CPUs would take longer than many a single chunk does.
        threads = min(get_num_threads(), most_workers or get_num_threads())
        cpus = min(threads, usable_cpus())
    least_allowance = allowance = LAUNCH_WORK * cpus
    first = 0
    while first < count:
        last = bisect_left(work, work[first] + allowance)
        # Large chunks come in whole sets, one for each thread, so that none is left to run alone.
        last = min(first + -(-max(last - first, 1) // cpus) * cpus, count)
        board = _Board(chunks.bounds, results, np.array([first], np.int32), last)
        started = time.perf_counter()
        launch(_take_chunks, min(threads, last - first), board, step, arguments)
        wanted = int(allowance * LAUNCH_SECONDS / max(time.perf_counter() - started, 1e-6))
        allowance = min(max(wanted, least_allowance), MOST_GROWTH * least_allowance)
        if activity:
            meter.advance(activity, int(chunks.bounds[last]), int(chunks.bounds[-1]))
        else:
            meter.count()
        first = count if until_any and results[first:last].any() else last
    if count:
        meter.add(rounds=1, work=work[-1], critical_path=chunks.largest_work)
    return results


def repeatable(step: Callable[..., None], count: int, *arguments: Any) -> Callable[[], int]:
    """Bind a sweep of one chunk to its arguments, as a `Launcher` does. It returns the result."""
    results, next_chunk = np.zeros(1, np.int64), np.zeros(1, np.int32)
    board = _Board(np.array([0, count], np.int32), results, next_chunk, 1)
    run = Launcher(_take_chunks, ALONE, board, step, arguments)

    def again() -> int:
        next_chunk[0] = 0
        run()
        return int(results[0])

    return again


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

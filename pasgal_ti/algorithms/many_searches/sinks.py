"""What becomes of one source's distances, whether a search or a hierarchy's sweep found them."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from ...graph import Graph
from ...graph.inner import stored_hierarchy
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import take_next
from ...runtime import Bundle, Floats, Ints, func, get_num_threads, memory, meter, ti
from ..hierarchy.tables import BLOCK, fill_table


class Found(Bundle):
    """Vertices with their distances, which may be inf. Entry i lies at `first + i`."""

    first: int
    count: int

    def vertex(self, i: int) -> int:
        raise NotImplementedError

    def distance(self, i: int) -> float:
        raise NotImplementedError


class Row(Found):
    """A row of a table."""

    targets: Ints
    table: Floats

    @func
    def vertex(self, i: int) -> int:
        return self.targets[i]

    @func
    def distance(self, i: int) -> float:
        return self.table[self.first + i]


class Cursor(Progress):
    """Where a worker stands."""

    query: int
    mark: int  # the sink's own; 0 when a query begins


class Sink(Bundle):
    """By default a search goes on to its limit."""

    needs_parents: ClassVar[bool] = False

    @func
    def wants_more(self, found: Found, floor: float, at: Cursor) -> bool:
        """No distance below `floor` will change."""
        return True

    def finish(self, found: Found, at: Cursor, worker: int) -> Any:
        """Take the answer to `at.query`. False means: call again once the outbox is drained."""
        raise NotImplementedError


def affordable_workers(graph: Graph, queries: int, bytes_per_vertex: int) -> int:
    """Where each needs arrays as long as the graph."""
    size, workers = graph.num_vertices + (1 << 21), min(get_num_threads(), queries)
    if workers * bytes_per_vertex * graph.num_vertices > 1 << 26:
        workers = min(workers, memory.available() // (2 * bytes_per_vertex * graph.num_vertices))
    return max(1, min(workers, memory.INDEX_LIMIT // size))


@func
def _pour(
    sink: Sink, table: Floats, targets: Ints, first: int, taken: Ints, at: Cursor, worker: int
) -> None:
    count, finished = targets.shape[0], True
    while at.work_left > 0 and finished and not at.done:
        if not at.mark:
            at.query = first + take_next(taken, 1)
        if (at.query - first) * ti.i64(count) >= table.shape[0]:
            at.done = 1
        else:
            finished = sink.finish(
                Row((at.query - first) * count, count, targets, table), at, worker
            )
            at.mark, at.work_left = ti.i32(not finished), at.work_left - 8 - (count >> 2)


def pour_rows(
    graph: Graph,
    sources: Ints,
    targets: Ints,
    limit: float | None,
    sink: Sink,
    workers: int,
    between: Callable[[], None] | None = None,
) -> None:
    """Give the sink each source's distances to the targets, by the hierarchy, a block at a time."""
    step = max(BLOCK // len(targets) // 16, 1) * 16
    block = np.empty((min(step, len(sources)), len(targets)))
    for first in range(0, len(sources), step):
        some = sources[first : first + step]
        with meter.part_of(first, len(sources)), meter.measuring("searching", int, len(some)):
            fill_table(stored_hierarchy(graph), some, targets, limit, block[: len(some)])
            job = sink, block[: len(some)].reshape(-1), targets, first, np.zeros(1, np.int32)
            run_in_slices(_pour, Cursor, *job, workers=workers, between=between)

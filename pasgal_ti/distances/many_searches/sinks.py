"""What becomes of one source's distances, whether a search or a hierarchy's sweep found them."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from ...graph import Graph
from ...graph.inner import stored_hierarchy
from ...hierarchy.joints import Terminals
from ...hierarchy.queries.tables import BLOCK, fill_table
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import take_next
from ...runtime import Bundle, Floats, Ints, func, meter, ti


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
    """How far a worker has come, which it keeps from one launch to the next."""

    query: int
    # The sink may note its own progress here. It is 0 when a query begins.
    mark: int


class Sink(Bundle):
    """A sink takes each source's distances, and keeps what its problem needs of them."""

    needs_parents: ClassVar[bool] = False
    # If this is true, ties among parents do not depend on what the thread has searched before.
    is_repeatable: ClassVar[bool] = False

    @func
    def wants_more(self, found: Found, floor: float, at: Cursor) -> bool:
        """Whether the search should go on, given that no distance below `floor` will change."""
        return True

    def finish(self, found: Found, at: Cursor, worker: int) -> Any:
        """Take the answer to `at.query`. False means: call again once the outbox is drained."""
        raise NotImplementedError


@func
def _pour(
    sink: Sink, table: Floats, targets: Ints, first: int, taken: Ints, at: Cursor, worker: int
) -> None:
    """Hand the table's rows to the sink. Its first row answers the query `first`."""
    count = targets.shape[0]
    finished = True
    while at.work_left > 0 and finished and not at.done:
        if not at.mark:
            # The atomic counter gives each row to one thread, and the launch published the table.
            at.query = first + take_next(taken, 1)
        if (at.query - first) * ti.i64(count) >= table.shape[0]:
            at.done = 1
        else:
            finished = sink.finish(
                Row((at.query - first) * count, count, targets, table), at, worker
            )
            at.mark = ti.i32(not finished)
            at.work_left -= 8 + (count >> 2)


def pour_rows(
    graph: Graph,
    sources: Terminals,
    targets: Ints,
    limit: float | None,
    sink: Sink,
    workers: int,
    between: Callable[[], None] | None = None,
) -> None:
    """Give the sink each source's distances to the targets, by the hierarchy, a block at a time."""
    # A block has a multiple of 16 rows, to fill the SIMD lanes of the sweeps.
    step = max(BLOCK // len(targets) // 16, 1) * 16
    block = np.empty((min(step, len(sources)), len(targets)))
    for first in range(0, len(sources), step):
        some = sources[first : first + step]
        with meter.part_of(first, len(sources)), meter.measuring("searching", int, len(some)):
            rows = block[: len(some)]
            fill_table(stored_hierarchy(graph), some, targets, limit, rows)
            table = rows.reshape(-1)
            taken = np.zeros(1, np.int32)
            run_in_slices(
                _pour, Cursor, sink, table, targets, first, taken, workers=workers, between=between
            )

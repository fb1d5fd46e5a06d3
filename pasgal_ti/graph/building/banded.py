"""The transpose of a graph whose arcs join nearby ids, as in a grid or a map in reading order.

Each task owns a range of targets, and reads only the stretches of rows that point into it. Nothing
is dealt into buckets first, which halves the traffic.
"""

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Bundle, Ints, func, get_num_threads, memory, ti

# Longer ranges have fewer borders, where arcs are read twice and branches are mispredicted.
PIECES_PER_RANGE = 8
# More stretches fit the ranges more closely, but each range has more of them to check.
STRETCHES_PER_PIECE = 8
# Each range checks the reach of every stretch, which is too slow with more pieces than this.
MOST_PIECES = 1 << 15
# If an arc would be read more often than this on average, dealing into buckets is quicker.
MOST_READS = 2


class _Transpose(Bundle):
    rows: Csr
    weights: Array | None
    stretches: Ints
    # Each row holds the least and the greatest target of one stretch.
    reach: Ints
    # These are the ends of the new rows, as far as they are filled.
    ends: Array

    @func
    def measure(self, span: Span) -> None:
        least, greatest = self.ends.shape[0], -1
        for arc in range(self.rows.offsets[span.begin], self.rows.offsets[span.end]):
            least = ti.min(least, self.rows.targets[arc])
            greatest = ti.max(greatest, self.rows.targets[arc])
        self.reach[span.index, 0], self.reach[span.index, 1] = least, greatest

    @func
    def points_into(self, stretch: int, span: Span) -> bool:
        return self.reach[stretch, 0] < span.end and self.reach[stretch, 1] >= span.begin

    @func
    def count(self, span: Span) -> None:
        offsets, total = self.rows.offsets, ti.i64(0)
        for vertex in range(span.begin, span.end):
            self.ends[vertex] = 0
        for stretch in range(self.reach.shape[0]):
            if self.points_into(stretch, span):
                for arc in range(
                    offsets[self.stretches[stretch]], offsets[self.stretches[stretch + 1]]
                ):
                    target = self.rows.targets[arc]
                    if span.begin <= target < span.end:
                        self.ends[target] = self.ends[target] + 1
                        total += 1
        span.result = ti.i64(total)

    @func
    def place(
        self, starts: Array, sources: Ints, weights: Array, weighted: bool, span: Span
    ) -> None:
        total = starts[span.index]
        for vertex in range(span.begin, span.end):
            self.ends[vertex], total = total, total + self.ends[vertex]
        for stretch in range(self.reach.shape[0]):
            if self.points_into(stretch, span):
                for source in range(self.stretches[stretch], self.stretches[stretch + 1]):
                    for arc in range(self.rows.offsets[source], self.rows.offsets[source + 1]):
                        target = self.rows.targets[arc]
                        if span.begin <= target < span.end:
                            place = self.ends[target]
                            self.ends[target], sources[place] = place + 1, source
                            if ti.static(weighted):
                                weights[place] = self.weights[arc]  # type: ignore[index]


def transpose_if_banded(rows: Csr, weights: Array | None) -> tuple[Csr, Array | None] | None:
    size = rows.num_vertices
    pieces = Chunks.even(size, cost=1 + rows.num_arcs // max(size, 1))
    if not 1 < len(pieces) < MOST_PIECES:
        return None
    bounds = np.linspace(0, size, STRETCHES_PER_PIECE * len(pieces) + 1).astype(np.int32)
    stretches = Chunks(bounds, rows.offsets[bounds].astype(np.int64))
    offsets = np.empty_like(rows.offsets)
    reach = np.empty((len(stretches), 2), np.int32)
    job = _Transpose(rows, weights, bounds, reach, offsets[1:])
    sweep(_Transpose.measure, stretches, job)
    first, last = np.searchsorted(pieces.bounds, reach, "right").T
    if (last - first + 1) @ np.diff(stretches.work) > MOST_READS * rows.num_arcs:
        return None
    memory.require(rows.targets.nbytes + getattr(weights, "nbytes", 0), "the transpose")
    ranges = pieces.merged(min(PIECES_PER_RANGE, max(len(pieces) // get_num_threads(), 1)))
    counts = sweep(_Transpose.count, ranges, job)
    offsets[0] = 0
    starts = (np.cumsum(counts) - counts).astype(offsets.dtype)
    sources = np.empty_like(rows.targets)
    moved = None if weights is None else np.empty_like(weights)
    sweep(_Transpose.place, ranges, job, starts, sources, moved, weights is not None)
    return Csr(offsets, sources), moved

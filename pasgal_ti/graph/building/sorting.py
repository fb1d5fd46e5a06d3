"""Sorting one bucket of arcs into rows. Of repeated arcs the lightest stays."""

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.primitives import starts_of
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Bundle, Ints, Longs, func, memory, ti
from ..aside import SetAside

# Insertion sort beats radix sort on rows up to this length.
SHORT_ROW = 32
# The number of passes is even, so that a row ends in the array where it began.
RADIX_PASSES = 4
DIGITS = 256
# While weighted arcs are sorted, a target's sign bit says that the input ran only the other way.
TARGET_BITS = (1 << 31) - 1


class WeightedEnds(Bundle):
    """Targets, with their weights. While arcs lie in buckets, the upper half holds the source."""

    ends: Array
    weights: Array
    weighted: bool

    @staticmethod
    def empty(size: int, dtype: type, like: Array | None) -> "WeightedEnds":
        weights = None if like is None else np.empty(size, like.dtype)
        return WeightedEnds(np.empty(size, dtype), weights, like is not None)  # type: ignore[arg-type]

    @func
    def copy(self, to: int, other: "WeightedEnds", at: int) -> None:
        self.ends[to] = ti.i32(other.ends[at])
        if ti.static(self.weighted):
            self.weights[to] = other.weights[at]

    @func
    def target(self, at: int) -> int:
        target = ti.i32(self.ends[at])
        if ti.static(self.weighted):
            target &= TARGET_BITS
        return target

    @func
    def append(self, start: int, other: "WeightedEnds", span: Span) -> None:
        for i in range(span.begin, span.end):
            self.copy(start + i, other, i)


class BucketSorter(Bundle):
    """The heavier repeats of a bucket are spilled to its part of `dealt`, behind what is read."""

    starts: Ints
    dealt: WeightedEnds
    offsets: Ints
    rows: WeightedEnds
    digits: Ints
    digit_bits: int
    both_ways: int
    spilled: Ints

    def heavier(self, buckets: Chunks, kept: Ints) -> SetAside:
        """List each spilled arc, and beside it the arc that stayed in its place."""
        places = 2 * starts_of(self.spilled).astype(np.int64)
        memory.require(int(places[-1]) * (8 + self.rows.weights.itemsize), "the parallel edges")
        sources = np.empty(places[-1], np.int32)
        listed = WeightedEnds.empty(len(sources), np.int32, self.rows.weights)
        sweep(BucketSorter.list_spilled, buckets, self, kept, places, sources, listed)
        return SetAside(sources, listed.ends, listed.weights)

    @func
    def sort_bucket(self, span: Span) -> None:
        offsets, rows = self.offsets, self.rows
        first, last = self.starts[span.index], self.starts[span.index + 1]
        for vertex in range(span.begin, span.end):
            offsets[vertex] = 0
        for i in range(first, last):
            source = ti.i32(self.dealt.ends[i] >> 32)
            offsets[source] = offsets[source] + 1
        end = first
        for vertex in range(span.begin, span.end):
            end += offsets[vertex]
            offsets[vertex] = end
        # Rows fill from their ends, so going backwards keeps sorted input sorted.
        for back in range(last - first):
            source = ti.i32(self.dealt.ends[last - 1 - back] >> 32)
            place = offsets[source] - 1
            offsets[source] = place
            rows.copy(place, self.dealt, last - 1 - back)

        kept, spill = last, first
        if not self.is_simple(span, first, last):
            kept = first
            for vertex in range(span.begin, span.end):
                begin, end = offsets[vertex], last
                if vertex + 1 < span.end:
                    end = offsets[vertex + 1]
                if end - begin > SHORT_ROW:
                    self.radix_sort(span.index, begin, end)
                offsets[vertex] = kept
                kept, spill = self.insert_row(vertex, begin, end, kept, spill)
        if spill > first:
            self.spilled[span.index] = spill - first
        elif self.both_ways:
            self.unmark(first, kept)
        span.result = ti.i64(kept - first)

    @func
    def unmark(self, begin: int, end: int) -> None:
        if ti.static(self.rows.weighted):
            for i in range(begin, end):
                self.rows.ends[i] = self.rows.target(i)

    @func
    def list_spilled(
        self, kept: Ints, places: Longs, sources: Ints, listed: WeightedEnds, span: Span
    ) -> None:
        first = self.starts[span.index]
        last = first + kept[span.index + 1] - kept[span.index]
        for i in range(self.spilled[span.index]):
            source, target = ti.i32(self.dealt.ends[first + i] >> 32), self.dealt.target(first + i)
            end = last
            if source + 1 < span.end:
                end = self.offsets[source + 1]
            arc = self.arc_to(target, self.offsets[source], end)
            is_turned = self.rows.ends[arc] < 0
            place = places[span.index] + 2 * i
            sources[place] = source
            listed.copy(place, self.dealt, first + i)
            sources[place + 1] = ti.select(is_turned, target, source)
            listed.ends[place + 1] = ti.select(is_turned, source, target)
            listed.weights[place + 1] = self.rows.weights[arc]
        if self.spilled[span.index]:
            self.unmark(first, last)

    @func
    def arc_to(self, target: int, begin: int, end: int) -> int:
        """Find a target that the sorted row is known to have."""
        arc, count = begin, end - begin
        while count > 1:
            half = count >> 1
            arc += half & -ti.i32(self.rows.target(arc + half) <= target)
            count -= half
        return arc

    @func
    def is_simple(self, span: Span, first: int, last: int) -> bool:
        """Whether targets fail to rise only where a row starts, as in any transpose."""
        falls = 0
        for i in range(first + 1, last):
            falls += ti.i32(self.rows.target(i) <= self.rows.target(i - 1))
        previous = first
        for vertex in range(span.begin, span.end):
            begin = self.offsets[vertex]
            if begin > previous and begin < last:
                falls -= ti.i32(self.rows.target(begin) <= self.rows.target(begin - 1))
            previous = begin
        return falls == 0

    @func
    def insert_row(
        self, source: int, begin: int, end: int, row: int, spill: int
    ) -> tuple[int, int]:
        """Sort the row by insertion, moving it to `row` and merging repeats.

        Return its end, and that of the spilled arcs.
        """
        rows = self.rows
        filled, spill_end = row, spill
        for i in range(begin, end):
            target = rows.target(i)
            at = filled
            while at > row and rows.target(ti.max(at - 1, 0)) > target:
                at -= 1
            if at > row and rows.target(ti.max(at - 1, 0)) == target:
                if ti.static(rows.weighted):
                    spill_end += self.merge(source, at - 1, i, spill_end)
            else:
                # The arc is saved, since shifting the row may overwrite it.
                self.dealt.copy(i, rows, i)
                for back in range(filled - at):
                    rows.copy(filled - back, rows, filled - back - 1)
                rows.copy(at, self.dealt, i)
                filled += 1
        return filled, spill_end

    @func
    def merge(self, source: int, kept: int, repeat: int, spill: int) -> int:
        """Keep the lighter of two arcs, and return 1 if the heavier was spilled.

        A turned arc is not, since the row of its other end spills it.
        """
        rows, spills = self.rows, 0
        if rows.weights[repeat] == rows.weights[kept]:
            rows.ends[kept] = rows.ends[kept] & rows.ends[repeat]
        else:
            is_lighter = rows.weights[repeat] < rows.weights[kept]
            heavier = ti.select(is_lighter, kept, repeat)
            spills = ti.i32(rows.ends[heavier] >= 0)
            self.dealt.ends[spill] = ti.i64(source) << 32 | rows.target(heavier)
            self.dealt.weights[spill] = rows.weights[heavier]
            rows.copy(kept, rows, ti.select(is_lighter, repeat, kept))
        return spills

    @func
    def radix_sort(self, bucket: int, begin: int, end: int) -> None:
        for pair in range(RADIX_PASSES // 2):
            self.radix_pass(bucket, begin, end, 2 * pair, self.rows, self.dealt)
            self.radix_pass(bucket, begin, end, 2 * pair + 1, self.dealt, self.rows)

    @func
    def radix_pass(
        self, bucket: int, begin: int, end: int, digit: int, read: WeightedEnds, write: WeightedEnds
    ) -> None:
        counts = self.digits
        shift, mask = digit * self.digit_bits, (1 << self.digit_bits) - 1
        for value in range(mask + 2):
            counts[bucket, value] = 0
        for i in range(begin, end):
            value = read.target(i) >> shift & mask
            counts[bucket, value + 1] = counts[bucket, value + 1] + 1
        total = begin
        for value in range(mask + 1):
            total += counts[bucket, value]
            counts[bucket, value] = total
        for i in range(begin, end):
            value = read.target(i) >> shift & mask
            place = counts[bucket, value]
            counts[bucket, value] = place + 1
            write.copy(place, read, i)


@func
def close_gaps(
    starts: Ints, kept: Ints, offsets: Ints, gappy: WeightedEnds, rows: WeightedEnds, span: Span
) -> None:
    gap = starts[span.index] - kept[span.index]
    for vertex in range(span.begin, span.end):
        offsets[vertex] = offsets[vertex] - gap
    for i in range(kept[span.index], kept[span.index + 1]):
        rows.copy(i, gappy, i + gap)

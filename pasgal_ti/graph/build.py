"""Sorting arcs into compressed rows, in parallel and without atomics.

Arcs are first dealt into buckets of consecutive sources, each chunk into places of its own. Then
each bucket, small enough for a cache, is sorted into rows by one task. Of repeated arcs the
lightest stays. The heavier ones and the loops are set aside.

Past 2^31 arcs this is done for one window of buckets at a time, each in 32 bits and little memory.
"""

from typing import NamedTuple, Protocol

import numpy as np

from ..parallel.arrays import copied
from ..parallel.chunks import Chunks
from ..parallel.csr import Csr
from ..parallel.primitives import counters, counts_to_places, starts_of
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Ints, Longs, checks, func, memory, ti
from ..runtime.wide import MOST_ELEMENTS, offset_type
from .aside import SetAside

# More buckets fit the cache better, and fewer mean fewer streams to write at once.
MOST_BUCKETS = 512
ARCS_PER_BUCKET = 1 << 14
# Each chunk has a counter for each bucket, and one thread adds those up. So where there are many
# chunks, as for many threads, several are merged into one.
MANY_CHUNKS, MERGED = 512, 4
# NumPy sorts up to so many arcs and vertices in less time than four kernel launches take.
SMALL_INPUT = 1 << 12
# A window of more arcs takes more memory, and one of fewer means more passes over the input.
WINDOW = 1 << 28
# Insertion sort beats radix sort on rows up to this length.
SHORT_ROW = 32
# The number of passes is even, so that a row ends in the array where it began.
RADIX_PASSES = 4
DIGITS = 256
# While weighted arcs are sorted, a target's sign bit says that the input ran only the other way.
TARGET_BITS = (1 << 31) - 1


class Visitor(Protocol):
    def take(self, chunk: int, source: int, target: int, origin: int, turned: int) -> None:
        """Handle one arc. `origin` is its row of the input, which is `turned` if it ran back."""


class EdgeList(Bundle):
    sources: Ints
    targets: Ints

    def chunks(self) -> Chunks:
        return Chunks.even(len(self.targets), dtype=offset_type(len(self.targets)))

    def ends(self) -> tuple[Ints, Ints]:
        return self.sources, self.targets

    def is_in_order(self) -> bool:
        """Whether the edges are sorted and simple already, as a file's often are."""
        return (
            len(self.targets) > 0 and not sweep(EdgeList._find_disorder, self.chunks(), self).any()
        )

    def as_rows(self, num_vertices: int) -> Csr:
        offsets: Array = np.empty(num_vertices + 1, offset_type(len(self.targets)))
        rows = Csr(offsets, np.empty(len(self.targets), np.int32))
        sweep(EdgeList._copy_to_rows, self.chunks(), self, rows)
        rows.offsets[: self.sources[0] + 1] = 0
        rows.offsets[self.sources[-1] + 1 :] = len(self.targets)
        return rows

    @func
    def _key(self, edge: int) -> int:
        return ti.i64(self.sources[edge]) << 32 | self.targets[edge]

    @func
    def _find_disorder(self, span: Span) -> None:
        for edge in range(span.begin, span.end):
            falls = (edge > 0) & (self._key(edge) <= self._key(ti.max(edge - 1, 0)))
            if falls | (self.sources[edge] == self.targets[edge]):
                span.result = ti.i64(1)
                break

    @func
    def _copy_to_rows(self, rows: Csr, span: Span) -> None:
        for edge in range(span.begin, span.end):
            rows.targets[edge] = self.targets[edge]
            for vertex in range(self.sources[ti.max(edge - 1, 0)], self.sources[edge]):
                rows.offsets[vertex + 1] = edge

    @func
    def offer(self, visitor: Visitor, forward: bool, backward: bool, span: Span) -> None:
        for edge in range(span.begin, span.end):
            _offer(visitor, forward, backward, span, self.sources[edge], self.targets[edge], edge)


class RowList(Csr):
    def chunks(self) -> Chunks:
        return Chunks.of_rows(self.offsets)

    def ends(self) -> tuple[Ints, Ints]:
        return self.sources(), self.targets

    @func
    def offer(self, visitor: Visitor, forward: bool, backward: bool, span: Span) -> None:
        for source in range(span.begin, span.end):
            for arc in range(self.offsets[source], self.offsets[source + 1]):
                _offer(visitor, forward, backward, span, source, self.targets[arc], arc)


@func
def _offer(
    visitor: Visitor, forward: bool, backward: bool, span: Span, u: int, v: int, origin: int
) -> None:
    """Count the loops in the span's result. A visitor that asks for no direction gets them."""
    if u != v:
        if ti.static(forward):
            visitor.take(span.index, u, v, origin, 0)
        if ti.static(backward):
            visitor.take(span.index, v, u, origin, ti.static(int(forward)))
    else:
        span.result += 1
        if ti.static(not forward and not backward):
            visitor.take(span.index, u, v, origin, 0)


class Built(NamedTuple):
    rows: Csr
    weights: Array | None
    loops: int = 0
    aside: SetAside | None = None


def build_rows(
    edges: EdgeList | RowList,
    weights: Array | None,
    num_vertices: int,
    *,
    forward: bool = True,
    backward: bool = False,
) -> Built:
    """Sort checked `edges` into rows, in the given directions."""
    directions = forward + backward
    most_arcs = len(edges.targets) * directions
    memory.require_indexable(most_arcs, "arcs", MOST_ELEMENTS)
    window = checks.sized(WINDOW, 999) if offset_type(most_arcs) is np.int64 else max(most_arcs, 1)
    windows = -(-most_arcs // window)
    weight_size = 0 if weights is None else weights.itemsize
    held = (12 + 2 * weight_size) * min(most_arcs, window)
    if windows > 1:
        held += (4 + weight_size) * most_arcs
    memory.require(4 * num_vertices + held, "building the graph")

    if most_arcs + num_vertices < checks.sized(SMALL_INPUT, 0):
        return _build_small(*edges.ends(), weights, num_vertices, forward, backward)

    if isinstance(edges, EdgeList) and not backward and edges.is_in_order():
        kept_weights = None if weights is None else copied(weights, weights.dtype)
        return Built(edges.as_rows(num_vertices), kept_weights)

    wanted = min(MOST_BUCKETS * max(windows, 1), 1 + most_arcs // checks.sized(ARCS_PER_BUCKET, 4))
    shift = min(30, (max(num_vertices - 1, 0) // wanted).bit_length())
    buckets = _Buckets(edges, weights, (forward, backward), num_vertices, shift)
    loops = (most_arcs - int(buckets.ends[-1])) // directions
    if windows > 1:
        return Built(*buckets.sorted_by_windows(window), loops, buckets.set_aside())
    rows = buckets.sorted(0, len(buckets.ends) - 1)
    buckets.offsets[-1] = len(rows.ends)
    return Built(Csr(buckets.offsets, rows.ends), rows.weights, loops, buckets.set_aside())


class _Buckets:
    """The arcs, counted by chunk and bucket."""

    def __init__(
        self,
        edges: EdgeList | RowList,
        weights: Array | None,
        ways: tuple[bool, bool],
        size: int,
        shift: int,
    ) -> None:
        self._edges = edges
        self._weights = weights
        self._ways = ways
        self._shift = shift
        self._bounds = np.append(np.arange(0, size, 1 << shift), size).astype(np.int32)
        self._chunks = edges.chunks()
        if len(self._chunks) > MANY_CHUNKS:
            self._chunks = self._chunks.merged(MERGED)
        self.offsets = np.empty(size + 1, np.int32)
        self._places = counters(len(self._chunks), len(self._bounds) - 1)
        counter = _Counter(self._places, shift)
        self._loops = sweep(type(edges).offer, self._chunks, edges, counter, *ways)
        self.ends = np.append(0, np.cumsum(self._places.sum(axis=0)[: len(self._bounds) - 1]))
        self._heavier: list[SetAside] = []

    def set_aside(self) -> SetAside | None:
        """Return the loops, and the unequal repeats of the buckets that have been sorted."""
        parts = [*self._heavier, self._listed_loops()] if self._loops.any() else self._heavier
        return SetAside.joined(parts) if parts else None

    def _listed_loops(self) -> SetAside:
        ends = np.cumsum(self._loops)
        vertices, origins = np.empty(ends[-1], np.int32), np.empty(ends[-1], np.int64)
        lister = _LoopLister(ends - self._loops, ends, vertices, origins)
        sweep(_LoopLister.list_loops, self._chunks, lister, self._edges)
        weights = None if self._weights is None else self._weights[origins]
        return SetAside(vertices, vertices, weights)

    def sorted(self, first: int, end: int) -> "_Arcs":
        """Return the rows of these buckets. Their `offsets` count from the first."""
        bounds, places, weights = self._bounds[first : end + 1], self._places, self._weights
        memory.require_indexable(int(self.ends[end] - self.ends[first]), "arcs of a few vertices")
        used = np.flatnonzero(places[:, first:end].any(axis=1))
        starts = counts_to_places(places[:, first:end], end - first)
        dealt = _Arcs.empty(int(starts[-1]), np.int64, weights)
        if len(used):
            own = slice(used[0], used[-1] + 2)
            chunks = Chunks(self._chunks.bounds[own], self._chunks.work[own])
            dealer = _Dealer(places[used[0] :], self._shift, dealt, weights, bounds[0], bounds[-1])
            sweep(type(self._edges).offer, chunks, self._edges, dealer, *self._ways)
            del dealer

        rows = _Arcs.empty(int(starts[-1]), np.int32, weights)
        buckets = Chunks(bounds, 4 * starts.astype(np.int64) + bounds)
        digit_bits = -(-max(len(self.offsets) - 1, 2).bit_length() // RADIX_PASSES)
        digits = np.empty((len(buckets), DIGITS + 1), np.int32)
        spilled = np.zeros(len(buckets), np.int32)
        both_ways = int(all(self._ways))
        sorter = _Sorter(starts, dealt, self.offsets, rows, digits, digit_bits, both_ways, spilled)
        kept = starts_of(sweep(_Sorter.sort_bucket, buckets, sorter))
        if spilled.any():
            self._heavier.append(sorter.heavier(buckets, kept))
        del dealt, sorter
        if kept[-1] < starts[-1]:
            gappy, rows = rows, _Arcs.empty(int(kept[-1]), np.int32, weights)
            sweep(_close_gaps, buckets, starts, kept, self.offsets, gappy, rows)
        return rows

    def sorted_by_windows(self, window: int) -> tuple[Csr, Array | None]:
        whole = _Arcs.empty(int(self.ends[-1]), np.int32, self._weights)
        offsets, first, filled = np.empty(len(self.offsets), np.int64), 0, 0
        while first < len(self.ends) - 1:
            end = max(
                int(np.searchsorted(self.ends, self.ends[first] + window, "right")) - 1, first + 1
            )
            rows = self.sorted(first, end)
            vertices = slice(self._bounds[first], self._bounds[end])
            np.add(self.offsets[vertices], filled, offsets[vertices], dtype=np.int64)
            sweep(_Arcs.append, len(rows.ends), whole, np.int64(filled), rows)
            first = end
            filled += len(rows.ends)
            del rows
        offsets[-1] = filled
        return Csr(offsets, whole.ends[:filled]), whole.weights[:filled] if whole.weighted else None


def _build_small(
    u: Ints, v: Ints, weights: Array | None, num_vertices: int, forward: bool, backward: bool
) -> Built:
    proper = np.flatnonzero(u != v)
    sources = np.concatenate([u[proper]] * forward + [v[proper]] * backward)
    targets = np.concatenate([v[proper]] * forward + [u[proper]] * backward)
    lengths = None if weights is None else np.tile(weights[proper], forward + backward)
    keys = sources.astype(np.int64) << 32 | targets
    order = np.lexsort([keys] if lengths is None else [lengths, keys])
    is_first = np.diff(keys[order], prepend=-1) != 0
    is_aside = u == v
    if lengths is not None and not is_first.all():
        runs = np.cumsum(is_first) - 1
        is_heavier = lengths[order] > lengths[order[is_first]][runs]
        is_unequal = np.bincount(runs, is_heavier) > 0
        is_aside[proper[order[is_unequal[runs]] % len(proper)]] = True
    aside = SetAside(u, v, weights).where(is_aside) if is_aside.any() else None
    order = order[is_first]
    rows = Csr(starts_of(np.bincount(sources[order], minlength=num_vertices)), targets[order])
    kept_weights = None if lengths is None else lengths[order]
    return Built(rows, kept_weights, len(u) - len(proper), aside)


class _Arcs(Bundle):
    """Targets, with their weights. While arcs lie in buckets, the upper half holds the source."""

    ends: Array
    weights: Array
    weighted: bool

    @staticmethod
    def empty(size: int, dtype: type, like: Array | None) -> "_Arcs":
        weights = None if like is None else np.empty(size, like.dtype)
        return _Arcs(np.empty(size, dtype), weights, like is not None)  # type: ignore[arg-type]

    @func
    def copy(self, to: int, other: "_Arcs", at: int) -> None:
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
    def append(self, start: int, other: "_Arcs", span: Span) -> None:
        for i in range(span.begin, span.end):
            self.copy(start + i, other, i)


class _Counter(Bundle):
    places: Ints
    shift: int

    @func
    def take(self, chunk: int, source: int, target: int, origin: int, turned: int) -> None:
        self.places[chunk, source >> self.shift] = self.places[chunk, source >> self.shift] + 1


class _Dealer(_Counter):
    dealt: _Arcs
    weights: Array | None
    # The window has the vertices from `low` up to, but not including, `high`.
    low: int
    high: int

    @func
    def take(self, chunk: int, source: int, target: int, origin: int, turned: int) -> None:
        if ti.u32(source - self.low) < ti.u32(self.high - self.low):
            self.deal(chunk, source, target, origin, turned)

    @func
    def deal(self, chunk: int, source: int, target: int, origin: int, turned: int) -> None:
        place = self.places[chunk, source >> self.shift]
        self.places[chunk, source >> self.shift] = place + 1
        mark = ti.i64(turned & ti.static(int(self.dealt.weighted))) << 31
        self.dealt.ends[place] = ti.i64(source) << 32 | mark | target
        if ti.static(self.dealt.weighted):
            self.dealt.weights[place] = self.weights[origin]  # type: ignore[index]


class _LoopLister(Bundle):
    """Each chunk lists its loops from its place up to its end."""

    places: Longs
    ends: Longs
    vertices: Ints
    origins: Longs

    @func
    def list_loops(self, edges: EdgeList | RowList, span: Span) -> None:
        if self.places[span.index] < self.ends[span.index]:
            edges.offer(self, False, False, span)

    @func
    def take(self, chunk: int, source: int, target: int, origin: int, turned: int) -> None:
        place = self.places[chunk]
        self.places[chunk] = place + 1
        self.vertices[place] = source
        self.origins[place] = origin


class _Sorter(Bundle):
    """The heavier repeats of a bucket are spilled to its part of `dealt`, behind what is read."""

    starts: Ints
    dealt: _Arcs
    offsets: Ints
    rows: _Arcs
    digits: Ints
    digit_bits: int
    both_ways: int
    spilled: Ints

    def heavier(self, buckets: Chunks, kept: Ints) -> SetAside:
        """List each spilled arc, and beside it the arc that stayed in its place."""
        places = 2 * starts_of(self.spilled).astype(np.int64)
        memory.require(int(places[-1]) * (8 + self.rows.weights.itemsize), "the parallel edges")
        sources = np.empty(places[-1], np.int32)
        listed = _Arcs.empty(len(sources), np.int32, self.rows.weights)
        sweep(_Sorter.list_spilled, buckets, self, kept, places, sources, listed)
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
        self, kept: Ints, places: Longs, sources: Ints, listed: _Arcs, span: Span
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
        self, bucket: int, begin: int, end: int, digit: int, read: _Arcs, write: _Arcs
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
def _close_gaps(
    starts: Ints, kept: Ints, offsets: Ints, gappy: _Arcs, rows: _Arcs, span: Span
) -> None:
    gap = starts[span.index] - kept[span.index]
    for vertex in range(span.begin, span.end):
        offsets[vertex] = offsets[vertex] - gap
    for i in range(kept[span.index], kept[span.index + 1]):
        rows.copy(i, gappy, i + gap)

"""Dealing arcs into buckets of consecutive sources, each chunk into places of its own."""

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.primitives import counters, counts_to_places, starts_of
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Bundle, Ints, Longs, func, memory, ti
from ..aside import SetAside
from .inputs import EdgeList, RowList
from .sorting import DIGITS, RADIX_PASSES, BucketSorter, WeightedEnds, close_gaps

# Each chunk has a counter for each bucket, and one thread adds those up. So where there are many
# chunks, as for many threads, several are merged into one.
MANY_CHUNKS, MERGED = 512, 4


class SourceBuckets:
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
        counter = _BucketCounter(self._places, shift)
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

    def sorted(self, first: int, end: int) -> "WeightedEnds":
        """Return the rows of these buckets. Their `offsets` count from the first."""
        bounds, places, weights = self._bounds[first : end + 1], self._places, self._weights
        memory.require_indexable(int(self.ends[end] - self.ends[first]), "arcs of a few vertices")
        used = np.flatnonzero(places[:, first:end].any(axis=1))
        starts = counts_to_places(places[:, first:end], end - first)
        dealt = WeightedEnds.empty(int(starts[-1]), np.int64, weights)
        if len(used):
            own = slice(used[0], used[-1] + 2)
            chunks = Chunks(self._chunks.bounds[own], self._chunks.work[own])
            dealer = _BucketDealer(
                places[used[0] :], self._shift, dealt, weights, bounds[0], bounds[-1]
            )
            sweep(type(self._edges).offer, chunks, self._edges, dealer, *self._ways)
            del dealer

        rows = WeightedEnds.empty(int(starts[-1]), np.int32, weights)
        buckets = Chunks(bounds, 4 * starts.astype(np.int64) + bounds)
        digit_bits = -(-max(len(self.offsets) - 1, 2).bit_length() // RADIX_PASSES)
        digits = np.empty((len(buckets), DIGITS + 1), np.int32)
        spilled = np.zeros(len(buckets), np.int32)
        both_ways = int(all(self._ways))
        sorter = BucketSorter(
            starts, dealt, self.offsets, rows, digits, digit_bits, both_ways, spilled
        )
        kept = starts_of(sweep(BucketSorter.sort_bucket, buckets, sorter))
        if spilled.any():
            self._heavier.append(sorter.heavier(buckets, kept))
        del dealt, sorter
        if kept[-1] < starts[-1]:
            gappy, rows = rows, WeightedEnds.empty(int(kept[-1]), np.int32, weights)
            sweep(close_gaps, buckets, starts, kept, self.offsets, gappy, rows)
        return rows

    def sorted_by_windows(self, window: int) -> tuple[Csr, Array | None]:
        whole = WeightedEnds.empty(int(self.ends[-1]), np.int32, self._weights)
        offsets, first, filled = np.empty(len(self.offsets), np.int64), 0, 0
        while first < len(self.ends) - 1:
            end = max(
                int(np.searchsorted(self.ends, self.ends[first] + window, "right")) - 1, first + 1
            )
            rows = self.sorted(first, end)
            vertices = slice(self._bounds[first], self._bounds[end])
            np.add(self.offsets[vertices], filled, offsets[vertices], dtype=np.int64)
            sweep(WeightedEnds.append, len(rows.ends), whole, np.int64(filled), rows)
            first = end
            filled += len(rows.ends)
            del rows
        offsets[-1] = filled
        return Csr(offsets, whole.ends[:filled]), whole.weights[:filled] if whole.weighted else None


class _BucketCounter(Bundle):
    places: Ints
    shift: int

    @func
    def take(self, chunk: int, source: int, target: int, origin: int, turned: int) -> None:
        self.places[chunk, source >> self.shift] = self.places[chunk, source >> self.shift] + 1


class _BucketDealer(_BucketCounter):
    dealt: WeightedEnds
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

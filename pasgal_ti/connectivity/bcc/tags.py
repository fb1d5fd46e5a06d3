"""Phase 3, Tagging: LOW and HIGH, the extreme positions that a subtree has or reaches by an edge.

A subtree is a range of positions, and the positions are cut into equal segments. Within a segment,
one backward pass folds children into parents. A subtree that runs on past its segment adds whole
segments from a sparse table, and a prefix of the segment where it ends. Tree edges are counted too,
since they change no test of phase 4.
"""

import numpy as np

from ...graph.workspace import Scratch
from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Bundle, Ints, Variables, checks, func, meter, ti
from .euler_tour import NO_PARENT, RootedForest

# These are a position's tags. ABOVE is its parent's position, or its own for a root.
ABOVE, LAST, LOW, HIGH = range(4)
# This many arcs of each vertex are read without a branch. More would repeat arcs of short rows.
UNROLLED = 4
# Larger segments make a smaller sparse table, but a segment should stay in the cache.
SEGMENT_BITS = 12


class _Reached(Variables):
    """The extreme positions among one vertex and its neighbours (the paper's w1 and w2)."""

    position: int
    above: int
    low: int
    high: int
    # This is 1 if an edge goes to an earlier position that is not the parent's.
    strays: int

    @func
    def add(self, reached: int) -> None:
        self.low, self.high = ti.min(self.low, reached), ti.max(self.high, reached)
        self.strays |= ti.i32((reached < self.position) & (reached != self.above))


class Tags(Bundle):
    # The four tags of each position lie together, so that one cache miss fetches them all.
    words: Ints
    # A vertex has 0 here if all its edges go to its parent or into its subtree.
    may_cross: Array

    @func
    def get(self, position: int, tag: int) -> int:
        return self.words[4 * position + tag]

    @func
    def widen(self, position: int, low: int, high: int) -> None:
        self.words[4 * position + LOW] = ti.min(self.get(position, LOW), low)
        self.words[4 * position + HIGH] = ti.max(self.get(position, HIGH), high)

    @func
    def start(self, rows: Csr, tree: RootedForest, span: Span) -> None:
        """Tag each vertex by its own edges."""
        for vertex in range(span.begin, span.end):
            position = tree.first[vertex]
            parent = tree.parents[vertex]
            last = tree.last[vertex]
            above = tree.first[ti.select(parent == NO_PARENT, vertex, parent)]
            own = _Reached(position, above, position, position, 0)
            begin, end = rows.offsets[vertex], rows.offsets[vertex + 1]
            if begin < end:
                # Most vertices take the same number of steps, which spares a mispredicted branch.
                # Stepping from arc to arc keeps LLVM from gathers, which are slower.
                arc = begin
                for _ in ti.static(range(UNROLLED)):
                    own.add(tree.first[rows.targets[arc]])
                    arc += ti.i32(arc + 1 < end)
                for further in range(begin + UNROLLED, end):
                    own.add(tree.first[rows.targets[further]])
            for tag, value in ti.static(enumerate((above, last, own.low, own.high))):
                self.words[4 * position + tag] = value
            self.may_cross[vertex] = ti.u8(own.strays | ti.i32(own.high > last))

    @func
    def fold_segments(self, prefixes: Ints, bits: int, span: Span) -> None:
        """Record each segment's prefixes, then fold children into parents within the segment."""
        for segment in range(span.begin >> bits, ((span.end - 1) >> bits) + 1):
            begin, end = segment << bits, ti.min((segment + 1) << bits, span.end)
            low, high = begin, begin
            for position in range(begin, end):
                low = ti.min(low, self.get(position, LOW))
                high = ti.max(high, self.get(position, HIGH))
                prefixes[2 * position], prefixes[2 * position + 1] = low, high
            for back in range(end - begin):
                position = end - 1 - back
                above = self.get(position, ABOVE)
                into = ti.select(above >= begin, above, position)
                self.widen(into, self.get(position, LOW), self.get(position, HIGH))


class Subtrees(Bundle):
    """The tags, with what it takes to find LOW and HIGH of any whole subtree in constant time."""

    tags: Tags
    # Each position has the least LOW and the greatest HIGH since the start of its segment.
    prefixes: Ints
    # These two are sparse tables over whole segments.
    lows: Ints
    highs: Ints
    segment_bits: int

    @func
    def stays_within(self, position: int, top: int) -> bool:
        """Say whether all edges of the subtree at `position` end within the subtree at `top`.

        With the parent as `top`, this is the test for a fence edge.
        """
        low, high = self.tags.get(position, LOW), self.tags.get(position, HIGH)
        last = self.tags.get(position, LAST)
        begin, end = (position >> self.segment_bits) + 1, last >> self.segment_bits
        if begin <= end:
            low = ti.min(low, self.prefixes[2 * last])
            high = ti.max(high, self.prefixes[2 * last + 1])
            if begin < end:
                level = 31 - ti.math.clz(end - begin)
                other = end - (1 << level)
                low = ti.min(low, self.lows[level, begin], self.lows[level, other])
                high = ti.max(high, self.highs[level, begin], self.highs[level, other])
        return (low >= top) & (high <= self.tags.get(top, LAST))


def _sparse_table(values: Ints, combine: np.ufunc) -> Ints:
    """Build the table whose row k combines 2^k values from each index on."""
    table = np.tile(values, (max(len(values).bit_length(), 1), 1))
    for level in range(1, len(table)):
        half = 1 << (level - 1)
        table[level, :-half] = combine(table[level - 1, :-half], table[level - 1, half:])
    return table


def tag_subtrees(rows: Csr, tree: RootedForest, scratch: Scratch) -> Subtrees:
    size = rows.num_vertices
    bits = checks.sized(SEGMENT_BITS, 2)
    tags = Tags(scratch.empty(4 * size), scratch.empty(size, np.uint8))
    sweep(Tags.start, rows, tags, rows, tree)
    prefixes = scratch.empty(2 * size)
    segments = Chunks.even(size, cost=2, multiple=1 << bits)
    sweep(Tags.fold_segments, segments, tags, prefixes, bits)
    whole_segments = prefixes.reshape(size, 2)[(1 << bits) - 1 :: 1 << bits]
    lows = _sparse_table(whole_segments[:, 0], np.minimum)
    highs = _sparse_table(whole_segments[:, 1], np.maximum)
    meter.count(work=lows.size, critical_path=lows.size)
    return Subtrees(tags, prefixes, lows, highs, bits)

"""Phase 3: LOW and HIGH, the least and greatest position that a subtree has or reaches by an edge.

A subtree is a range of positions. Within a block of positions, one backward pass folds children
into parents. A subtree that runs on past its block adds whole blocks from a sparse table, and a
prefix of the block where it ends. Tree edges are counted too: they change no test of phase 4.
"""

from dataclasses import dataclass

import numpy as np

from ...graph.workspace import Scratch
from ...parallel.csr import Csr
from ...parallel.sweep import Chunks, Span, sweep
from ...runtime import Bundle, Ints, checks, func, meter, ti
from .euler_tour import HIGH, LAST, LOW, PARENT, Tree

BLOCK_BITS = 12  # larger blocks make a smaller table; a block should stay in the cache


@func
def _tag_vertices(rows: Csr, tree: Tree, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        position = tree.first[vertex]
        low, high = position, position
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            reached = tree.first[rows.targets[arc]]
            low, high = ti.min(low, reached), ti.max(high, reached)
        tree.nodes[position, LOW], tree.nodes[position, HIGH] = low, high


@dataclass(frozen=True)
class _Ranges(Bundle):
    tree: Tree
    prefixes: Ints  # by position: the least and the greatest since the start of its block
    block_bits: int

    @func
    def fold_blocks(self, span: Span) -> None:
        nodes, bits = self.tree.nodes, self.block_bits
        for block in range(span.begin >> bits, ((span.end - 1) >> bits) + 1):
            begin, end = block << bits, ti.min((block + 1) << bits, span.end)
            low, high = begin, begin
            for position in range(begin, end):
                low, high = ti.min(low, nodes[position, LOW]), ti.max(high, nodes[position, HIGH])
                self.prefixes[2 * position], self.prefixes[2 * position + 1] = low, high
            for back in range(end - begin):
                position = end - 1 - back
                above = self.tree.first[ti.max(nodes[position, PARENT], 0)]
                inside = (above >= begin) & (nodes[position, PARENT] >= 0)
                into = ti.select(inside, above, position)
                nodes[into, LOW] = ti.min(nodes[into, LOW], nodes[position, LOW])
                nodes[into, HIGH] = ti.max(nodes[into, HIGH], nodes[position, HIGH])

    @func
    def add_later_blocks(self, lows: Ints, highs: Ints, span: Span) -> None:
        nodes = self.tree.nodes
        for position in range(span.begin, span.end):
            last = nodes[position, LAST]
            begin, end = (position >> self.block_bits) + 1, last >> self.block_bits
            if begin <= end:
                low, high = self.prefixes[2 * last], self.prefixes[2 * last + 1]
                if begin < end:
                    level = 31 - ti.math.clz(end - begin)
                    other = end - (1 << level)
                    low = ti.min(low, lows[level, begin], lows[level, other])
                    high = ti.max(high, highs[level, begin], highs[level, other])
                nodes[position, LOW] = ti.min(nodes[position, LOW], low)
                nodes[position, HIGH] = ti.max(nodes[position, HIGH], high)


def _sparse_table(values: Ints, combine: np.ufunc) -> Ints:
    """Row k combines 2^k values from each index on."""
    table = np.tile(values, (max(len(values).bit_length(), 1), 1))
    for level in range(1, len(table)):
        half = 1 << (level - 1)
        table[level, :-half] = combine(table[level - 1, :-half], table[level - 1, half:])
    return table


def tag_subtrees(rows: Csr, tree: Tree, scratch: Scratch) -> None:
    size, bits = rows.num_vertices, checks.sized(BLOCK_BITS, 2)
    sweep(_tag_vertices, rows, rows, tree)
    ranges = _Ranges(tree, scratch.empty(2 * size), bits)
    sweep(_Ranges.fold_blocks, Chunks.even(size, cost=2, multiple=1 << bits), ranges)
    whole_blocks = ranges.prefixes.reshape(size, 2)[(1 << bits) - 1 :: 1 << bits]
    lows = _sparse_table(whole_blocks[:, 0], np.minimum)
    highs = _sparse_table(whole_blocks[:, 1], np.maximum)
    meter.count(work=lows.size, critical_path=lows.size)
    sweep(_Ranges.add_later_blocks, size, ranges, lows, highs)
    scratch.release(ranges.prefixes)

"""Phases 1 and 2: a spanning forest by connectivity, rooted by an Euler tour.

The edge that linked x has the two half-edges 2x and 2x + 1, each leaving its own entry of `ends`.
A root has no such edge, and uses its pair to enter and leave its tree, so that one tour passes
through all trees. The tour is ranked by walking from a sample of half-edges to the next sample.
"""

from dataclasses import dataclass

import numpy as np

from ...graph import Graph
from ...graph.workspace import Scratch
from ...parallel.primitives import pack, scan
from ...parallel.sweep import Chunks, Span, sweep
from ...parallel.union_find import FREE, Forest
from ...parallel.words import LINE, scalar_sum
from ...runtime import Array, Bundle, Ints, Longs, checks, func, launch, memory, meter, ti
from ..cc import connect

NO_PARENT = -1
NONE, LOCKED = 2**31 - 1, -1
LEAD = 1 << 15  # half-edges by which reading runs ahead of the walks; they must fit the cache
SAMPLE_BITS = 8  # one sample in 2^this; fewer shorten the serial step, more shorten the walks
CURSORS = 16  # walks that one task advances in turn, so that their misses overlap


@dataclass(frozen=True)
class Tree(Bundle):
    """A rooted forest. A vertex's subtree has the positions `first` to `last` of a preorder."""

    parents: Ints
    first: Ints
    last: Ints


@dataclass(frozen=True)
class _Tour(Bundle):
    ends: Ints
    links: Longs  # a half-edge's successor; then its sample and offset; then its place in the tour
    sample_bits: int

    @func
    def chain_round_vertices(self, latest: Ints, span: Span) -> None:
        """Put each half-edge in its vertex's list. Its reverse goes on with the one put before."""
        for half in range(2 * span.begin, 2 * span.end):
            vertex = self.ends[half]
            if vertex != FREE:
                # An exchange, which Taichi lacks: take the word, leaving a lock; then store.
                before = ti.atomic_min(latest[vertex], LOCKED)
                while before == LOCKED:
                    before = ti.atomic_min(latest[vertex], LOCKED)
                latest[vertex] = half
                self.links[half ^ 1] = before

    @func
    def close_rings(self, latest: Ints, span: Span) -> None:
        for half in range(2 * span.begin, 2 * span.end):
            wrapped = latest[ti.max(self.ends[half ^ 1], 0)]
            self.links[half] = ti.select(self.links[half] == NONE, wrapped, self.links[half])

    @func
    def chain_trees(self, roots: Ints, span: Span) -> None:
        for i in range(span.begin, span.end):
            self.links[2 * roots[i] + 1] = 2 * roots[ti.select(i + 1 < roots.shape[0], i + 1, 0)]

    @func
    def sample(self, block: int) -> int:
        """The sampled half-edge of a block of ids. That of block 0 is 0, where the tour starts."""
        spot = (ti.u32(block) * ti.u32(0x9E3779B1)) >> ti.u32(32 - self.sample_bits)
        return block << self.sample_bits | ti.i32(spot)

    @func
    def read_ahead(self, block: int) -> int:
        """If ids are local, walks stay near their samples, and this hides their misses."""
        begin, sink = (block << self.sample_bits) + LEAD, ti.i64(0)
        end = ti.min(begin + (1 << self.sample_bits), self.links.shape[0])
        for line in range(begin >> 3, end >> 3):
            sink = scalar_sum(sink, self.links[8 * line])
        return sink

    @func
    def walk(self, following: Ints, lengths: Ints, cursors: Longs, span: Span) -> None:
        row, block, active = span.index, span.begin, 0
        while block < span.end or active > 0:
            while block < span.end and active < CURSORS:
                if self.sample(block) < self.links.shape[0]:
                    cursors[row, 2 * active] = self.sample(block)
                    cursors[row, 2 * active + 1] = ti.i64(block) << 32
                    active += 1
                span.result += self.read_ahead(block)  # used, so that the loads stay
                block += 1
            k = 0
            while k < 2 * active:
                half, tag = ti.i32(cursors[row, k]), cursors[row, k + 1]
                successor = ti.i32(self.links[half])
                self.links[half] = tag
                cursors[row, k], cursors[row, k + 1] = successor, tag + 1
                if successor == self.sample(successor >> self.sample_bits):
                    following[ti.i32(tag >> 32)] = successor >> self.sample_bits
                    lengths[ti.i32(tag >> 32)] = ti.i32(tag) + 1
                    active -= 1
                    cursors[row, k] = cursors[row, 2 * active]
                    cursors[row, k + 1] = cursors[row, 2 * active + 1]
                k += 2

    @func
    def mark_descents(self, starts: Ints, descents: Array, span: Span) -> None:
        """Of an edge's two places in the tour, the earlier goes down."""
        for edge in range(span.begin, span.end):
            one, other = self.links[2 * edge], self.links[2 * edge + 1]
            there = starts[ti.i32(one >> 32)] + ti.i32(one)
            back = starts[ti.i32(other >> 32)] + ti.i32(other)
            self.links[2 * edge], self.links[2 * edge + 1] = there, back
            down = ti.min(there, back)
            ti.atomic_or(descents[down >> 5], ti.u32(1) << ti.u32(down & 31))

    @func
    def number(self, descents: Array, before: Ints, tree: Tree, span: Span) -> None:
        """A vertex's position is the number of descents before the one into it."""
        for edge in range(span.begin, span.end):
            there, back = ti.i32(self.links[2 * edge]), ti.i32(self.links[2 * edge + 1])
            half, down = 2 * edge + ti.i32(back < there), ti.min(there, back)
            earlier = descents[down >> 5] & ((ti.u32(1) << ti.u32(down & 31)) - ti.u32(1))
            position = before[down >> 5] + ti.i32(ti.math.popcnt(earlier))
            vertex = self.ends[half ^ 1]
            tree.parents[vertex] = ti.max(self.ends[half], NO_PARENT)
            tree.first[vertex] = position
            tree.last[vertex] = position + (ti.abs(back - there) >> 1)


@func
def _is_root(ends: Ints, vertex: int) -> bool:
    return ends[2 * vertex] == FREE


@func
def _lengths_to_starts(following: Ints, lengths: Ints, worker: int) -> None:
    block, total = 0, 0
    while True:
        length = lengths[block]
        lengths[block] = total
        total += length
        block = following[block]
        if block == 0:
            break


@func
def _count_bits(words: Array, counts: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        counts[i] = ti.i32(ti.math.popcnt(words[i]))


def rooted_forest(graph: Graph, scratch: Scratch) -> Tree:
    size = graph.num_vertices
    memory.require_indexable(4 * size, "tags of FAST-BCC")
    forest = Forest(scratch.empty(size), scratch.empty(2 * size))
    connect(graph, forest)
    scratch.release(forest.parents)

    tour = _Tour(forest.ends, scratch.empty(2 * size, np.int64), checks.sized(SAMPLE_BITS, 2))
    edges = Chunks.even(size, cost=2)
    latest = scratch.full(size, NONE)
    sweep(_Tour.chain_round_vertices, edges, tour, latest)
    sweep(_Tour.close_rings, edges, tour, latest)
    roots = pack(_is_root, size, tour.ends)
    sweep(_Tour.chain_trees, len(roots), tour, roots)
    scratch.release(latest)

    blocks = ((2 * size - 1) >> tour.sample_bits) + 1
    following, starts = np.empty(blocks, np.int32), np.empty(blocks, np.int32)
    walks = Chunks.even(blocks, cost=1 << tour.sample_bits)
    cursors = np.empty((len(walks), 2 * CURSORS + LINE), np.int64)
    sweep(_Tour.walk, walks, tour, following, starts, cursors)
    launch(_lengths_to_starts, 1, following, starts)
    meter.count(rounds=1, work=blocks, critical_path=blocks)

    descents = np.zeros(size // 16 + 1, np.uint32)
    sweep(_Tour.mark_descents, edges, tour, starts, descents)
    counts, before = np.empty(len(descents), np.int32), np.empty(len(descents), np.int32)
    sweep(_count_bits, len(descents), descents, counts)
    scan(counts, before)
    tree = Tree(scratch.empty(size), scratch.empty(size), scratch.empty(size))
    sweep(_Tour.number, edges, tour, descents, before, tree)
    scratch.release(tour.links, tour.ends)
    return tree

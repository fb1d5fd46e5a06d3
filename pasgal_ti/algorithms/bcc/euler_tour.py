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
from ...parallel.words import LINE, pick, scalar_sum
from ...runtime import Array, Bundle, Ints, checks, func, launch, memory, meter, ti
from ..cc import connect

NO_PARENT = -1
NONE, LOCKED = 2**31 - 1, -1
LEAD = 1 << 15  # half-edges by which reading runs ahead of the walks; they must fit the cache
SAMPLE_BITS = 7  # one sample in 2^this; fewer shorten the serial step, more shorten the walks
CURSORS = 16  # walks that one task advances in turn, so that their misses overlap
CURSOR_ROW = 2 * (CURSORS + LINE)


@dataclass(frozen=True)
class Tree(Bundle):
    """A rooted forest. A vertex's subtree has the positions `first` to `last` of a preorder."""

    parents: Ints
    first: Ints
    last: Ints


@dataclass(frozen=True)
class _Legs(Bundle):
    """Stretches of the tour. A half-edge's tag is its leg and its step in it, in 32 bits.

    A walk that outgrows the bits for its steps goes on as a further leg.
    """

    following: Ints
    starts: Ints  # lengths, until `add_up`
    count: Ints
    step_bits: int

    @staticmethod
    def of(samples: int, sample_bits: int) -> "_Legs":
        most = samples + samples // 2 + 1
        lists = np.empty(most, np.int32), np.empty(most, np.int32)
        return _Legs(*lists, np.array([samples], np.int32), sample_bits + 1)

    @func
    def leg(self, tag: int) -> int:
        return ti.i32(ti.u32(tag) >> ti.u32(self.step_bits))

    @func
    def step(self, tag: int) -> int:
        return tag & ((1 << self.step_bits) - 1)

    @func
    def place(self, tag: int) -> int:
        return self.starts[self.leg(tag)] + self.step(tag)

    @func
    def finish(self, last_tag: int, following: int) -> None:
        self.following[self.leg(last_tag)] = following
        self.starts[self.leg(last_tag)] = self.step(last_tag) + 1

    @func
    def add_up(self, worker: int) -> None:
        leg, total = 0, 0
        while True:
            length = self.starts[leg]
            self.starts[leg] = total
            total += length
            leg = self.following[leg]
            if leg == 0:
                break


@dataclass(frozen=True)
class _Tour(Bundle):
    ends: Ints
    links: Ints  # a half-edge's successor; then its leg and step; then its place in the tour
    sample_bits: int

    @func
    def open_rings(self, earliest: Ints, latest: Ints, span: Span) -> None:
        """Most vertices were linked by an edge of their own, which starts their list."""
        for vertex in range(span.begin, span.end):
            own = pick(self.ends[2 * vertex + 1] == vertex, 2 * vertex + 1, NONE)
            earliest[vertex], latest[vertex] = own, own

    @func
    def chain_round_vertices(self, earliest: Ints, latest: Ints, span: Span) -> None:
        for edge in range(span.begin, span.end):
            if self.ends[2 * edge] != FREE:
                self.chain(2 * edge, earliest, latest)
            if self.ends[2 * edge + 1] != edge:
                self.chain(2 * edge + 1, earliest, latest)

    @func
    def chain(self, half: int, earliest: Ints, latest: Ints) -> None:
        """Put a half-edge in its vertex's list. Its reverse goes on with the one put before."""
        vertex = self.ends[half]
        # An exchange, which Taichi lacks: take the word, leaving a lock; then store.
        before = ti.atomic_min(latest[vertex], LOCKED)
        while before == LOCKED:
            before = ti.atomic_min(latest[vertex], LOCKED)
        latest[vertex] = half
        self.links[half ^ 1] = before
        if before == NONE:
            earliest[vertex] = half

    @func
    def close_rings(self, earliest: Ints, latest: Ints, span: Span) -> None:
        for vertex in range(span.begin, span.end):
            self.links[earliest[vertex] ^ 1] = latest[vertex]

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
        begin, sink = (block << self.sample_bits) + LEAD, 0
        end = ti.min(begin + (1 << self.sample_bits), self.links.shape[0])
        for line in range(begin >> 4, end >> 4):
            sink = scalar_sum(sink, self.links[16 * line])
        return sink

    @func
    def walk(self, legs: _Legs, cursors: Ints, span: Span) -> None:
        """A cursor is a half-edge and its tag. Each block's sample starts the leg of that id."""
        base, block = span.index * CURSOR_ROW, span.begin
        end = base
        while block < span.end or end > base:
            while block < span.end and end < base + 2 * CURSORS:
                if self.sample(block) < self.links.shape[0]:
                    cursors[end], cursors[end + 1] = self.sample(block), block << legs.step_bits
                    end += 2
                span.result += self.read_ahead(block)  # used, so that the loads stay
                block += 1
            k = base
            while k < end:
                half, tag = cursors[k], cursors[k + 1]
                successor = self.links[half]
                self.links[half] = tag
                cursors[k], cursors[k + 1] = successor, tag + 1
                if successor == self.sample(successor >> self.sample_bits):
                    legs.finish(tag, successor >> self.sample_bits)
                    end -= 2
                    cursors[k], cursors[k + 1] = cursors[end], cursors[end + 1]
                elif legs.step(tag + 1) == 0:
                    further = ti.atomic_add(legs.count[0], 1)
                    legs.finish(tag, further)
                    cursors[k + 1] = further << legs.step_bits
                k += 2

    @func
    def mark_descents(self, legs: _Legs, descents: Array, span: Span) -> None:
        """Of an edge's two places in the tour, the earlier goes down."""
        for edge in range(span.begin, span.end):
            there, back = legs.place(self.links[2 * edge]), legs.place(self.links[2 * edge + 1])
            self.links[2 * edge], self.links[2 * edge + 1] = there, back
            down = ti.min(there, back)
            ti.atomic_or(descents[down >> 5], ti.u32(1) << ti.u32(down & 31))

    @func
    def number(self, descents: Array, before: Ints, tree: Tree, span: Span) -> None:
        """A vertex's position is the number of descents before the one into it."""
        for edge in range(span.begin, span.end):
            there, back = self.links[2 * edge], self.links[2 * edge + 1]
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
def _count_bits(words: Array, counts: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        counts[i] = ti.i32(ti.math.popcnt(words[i]))


def rooted_forest(graph: Graph, scratch: Scratch) -> Tree:
    size = graph.num_vertices
    memory.require_indexable(4 * size, "tags of FAST-BCC")
    forest = Forest(scratch.empty(size), scratch.empty(2 * size))
    connect(graph, forest)
    scratch.release(forest.parents)

    tour = _Tour(forest.ends, scratch.empty(2 * size), checks.sized(SAMPLE_BITS, 2))
    edges = Chunks.even(size, cost=2)
    rings = scratch.empty(size), scratch.empty(size)
    for step in (_Tour.open_rings, _Tour.chain_round_vertices, _Tour.close_rings):
        sweep(step, edges, tour, *rings)
    roots = pack(_is_root, size, tour.ends)
    sweep(_Tour.chain_trees, len(roots), tour, roots)
    scratch.release(*rings)

    blocks = ((2 * size - 1) >> tour.sample_bits) + 1
    legs = _Legs.of(blocks, tour.sample_bits)
    walks = Chunks.even(blocks, cost=1 << tour.sample_bits)
    sweep(_Tour.walk, walks, tour, legs, np.empty(len(walks) * CURSOR_ROW, np.int32))
    launch(_Legs.add_up, 1, legs)
    meter.count(rounds=1, work=legs.count[0], critical_path=legs.count[0])

    descents = np.zeros(size // 16 + 1, np.uint32)
    sweep(_Tour.mark_descents, edges, tour, legs, descents)
    counts, before = np.empty(len(descents), np.int32), np.empty(len(descents), np.int32)
    sweep(_count_bits, len(descents), descents, counts)
    scan(counts, before)
    tree = Tree(scratch.empty(size), scratch.empty(size), scratch.empty(size))
    sweep(_Tour.number, edges, tour, descents, before, tree)
    scratch.release(tour.links, tour.ends)
    return tree

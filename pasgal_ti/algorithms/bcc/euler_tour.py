"""Phases 1 and 2: a spanning forest by connectivity, rooted by an Euler tour.

The edge that linked x has the two half-edges 2x and 2x + 1, each leaving its own entry of `ends`.
A root has no such edge, and uses its pair to enter and leave its tree, so that one tour passes
through all trees.
"""

import numpy as np

from ...graph import Graph
from ...graph.workspace import Scratch
from ...parallel.primitives import pack, scan
from ...parallel.sweep import Chunks, Span, sweep
from ...parallel.union_find import FREE, Forest
from ...parallel.words import pick
from ...runtime import Array, Bundle, Ints, func, memory, ti
from ..cc.afforest import connect
from .ranking import Legs, rank

NO_PARENT = -1
NONE, LOCKED = 2**31 - 1, -1


class Tree(Bundle):
    """A rooted forest. A vertex's subtree has the positions `first` to `last` of a preorder."""

    parents: Ints
    first: Ints
    last: Ints


class _Tour(Bundle):
    ends: Ints
    links: Ints  # a half-edge's successor; then its leg and step; then its place in the tour

    @func
    def open_rings(self, earliest: Ints, latest: Ints, span: Span) -> None:
        """Most vertices were linked by an edge of their own, which starts their list.

        Its other half mostly leaves a vertex of the same chunk, and needs no lock.
        """
        for vertex in range(span.begin, span.end):
            own = pick(self.ends[2 * vertex + 1] == vertex, 2 * vertex + 1, NONE)
            earliest[vertex], latest[vertex] = own, own
            below = self.ends[2 * vertex]
            if span.begin <= below < vertex:
                self.link(2 * vertex, latest[below], earliest, latest)

    @func
    def chain_the_rest(self, earliest: Ints, latest: Ints, span: Span) -> None:
        for edge in range(span.begin, span.end):
            vertex = self.ends[2 * edge]
            if (vertex != FREE) & ((vertex < span.begin) | (vertex >= edge)):
                self.chain(2 * edge, earliest, latest)
            if self.ends[2 * edge + 1] != edge:
                self.chain(2 * edge + 1, earliest, latest)

    @func
    def link(self, half: int, before: int, earliest: Ints, latest: Ints) -> None:
        """Put a half-edge in its vertex's list. Its reverse goes on with the one put before."""
        latest[self.ends[half]] = half
        self.links[half ^ 1] = before
        if before == NONE:
            earliest[self.ends[half]] = half

    @func
    def chain(self, half: int, earliest: Ints, latest: Ints) -> None:
        vertex = self.ends[half]
        # An exchange, which Taichi lacks: take the word, leaving a lock; then store.
        before = ti.atomic_min(latest[vertex], LOCKED)
        while before == LOCKED:
            before = ti.atomic_min(latest[vertex], LOCKED)
        self.link(half, before, earliest, latest)

    @func
    def close_rings(self, earliest: Ints, latest: Ints, span: Span) -> None:
        for vertex in range(span.begin, span.end):
            self.links[earliest[vertex] ^ 1] = latest[vertex]

    @func
    def chain_trees(self, roots: Ints, span: Span) -> None:
        for i in range(span.begin, span.end):
            self.links[2 * roots[i] + 1] = 2 * roots[ti.select(i + 1 < roots.shape[0], i + 1, 0)]

    @func
    def mark_descents(self, legs: Legs, marks: Array, span: Span) -> None:
        """Of an edge's two places in the tour, the earlier goes down."""
        for edge in range(span.begin, span.end):
            there, back = legs.place(self.links[2 * edge]), legs.place(self.links[2 * edge + 1])
            self.links[2 * edge], self.links[2 * edge + 1] = there, back
            marks[ti.min(there, back)] = ti.u8(1)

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

    tour = _Tour(forest.ends, scratch.empty(2 * size))
    edges = Chunks.even(size, cost=2)
    rings = scratch.empty(size), scratch.empty(size)
    for step in (_Tour.open_rings, _Tour.chain_the_rest, _Tour.close_rings):
        sweep(step, edges, tour, *rings)
    roots = pack(_is_root, size, tour.ends)
    sweep(_Tour.chain_trees, len(roots), tour, roots)
    scratch.release(*rings)

    legs = rank(tour.links)
    marks = scratch.full(32 * (size // 16 + 1), 0, np.uint8)
    sweep(_Tour.mark_descents, edges, tour, legs, marks)
    descents = np.packbits(marks, bitorder="little").view("<u4")
    scratch.release(marks)
    counts, before = np.empty(len(descents), np.int32), np.empty(len(descents), np.int32)
    sweep(_count_bits, len(descents), descents, counts)
    scan(counts, before)
    tree = Tree(scratch.empty(size), scratch.empty(size), scratch.empty(size))
    sweep(_Tour.number, edges, tour, descents, before, tree)
    scratch.release(tour.links, tour.ends)
    return tree

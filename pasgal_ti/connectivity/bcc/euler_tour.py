"""Phase 2, Rooting: an Euler tour of the spanning forest gives parents and preorder positions.

The edge that linked x has the two half-edges 2x and 2x + 1, each leaving its own entry of `ends`.
A root has no such edge, and uses its pair to enter and leave its tree, so that one tour passes
through all trees.

The half-edges that leave a vertex are put in a ring, in any order. The tour arrives by the reverse
of one, and leaves by the next in the ring. `earliest` and `latest` hold the two ends of each
vertex's list until it is closed into a ring.
"""

import numpy as np

from ...graph.workspace import Scratch
from ...parallel.chunks import Chunks
from ...parallel.primitives import pack, scan
from ...parallel.sweep import Span, sweep
from ...parallel.union_find import FREE
from ...parallel.words import pick
from ...runtime import Array, Bundle, Ints, func, ti
from .ranking import Legs, rank

NO_PARENT = -1
# In `latest`, these stand for an empty list, and for one that a thread is adding to.
NONE = 2**31 - 1
LOCKED = -1


class RootedForest(Bundle):
    """A rooted forest. A vertex's subtree has the positions `first` to `last` of a preorder."""

    parents: Ints
    first: Ints
    last: Ints


class _Tour(Bundle):
    ends: Ints
    # Each half-edge has first its successor, then its leg and step, then its place in the tour.
    links: Ints

    @func
    def open_rings(self, earliest: Ints, latest: Ints, span: Span) -> None:
        """Start each vertex's list with the edge that linked it, if that edge is its own.

        Most are. The other half mostly leaves a vertex of the same chunk, and so needs no lock.
        """
        for vertex in range(span.begin, span.end):
            own = pick(self.ends[2 * vertex + 1] == vertex, 2 * vertex + 1, NONE)
            earliest[vertex], latest[vertex] = own, own
            below = self.ends[2 * vertex]
            if span.begin <= below < vertex:
                self.link(2 * vertex, latest[below], earliest, latest)

    @func
    def chain_the_rest(self, earliest: Ints, latest: Ints, span: Span) -> None:
        """Add the half-edges that `open_rings` left out."""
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
        """Do what `link` does, where other threads may add to the same list."""
        vertex = self.ends[half]
        # Taichi has no atomic exchange, so a minimum takes the word and leaves a lock, which `link`
        # overwrites. Only that word passes between threads: the rest is read after the sweep.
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
        """Lead the tour from the end of each tree to the start of the next."""
        for i in range(span.begin, span.end):
            following = roots[ti.select(i + 1 < roots.shape[0], i + 1, 0)]
            self.links[2 * roots[i] + 1] = 2 * following

    @func
    def mark_descents(self, legs: Legs, marks: Array, span: Span) -> None:
        """Mark the earlier of each edge's two places in the tour, which is the one going down."""
        for edge in range(span.begin, span.end):
            there, back = legs.place(self.links[2 * edge]), legs.place(self.links[2 * edge + 1])
            self.links[2 * edge], self.links[2 * edge + 1] = there, back
            marks[ti.min(there, back)] = ti.u8(1)

    @func
    def number(self, descents: Array, before: Ints, tree: RootedForest, span: Span) -> None:
        """Fill in `tree`. A vertex's position is the number of descents before the one into it."""
        for edge in range(span.begin, span.end):
            there, back = self.links[2 * edge], self.links[2 * edge + 1]
            half = 2 * edge + ti.i32(back < there)
            down = ti.min(there, back)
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


def _link_tour(tour: _Tour, edges: Chunks, scratch: Scratch) -> None:
    """Give each half-edge its successor, so that all form one cycle."""
    size = len(tour.ends) // 2
    earliest, latest = scratch.empty(size), scratch.empty(size)
    for step in (_Tour.open_rings, _Tour.chain_the_rest, _Tour.close_rings):
        sweep(step, edges, tour, earliest, latest)
    roots = pack(_is_root, size, tour.ends)
    sweep(_Tour.chain_trees, len(roots), tour, roots)
    scratch.release(earliest, latest)


def _find_descents(tour: _Tour, edges: Chunks, scratch: Scratch) -> Array:
    """Rank the tour, and return a bit for each of its places that says whether it goes down."""
    legs = rank(tour.links)
    marks = scratch.full(32 * (len(tour.links) // 32 + 1), 0, np.uint8)
    sweep(_Tour.mark_descents, edges, tour, legs, marks)
    descents = np.packbits(marks, bitorder="little").view("<u4")
    scratch.release(marks)
    return descents


def rooted_forest(ends: Ints, scratch: Scratch) -> RootedForest:
    """Root the forest that `spanning_forest` returned, and give its memory back to `scratch`."""
    size = len(ends) // 2
    tour = _Tour(ends, scratch.empty(2 * size))
    edges = Chunks.even(size, cost=2)
    _link_tour(tour, edges, scratch)
    descents = _find_descents(tour, edges, scratch)
    counts = np.empty(len(descents), np.int32)
    sweep(_count_bits, len(descents), descents, counts)
    before = np.empty_like(counts)
    scan(counts, before)
    tree = RootedForest(
        parents=scratch.empty(size), first=scratch.empty(size), last=scratch.empty(size)
    )
    sweep(_Tour.number, edges, tour, descents, before, tree)
    scratch.release(tour.links, tour.ends)
    return tree

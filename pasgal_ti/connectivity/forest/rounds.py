"""The kernels of Borůvka's rounds, and the keys by which they compare edges."""

from typing import Any

import numpy as np

from ...parallel.csr import Csr
from ...parallel.primitives import spread
from ...parallel.sweep import Span
from ...parallel.union_find import UnionFind
from ...parallel.words import pick
from ...runtime import Array, Bundle, Ints, Longs, func, ti

NOTHING = 2**63 - 1
NO_SLOT = 2**31 - 1
# A quantile of the keys is taken from this many. More are more exact, and slower to sort.
SAMPLE_SIZE = 1024
# In a row longer than this, it pays to search for the first arc that leads upwards.
LONG_ROW = 4


class Keys(Bundle):
    """Whole numbers in the order in which edges are wanted."""

    # These are the weights, with floats as their bits, or None if the graph has none.
    words: Any
    floats: bool
    # A wide key leaves no room for a slot in the same word.
    wide: bool
    # Keys are XORed with this, which is all ones for a maximum forest.
    flip: int

    @func
    def of(self, arc: int) -> int:
        key = ti.i64(0)
        if ti.static(self.listed):
            key = ti.i64(self.words[arc])
        if ti.static(self.floats):
            key = ti.select(key < 0, -(key & ti.i64(NOTHING)), key)
        return key ^ self.flip

    def quantile(self, share: float) -> np.int64:
        """Estimate from a sample the key below which this share of the edges lies."""
        keys = self.words[spread(SAMPLE_SIZE, len(self.words))].astype(np.int64)
        keys = np.where(keys < 0, -(keys & NOTHING), keys) if self.floats else keys
        return np.sort(keys ^ self.flip)[int(share * SAMPLE_SIZE)]

    @property
    def listed(self) -> bool:
        return self.words is not None


class Rounds(Bundle):
    rows: Csr
    keys: Keys
    sets: UnionFind
    nearest: Ints
    chosen: Array
    # Each component has the least key of its edges, with the edge's slot unless keys are wide.
    least: Longs
    # Where keys are wide, each component has here the first slot with its least key.
    slots: Ints
    # A slot is three numbers: the two components that an edge joins, and its arc.
    # A chunk's slots start at the number of its first arc.
    edges: Ints
    counts: Ints

    @func
    def find_nearest(self, span: Span) -> None:
        """Find the other end of each vertex's lightest edge."""
        rows = self.rows
        for vertex in range(span.begin, span.end):
            best, lowest = vertex, ti.i64(NOTHING)
            for back in range(rows.degree(vertex)):
                arc = rows.offsets[vertex + 1] - 1 - back
                key = self.keys.of(arc)
                if ti.static(self.keys.wide):
                    best, lowest = pick(key <= lowest, rows.targets[arc], best), ti.min(key, lowest)
                else:
                    lowest = ti.min(key << 32 | rows.targets[arc], lowest)
            if ti.static(not self.keys.wide):
                best = pick(rows.degree(vertex) > 0, ti.i32(lowest), vertex)
            self.nearest[vertex] = best

    @func
    def link_vertices(self, span: Span) -> None:
        """Each tree has one pair that chose each other, whose lesser is its root."""
        for vertex in range(span.begin, span.end):
            other = self.nearest[vertex]
            self.sets.parents[vertex] = pick(
                (self.nearest[other] == vertex) & (vertex < other), vertex, other
            )

    @func
    def shorten(self, span: Span) -> None:
        """These links may point upwards, so that flattening alone could take quadratic time."""
        for vertex in range(span.begin, span.end):
            self.sets.find(vertex)

    @func
    def keep(self, slot: int, first: int, second: int, arc: int) -> int:
        """Write an edge to a slot, and return 1 if it joins two components and so is kept."""
        edges = self.edges
        edges[3 * slot], edges[3 * slot + 1], edges[3 * slot + 2] = first, second, ti.i32(arc)
        return ti.i32(first != second)

    @func
    def list_edges(self, heaviest: int, span: Span) -> None:
        """List the edges up to `heaviest` that join two components, and mark the first round's."""
        rows = self.rows
        roots = self.sets.parents
        end = rows.offsets[span.begin]
        for vertex in range(span.begin, span.end):
            first = rows.offsets[vertex]
            if rows.degree(vertex) > LONG_ROW:
                first = rows.first_from(vertex, vertex)
            for arc in range(first, rows.offsets[vertex + 1]):
                other = ti.max(rows.targets[arc], vertex)
                if self.keys.of(arc) <= heaviest:
                    is_chosen = (self.nearest[vertex] == other) | (self.nearest[other] == vertex)
                    self.chosen[arc] = self.chosen[arc] | ti.u8(is_chosen)
                    end += self.keep(end, roots[vertex], roots[other], arc)
        self.offer(end, span)

    @func
    def thin_edges(self, span: Span) -> None:
        """Rename the listed edges' ends by their new components, and drop those within one."""
        edges = self.edges
        roots = self.sets.parents
        end = self.rows.offsets[span.begin]
        for slot in range(end, end + self.counts[span.index]):
            ends = roots[edges[3 * slot]], roots[edges[3 * slot + 1]]
            end += self.keep(end, ends[0], ends[1], edges[3 * slot + 2])
        self.offer(end, span)

    @func
    def offer(self, end: int, span: Span) -> None:
        """Offer each of a chunk's edges, whose slots stop at `end`, to both its components."""
        self.counts[span.index] = end - self.rows.offsets[span.begin]
        for slot in range(self.rows.offsets[span.begin], end):
            word = self.keys.of(self.edges[3 * slot + 2])
            if ti.static(not self.keys.wide):
                word = word << 32 | slot
            for side in ti.static(range(2)):
                # The word only falls, so a stale load costs no more than a needless atomic.
                if word < self.least[self.edges[3 * slot + side]]:
                    ti.atomic_min(self.least[self.edges[3 * slot + side]], word)

    @func
    def break_ties(self, span: Span) -> None:
        first = self.rows.offsets[span.begin]
        for slot in range(first, first + self.counts[span.index]):
            key = self.keys.of(self.edges[3 * slot + 2])
            for side in ti.static(range(2)):
                if key == self.least[self.edges[3 * slot + side]]:
                    ti.atomic_min(self.slots[self.edges[3 * slot + side]], slot)

    @func
    def slot_of(self, component: int) -> int:
        slot = ti.i32(self.least[component]) & NO_SLOT
        if ti.static(self.keys.wide):
            slot = self.slots[component]
        return slot

    @func
    def has_an_edge(self, component: int) -> bool:
        return self.slot_of(component) != NO_SLOT

    @func
    def link_components(self, live: Ints, span: Span) -> None:
        for i in range(span.begin, span.end):
            slot = self.slot_of(live[i])
            self.chosen[self.edges[3 * slot + 2]] = ti.u8(1)
            self.sets.unite(self.edges[3 * slot], self.edges[3 * slot + 1])
            self.least[live[i]] = ti.i64(NOTHING)
            if ti.static(self.keys.wide):
                self.slots[live[i]] = NO_SLOT

    @func
    def point_at_roots(self, live: Ints, span: Span) -> None:
        for i in range(span.begin, span.end):
            root = live[i]
            while self.sets.parents[root] != root:
                root = self.sets.parents[root]
            self.sets.parents[live[i]] = root

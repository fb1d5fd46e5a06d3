"""A bottom-up step of BFS, in which each unreached vertex looks for a parent in the last level."""

import numpy as np

from ...parallel.csr import Csr
from ...parallel.sweep import Span
from ...runtime import Array, Bundle, Ints, func, prefetch, ti

# So many vertices go through each pass together. The first two passes do not branch.
GROUP = 1024
# Rows are prefetched so many vertices ahead, so that a miss overlaps with the work on the others.
ROWS_AHEAD = 24
# So many arcs of each vertex are tried without a branch. They find most parents.
FIRST_ARCS = 2


def waiting_room(chunks: int) -> Ints:
    return np.empty(chunks * (GROUP + 1), np.int32)


class Level(Bundle):
    """The vertices at `depth`. A subclass says what becomes of those that find a parent there."""

    # Hops are read as unsigned, so the -1 of an unreached vertex is the greatest.
    hops: Array
    # Each chunk lists here the vertices of a group that still look for a parent.
    waiting: Ints
    depth: int

    def reach(self, vertex: int, found: int, span: Span) -> None:
        """Put an open vertex into the next level if `found` is 1, without a branch."""
        raise NotImplementedError

    @func
    def is_open(self, vertex: int) -> bool:
        return ti.u32(self.hops[vertex]) > ti.u32(self.depth + 1)

    @func
    def is_parent(self, vertex: int) -> bool:
        return ti.u32(self.hops[vertex]) == ti.u32(self.depth)

    @func
    def has(self, vertex: int) -> int:
        """As `is_parent`, but as 1 or 0, and by the quickest means that the level has."""
        return ti.i32(self.is_parent(vertex))

    @func
    def bottom_up(self, arcs: Csr, span: Span) -> None:
        """Reach each open vertex of the span that has a parent in the level."""
        base = span.index * (GROUP + 1)
        for group in range((span.end - span.begin + GROUP - 1) // GROUP):
            begin = span.begin + group * GROUP
            end = base
            for vertex in range(begin, ti.min(begin + GROUP, span.end)):
                self.waiting[end] = vertex
                end += ti.i32(self.is_open(vertex) & (arcs.degree(vertex) > 0))
            for i in range(base, self.try_first_arcs(arcs, base, end, span)):
                vertex = self.waiting[i]
                for arc in range(arcs.offsets[vertex] + FIRST_ARCS, arcs.offsets[vertex + 1]):
                    if self.has(arcs.targets[arc]):
                        self.reach(vertex, 1, span)
                        break

    @func
    def try_first_arcs(self, arcs: Csr, begin: int, end: int, span: Span) -> int:
        """Keep waiting only the vertices with no parent yet and more arcs. Return their end."""
        kept = begin
        for i in range(begin, end):
            upcoming = self.waiting[ti.min(i + ROWS_AHEAD, end - 1)]
            prefetch(arcs.targets, arcs.offsets[upcoming])
            vertex = self.waiting[i]
            found = 0
            first, last = arcs.offsets[vertex], arcs.offsets[vertex + 1] - 1
            for k in ti.static(range(FIRST_ARCS)):
                found |= self.has(arcs.targets[ti.min(first + k, last)])
            self.reach(vertex, found, span)
            self.waiting[kept] = vertex
            kept += (1 - found) & ti.i32(first + FIRST_ARCS <= last)
        return kept

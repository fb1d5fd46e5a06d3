"""Direction optimisation, for levels so large that sweeping all vertices beats a frontier.

Each level goes the cheaper way. Top-down, its vertices mark their targets in a byte map, by stores
that wait for nothing. Bottom-up, each unreached vertex looks for a parent in the level's bitmap.

Nothing is atomic. A chunk owns its vertices and whole words of the bitmap. Racing stores to the
byte map all write 1, and are read only in the next sweep.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows
from ...parallel.csr import Csr
from ...parallel.sweep import Chunks, Span, sweep
from ...runtime import Array, Bundle, Ints, checks, func, meter, prefetch, ti
from ..choosing import is_scattered
from ..one_search.direction import bottom_up_cost

# A level's sweeps cost as much as local searches through one arc a vertex, or one for every few
# vertices where ids are scattered, and through a number of arcs for the launches.
SCATTERED_SHARE, LAUNCHES_WEIGHT = 8, 1 << 15
# An arc costs this much top-down, if it costs 1 bottom-up.
TOUCH_COST = 0.75
# The first arcs of so many vertices are read together, so that their cache misses overlap.
GROUP = 1024
# So many arcs of each vertex are tried without a branch. They find most parents.
FIRST_ARCS = 2


def least_dense_weight(graph: Graph) -> int:
    """Return the number of arcs and vertices from which on a level is dense."""
    rows = out_rows(graph)
    if checks.small_buffers:
        return 1 + rows.num_arcs // 16
    return rows.num_vertices // (SCATTERED_SHARE if is_scattered(graph) else 1) + LAUNCHES_WEIGHT


class _DenseLevel(Bundle):
    """The level at `depth`, with the scratch for finding the next."""

    hops: Array
    # This byte map is never cleared: what an earlier level touched is no deeper than this one.
    touched: Array
    # This bitmap has a bit for each vertex, which is set if it is in the level.
    members: Array
    # Each chunk lists here the vertices of a group that still look for a parent.
    waiting: Ints
    depth: int

    @func
    def gather(self, rows: Csr, span: Span) -> None:
        """Settle the touched vertices, and fill the bitmap. The result is the level's weight."""
        depth = ti.u32(self.depth)
        weight = ti.u32(0)
        for vertex in range(span.begin, span.end):
            hops = self.hops[vertex]
            hops = ti.select(self.touched[vertex], ti.min(hops, depth), hops)
            self.hops[vertex] = hops
            weight += ti.u32(hops == depth) * ti.u32(1 + rows.degree(vertex))
        for word in range(span.begin >> 5, (span.end + 31) >> 5):
            bits = 0
            for bit in range(ti.min(32, span.end - (word << 5))):
                bits |= ti.i32(self.is_parent((word << 5) + bit)) << bit
            self.members[word] = bits
        span.result = ti.i64(weight)

    @func
    def is_open(self, vertex: int) -> bool:
        return self.hops[vertex] > ti.u32(self.depth + 1)

    @func
    def is_parent(self, vertex: int) -> bool:
        return self.hops[vertex] == ti.u32(self.depth)

    @func
    def has(self, vertex: int) -> int:
        return (self.members[vertex >> 5] >> (vertex & 31)) & 1

    @func
    def top_down(self, rows: Csr, span: Span) -> None:
        """Touch all targets of the level's vertices. The result is the number of those vertices."""
        for word in range(span.begin >> 5, (span.end + 31) >> 5):
            bits = self.members[word]
            while bits != 0:
                vertex = (word << 5) + ti.math.popcnt((bits & -bits) - 1)
                bits &= bits - 1
                span.result += 1
                for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                    self.touched[rows.targets[arc]] = ti.u8(1)

    @func
    def bottom_up(self, arcs: Csr, span: Span) -> None:
        """Touch each open vertex that has a parent in the level. The result is their number."""
        base = span.index * (GROUP + 1)
        for group in range((span.end - span.begin + GROUP - 1) // GROUP):
            begin = span.begin + group * GROUP
            end = base
            for vertex in range(begin, ti.min(begin + GROUP, span.end)):
                self.waiting[end] = vertex
                end += ti.i32(self.is_open(vertex) & (arcs.degree(vertex) > 0))
            for i in range(base, end):
                prefetch(arcs.targets, arcs.offsets[self.waiting[i]])
            for i in range(base, self.try_first_arcs(arcs, base, end, span)):
                vertex = self.waiting[i]
                for arc in range(arcs.offsets[vertex] + FIRST_ARCS, arcs.offsets[vertex + 1]):
                    if self.has(arcs.targets[arc]):
                        self.touched[vertex] = ti.u8(1)
                        span.result += 1
                        break

    @func
    def try_first_arcs(self, arcs: Csr, begin: int, end: int, span: Span) -> int:
        """Keep waiting only the vertices with no parent yet and more arcs. Return their end."""
        kept = begin
        for i in range(begin, end):
            vertex = self.waiting[i]
            found = 0
            first, last = arcs.offsets[vertex], arcs.offsets[vertex + 1] - 1
            for k in ti.static(range(FIRST_ARCS)):
                found |= self.has(arcs.targets[ti.min(first + k, last)])
            self.touched[vertex] = ti.u8(found)
            self.waiting[kept] = vertex
            kept += (1 - found) & ti.i32(first + FIRST_ARCS <= last)
            span.result += found
        return kept


def search_densely(
    rows: Csr,
    in_arcs: Callable[[], Csr | None],
    hops: Array,
    depth: int,
    max_depth: int,
    dense: int,
) -> int:
    """Go on from `depth`, whose vertices are all known, while levels weigh `dense` or more.

    Returns the depth reached. `in_arcs` is asked only when bottom-up might pay, and may decline.
    """
    size = len(hops)
    chunks = Chunks.even(size, cost=4, multiple=32)
    level = _DenseLevel(
        hops=hops,
        touched=np.zeros(size, np.uint8),
        members=np.empty(size // 32 + 1, np.int32),
        waiting=np.empty(len(chunks) * (GROUP + 1), np.int32),
        depth=depth,
    )
    while True:
        weight = int(sweep(_DenseLevel.gather, Chunks.even(size, multiple=32), level, rows).sum())
        if weight < dense or level.depth == max_depth:
            return level.depth
        top_down = weight * TOUCH_COST * checks.sized(1, 12)
        arcs = in_arcs() if top_down > size else None
        if arcs and bottom_up_cost(level, arcs) < top_down:
            visits = sweep(_DenseLevel.bottom_up, chunks, level, arcs)
        else:
            by_weight = Chunks.even(size, cost=1 + weight // size, multiple=32)
            visits = sweep(_DenseLevel.top_down, by_weight, level, rows)
        # A level takes two sweeps, but counts as one round.
        meter.count(rounds=-1, visits=visits.sum())
        level = replace(level, depth=level.depth + 1)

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
from ...graph.shape import is_scattered
from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...runtime import Array, checks, func, meter, ti
from ..direction import bottom_up_cost
from .bottom_up import Level, waiting_room

# A level's sweeps cost as much as local searches through one arc a vertex, or one for every few
# vertices where ids are scattered, and through a number of arcs for the launches.
SCATTERED_SHARE, LAUNCHES_WEIGHT = 8, 1 << 15
# An arc, and starting on a row, cost this much top-down, if an arc costs 1 bottom-up.
TOUCH_COST, ROW_COST = 0.75, 12


def least_dense_weight(graph: Graph) -> int:
    """Return the number of arcs and vertices from which on a level is dense."""
    rows = out_rows(graph)
    if checks.small_buffers:
        return 1 + rows.num_arcs // 16
    return rows.num_vertices // (SCATTERED_SHARE if is_scattered(graph) else 1) + LAUNCHES_WEIGHT


class _DenseLevel(Level):
    """A level that all threads sweep, with the scratch for finding the next."""

    # This byte map is never cleared: what an earlier level touched is no deeper than this one.
    touched: Array
    # This bitmap has a bit for each vertex, which is set if it is in the level.
    members: Array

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
    def has(self, vertex: int) -> int:
        return (self.members[vertex >> 5] >> (vertex & 31)) & 1

    @func
    def reach(self, vertex: int, found: int, span: Span) -> None:
        self.touched[vertex] = ti.u8(found)
        span.result += found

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
        waiting=waiting_room(len(chunks)),
        depth=depth,
    )
    # Only a bottom-up step counts the next level's vertices. Such a level often has short rows.
    counted_rows = 0
    while True:
        weight = int(sweep(_DenseLevel.gather, Chunks.even(size, multiple=32), level, rows).sum())
        if weight < dense or level.depth == max_depth:
            return level.depth
        top_down = (weight * TOUCH_COST + counted_rows * ROW_COST) * checks.sized(1, 12)
        arcs = in_arcs() if top_down > size else None
        if arcs and bottom_up_cost(level, arcs) < top_down:
            visits = sweep(_DenseLevel.bottom_up, chunks, level, arcs)
            counted_rows = int(visits.sum())
        else:
            by_weight = Chunks.even(size, cost=1 + weight // size, multiple=32)
            visits = sweep(_DenseLevel.top_down, by_weight, level, rows)
            counted_rows = 0
        # A level takes two sweeps, but counts as one round.
        meter.count(rounds=-1, visits=visits.sum())
        level = replace(level, depth=level.depth + 1)

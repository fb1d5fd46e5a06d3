"""Breadth-first search with vertical granularity control.

Returns each vertex's hops from the nearest source. A round covers a window of levels, which each
task searches on its own. A vertex that one task finds too deep is corrected, by an atomic minimum,
when another reaches it; the window widens and narrows so that such rework stays small.

While the frontier holds a good part of all arcs, it is cheaper for each unreached vertex to look
for a parent among its in-neighbours (Beamer, Asanović and Patterson, SC 2012).
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .. import registry
from ..graph import Graph
from ..graph.graph import has_in_rows, in_rows
from ..parallel.csr import Csr
from ..parallel.primitives import fill, pack
from ..parallel.rules import DROP, FAR, NEAR, Rules, Task
from ..parallel.search import NEVER, Search
from ..parallel.stepping import Window
from ..parallel.sweep import Chunks, Span, sweep
from ..parallel.words import lower
from ..runtime import Array, Bundle, Ints, checks, func, meter, ti
from .options import DIRECTION, LOCAL_SEARCH
from .shape import is_worth_a_team

UNREACHED = 2**32 - 1  # hops are unsigned, so this is both the greatest value and int32's -1
REWORK_TOLERANCE = 0.08  # more buys fewer rounds
DENSE_SHARE = 20  # go bottom-up once the frontier has this fraction's inverse of all arcs
SPARSE_SHARE = 24  # go top-down again once a level has this fraction's inverse of all vertices
GROUP = 1024  # vertices whose first arcs are read together, so that their misses overlap


@dataclass(frozen=True)
class Levels(Rules):
    """An arc's label is the hops that it offers its target."""

    default_tau: ClassVar[int] = 1 << 16
    rows: Csr
    hops: Array
    max_depth: int

    @func
    def key(self, item: int) -> float:
        return ti.f64(self.hops[item])

    @func
    def label(self, item: int) -> int:
        return ti.i32(self.hops[item]) + 1

    @func
    def follow(self, label: int, arc: int, target: int, task: Task) -> int:
        verdict = DROP
        if ti.u32(label) < self.hops[target]:
            before = lower(self.hops, target, ti.u32(label), task.alone)
            if ti.u32(label) < before and label < self.max_depth:
                if before != ti.u32(UNREACHED):
                    task.rework += 1 + self.rows.degree(target)
                verdict = ti.select(ti.f64(label) <= task.threshold, NEAR, FAR)
        return verdict


@dataclass(frozen=True)
class BottomUp(Bundle):
    """One level, on a bitmap. Each chunk owns its vertices and whole words, so nothing is atomic."""

    in_arcs: Csr
    hops: Array
    frontier: Array
    waiting: Ints
    level: int

    @func
    def mark_level(self, span: Span) -> None:
        for word in range(span.begin >> 5, (span.end + 31) >> 5):
            bits = 0
            for bit in range(ti.min(32, span.end - (word << 5))):
                bits |= ti.i32(self.hops[(word << 5) + bit] == ti.u32(self.level)) << bit
            self.frontier[word] = bits

    @func
    def in_frontier(self, vertex: int) -> int:
        return (self.frontier[vertex >> 5] >> (vertex & 31)) & 1

    @func
    def step(self, span: Span) -> None:
        arcs, deeper, base = self.in_arcs, ti.u32(self.level + 1), span.index * GROUP
        found = 0
        for group in range((span.end - span.begin + GROUP - 1) // GROUP):
            begin = span.begin + group * GROUP
            end = ti.min(begin + GROUP, span.end)
            waiting = base
            for vertex in range(begin, end):
                self.waiting[waiting] = vertex
                waiting += ti.i32((self.hops[vertex] > deeper) & (arcs.degree(vertex) > 0))
            # Most are found by their first arc, which takes no branch.
            unlucky = base
            for i in range(base, waiting):
                vertex = self.waiting[i]
                hit = self.in_frontier(arcs.targets[arcs.offsets[vertex]])
                self.hops[vertex] = ti.select(hit, deeper, self.hops[vertex])
                self.waiting[unlucky] = vertex
                unlucky += 1 - hit
            found += waiting - unlucky
            for i in range(base, unlucky):
                vertex = self.waiting[i]
                for arc in range(arcs.offsets[vertex] + 1, arcs.offsets[vertex + 1]):
                    if self.in_frontier(arcs.targets[arc]):
                        self.hops[vertex] = deeper
                        found += 1
                        break
        span.result = ti.i64(found)


@func
def _is_unexpanded(hops: Array, level: int, max_depth: int, vertex: int) -> bool:
    return (hops[vertex] >= ti.u32(level)) & (hops[vertex] < ti.u32(max_depth))


def search_bottom_up(in_arcs: Csr, hops: Array, level: int, max_depth: int) -> int:
    """Go on from `level`, whose vertices are all known, and return the level reached."""
    size = len(hops)
    chunks = Chunks.even(size, cost=4, multiple=32)
    frontier = np.empty(size // 32 + 1, np.int32)
    waiting = np.empty(len(chunks) * GROUP, np.int32)
    previous = 0
    while level < max_depth:
        step = BottomUp(in_arcs, hops, frontier, waiting, level)
        sweep(BottomUp.mark_level, chunks, step)
        found = int(sweep(BottomUp.step, chunks, step).sum())
        meter.count(rounds=-1, visits=found)
        level += 1
        if found * SPARSE_SHARE < size and found <= 2 * previous:
            break
        previous = found
    return level


def breadth_first(
    graph: Graph,
    sources: Ints,
    max_depth: int | None,
    *,
    window: Window | None = None,
    direction_optimizing: bool | None = None,
    tau: int | None = None,
    run_length: int | None = None,
) -> Ints:
    size, rows = graph.num_vertices, graph._rows
    depth = size if max_depth is None else min(max_depth, size)
    hops = fill(np.empty(size, np.uint32), UNREACHED)
    hops[sources] = 0
    window = window or Window.steered(0.5, 0.5, REWORK_TOLERANCE)
    search = Search(rows, Levels(rows, hops, depth), window, tau=tau, run_length=run_length)
    search.seed(sources if depth else sources[:0])
    dense = NEVER if direction_optimizing is False else dense_weight(rows)
    while not search.run(frontier_weight=dense):
        if direction_optimizing or has_in_rows(graph) or graph._asked_before(in_rows):
            level = search_bottom_up(in_rows(graph), hops, int(search.floor), depth)
            search.seed(pack(_is_unexpanded, size, hops, level, depth), level)
            dense *= 2  # a graph that keeps crossing the line must not pay a sweep each time
        else:
            dense = NEVER
    return hops.view(np.int32)


def dense_weight(rows: Csr) -> int:
    """The arcs and vertices of a frontier from which on bottom-up is cheaper."""
    if checks.small_buffers:
        return 1 + rows.num_arcs // 8
    if rows.num_arcs < 3 * rows.num_vertices:
        return NEVER
    return max(rows.num_vertices // 2, rows.num_arcs // DENSE_SHARE)


registry.register(
    registry.Method(
        "bfs",
        "vgc",
        "local searches from a hash bag, direction-optimising",
        breadth_first,
        options=(*LOCAL_SEARCH, DIRECTION),
    )
)
registry._register_auto("bfs", lambda graph: "vgc" if is_worth_a_team(graph) else "sequential")

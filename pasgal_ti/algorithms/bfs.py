"""Breadth-first search with vertical granularity control.

Returns each vertex's hops from the nearest source. A round covers a window of levels, which each
task searches on its own. A vertex that one task finds too deep is corrected, by an atomic minimum,
when another reaches it; the window widens and narrows so that such rework stays small.

While the frontier holds a good part of all arcs, it is cheaper for each unreached vertex to look
for a parent among its in-neighbours.
"""

from dataclasses import dataclass, replace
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
from ..runtime import Array, Bundle, Ints, func, meter, ti
from .direction import bottom_up_pays, dense_weight
from .options import DIRECTION, LOCAL_SEARCH
from .shape import is_worth_a_team

UNREACHED = 2**32 - 1  # hops are unsigned, so this is both the greatest value and int32's -1
REWORK_TOLERANCE = 0.05  # more buys fewer rounds
LEAST_SIZE = 1 << 19  # by `size_of`, from which on `auto` takes this method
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
    def admits(self, label: int, arc: int, target: int) -> bool:
        return ti.u32(label) < self.hops[target]

    @func
    def follow(self, label: int, arc: int, target: int, task: Task) -> int:
        before = lower(self.hops, target, ti.u32(label), task.alone)
        if ti.i32(before) > label:  # reached before, and too deep
            task.rework += 1 + self.rows.degree(target)
        verdict = ti.select(ti.f64(label) <= task.threshold, NEAR, FAR)
        return ti.select((ti.u32(label) < before) & (label < self.max_depth), verdict, DROP)


@dataclass(frozen=True)
class BottomUp(Bundle):
    """One level, on a bitmap. A chunk owns its vertices and whole words, so nothing is atomic."""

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
    def is_open(self, vertex: int) -> bool:
        return self.hops[vertex] > ti.u32(self.level + 1)

    @func
    def is_parent(self, vertex: int) -> bool:
        return self.hops[vertex] == ti.u32(self.level)

    is_fresh = is_parent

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
                waiting += ti.i32(self.is_open(vertex) & (arcs.degree(vertex) > 0))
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
def is_unexpanded(hops: Array, level: int, max_depth: int, vertex: int) -> bool:
    return (hops[vertex] >= ti.u32(level)) & (hops[vertex] < ti.u32(max_depth))


def search_bottom_up(
    in_arcs: Csr, hops: Array, level: int, max_depth: int, frontier_weight: int | None
) -> int:
    """Go on from `level`, whose vertices are all known, while that pays. Return the level then."""
    chunks = Chunks.even(len(hops), cost=4, multiple=32)
    frontier = np.empty(len(hops) // 32 + 1, np.int32)
    step = BottomUp(in_arcs, hops, frontier, np.empty(len(chunks) * GROUP, np.int32), level)
    while step.level < max_depth and bottom_up_pays(step, in_arcs, frontier_weight):
        sweep(BottomUp.mark_level, chunks, step)
        meter.count(rounds=-1, visits=sweep(BottomUp.step, chunks, step).sum())  # one round a level
        step, frontier_weight = replace(step, level=step.level + 1), None
    return step.level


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
        dense = 2 * search.weight  # so that a frontier near the line is not sampled every round
        if direction_optimizing or has_in_rows(graph) or graph._asked_before(in_rows):
            floor = int(search.floor)
            level = search_bottom_up(in_rows(graph), hops, floor, depth, search.weight)
            if level > floor:
                search.seed(pack(is_unexpanded, size, hops, level, depth), level)
        else:
            dense = NEVER
    return hops.view(np.int32)


registry.register(
    registry.Method(
        "bfs",
        "vgc",
        "local searches from a hash bag, direction-optimising",
        breadth_first,
        options=(*LOCAL_SEARCH, DIRECTION),
    )
)
registry._register_auto("bfs", lambda g: "vgc" if is_worth_a_team(g, LEAST_SIZE) else "sequential")

"""Breadth-first search with vertical granularity control.

Returns each vertex's hops from the nearest source. A round covers a window of levels, which each
task searches on its own. A vertex that one task finds too deep is corrected when another reaches
it; the window widens and narrows so that such rework stays small.

A level that holds a good part of the graph is searched by sweeps instead, top-down or bottom-up.
"""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import asked_before, has_in_rows, in_rows, out_rows
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack
from ...parallel.rules import Rules, Task, verdict_on
from ...parallel.search import Search
from ...parallel.stepping import Window
from ...parallel.words import LINE
from ...runtime import Array, Ints, func, ti
from ..shared.options import DIRECTION, LOCAL_SEARCH
from ..shared.shape import degree_along_arcs, is_scattered
from .dense_levels import least_dense_weight, search_densely
from .problem import Hops

UNREACHED = 2**32 - 1  # hops are unsigned, so this is both the greatest value and int32's -1
REWORK_TOLERANCE = 0.12  # more buys fewer rounds
SPARE_LINES = 64  # for stores that must change nothing; tasks that share one slow each other
FIRST_WINDOW, LOW_DEGREE = 8.0, 10  # levels, for a mean degree below this


@dataclass(frozen=True)
class Levels(Rules):
    """An arc's label is the hops that it offers its target."""

    default_tau: ClassVar[int] = 1 << 16
    rows: Csr
    words: Array  # the hops, and then spare words
    max_depth: int
    local: bool

    @staticmethod
    def of(graph: Graph, sources: Ints, max_depth: int) -> "Levels":
        words = fill(np.empty(graph.num_vertices + SPARE_LINES * 2 * LINE, np.uint32), UNREACHED)
        words[sources] = 0
        return Levels(out_rows(graph), words, max_depth, not is_scattered(graph))

    @property
    def hops(self) -> Array:
        return self.words[: self.rows.num_vertices]

    @property
    def mends(self) -> bool:
        """With scattered ids, reading each word again costs more than its atomic."""
        return self.local

    @func
    def key(self, item: int) -> float:
        return ti.f64(self.words[item])

    @func
    def label(self, item: int) -> int:
        return ti.i32(self.words[item]) + 1

    @func
    def admits(self, label: int, target: int) -> bool:
        return ti.u32(label) < self.words[target]

    @func
    def follow(self, label: int, target: int, task: Task) -> int:
        before = ti.u32(0)
        if task.alone:
            # Storing back what was read could hide from `is_lost` that a visit saw other hops.
            before, spare = self.words[target], (task.index % SPARE_LINES + 1) * 2 * LINE
            place = ti.select(ti.u32(label) < before, target, self.words.shape[0] - spare)
            self.words[place] = ti.u32(label)
        else:
            before = ti.atomic_min(self.words[target], ti.u32(label))
        if ti.i32(before) > label:  # reached before, and too deep
            task.rework += 1 + self.rows.degree(target)
        deepest = ti.i32(ti.min(task.threshold, ti.f64(self.max_depth)))
        return verdict_on((ti.u32(label) < before) & (label < self.max_depth), label > deepest)

    @func
    def is_lost(self, label: int, target: int, task: Task) -> bool:
        return self.admits(label, target)

    @func
    def mend(self, label: int, target: int, task: Task) -> int:
        ti.atomic_min(self.words[target], ti.u32(label))
        return verdict_on(label < self.max_depth, 1)


@func
def is_unexpanded(hops: Array, level: int, max_depth: int, vertex: int) -> bool:
    return (hops[vertex] >= ti.u32(level)) & (hops[vertex] < ti.u32(max_depth))


def steered_levels(graph: Graph) -> Window:
    """Among low degrees, frontiers grow so slowly that the first round can take several levels."""
    first = FIRST_WINDOW if degree_along_arcs(graph) < LOW_DEGREE else 0.5
    return Window.steered(first, 0.5, REWORK_TOLERANCE)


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
    size, rows = graph.num_vertices, out_rows(graph)
    depth = size if max_depth is None else min(max_depth, size)
    rules = Levels.of(graph, sources, depth)
    hops, window = rules.hops, window or steered_levels(graph)
    search = Search(rows, rules, window, tau=tau, run_length=run_length)
    search.seed(sources if depth else sources[:0])

    @cache
    def in_arcs() -> Csr | None:
        wanted = direction_optimizing
        if wanted is None:  # the transpose costs more than one call saves
            wanted = has_in_rows(graph) or asked_before(graph, in_rows)
        return in_rows(graph) if wanted else None

    dense = limit = least_dense_weight(graph)
    while not search.run(frontier_weight=limit):
        level = floor = int(search.floor)
        if search.weight < len(search.frontier) * size // 4:  # a sweep would not share a huge hub
            level = search_densely(rows, in_arcs, hops, floor, depth, dense)
        if level > floor:
            search.seed(pack(is_unexpanded, size, hops, level, depth), level)
            limit = dense
        else:  # the weight may be a deeper level's, which waits its turn, but only a few times
            search.hold_at_floor()
            limit *= 2
    return hops.view(np.int32)


registry.register(
    registry.Method(
        Hops.name,
        "vgc",
        "local searches from a hash bag, direction-optimising",
        breadth_first,
        options=(*LOCAL_SEARCH, DIRECTION),
    )
)

"""Breadth-first search with vertical granularity control.

Returns each vertex's hops from the nearest source. A round covers a window of levels, which each
task searches on its own. A vertex that one task finds too deep is corrected when another reaches
it; the window widens and narrows so that such rework stays small.

A level that holds a good part of the graph is searched by sweeps instead, top-down or bottom-up.
"""

from functools import cache
from typing import ClassVar

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import asked_before, has_in_rows, in_rows, out_rows
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack
from ...parallel.rules import Lowering
from ...parallel.search import Search
from ...parallel.stepping import Window
from ...runtime import Array, Ints, func, ti
from ..choosing import degree_along_arcs
from ..one_search.options import DIRECTION, LOCAL_SEARCH
from .dense_levels import least_dense_weight, search_densely
from .problem import Hops

UNREACHED = 2**32 - 1  # hops are unsigned, so this is both the greatest value and int32's -1
REWORK_TOLERANCE = 0.12  # more buys fewer rounds

FIRST_WINDOW, LOW_DEGREE = 8.0, 10  # levels, for a mean degree below this


class Levels(Lowering):
    """Labels are hops."""

    default_tau: ClassVar[int] = 1 << 16
    in_step: ClassVar[bool] = True

    @staticmethod
    def of(graph: Graph, sources: Ints, max_depth: int) -> "Levels":
        hops = fill(np.empty(graph.num_vertices, np.uint32), UNREACHED)
        hops[sources] = 0
        return Levels(hops, max(max_depth - 1.0, 0.0))

    @property
    def label_type(self) -> type:
        return np.uint32

    @func
    def offer(self, vertex: int, label: int) -> int:
        return label + ti.u32(1)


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
    hops, window = rules.words, window or steered_levels(graph)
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
            seeds = pack(is_unexpanded, size, hops, level, depth)
            search.seed(seeds, hops[seeds])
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

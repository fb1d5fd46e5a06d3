"""Breadth-first search with vertical granularity control (VGC), as in PASGAL.

Returns each vertex's hops from the nearest source. A plain parallel BFS needs one round for each
level. Here each task runs a local search (`frontier.local_search`) from its part of a hash-bag
frontier, so one round covers a window of several levels. A local search may reach a vertex by a
longer path than the shortest. The vertex is then corrected and visited again when another task
reaches it. The window widens and narrows, like the Δ of Δ*-stepping, to keep that rework small.

A level that holds a good part of the graph is searched by sweeps instead, top-down or bottom-up.
That direction optimisation is in `dense_levels`. On a small social graph, one thread does it sooner
than several can meet, which is the method `hybrid`.
"""

from functools import cache
from typing import ClassVar

import numpy as np

from ...frontier.rows import Rows
from ...frontier.rules import Lowering
from ...frontier.search import Search
from ...frontier.stepping import Window
from ...graph import Graph
from ...graph.inner import asked_before, has_in_rows, in_rows, out_rows
from ...graph.shape import degree_along_arcs, is_lattice
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack
from ...runtime import Array, Ints, func, ti
from .dense_levels import least_dense_weight, search_densely

# Bfs are unsigned during the search, so this is both the greatest value and int32's -1.
UNREACHED = 2**32 - 1
# This share of a round's work may be rework. More buys fewer rounds.
REWORK_TOLERANCE = 0.12
# Below a mean degree of LOW_DEGREE, frontiers grow so slowly that the first round can take
# FIRST_WINDOW levels with little rework.
FIRST_WINDOW, LOW_DEGREE = 8.0, 10
# A window narrower than one hop takes a single level.
ONE_LEVEL = 0.5


class BfsRules(Lowering):
    """The rules of BFS: a label is a number of hops, and a visit offers one more."""

    default_tau: ClassVar[int] = 1 << 16
    in_step: ClassVar[bool] = True
    can_be_predictable: ClassVar[bool] = True

    @staticmethod
    def of(graph: Graph, sources: Ints, max_depth: int) -> "BfsRules":
        hops = fill(np.empty(graph.num_vertices, np.uint32), UNREACHED)
        hops[sources] = 0
        # Vertices at `max_depth` get their hops, but lie beyond the horizon and are not visited.
        return BfsRules(hops, max(max_depth - 1.0, 0.0))

    @func
    def offer(self, vertex: int, label: int) -> int:
        return label + ti.u32(1)


@func
def is_unexpanded(hops: Array, level: int, max_depth: int, vertex: int) -> bool:
    """Whether a vertex is reached but still needs its visit, once all before `level` is done."""
    return (hops[vertex] >= ti.u32(level)) & (hops[vertex] < ti.u32(max_depth))


def steered_levels(graph: Graph) -> Window:
    """Make the policy that decides how many levels each round covers."""
    first = FIRST_WINDOW if degree_along_arcs(graph) < LOW_DEGREE else ONE_LEVEL
    return Window.steered(first, ONE_LEVEL, REWORK_TOLERANCE)


def vgc_bfs(
    graph: Graph,
    sources: Ints,
    max_depth: int | None,
    *,
    window: Window | None = None,
    direction_optimizing: bool | None = None,
    tau: int | None = None,
    run_length: int | None = None,
) -> Ints:
    """Run local searches while the frontier is sparse, and sweeps while it is dense."""
    size = graph.num_vertices
    rows = out_rows(graph)
    depth = size if max_depth is None else min(max_depth, size)
    rules = BfsRules.of(graph, sources, depth)
    hops = rules.words
    window = window or steered_levels(graph)
    arcs = Rows(rows, predictable=int(is_lattice(graph)))
    search = Search(arcs, rules, window, tau=tau, run_length=run_length)
    search.seed(sources if depth else sources[:0])

    @cache
    def in_arcs() -> Csr | None:
        wanted = direction_optimizing
        if wanted is None:
            # Transposing costs more than one search saves, so it waits for a second call.
            wanted = has_in_rows(graph) or asked_before(graph, in_rows)
        return in_rows(graph) if wanted else None

    dense = least_dense_weight(graph)
    limit = dense
    while not search.run(frontier_weight=limit):
        floor = int(search.floor)
        level = floor
        # A sweep gives each vertex to one thread, so huge hubs are left to the local searches.
        mostly_hubs = search.weight >= len(search.frontier) * size // 4
        if not mostly_hubs:
            level = search_densely(rows, in_arcs, hops, floor, depth, dense)
        if level > floor:
            seeds = pack(is_unexpanded, size, hops, level, depth)
            search.seed(seeds, hops[seeds])
            limit = dense
        else:
            # The weight may be that of a deeper level, so the least level goes first. Doubling the
            # limit keeps this from happening more than a few times.
            search.hold_at_floor()
            limit *= 2
    return hops.view(np.int32)

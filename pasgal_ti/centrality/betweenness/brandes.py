"""Betweenness (Brandes, 2001): for each source, count the shortest paths and pass shares back.

`bfs` and `dijkstra` give each worker one source at a time, and scores of its own. They differ in
how they list the arcs of the shortest paths: `bfs` meets them in order, and `dijkstra` finds the
distances first and sorts the arcs by them. `hierarchy` does all of it on the shortcuts of a
hierarchy, for a batch of sources at once, and never looks at most arcs; see `on_shortcuts`.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...graph import Graph
from ...graph.inner import localised, out_rows, require_32_bit_arcs
from ...parallel.arrays import inverse
from ...runtime import Floats, Ints, checks
from ..problem import counts_hops
from .by_distances import by_distances
from .by_levels import by_levels
from .choice import suits_shortcuts
from .demand import Demand
from .on_shortcuts import on_shortcuts

# Renumbering takes time of its own, which only this many sources repay, and only on a graph that
# is too large for the cache.
LEAST_SOURCES = 64
LEAST_VERTICES = 1 << 14

Answer = tuple[Floats, Floats]


def _locally(
    run: Callable[..., Answer],
    graph: Graph,
    sources: Ints,
    limit: float | None,
    *weights: Floats,
    **options: bool,
) -> Answer:
    """Run a method on a copy whose neighbours have close numbers, which has fewer cache misses."""
    demand = Demand(*weights)
    if len(sources) < LEAST_SOURCES or graph.num_vertices < checks.sized(LEAST_VERTICES, 0):
        return run(graph, sources, limit, demand, **options)
    require_32_bit_arcs(graph, "betweenness")
    local, numbers, arcs = localised(graph)
    demand = demand.in_order(inverse(numbers))
    by_vertex, flows = run(local, np.sort(numbers[sources]), limit, demand, **options)
    by_arc = np.empty_like(flows)
    by_arc[arcs] = flows
    return by_vertex[numbers], by_arc


by_bfs = partial(_locally, by_levels)
by_searches = partial(_locally, partial(by_distances, False))
_by_swept_rows = partial(_locally, partial(by_distances, True))


def by_hierarchy(graph: Graph, sources: Ints, limit: float | None, *weights: Floats) -> Answer:
    """The sources that shortcuts cannot count exactly are counted on the graph's own arcs."""
    by_vertex, by_arc = np.zeros(graph.num_vertices), np.zeros(out_rows(graph).num_arcs)
    if len(sources) and suits_shortcuts(graph):
        outcome = on_shortcuts(graph, sources, limit, Demand(*weights))
        by_vertex, by_arc, sources = outcome.by_vertex, outcome.by_arc, outcome.left
    if len(sources):
        on_arcs = by_bfs if counts_hops(graph) else _by_swept_rows
        through, along = on_arcs(graph, sources, limit, *weights)
        by_vertex += through
        by_arc += along
    return by_vertex, by_arc

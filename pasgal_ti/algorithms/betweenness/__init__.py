"""Betweenness (Brandes, 2001), with a source to each worker, who keeps scores of its own.

The methods differ in how they list the arcs of a source's shortest paths. `bfs` meets them in
order. `dijkstra` and `hierarchy` find the distances first, and sort the arcs by them.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import localised, require_32_bit_arcs
from ...registry import Method
from ...runtime import Ints, checks
from ..hierarchy.choice import ranked
from .by_distances import by_distances
from .by_levels import by_levels

# Renumbering takes time of its own, which only this many sources repay, and only on a graph that
# is too large for the cache.
LEAST_SOURCES = 64
LEAST_VERTICES = 1 << 14


def _locally(
    run: Callable[..., Any], graph: Graph, sources: Ints, limit: float | None, **options: bool
) -> Any:
    """Run a method on a copy whose neighbours have close numbers, which has fewer cache misses."""
    if len(sources) < LEAST_SOURCES or graph.num_vertices < checks.sized(LEAST_VERTICES, 0):
        return run(graph, sources, limit, **options)
    require_32_bit_arcs(graph, "betweenness")
    local, numbers, arcs = localised(graph)
    by_vertex, flows = run(local, np.sort(numbers[sources]), limit, **options)
    by_arc = np.empty_like(flows)
    by_arc[arcs] = flows
    return by_vertex[numbers], by_arc


_EXACT = registry.Option("exact", bool, "float lengths are equal only bit for bit, as in NetworkX")
_searches = partial(_locally, partial(by_distances, False))
_sweeps = partial(_locally, partial(by_distances, True))
for _method in (
    Method("betweenness", "dijkstra", "one search for each source", _searches, (_EXACT,)),
    Method("betweenness", "hierarchy", "distances by sweeps", _sweeps, prepare=ranked),
    Method(
        "betweenness",
        "bfs",
        "one breadth-first search for each source",
        partial(_locally, by_levels),
    ),
):
    registry.register(_method)

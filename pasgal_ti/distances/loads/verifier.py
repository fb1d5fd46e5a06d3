"""Checks on loads, which take certified distances but follow no path.

Loads that are conserved at each vertex, and cost what the shortest paths cost, are as cheap as
those. This cannot tell whether each trip was sent to its own target, if a swap costs the same.
"""

import numpy as np

from ...graph import Graph
from ...runtime import Array, Floats
from ...search.verifying import certified_rows
from .demand import TripLists

# Sums of the same trips in another order may differ relatively by this much.
LOADS_AGREE = 1e-9


def certified_distances(graph: Graph, demand: TripLists) -> Floats:
    """The distance for each entry of the demand."""
    distances = np.empty(len(demand.trips))
    for search, row in enumerate(certified_rows(graph, demand.sources, None)):
        own = demand.part(slice(search, search + 1))
        distances[demand.offsets[search] : demand.offsets[search + 1]] = row[own.targets]
    return distances


def fault_in_balance(graph: Graph, loads: Floats, starting: Array, ending: Array) -> str | None:
    """What is wrong with the loads, given the trips that start and that end at each vertex."""
    leaving, entering = (np.bincount(side, loads, graph.num_vertices) for side in graph.edges())
    rounding = LOADS_AGREE * (leaving + entering + starting + ending)
    if graph.directed:
        is_kept = np.abs((leaving + ending) - (entering + starting)) <= rounding
    else:
        # An edge's load is that of both its directions, so only a lack of trips shows.
        is_kept = np.abs(starting - ending) <= leaving + entering + rounding
    return None if is_kept.all() else "the trips into a vertex do not match those out of it"

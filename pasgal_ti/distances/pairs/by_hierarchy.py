"""Distances between many chosen vertices: a list of pairs, their paths, or a whole table.

`dijkstra` gives each worker one source at a time, and starts from the targets if they are fewer.
Rounded sums depend on their order, so only exact ones are taken from the far end. `hierarchy`
climbs for each pair, and sweeps for a table. Where its rounding could move a distance across the
limit, a plain search decides, so that all methods leave out the same pairs.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import stored_hierarchy, weight_facts
from ...hierarchy.queries import climbs
from ...hierarchy.queries.tables import BLOCK, fill_table
from ...hierarchy.queries.unpacking import many_paths
from ...parallel.primitives import distinct
from ...runtime import Array, Floats, Ints
from ...search.limits import EQUAL
from .by_searches import pairs_by_searches

# A table's cell is far cheaper than a pair's climbs. So pairs that fill at least one in this many
# cells of their table are looked up in it.
DENSE_PAIRS = 16


def _doubtful_range(graph: Graph, limit: float | None) -> tuple[float, float] | None:
    """The sums that could lie on the other side of the limit if they were made in another order."""
    if not limit or limit == np.inf or weight_facts(graph).exact_sums:
        return None
    return limit * (1 - EQUAL), limit * (1 + EQUAL)


def _unlimited_pairs(graph: Graph, sources: Ints, targets: Ints) -> Floats:
    origins, destinations = distinct(sources), distinct(targets)
    if 0 < len(origins) * len(destinations) <= min(DENSE_PAIRS * len(sources), BLOCK):
        table = table_by_hierarchy(graph, origins, destinations, None, None)
        return table[np.searchsorted(origins, sources), np.searchsorted(destinations, targets)]
    return climbs.pair_distances(stored_hierarchy(graph), sources, targets)


def pairs_by_hierarchy(graph: Graph, sources: Ints, targets: Ints, limit: float | None) -> Floats:
    distances = _unlimited_pairs(graph, sources, targets)
    if doubtful := _doubtful_range(graph, limit):
        low, high = doubtful
        again = np.flatnonzero((low <= distances) & (distances <= high))
        if len(again):
            distances[again] = pairs_by_searches(graph, sources[again], targets[again], limit)
    return distances if limit is None else np.where(distances <= limit, distances, np.inf)


def paths_by_hierarchy(
    graph: Graph, sources: Ints, targets: Ints, limit: None
) -> tuple[Floats, Ints, Ints]:
    return many_paths(graph, sources, targets)


def table_by_hierarchy(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None, out: Array | None
) -> Array:
    table = np.empty((len(sources), len(targets))) if out is None else out
    if not table.size:
        return table
    doubtful = _doubtful_range(graph, limit)
    if not doubtful:
        fill_table(stored_hierarchy(graph), sources, targets, limit, table)
        return table
    low, high = doubtful
    fill_table(stored_hierarchy(graph), sources, targets, high, table)
    with np.errstate(over="ignore"):
        least_doubtful = table.dtype.type(low)
    step = max(BLOCK // len(targets), 1)
    for first in range(0, len(sources), step):
        block = table[first : first + step]
        rows, columns = np.nonzero((least_doubtful <= block) & (block < np.inf))
        if len(rows):
            origins = sources[first + rows]
            block[rows, columns] = pairs_by_searches(graph, origins, targets[columns], limit)
    return table

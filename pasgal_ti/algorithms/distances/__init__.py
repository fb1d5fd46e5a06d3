"""Distances between many chosen vertices: a list of pairs, their paths, or a whole table.

`dijkstra` gives each worker one source at a time, and starts from the targets if they are fewer.
Rounded sums depend on their order, so only exact ones are taken from the far end. `hierarchy`
climbs for each pair, and sweeps for a table.
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import stored_hierarchy
from ...parallel.primitives import distinct
from ...registry import Method
from ...runtime import Array, Floats, Ints
from ..hierarchy import climbs
from ..hierarchy.choice import ranked
from ..hierarchy.tables import BLOCK, fill_table
from ..hierarchy.unpacking import many_paths
from .by_searches import pairs_by_searches, paths_by_searches, table_by_searches
from .paths import Paths
from .problem import Pairs, Table

DENSE_PAIRS = 16  # pairs that fill one cell in so many of their table are looked up in it


def pairs_by_hierarchy(graph: Graph, sources: Ints, targets: Ints, limit: float | None) -> Floats:
    hierarchy, (origins, destinations) = stored_hierarchy(graph), map(distinct, (sources, targets))
    if 0 < len(origins) * len(destinations) <= min(DENSE_PAIRS * len(sources), BLOCK):
        table = table_by_hierarchy(graph, origins, destinations, limit, None)
        return table[np.searchsorted(origins, sources), np.searchsorted(destinations, targets)]
    distances = climbs.pair_distances(hierarchy, sources, targets)
    return distances if limit is None else np.where(distances <= limit, distances, np.inf)


def paths_by_hierarchy(
    graph: Graph, sources: Ints, targets: Ints, limit: None
) -> tuple[Floats, Ints, Ints]:
    return many_paths(graph, sources, targets)


def table_by_hierarchy(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None, out: Array | None
) -> Array:
    table = np.empty((len(sources), len(targets))) if out is None else out
    if table.size:
        fill_table(stored_hierarchy(graph), sources, targets, limit, table)
    return table


for _problem, _by_searches, _by_hierarchy, _how in (
    (Pairs, pairs_by_searches, pairs_by_hierarchy, "both ends climb the elimination tree"),
    (Paths, paths_by_searches, paths_by_hierarchy, "both ends climb, and shortcuts are unpacked"),
    (Table, table_by_searches, table_by_hierarchy, "sweeps, with the sources in vector lanes"),
):
    registry.register(
        Method(
            _problem.name, "dijkstra", "one search for each source, on all threads", _by_searches
        )
    )
    registry.register(Method(_problem.name, "hierarchy", _how, _by_hierarchy, prepare=ranked))

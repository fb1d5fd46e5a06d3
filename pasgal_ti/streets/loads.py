"""The trips on each edge, if each takes its best route.

Two places on one stretch may have a route that the graph does not know, so their trips follow
`routes`. All others are loaded on the graph, with no route written out.
"""

import time
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy import sparse

from ..distances.loads.between_joints import loads_between
from ..distances.loads.matrix import cells_of, checked_matrix, trips_in
from ..distances.loads.problem import LoadsResult, cost_of
from ..graph.arrow_arrays import numpy_of
from ..registry import Stats
from ..runtime import Array, Floats, meter
from ..runtime.threads import with_fixed_workers
from ..search.lengths import arc_lengths
from .ends import Ends
from .metric import Metric
from .network import NONE
from .places import Places
from .routes import routes
from .scale import MEASURES

MOST_ROUTES = 1 << 16  # So many routes between neighbours are held at once.


@with_fixed_workers
def loads(
    metric: Metric, origins: Places, destinations: Places, demand: Any, executor: Any
) -> LoadsResult:
    started = time.perf_counter()
    sides = (len(origins), lambda: origins.ids), (len(destinations), lambda: destinations.ids)
    matrix = checked_matrix(demand, *sides, "origins × destinations").copy()
    starts, stops = Ends.starting(metric, origins), Ends.stopping(metric, destinations)
    by_edge, cost = np.zeros(metric.network.num_edges), 0.0

    with meter.counting() as counts:
        trips = trips_in(matrix)
        for entries in _between_neighbours(matrix, starts, stops):
            rows, columns = cells_of(matrix, entries)
            found = routes(metric, origins[rows], destinations[columns], geometry=False)
            lengths = numpy_of(found[MEASURES[1 - metric.scale.by_time]])
            edges = found["edges"].combine_chunks()
            along = np.repeat(trips[entries], np.diff(numpy_of(edges.offsets)))
            np.add.at(by_edge, numpy_of(edges.values), along)
            # Those without a route stay, so that the graph reports them as unrouted.
            has_route = lengths < np.inf
            cost += cost_of(trips[entries[has_route]], lengths[has_route])
            trips[entries[has_route]] = 0

        sources, first_edges = starts.joined(metric)
        targets, last_edges = stops.joined(metric)
        through = loads_between(metric.graph, matrix, sources, targets, executor)

    rows = np.concatenate([metric.edges_along, first_edges, last_edges])
    by_edge += np.bincount(rows[rows != NONE], through.loads[rows != NONE], len(by_edge))
    costs = np.concatenate([arc_lengths(metric.graph), sources.costs, targets.costs])
    cost += cost_of(through.loads, _first_measures(metric, costs))
    stats = Stats(through.method, seconds=time.perf_counter() - started, **asdict(counts))
    return LoadsResult(by_edge, cost, through.unrouted, stats)


def _between_neighbours(matrix: Any, starts: Ends, stops: Ends) -> Iterator[Array]:
    """Yield the entries with trips between places on one stretch, some at a time."""
    if sparse.issparse(matrix):
        stretches = np.repeat(starts.stretches, np.diff(matrix.indptr))
        is_shared = (stretches == stops.stretches[matrix.indices]) & (stretches != NONE)
    else:
        stretches = starts.stretches[:, None]
        is_shared = (stretches == stops.stretches) & (stretches != NONE)
    entries = np.flatnonzero(is_shared)
    entries = entries[trips_in(matrix)[entries] > 0]
    for first in range(0, len(entries), MOST_ROUTES):
        yield entries[first : first + MOST_ROUTES]


def _first_measures(metric: Metric, costs: Floats) -> Floats:
    return np.floor(costs / metric.scale.base) / metric.scale.first_units

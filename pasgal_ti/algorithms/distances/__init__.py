"""Distances between many chosen vertices: a list of pairs, or a whole table.

`dijkstra` gives each worker one source at a time, and starts from the targets if they are fewer.
Rounded sums depend on their order, so only exact ones are taken from the far end.
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...parallel.primitives import distinct
from ...registry import Method
from ...registry.catalogue import resolve
from ...runtime import Array, Floats, Ints, get_num_threads, meter
from ..sssp.problem import Distances
from .problem import Pairs, Table, starts_from_targets
from .searches import Queries, answer

BLOCK = 1 << 24  # distances held at once where the table cannot take them as they come


def _cheaper_direction(graph: Graph, sources: Ints, targets: Ints) -> tuple[Graph, Ints, Ints]:
    if starts_from_targets(graph, sources, targets):
        return graph.reverse(), targets, sources
    return graph, sources, targets


def pairs_by_searches(graph: Graph, sources: Ints, targets: Ints, limit: float | None) -> Floats:
    searched, near, far = _cheaper_direction(graph, sources, targets)
    order = np.argsort(near, kind="stable")
    bounds = np.flatnonzero(np.diff(near[order], prepend=-1, append=-1)).astype(np.int32)
    found, distances = np.empty(len(order)), np.empty(len(order))
    if len(order):
        answer(
            searched,
            Queries(near[order[bounds[:-1]]], bounds[:-1], bounds[1:], far[order]),
            limit,
            found,
        )
    distances[order] = found
    return distances


def table_by_searches(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None, out: Array | None
) -> Array:
    table = np.empty((len(sources), len(targets))) if out is None else out
    if not table.size:
        return table
    searched, near, far = _cheaper_direction(graph, sources, targets)
    rows, origins = table if near is sources else table.T, distinct(near)
    if len(origins) == len(near) and rows.dtype == np.float64 and rows.flags.carray:
        _fill_rows(searched, near, far, limit, rows)
        return table
    step = max(BLOCK // len(far), 2 * get_num_threads())
    for first in range(0, len(origins), step):
        block = np.empty((len(some := origins[first : first + step]), len(far)))
        with meter.part_of(first, len(origins)):
            _fill_rows(searched, some, far, limit, block)
        for row in np.flatnonzero((near >= some[0]) & (near <= some[-1])):
            rows[row] = block[np.searchsorted(some, near[row])]
    return table


def _fill_rows(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None, rows: Floats
) -> None:
    if len(sources) < get_num_threads() and 2 * len(targets) > graph.num_vertices:
        for row, source in zip(rows, sources[:, None], strict=True):  # all workers to each search
            method = resolve(Distances(graph, source), "auto", {})
            method.run(graph, source, limit).take(targets, out=row, mode="clip")
    else:
        begins = np.zeros(len(sources), np.int32)
        answer(
            graph, Queries(sources, begins, begins + len(targets), targets), limit, rows.reshape(-1)
        )


for _problem, _run in ((Pairs, pairs_by_searches), (Table, table_by_searches)):
    registry.register(
        Method(_problem.name, "dijkstra", "one search for each source, on all threads", _run)
    )

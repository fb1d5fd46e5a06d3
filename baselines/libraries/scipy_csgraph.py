"""SciPy's csgraph, on a float64 matrix with int32 indices, which it takes without a copy."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pasgal_ti import Graph
from pasgal_ti.graph.inner import arc_weights, out_rows
from pasgal_ti.lazy import importing
from pasgal_ti.runtime import Array, Floats, Ints
from pasgal_ti.search.limits import decayed

from . import adapters

# SciPy is asked for this many distances at a time. More take more memory, and fewer calls.
DISTANCES_AT_ONCE = 1 << 24


def _with_values(graph: Graph, weights: Array | None) -> tuple[Any, Any]:
    with importing:
        from scipy.sparse import csr_array

        from pasgal_ti.interop import scipy_proper as csgraph

    rows = out_rows(graph)
    values = np.ones(rows.num_arcs) if weights is None else weights.astype(np.float64)
    parts = values, rows.targets.copy(), rows.offsets.copy()
    return csgraph, csr_array(parts, shape=(graph.num_vertices, graph.num_vertices))


def _prepare(graph: Graph) -> tuple[Any, Any]:
    return _with_values(graph, arc_weights(graph))


def _prepare_pattern(graph: Graph) -> tuple[Any, Any]:
    return _with_values(graph, None)


def _bfs(prepared: tuple[Any, Any], sources: Ints, max_depth: int | None) -> Array:
    csgraph, matrix = prepared
    if len(sources) == 1:
        return csgraph.breadth_first_order(matrix, sources[0], True, return_predecessors=False)
    return csgraph.dijkstra(matrix, indices=sources, min_only=True)


def _hops(output: Array, graph: Graph, sources: Ints, max_depth: int | None) -> Ints:
    """The hops of each vertex, given a breadth-first order or, for several sources, distances."""
    if len(sources) > 1:
        return adapters.nearest_hops([output], graph, sources, max_depth)
    rows = out_rows(graph)
    places = np.full(graph.num_vertices, -1, np.int32)
    places[output] = np.arange(len(output))
    farthest = np.zeros(graph.num_vertices, np.int32)
    has_arcs = np.diff(rows.offsets) > 0
    farthest[has_arcs] = np.maximum.reduceat(places[rows.targets], rows.offsets[:-1][has_arcs])
    # A level ends with the last vertex of the order that the levels before it point to.
    reach = np.maximum.accumulate(farthest[output]).data
    starts = np.zeros(len(output), np.int32)
    end = 0
    while reach[end] > end:
        starts[end + 1] = 1
        end = reach[end]
    distances = np.full(graph.num_vertices, np.inf)
    distances[output] = np.cumsum(starts)
    return adapters.nearest_hops([distances], graph, sources, max_depth)


def _dijkstra(prepared: tuple[Any, Any], sources: Ints, limit: float | None) -> list[Floats]:
    csgraph, matrix = prepared
    bound = np.inf if limit is None else limit
    return [csgraph.dijkstra(matrix, indices=sources, min_only=True, limit=bound)]


def _path(prepared: tuple[Any, Any], source: int, target: int) -> list[int]:
    csgraph, matrix = prepared
    distances, before = csgraph.dijkstra(matrix, indices=source, return_predecessors=True)
    path = [target] if distances[target] < np.inf else []
    while 0 < len(path) <= len(before) and path[-1] != source:
        path.append(before[path[-1]])
    return path[::-1]


def rows_from(
    prepared: tuple[Any, Any], sources: Ints, limit: float | None
) -> Iterator[tuple[slice, Floats]]:
    """Yield whole rows of distances, a few at a time, since SciPy takes no targets."""
    csgraph, matrix = prepared
    step = max(1, DISTANCES_AT_ONCE // matrix.shape[0])
    bound = np.inf if limit is None else limit
    for first in range(0, len(sources), step):
        part = slice(first, first + step)
        yield part, csgraph.dijkstra(matrix, indices=sources[part], limit=bound)


def _table(
    prepared: tuple[Any, Any], sources: Ints, targets: Ints, limit: float | None, out: Any
) -> Array:
    csgraph, matrix = prepared
    size = matrix.shape[0]
    if len(targets) == size and (targets == np.arange(size)).all() and len(sources):
        return csgraph.dijkstra(matrix, indices=sources, limit=np.inf if limit is None else limit)
    table = np.empty((len(sources), len(targets)))
    for part, rows in rows_from(prepared, sources, limit):
        table[part] = rows[:, targets]
    return table


def _row(prepared: tuple[Any, Any], source: int, targets: list[int]) -> Floats:
    csgraph, matrix = prepared
    return csgraph.dijkstra(matrix, indices=source)[targets]


def _within(prepared: tuple[Any, Any], sources: Ints, targets: Ints, limit: float) -> Any:
    with importing:
        from scipy.sparse import csr_array, vstack

    blocks = [csr_array((0, len(targets)))]
    for _, rows in rows_from(prepared, sources, limit):
        table = rows[:, targets]
        places = np.nonzero(table < np.inf)
        blocks.append(csr_array((table[places], places), shape=table.shape))
    return vstack(blocks, format="csr")


def _nearest(
    prepared: tuple[Any, Any], sources: Ints, targets: Ints, limit: float | None, k: int
) -> Any:
    wanted = np.unique(targets)
    found = np.full((len(sources), k), -1, np.int32)
    distances = np.full((len(sources), k), np.inf)
    for part, rows in rows_from(prepared, sources, limit):
        best = wanted[np.argsort(rows[:, wanted], kind="stable")[:, :k]]
        found[part, : best.shape[1]] = best
        distances[part, : best.shape[1]] = np.take_along_axis(rows, best, 1)
    return np.where(distances < np.inf, found, -1), distances


def _access(
    prepared: tuple[Any, Any],
    sources: Ints,
    values: Floats,
    limit: float,
    reach: float,
    rate: float,
) -> Floats:
    totals = np.empty((len(sources), values.shape[1]))
    for part, rows in rows_from(prepared, sources, limit):
        for own, row in zip(totals[part], rows, strict=True):
            near = np.flatnonzero(row < np.inf)
            own[:] = decayed(row[near], reach, rate) @ values[near]
    return totals


def _as_it_is(output: Any, *others: Any) -> Any:
    return output


def _scc(prepared: tuple[Any, Any]) -> Array:
    csgraph, matrix = prepared
    return csgraph.connected_components(matrix, connection="strong")[1]


def _cc(prepared: tuple[Any, Any]) -> Array:
    csgraph, matrix = prepared
    return csgraph.connected_components(matrix, directed=False)[1]


adapters.register(
    "scipy",
    [
        ("bfs", "csgraph.breadth_first_order", _bfs, _prepare_pattern, _hops),
        ("sssp", "csgraph.dijkstra", _dijkstra, _prepare, adapters.nearest),
        ("path", "csgraph.dijkstra, with predecessors", _path, _prepare, adapters.route),
        ("pairs", "csgraph.dijkstra", adapters.pair_by_pair(_row), _prepare, adapters.pairs),
        ("table", "csgraph.dijkstra", _table, _prepare, adapters.table),
        ("within", "csgraph.dijkstra, with a limit", _within, _prepare, _as_it_is),
        ("nearest", "csgraph.dijkstra", _nearest, _prepare, _as_it_is),
        ("access", "csgraph.dijkstra, with a limit", _access, _prepare, _as_it_is),
        ("scc", "csgraph.connected_components, strong", _scc, _prepare_pattern, adapters.labels),
        ("cc", "csgraph.connected_components, undirected", _cc, _prepare_pattern, adapters.labels),
    ],
)

"""Distances between chosen vertices: one path, a list of pairs, or a whole table."""

import time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import registry
from ..algorithms.distances import searches as tables
from ..algorithms.path.bidirectional import route
from ..algorithms.shared.lengths import EXACT_LIMIT, may_be_rounded, require_unrounded, weight_facts
from ..graph import Graph, validate
from ..graph.graph import as_graph
from ..results import PathResult
from ..runtime import Floats, Ints, lock, memory, meter
from . import checked_limit, stats_of


def shortest_path(g: Any, source: int, target: int, *, method: str = "auto") -> PathResult:
    """Find one shortest path, by a search from both ends that stops as soon as it may.

    After the first call on a graph, the cost depends on the part searched, not on the graph's size.

    Examples
    --------
    >>> result = shortest_path(Graph.from_edges([0, 1, 0], [1, 2, 2], [3, 3, 5]), 0, 2)
    >>> result.distance, result.path.tolist()
    (5.0, [0, 2])
    """
    started, graph = time.perf_counter(), as_graph(g)
    _require_method(method, "bidirectional")
    start = validate.vertex(source, graph.num_vertices, "source")
    end = validate.vertex(target, graph.num_vertices, "target")
    with lock:
        weight_facts(graph)
        graph.reverse()
        with meter.counting() as counts:
            distance, path = route(graph, start, end)
        _require_unrounded(graph, np.array([distance]), np.array([start]), np.array([end]))
    return PathResult(distance, path, stats_of("bidirectional", counts, started))


def pair_distances(
    g: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    *,
    limit: float | None = None,
    executor: Any = None,
    method: str = "auto",
) -> Floats:
    """Find the distance from `sources[i]` to `targets[i]` for each i; inf if there is no path.

    There is one search for each distinct source, or for each distinct target if those are fewer
    and the weights are whole numbers. Distances above `limit` are inf too. `executor` is a
    `concurrent.futures.Executor` or a Dask client to share the searches out to.

    Examples
    --------
    >>> pair_distances(Graph.from_edges([0, 1], [1, 2], [2, 3]), [0, 2], [2, 0]).tolist()
    [5.0, inf]
    """
    graph = as_graph(g)
    _require_method(method, "dijkstra")
    starts = validate.vertices(sources, graph.num_vertices, "sources")
    ends = validate.vertices(targets, graph.num_vertices, "targets")
    if len(starts) != len(ends):
        raise ValueError(f"there are {len(starts):,} sources but {len(ends):,} targets")
    searched, near, far = _cheaper_direction(graph, starts, ends)
    order = np.argsort(near, kind="stable")
    distinct, begins = np.unique(near[order], return_index=True)
    bounds = np.append(begins, len(order)).astype(np.int32)
    queries = tables.Queries(distinct, bounds[:-1], bounds[1:], far[order])
    distances = np.empty(len(order))
    distances[order] = _answer(searched, queries, limit, executor)
    _require_unrounded(graph, distances, starts, ends)
    return distances


def distance_matrix(
    g: Any,
    sources: ArrayLike,
    targets: ArrayLike | None = None,
    *,
    limit: float | None = None,
    executor: Any = None,
    method: str = "auto",
) -> Floats:
    """Find the distance from each source (rows) to each target (columns; by default all vertices).

    The searches, `limit` and `executor` are as in `pair_distances`. A table that does not fit in
    memory raises MemoryError before any search.

    Examples
    --------
    >>> distance_matrix(Graph.from_edges([0, 1], [1, 2], [2, 3]), [0, 1]).tolist()
    [[0.0, 2.0, 5.0], [inf, 0.0, 3.0]]
    """
    graph = as_graph(g)
    _require_method(method, "dijkstra")
    starts = validate.vertices(sources, graph.num_vertices, "sources")
    ends = np.arange(graph.num_vertices, dtype=np.int32)
    if targets is not None:
        ends = validate.vertices(targets, graph.num_vertices, "targets")
    searched, near, far = _cheaper_direction(graph, starts, ends)
    distinct, rows = np.unique(near, return_inverse=True)
    repeats, turned = len(distinct) < len(near), near is not starts
    size = 8 * len(far) * (len(near) + (len(distinct) if repeats or turned else 0))
    memory.require(size, f"a table of {len(starts):,} × {len(ends):,} distances")
    origins = distinct if repeats else near
    begins = np.zeros(len(origins), np.int32)
    table = _answer(
        searched, tables.Queries(origins, begins, begins + len(far), far), limit, executor
    )
    table = table.reshape(len(origins), len(far))
    table = table[rows] if repeats else table
    table = np.ascontiguousarray(table.T) if turned else table
    _require_unrounded(graph, table, starts[:, None], ends[None, :])
    return table


def _cheaper_direction(graph: Graph, sources: Ints, targets: Ints) -> tuple[Graph, Ints, Ints]:
    """Rounded sums depend on their order, so only exact ones may be taken from the far end."""
    if weight_facts(graph).exact_sums and len(np.unique(targets)) < len(np.unique(sources)):
        return graph.reverse(), targets, sources
    return graph, sources, targets


def _answer(graph: Graph, queries: tables.Queries, limit: float | None, executor: Any) -> Floats:
    bound = checked_limit(limit)
    bound = np.inf if bound is None else bound
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be an Executor or a Dask client, not {executor!r}")
    out = np.empty(queries.answer_starts()[-1])
    if len(out) and executor is None:
        with lock:
            tables.answer(graph, queries, bound, out)
    elif len(out):
        from ..algorithms.shared.executors import answer_remotely

        answer_remotely(executor, graph, queries, bound, out)
    return out


def _require_unrounded(graph: Graph, distances: Floats, sources: Ints, targets: Ints) -> None:
    if may_be_rounded(graph, distances):
        doubtful = (distances >= EXACT_LIMIT) & (distances < np.inf)
        starts, ends = (np.broadcast_to(v, distances.shape)[doubtful] for v in (sources, targets))
        for source in np.unique(starts):
            with lock:
                whole = registry.get("sssp", "delta").run(graph, np.array([source], np.int32), None)
            require_unrounded(graph, whole, ends[starts == source])


def _require_method(method: str, only: str) -> None:
    if method not in ("auto", only):
        raise ValueError(f"unknown method {method!r}; there are auto, {only}")

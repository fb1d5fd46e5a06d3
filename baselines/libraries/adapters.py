"""Turning other libraries' outputs into our answers. Comparisons do not time this."""

import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from pasgal_ti import Graph, registry
from pasgal_ti.centrality.closeness.problem import COLUMNS, TOTAL, sums_of
from pasgal_ti.graph.inner import out_rows, positions_of, weight_facts
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.lazy import importing
from pasgal_ti.parallel.lookup import arcs_between
from pasgal_ti.parallel.union_find import number_by_first
from pasgal_ti.results import Blocks
from pasgal_ti.runtime import Array, Floats, Ints
from pasgal_ti.search.lengths import arc_lengths

# With n vertices, a pair has under 3^(n / 3) shortest paths. Below this n, a double holds that.
LEAST_TO_OVERFLOW = 1900

Entry = tuple[str, str, Callable[..., Any], Callable[[Graph], Any], Callable[..., Any]]


def register(name: str, entries: Iterable[Entry], requires: tuple[str, ...] = ()) -> None:
    """Each entry is a problem, the library's call, and `run`, `prepare` and `adapt`."""
    for problem, call, run, prepare, adapt in entries:
        method = registry.Method(
            problem, name, call, run, prepare=prepare, adapt=adapt, requires=requires or (name,)
        )
        registry.register(method)


def edge_lengths(graph: Graph) -> Floats:
    weights = graph.edge_weights()
    return np.ones(graph.num_edges) if weights is None else weights.astype(np.float64)


def nearest(rows: Any, graph: Graph, sources: Ints, limit: float | None) -> Floats:
    """Each vertex's distance from the nearest source, given a row of distances for each."""
    distances = np.min(np.asarray(rows, np.float64), axis=0)
    return distances if limit is None else np.where(distances <= limit, distances, np.inf)


def nearest_hops(rows: Any, graph: Graph, sources: Ints, max_depth: int | None) -> Ints:
    distances = nearest(rows, graph, sources, max_depth)
    return np.where(distances < graph.num_vertices, distances, -1).astype(np.int32)


def cut_off(distances: Any, limit: float | None) -> Floats:
    """Set distances beyond the limit to inf, and also the greatest double, NetworKit's inf."""
    found = np.asarray(distances, np.float64)
    bound = np.nextafter(sys.float_info.max, 0) if limit is None else limit
    return np.where(found <= bound, found, np.inf)


def pairs(output: Any, graph: Graph, sources: Ints, targets: Ints, limit: float | None) -> Floats:
    return cut_off(output, limit)


def table(
    output: Any, graph: Graph, sources: Ints, targets: Ints, limit: float | None, out: Any
) -> Floats:
    return cut_off(output, limit).reshape(len(sources), len(targets))


def pair_by_pair(row: Callable[[Any, int, list[int]], Any]) -> Callable[..., Floats]:
    """From a call for one source's distances to distinct targets, make one for a list of pairs."""

    def run(prepared: Any, sources: Ints, targets: Ints, limit: float | None) -> Floats:
        distances = np.empty(len(sources))
        for source in np.unique(sources).tolist():
            own = sources == source
            wanted, places = np.unique(targets[own], return_inverse=True)
            distances[own] = np.asarray(row(prepared, source, wanted.tolist()))[places]
        return distances

    return run


def route(vertices: Any, graph: Graph, source: int, target: int) -> tuple[float, Ints]:
    """A path's length and vertices, given the library's list, which is empty without a path."""
    path = np.array([source] if source == target else list(vertices), np.int32)
    lengths = arc_lengths(graph)[arcs_between(out_rows(graph), path[:-1], path[1:])]
    with np.errstate(over="ignore"):
        distance = np.cumsum([0.0, *lengths])[-1] if len(path) else np.inf
    return distance, path if distance < np.inf else path[:0]


def values(output: Any, graph: Graph) -> Ints:
    return np.asarray(output).astype(np.int32)


def labels(output: Any, graph: Graph) -> Ints:
    return number_by_first(np.unique(output, return_inverse=True)[1].astype(np.int32))


def memberships(groups: Sequence[Collection[int]]) -> tuple[Array, Array]:
    """Each member of each group, as the group's number and the member."""
    numbers = np.repeat(np.arange(len(groups)), np.array([len(group) for group in groups], int))
    return numbers, np.fromiter(chain.from_iterable(groups), np.int64, len(numbers))


def labels_of_groups(groups: Sequence[Collection[int]], graph: Graph) -> Ints:
    numbers, members = memberships(groups)
    names = np.empty(graph.num_vertices, np.int32)
    names[members] = numbers
    return number_by_first(names)


def blocks_of_members(numbers: Array, members: Array, size: int) -> Blocks:
    """Root the forest in which each block is adjacent to its vertices."""
    with importing:
        from scipy.sparse import coo_array

        from pasgal_ti.interop import scipy_proper as csgraph

    numbers = np.unique(numbers, return_inverse=True)[1]
    count = int(numbers.max(initial=-1)) + 1
    # One extra node above all trees lets a single search root them all.
    top = size + count

    def linked(u: Array, v: Array) -> Any:
        ends = u.astype(np.int32), v.astype(np.int32)
        return coo_array((np.ones(len(u)), ends), shape=(top + 1, top + 1)).tocsr()

    trees = csgraph.connected_components(linked(members, size + numbers), directed=False)[1]
    roots = np.unique(trees[:size], return_index=True)[1]
    forest = linked(np.append(members, roots), np.append(size + numbers, np.full(len(roots), top)))
    above = csgraph.breadth_first_order(forest, top, directed=False)[1]
    head_of = np.full(size, -1, np.int32)
    head_of[:count] = above[size:top]
    return Blocks((above[:size] - size).astype(np.int32), head_of, count)


def closeness(totals: Any, graph: Graph, sources: Ints, limit: float | None) -> Floats:
    """A peer's one call gives the totals. The other columns are SciPy's."""
    with importing:
        from pasgal_ti.interop import scipy_proper as csgraph

    matrix = graph.to_scipy().astype(float)
    bound = np.inf if limit is None else limit
    rows = (csgraph.dijkstra(matrix, indices=source, limit=bound) for source in sources)
    sums = np.reshape([sums_of(row) for row in rows], (-1, len(COLUMNS)))
    sums[:, TOTAL] = totals
    return sums


def flows(
    by_vertex: Any, by_edge: Any, graph: Graph, sources: Ints, limit: float | None
) -> tuple[Floats, Floats]:
    """The flows of vertices and arcs, given scores in which an undirected pair counts once."""
    ways = 1 if graph.directed else 2
    through = ways * np.array(by_vertex, float)
    along = np.array(by_edge, float)[positions_of(graph, slice(None))]
    if graph.num_vertices >= LEAST_TO_OVERFLOW:
        # A path has one more edge than inner vertices. An overflow gives NaN, or loses some pairs.
        pairs = registry.solve("closeness", graph, sources=sources, limit=limit).reached.sum()
        if not np.isclose(through.sum() + pairs, along.sum(), 1e-11, 0):
            raise UnsuitedError("this library loses paths here, as when counts overflow a double")
    return through, along


def require_open_edges(graph: Graph) -> None:
    if weight_facts(graph).greatest == np.inf:
        raise UnsuitedError("this library takes no infinite weight here")


def require_even_demand(demand: Sequence[Floats]) -> None:
    if demand:
        raise UnsuitedError("this library takes no weights on sources and targets")


def require_all_pairs(size: int, sources: Ints, limit: float | None) -> None:
    if limit is not None or len(sources) < size:
        raise UnsuitedError("this library counts all pairs, and takes no sample or limit")

"""Our answers, in SciPy's form."""

from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csr_array, csr_matrix, spmatrix

import pasgal_ti as pg

from ...connectivity.condensation.contraction import between_classes
from ...distances.pairs.ends import searches_for_table
from ...distances.pairs.predecessors import predecessors
from ...graph import Graph
from ...graph.inner import arc_weights, out_rows, taken_literally, weight_facts
from ...hierarchy.queries.choice import Workload, quicker_method
from ...hierarchy.width import TooWideError
from ...parallel.arrays import gathered, inverse
from ...parallel.lookup import arcs_between
from ...parallel.primitives import spread
from ...runtime import Floats, Ints
from .. import scipy_proper
from .inputs import UnusualError

NO_VERTEX = -9999
# A plain search's sums drift by up to 1e-16 with each arc. So only in a graph of more vertices than
# this can they be 1e-12 away from a hierarchy's.
SAFE_VERTICES = 4000
# In such a graph so many rows are searched plainly too, and must agree within this share.
CHECKED_ROWS = 4
MOST_DRIFT = 1e-13


def graph_of(rows: Any, directed: bool, weighted: bool, searched: bool = True) -> Graph:
    """The graph shares the matrix's arrays where it can, and must not outlive the call."""
    weights = rows.data if weighted else None
    try:
        graph = Graph.from_csr(rows.indptr, rows.indices, weights, directed=directed, copy=False)
        graph = taken_literally(graph)
        if searched:
            weight_facts(graph)
    except ValueError:  # The matrix is damaged, or has weights such as NaN or subnormal ones.
        raise UnusualError from None
    return graph


def from_each(graph: Graph, sources: Ints, limit: float, with_predecessors: bool) -> Any:
    """Return a row of distances for each source, in the shape of `sources`, and maybe the trees."""
    shape = *sources.shape, graph.num_vertices
    flat, bound = sources.reshape(-1), None if limit == np.inf else limit
    if len(flat) == 1:
        found = pg.sssp(graph, flat, limit=bound, parents=bool(with_predecessors))
        distances = found.distances
        parents = in_scipys_way(found.parents) if with_predecessors else None
    else:
        distances, rounded = _rows(graph, flat, bound)
        parents = (
            predecessors(graph, flat, distances, rounded, NO_VERTEX) if with_predecessors else None
        )
    if parents is None:
        return distances.reshape(shape)
    return distances.reshape(shape), parents.reshape(shape)


def _rows(graph: Graph, sources: Ints, limit: float | None) -> tuple[Floats, bool]:
    """Return the distances, and whether they were added in another order than SciPy's."""
    everyone = np.arange(graph.num_vertices, dtype=np.int32)
    searches = searches_for_table(graph, sources, everyone, limit)
    workload = Workload(sources=len(sources), targets=len(everyone))
    table = None
    if quicker_method(graph, searches, workload, may_round=True) == "hierarchy":
        with suppress(TooWideError):
            table = pg.distance_matrix(graph, sources, limit=limit, method="hierarchy")
            if weight_facts(graph).exact_sums:
                return table, False
            if not _has_drifted(graph, sources, limit, table):
                return table, True
    return pg.distance_matrix(graph, sources, limit=limit, method="dijkstra", out=table), False


def _has_drifted(graph: Graph, sources: Ints, limit: float | None, table: Floats) -> bool:
    if graph.num_vertices <= SAFE_VERTICES:
        return False
    rows = spread(CHECKED_ROWS, len(sources))
    plain = pg.distance_matrix(graph, sources[rows], limit=limit, method="dijkstra")
    return not np.allclose(table[rows], plain, rtol=MOST_DRIFT, atol=0)


def from_the_nearest(graph: Graph, sources: Ints, limit: float, with_predecessors: bool) -> Any:
    """Return the distances from the nearest source, and maybe the tree and those sources."""
    bound = None if limit == np.inf else limit
    found = pg.sssp(graph, sources.reshape(-1), limit=bound, parents=bool(with_predecessors))
    if not with_predecessors:
        return found.distances
    return found.distances, in_scipys_way(found.parents), in_scipys_way(found.nearest_source)


def in_scipys_way(vertices: Ints) -> Ints:
    return np.where(vertices < 0, np.int32(NO_VERTEX), vertices)


def components(rows: Any, is_strong: bool) -> tuple[int, Ints]:
    graph = graph_of(rows, directed=True, weighted=False)
    found = pg.scc(graph) if is_strong else pg.cc(graph)
    labels = _sinks_first(graph, found.labels, found.count) if is_strong else found.labels
    return int(found.count), np.require(labels, requirements="W")


def _sinks_first(graph: Graph, labels: Ints, count: int) -> Ints:
    """No arc leads to a greater label than its tail's. Programs rely on that order of SciPy's."""
    if count == 1:
        return labels
    order = pg.topological_order(between_classes(graph, labels, count).reverse()).order
    return gathered(inverse(order), labels)


def spanning_tree(rows: Any) -> Any:
    """Each edge stands where the matrix has it. One that weighs 0 is left out, as in SciPy."""
    graph = graph_of(rows, directed=True, weighted=True, searched=False)
    lesser, greater = pg.spanning_forest(graph).edges.T
    # An arc that is missing is looked up as the last weight, which loses every comparison.
    weights = np.append(np.asarray(arc_weights(graph)), np.nan)
    upper = weights[arcs_between(out_rows(graph), lesser, greater)]
    lower = weights[arcs_between(out_rows(graph), greater, lesser)]
    least = np.fmin(upper, lower)
    is_upper, is_kept = upper == least, least != 0
    tails, heads = np.where(is_upper, lesser, greater), np.where(is_upper, greater, lesser)
    tree = Graph.from_edges(
        tails[is_kept], heads[is_kept], least[is_kept], num_vertices=graph.num_vertices
    )
    kind = csr_matrix if isinstance(rows, spmatrix) else _kind_for_arrays()
    return kind(tree.to_scipy())


@cache
def _kind_for_arrays() -> type:
    """Older versions of SciPy answer with a csr_matrix even for an array."""
    return type(scipy_proper.minimum_spanning_tree(csr_array((1, 1))))

"""Spanning forests in SciPy, and topological orders and condensations in igraph."""

from typing import Any

import numpy as np

from pasgal_ti import Graph
from pasgal_ti.connectivity.forest.sequential import arcs_in_order
from pasgal_ti.graph.inner import cached, out_rows
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.lazy import importing
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.parallel.lookup import arcs_between
from pasgal_ti.runtime import ALONE, Array, Ints, func, launch, ti

from . import adapters, igraph_peer


def _ranked_edges(graph: Graph) -> list[Any]:
    """Two triangular matrices of the edges' ranks, for the minimum and the maximum forest.

    Ranks stand in for the weights, since SciPy drops zeros and breaks ties in its own way.
    """
    with importing:
        from scipy.sparse import csr_array

    undirected = graph.to_undirected()
    rows = out_rows(undirected)
    size = graph.num_vertices
    matrices = []
    for maximum in (False, True):
        arcs = arcs_in_order(undirected, maximum)
        ranks = np.arange(1.0, len(arcs) + 1)
        ends = rows.sources()[arcs], rows.targets[arcs]
        matrices.append(csr_array((ranks, ends), shape=(size, size)))
    return matrices


def _forest(matrices: list[Any], maximum: bool) -> Any:
    with importing:
        from pasgal_ti.interop import scipy_proper as csgraph

    return csgraph.minimum_spanning_tree(matrices[maximum])


def _marked(tree: Any, graph: Graph, maximum: bool) -> Array:
    rows = out_rows(graph.to_undirected())
    ends = np.sort(tree.nonzero(), axis=0).astype(np.int32)
    chosen = np.zeros(rows.num_arcs, np.uint8)
    chosen[arcs_between(rows, *ends)] = 1
    return chosen


def _for_an_order(graph: Graph) -> Any:
    if not graph.directed:
        raise UnsuitedError("igraph orders only directed graphs")
    return cached(graph, igraph_peer.prepare)


def _order(peer: Any) -> Any:
    with importing:
        import igraph

    try:
        return peer.topological_sorting()
    except igraph.InternalError:
        return None


@func
def _raise_levels(rows: Csr, order: Ints, levels: Ints, worker: int) -> None:
    for i in range(order.shape[0]):
        for arc in range(rows.offsets[order[i]], rows.offsets[order[i] + 1]):
            levels[rows.targets[arc]] = ti.max(levels[rows.targets[arc]], levels[order[i]] + 1)


def _levels(order: list[int] | None, graph: Graph) -> Ints | None:
    if order is None:
        return None
    levels = np.zeros(graph.num_vertices, np.int32)
    launch(_raise_levels, ALONE, out_rows(graph), np.array(order, np.int32), levels)
    return levels


def _contract(peer: Any) -> Any:
    components = igraph_peer.base(peer).connected_components("strong")
    contracted = peer.copy()
    contracted.contract_vertices(components)
    return components, contracted.simplify()


def _condensed(output: Any, graph: Graph) -> Graph:
    components, contracted = output
    numbers = np.empty(contracted.vcount(), np.int32)
    numbers[components] = adapters.labels(components, graph)
    ends = numbers[np.array(contracted.get_edgelist(), int).reshape(-1, 2).T]
    return Graph.from_edges(*ends, num_vertices=len(numbers))


adapters.register(
    "scipy", [("forest", "csgraph.minimum_spanning_tree", _forest, _ranked_edges, _marked)]
)
adapters.register(
    "igraph",
    [
        ("toposort", "Graph.topological_sorting", _order, _for_an_order, _levels),
        ("condensation", "Graph.contract_vertices", _contract, igraph_peer.prepare, _condensed),
    ],
)

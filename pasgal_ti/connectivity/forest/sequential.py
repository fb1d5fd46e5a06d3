"""Kruskal's algorithm: the edges in order, each taken unless it closes a cycle."""

import numpy as np

from ...graph import Graph
from ...graph.inner import arc_weights, out_rows
from ...parallel.serial import Progress, run_in_slices
from ...parallel.union_find import UnionFind
from ...runtime import Array, Ints, Longs, func, ti


class _KruskalProgress(Progress):
    edge: int


@func
def _join(
    tails: Ints, heads: Ints, sets: UnionFind, taken: Array, at: _KruskalProgress, worker: int
) -> None:
    while at.edge < tails.shape[0] and at.work_left > 0:
        first, second = sets.find(tails[at.edge]), sets.find(heads[at.edge])
        sets.parents[ti.max(first, second)] = ti.min(first, second)
        taken[at.edge] = ti.u8(first != second)
        at.edge += 1
        at.work_left -= 2
    at.done = ti.i32(at.edge == tails.shape[0])


def arcs_in_order(graph: Graph, maximum: bool) -> Longs:
    """List one arc for each edge, by weight, and then by position."""
    rows, weights = out_rows(graph), arc_weights(graph)
    arcs = np.flatnonzero(rows.sources() < rows.targets)
    if weights is None:
        return arcs
    if maximum:  # Negating the weights could overflow.
        return arcs[::-1][np.argsort(weights[arcs[::-1]], kind="stable")][::-1]
    return arcs[np.argsort(weights[arcs], kind="stable")]


def kruskal(graph: Graph, maximum: bool) -> Array:
    rows, arcs = out_rows(graph), arcs_in_order(graph, maximum)
    taken, chosen = np.empty(len(arcs), np.uint8), np.zeros(rows.num_arcs, np.uint8)
    sets = UnionFind(np.arange(graph.num_vertices, dtype=np.int32))
    run_in_slices(_join, _KruskalProgress, rows.sources()[arcs], rows.targets[arcs], sets, taken)
    chosen[arcs] = taken
    return chosen

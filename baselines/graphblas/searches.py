"""BFS by push and pull, and Δ-stepping."""

from typing import Any

import numpy as np

from pasgal_ti import Graph
from pasgal_ti.graph.inner import out_rows, weight_facts
from pasgal_ti.runtime import Floats, Ints, meter
from pasgal_ti.search.lengths import arc_lengths

from .matrices import Pattern, bitmap_vector, levels, library, matrix_of, pattern, register

# Δ is this many typical weights over the squared mean degree. It is wide, as a round is slow here.
WIDTH = 40


def breadth_first(arcs: Pattern, sources: Ints, max_depth: int | None) -> Ints:
    gb = library()
    hops = bitmap_vector(np.int32, arcs.size)
    start = gb.Vector.from_coo(sources, True, size=arcs.size)
    for depth, frontier in enumerate(levels(arcs, start, hops, gb.semiring.any_pair[bool])):
        hops(frontier.S)[:] = depth
        if depth == max_depth:
            break
    return hops.to_dense(fill_value=-1)


def weighted_matrix(graph: Graph) -> tuple[Any, float]:
    rows = out_rows(graph)
    weights = arc_lengths(graph)
    degree = max(rows.num_arcs / graph.num_vertices, 1)
    return matrix_of(rows, weights), weight_facts(graph).typical * WIDTH / degree**2


def delta_stepping(prepared: tuple[Any, float], sources: Ints, limit: float | None) -> Floats:
    """The waiting vertices are one sparse vector, so that no round costs O(n)."""
    gb = library()
    matrix, delta = prepared
    distances = gb.Vector.from_dense(np.full(matrix.nrows, np.inf))
    waiting = gb.Vector.from_coo(sources, 0.0, size=matrix.nrows)
    distances(gb.binary.min) << waiting
    while waiting.nvals:
        threshold = waiting.reduce(gb.monoid.min).new().value + delta
        bucket = waiting.select("<=", threshold).new()
        waiting << waiting.select(">", threshold)
        meter.count(rounds=1, visits=bucket.nvals)
        offers = bucket.vxm(matrix, gb.semiring.min_plus).new()
        if limit is not None:
            offers << offers.select("<=", limit)
        better = offers.ewise_mult(distances, gb.binary.lt).new()
        offers = offers.dup(mask=better.V)
        distances(gb.binary.min) << offers
        waiting << waiting.ewise_add(offers, gb.monoid.min)
    return distances.to_dense()


register("bfs", "masked products, switching between push and pull", breadth_first, pattern)
register("sssp", "Δ-stepping on the min-plus semiring", delta_stepping, weighted_matrix)

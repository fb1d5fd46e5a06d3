"""Components by FastSV (Zhang, Azad and Hu, 2020), and SCCs by a pivot and label propagation."""

from typing import Any

import numpy as np

from pasgal_ti.parallel.union_find import number_by_first
from pasgal_ti.runtime import Array, Ints, meter

from .matrices import Pattern, bitmap_vector, levels, library, pattern, register, undirected_pattern


def least_members(matrix: Any) -> Ints:
    """Run FastSV on a symmetric matrix, and return the least member of each vertex's component."""
    gb = library()
    parents = np.arange(matrix.nrows, dtype=np.int32)
    grandparents = parents.copy()
    while True:
        meter.count(rounds=1, visits=len(parents))
        least = gb.Vector.from_dense(grandparents)
        least(gb.binary.min) << matrix.mxv(least, gb.semiring.min_second[np.int32])
        nearby = least.to_dense()
        np.minimum.at(parents, parents.copy(), nearby)
        np.minimum(parents, nearby, out=parents)
        before, grandparents = grandparents, parents[parents]
        if np.array_equal(before, grandparents):
            return grandparents


def components(arcs: Pattern) -> Ints:
    roots = least_members(arcs.out_arcs)
    return (np.cumsum(roots == np.arange(len(roots)), dtype=np.int32) - 1)[roots]


def _reach(arcs: Pattern, pivot: int) -> Array:
    gb = library()
    seen = bitmap_vector(bool, arcs.size)
    start = gb.Vector.from_coo([pivot], True, size=arcs.size)
    for frontier in levels(arcs, start, seen, gb.semiring.any_pair[bool]):
        seen(frontier.S)[:] = True
    return seen.to_dense(fill_value=False)


def _least_reaching(matrix: Any, ranks: Ints) -> Ints:
    """Find for each vertex the least rank among those that reach it."""
    gb = library()
    least = gb.Vector.from_dense(ranks)
    changed = least.dup()
    while count := changed.nvals:
        meter.count(rounds=1, visits=count)
        offers = changed.vxm(matrix, gb.semiring.min_first[np.int32]).new()
        changed = offers.dup(mask=offers.ewise_mult(least, gb.binary.lt).new().V)
        least(gb.binary.min) << changed
    return least.to_dense()


def _degrees(matrix: Any) -> Array:
    return matrix.reduce_rowwise(library().agg.count).new().to_dense(fill_value=0)


def strong_components(arcs: Pattern) -> Ints:
    gb = library()
    names = np.arange(arcs.size, dtype=np.int32)
    ways = _degrees(arcs.out_arcs) * _degrees(arcs.in_arcs)
    pivot = int(ways.argmax())
    giant = _reach(arcs, pivot) & _reach(arcs.turned(), pivot)
    names[giant] = pivot
    left = np.flatnonzero(~giant & (ways > 0))
    if not len(left):
        return number_by_first(names)
    u, v = (ends.astype(np.int32) for ends in arcs.out_arcs[left, left].new().to_coo()[:2])
    random = np.random.default_rng(0)
    while len(u):
        # Trim, and renumber what is left.
        kept = (np.bincount(u, minlength=len(left)) > 0) & (np.bincount(v, minlength=len(left)) > 0)
        inside = kept[u] & kept[v]
        numbers = np.cumsum(kept, dtype=np.int32) - 1
        u, v = numbers[u[inside]], numbers[v[inside]]
        left = left[kept]
        if not len(u):
            break
        matrix = gb.Matrix.from_coo(u, v, True, nrows=len(left), ncols=len(left))
        ranks = random.permutation(len(left)).astype(np.int32)
        ahead, behind = _least_reaching(matrix, ranks), _least_reaching(matrix.T.new(), ranks)
        done = ahead == behind
        names[left[done]] = left[np.argsort(ranks)[ahead[done]]]
        same = (ahead[u] == ahead[v]) & (behind[u] == behind[v]) & ~done[u]
        u, v = u[same], v[same]
    return number_by_first(names)


register("cc", "FastSV", components, undirected_pattern)
register("scc", "trimming, a pivot, then least labels both ways", strong_components, pattern)

"""Brandes's algorithm in hops, for a batch of sources at once: a frontier is a matrix."""

from typing import Any

import numpy as np

from pasgal_ti import Graph
from pasgal_ti.centrality.betweenness.demand import Demand
from pasgal_ti.centrality.problem import require_hops
from pasgal_ti.graph.inner import out_rows
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.runtime import Floats, Ints, meter

from .matrices import Pattern, library, pattern, register

# A batch has at most this many sources times vertices. More take fewer products, and more memory.
CELLS = 1 << 23


def _prepare(graph: Graph) -> tuple[Pattern, Ints, Ints]:
    require_hops(graph, "graphblas")
    return pattern(graph), out_rows(graph).sources(), out_rows(graph).targets


def _levels(arcs: Pattern, sources: Ints, limit: float) -> list[Any]:
    """Return a matrix for each depth, with the path counts of the vertices there."""
    gb, shape = library(), {"nrows": len(sources), "ncols": arcs.size}
    levels = [gb.Matrix.from_coo(np.arange(len(sources)), sources, 1.0, **shape)]
    seen = levels[0].dup()
    seen.ss.config["sparsity_control"] = "bitmap"
    while levels[-1].nvals and len(levels) <= limit:
        meter.count(rounds=1, visits=levels[-1].nvals)
        levels.append(levels[-1].mxm(arcs.out_arcs, gb.semiring.plus_first).new(mask=~seen.S))
        seen(levels[-1].S) << levels[-1]
    if seen.reduce_scalar("max").value == np.inf:
        raise UnsuitedError("path counts overflow a double on this graph")
    return levels


def flows(
    prepared: tuple[Pattern, Ints, Ints], sources: Ints, limit: float | None, *weights: Floats
) -> tuple[Floats, Floats]:
    gb = library()
    arcs, tails, heads = prepared
    by_vertex, by_arc = np.zeros(arcs.size), np.zeros(len(tails))
    source_weights, target_weights = Demand(*weights).arrays(arcs.size)
    demand = gb.Vector.from_dense(target_weights).diag()
    step = max(CELLS // arcs.size, 1)
    for first in range(0, len(sources), step):
        batch = sources[first : first + step]
        levels = _levels(arcs, batch, np.inf if limit is None else limit)
        paths, shares = np.zeros((2, len(batch), arcs.size))
        depths, onward = np.full(paths.shape, -2, np.int32), None
        for depth, level in reversed(list(enumerate(levels))):
            # A vertex's share becomes (its weight + dependency) / paths.
            own = level.apply("minv").new()
            if weights:
                own << own.mxm(demand)
            if onward is not None:
                own("plus", level.S) << onward.mxm(arcs.in_arcs, gb.semiring.plus_first)
            rows, columns, counts = level.to_coo()
            paths[rows, columns] = counts
            depths[rows, columns] = depth
            shares[rows, columns] = own.to_coo(rows=False, columns=False)[2]
            onward = own
        shares *= source_weights[batch, None]
        for depth, count, share in zip(depths, paths, shares, strict=True):
            along = count[tails] * share[heads] * (depth[tails] + 1 == depth[heads])
            by_arc += along
            by_vertex += np.bincount(tails, along * (depth[tails] > 0), arcs.size)
    return by_vertex, by_arc


register("betweenness", "batched Brandes, in hops", flows, _prepare)

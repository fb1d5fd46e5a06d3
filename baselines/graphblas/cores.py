"""Core numbers by peeling a frontier a round."""

import numpy as np

from pasgal_ti.runtime import Ints, meter

from .matrices import Pattern, bitmap_vector, library, register, undirected_pattern


def core_numbers(arcs: Pattern) -> Ints:
    gb = library()
    matrix = arcs.out_arcs
    cores = bitmap_vector(np.int32, arcs.size)
    degrees = gb.Vector.from_dense(
        matrix.reduce_rowwise(gb.agg.count).new(dtype=np.int32).to_dense(fill_value=0)
    )
    while cores.nvals < arcs.size:
        remaining = degrees.dup(mask=~cores.S)
        k = remaining.reduce(gb.monoid.min).new().value
        frontier = remaining.select("<=", k).new()
        while count := frontier.nvals:
            meter.count(rounds=1, visits=count)
            cores(frontier.S)[:] = k
            lost = frontier.vxm(matrix, gb.semiring.plus_pair[np.int32]).new(mask=~cores.S)
            degrees(gb.binary.minus) << lost
            frontier = degrees.ewise_mult(lost, gb.binary.first).new().select("<=", k).new()
    return cores.to_dense()


register("kcore", "peeling by masked products", core_numbers, undirected_pattern)

"""Adjacency lists as kernels see them."""

import numpy as np

from ..runtime import Array, Bundle, Ints, func, ti


class Csr(Bundle):
    """A graph's arcs as compressed sparse rows.

    The rows of a `Graph` are sorted, and have no repeats or loops. Offsets are 64-bit where there
    are more than 2^31 arcs, and in a kernel an arc has the width of the offsets.
    """

    offsets: Array
    targets: Ints

    @property
    def num_vertices(self) -> int:
        return len(self.offsets) - 1

    @property
    def num_arcs(self) -> int:
        return len(self.targets)

    def sources(self) -> Ints:
        """Return the source of each arc."""
        return np.repeat(np.arange(self.num_vertices, dtype=np.int32), np.diff(self.offsets))

    @func
    def degree(self, vertex: int) -> int:
        return ti.i32(self.offsets[vertex + 1] - self.offsets[vertex])

    @func
    def resumed(self, vertex: int, low_bits: int) -> int:
        """Return the arc of this vertex of which only the low 32 bits were kept."""
        return self.offsets[vertex] + (low_bits - ti.i32(self.offsets[vertex]))

    @func
    def first_from(self, source: int, target: int) -> int:
        """Return the first arc to `target` or beyond, or else the end of the sorted row."""
        low = self.offsets[source]
        count = self.degree(source)
        if target >= self.offsets.shape[0] - 1:
            low += count
        elif target > 0 and count > 0:
            # This binary search masks the step, since a branch on it could not be predicted.
            while count > 1:
                half = count >> 1
                low += half & -ti.i32(self.targets[low + half - 1] < target)
                count -= half
            low += ti.i32(self.targets[low] < target)
        return low

    @func
    def find(self, source: int, target: int) -> int:
        """Return the arc from `source` to `target`, or -1. The row must be sorted."""
        arc = self.first_from(source, target)
        if arc == self.offsets[source + 1] or self.targets[arc] != target:
            arc = -1
        return arc

"""Adjacency lists as kernels see them."""

from dataclasses import dataclass

import numpy as np

from ..runtime import Bundle, Ints, func


@dataclass(frozen=True)
class Csr(Bundle):
    """Compressed rows. Those of a `Graph` are sorted, without repeats or loops."""

    offsets: Ints
    targets: Ints

    @property
    def num_vertices(self) -> int:
        return len(self.offsets) - 1

    @property
    def num_arcs(self) -> int:
        return len(self.targets)

    def sources(self) -> Ints:
        """The source of each arc."""
        return np.repeat(np.arange(self.num_vertices, dtype=np.int32), np.diff(self.offsets))

    @func
    def degree(self, vertex: int) -> int:
        return self.offsets[vertex + 1] - self.offsets[vertex]

    @func
    def find(self, source: int, target: int) -> int:
        """The arc between them, or -1. The row must be sorted."""
        low, end = self.offsets[source], self.offsets[source + 1]
        high = end
        while low < high:
            middle = low + ((high - low) >> 1)
            if self.targets[middle] < target:
                low = middle + 1
            else:
                high = middle
        if low == end or self.targets[low] != target:
            low = -1
        return low

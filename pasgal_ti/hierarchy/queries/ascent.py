"""The climb of a batch of sources, one to a SIMD lane, with which each sweep begins."""

from typing import Any

import numpy as np

from ...parallel.sweep import Span
from ...parallel.words import LINE, least
from ...runtime import Bundle, Ints, Vectors, func, ti, vectors
from ..structure import Hierarchy, Shortcuts

# In 32-bit lanes this distance means that a vertex is not reached.
FAR = 2**31 - 1


class Ascent(Bundle):
    hierarchy: Hierarchy
    # These are ranks, in rising order.
    sources: Ints
    far: Vectors
    # This has the distances of one vertex for each depth.
    stack: Vectors
    # A seed is the vector that the climb found for a vertex, and `seeded` has that vertex's rank.
    seeds: Vectors
    seeded: Ints
    # Each thread has `stride` places of the stack, and `most_seeds` seeds.
    stride: int
    most_seeds: int
    narrow: bool

    @staticmethod
    def of(hierarchy: Hierarchy, ranks: Ints, workers: int, lanes: int, dtype: type) -> "Ascent":
        tree = hierarchy.tree
        far = vectors(1, lanes, dtype)
        far[:] = FAR if dtype is np.uint32 else np.inf
        stride = tree.height + 4
        most_seeds = min(lanes * tree.height, len(tree.order)) + LINE
        return Ascent(
            hierarchy=hierarchy,
            sources=ranks,
            far=far,
            stack=vectors(workers * stride, lanes, dtype),
            seeds=vectors(workers * most_seeds, lanes, dtype),
            seeded=np.empty(workers * most_seeds, np.int32),
            stride=stride,
            most_seeds=most_seeds,
            narrow=dtype is np.uint32,
        )

    @property
    def lane_type(self) -> Any:
        return ti.u32 if self.narrow else ti.f64

    @func
    def length(self, arcs: Shortcuts, arc: int) -> Any:
        return ti.cast(arcs.lengths[arc], self.lane_type)

    @func
    def climb(self, span: Span) -> int:
        """Climb through all ancestors of the sources, in rising order, and return the last seed."""
        tree = self.hierarchy.tree
        up = self.hierarchy.up
        far = self.far[0]
        base = span.worker * self.stride
        seed = span.worker * self.most_seeds
        # This sentinel lies below every rank, and ends the sweep's scan of the seeds.
        self.seeded[seed] = -1
        for depth in range(tree.height):
            self.stack[base + depth] = far
        for i in range(span.begin, span.end):
            vertex = self.sources[i]
            following = tree.order.shape[0]
            if i + 1 < span.end:
                following = self.sources[i + 1]
            self.stack[base + tree.depths[vertex]][i - span.begin] = 0
            # Any higher ancestor is also one of the next source, and is left to its climb.
            while 0 <= vertex < following:
                here = self.stack[base + tree.depths[vertex]]
                self.stack[base + tree.depths[vertex]] = far
                seed += 1
                self.seeds[seed] = here
                self.seeded[seed] = vertex
                for arc in range(up.offsets[vertex], up.offsets[vertex + 1]):
                    at = base + up.depths[arc]
                    self.stack[at] = least(self.stack[at], here + self.length(up, arc))
                vertex = tree.parents[vertex]
        return seed

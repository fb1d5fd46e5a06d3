"""The climb of a batch of sources, one to a SIMD lane, with which each sweep begins."""

from typing import Any

import numpy as np

from ...parallel.sweep import Span
from ...parallel.words import LINE, least
from ...runtime import Bundle, Floats, Ints, Longs, Vectors, func, ti, vectors
from ..joints import Joints, Terminals
from ..structure import Hierarchy, Shortcuts

# In 32-bit lanes this distance means that a vertex is not reached.
FAR = 2**31 - 1


class Ascent(Bundle):
    hierarchy: Hierarchy
    # The joints of a batch lie from the offset of its first source to that of the next batch's.
    offsets: Ints
    # These are each joint's rank, cost and lane. The ranks of a batch rise.
    sources: Ints
    costs: Floats
    lanes: Ints
    # This is each joint's place among those that were given.
    joints: Longs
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
    def of(
        hierarchy: Hierarchy, ranks: Terminals, workers: int, lanes: int, dtype: type
    ) -> "Ascent":
        """Each `lanes` sources in turn are a batch. 32 bits serve only sources without costs."""
        tree, joints = hierarchy.tree, Joints.at(ranks)
        batches, lane_of = np.divmod(joints.owners(), lanes)
        order = np.lexsort((joints.vertices, batches))
        most_joints = int(np.bincount(batches).max(initial=0))
        far = vectors(1, lanes, dtype)
        far[:] = FAR if dtype is np.uint32 else np.inf
        stride = tree.height + 4
        most_seeds = min(most_joints * tree.height, len(tree.order)) + LINE
        return Ascent(
            hierarchy=hierarchy,
            offsets=joints.offsets,
            sources=joints.vertices[order],
            costs=joints.costs[order],
            lanes=lane_of[order],
            joints=order,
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
        end = self.offsets[span.end]
        for i in range(self.offsets[span.begin], end):
            vertex = self.sources[i]
            following = tree.order.shape[0]
            if i + 1 < end:
                following = self.sources[i + 1]
            own, lane = base + tree.depths[vertex], self.lanes[i]
            cost = ti.cast(self.costs[i], self.lane_type)
            self.stack[own][lane] = least(self.stack[own][lane], cost)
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

"""The distance of a pair: both ends climb to the root, and meet where their sum is least.

A climb is the upward search of a contraction hierarchy. It needs no queue, since all that it can
reach are the ancestors in the elimination tree.
"""

from typing import Any

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.sweep import Span, sweep
from ...parallel.words import LINE, least
from ...runtime import Bundle, Floats, Ints, Longs, func, get_num_threads, ti
from ..structure import NO_PARENT, Hierarchy, Shortcuts

# A pair takes about as long as relaxing this many arcs, for each level of the tree.
PAIR_WORK = 16


class Climber(Bundle):
    """The scratch for climbs. Each thread has `stride` places for either end, one to a depth."""

    hierarchy: Hierarchy
    distances: Floats
    stride: int
    # With `tracing`, the trail has the vertex and the arc by which each depth was reached.
    tracing: bool = False
    trail: Any = None

    @staticmethod
    def of(hierarchy: Hierarchy, workers: int, *, tracing: bool = False) -> "Climber":
        stride = hierarchy.tree.height + LINE
        trail = np.empty((2 * workers * stride, 2), np.int32) if tracing else None
        distances = np.full(2 * workers * stride, np.inf)
        return Climber(hierarchy, distances, stride, tracing, trail)

    @func
    def step(self, arcs: Shortcuts, vertex: int, distance: float, base: int) -> None:
        for arc in range(arcs.offsets[vertex], arcs.offsets[vertex + 1]):
            at = base + arcs.depths[arc]
            offer = distance + ti.f64(arcs.lengths[arc])
            if ti.static(self.tracing):
                if offer < self.distances[at]:
                    self.distances[at] = offer
                    self.trail[at, 0] = vertex
                    self.trail[at, 1] = arc
            else:
                self.distances[at] = least(self.distances[at], offer)

    @func
    def meet(self, source: int, target: int, worker: int) -> tuple[float, int]:
        """Return the distance between two ranks, and the highest vertex on the way.

        Each distance is reset as it is read, which leaves the scratch clean for the next pair.
        """
        tree = self.hierarchy.tree
        ahead = 2 * worker * self.stride
        behind = (2 * worker + 1) * self.stride
        self.distances[ahead + tree.depths[source]] = 0.0
        self.distances[behind + tree.depths[target]] = 0.0
        best, top = np.inf, NO_PARENT
        while source != NO_PARENT or target != NO_PARENT:
            # The lower end moves next. As an unsigned number, NO_PARENT is above every rank.
            vertex = ti.i32(ti.min(ti.u32(source), ti.u32(target)))
            depth = tree.depths[vertex]
            there, back = np.inf, np.inf
            if vertex == source:
                there = self.distances[ahead + depth]
                self.distances[ahead + depth] = np.inf
                source = tree.parents[vertex]
            if vertex == target:
                back = self.distances[behind + depth]
                self.distances[behind + depth] = np.inf
                target = tree.parents[vertex]
            if there + back < best:
                best, top = there + back, vertex
            if there < best:
                self.step(self.hierarchy.up, vertex, there, ahead)
            if back < best:
                self.step(self.hierarchy.down, vertex, back, behind)
        return best, top

    @func
    def answer(self, sources: Ints, targets: Ints, order: Longs, found: Floats, span: Span) -> None:
        ranks = self.hierarchy.tree.ranks
        for i in range(span.begin, span.end):
            pair = order[i]
            found[i] = self.meet(ranks[sources[pair]], ranks[targets[pair]], span.worker)[0]


def pair_distances(hierarchy: Hierarchy, sources: Ints, targets: Ints) -> Floats:
    # Sources of similar rank share most of their climb, which then stays in the cache.
    order = np.argsort(hierarchy.tree.ranks[sources])
    found = np.empty(len(order))
    distances = np.empty(len(order))
    chunks = Chunks.even(len(order), cost=PAIR_WORK * hierarchy.tree.height)
    climber = Climber.of(hierarchy, get_num_threads())
    sweep(Climber.answer, chunks, climber, sources, targets, order, found, activity="searching")
    distances[order] = found
    return distances

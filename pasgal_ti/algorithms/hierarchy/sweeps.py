"""Distances from many sources at once, one to a vector lane (PHAST; Delling and others, 2011).

A batch of sources climbs, and leaves its distances as seeds. The sweep then goes down the ranks,
which is a preorder, so the ancestors of a vertex are a stack by depth: no array has a vector for
each vertex. It visits only the ancestors of what is wanted, and hands each vector to a consumer.

Whole lengths go in 32 bits, twice as many to a vector. No sum can wrap round, as all stop at FAR,
and none stops there unseen: arcs are shorter than NARROW, so it first passes through that bit.
"""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ...graph.hierarchy.structure import NARROW, NO_PARENT, Hierarchy, Shortcuts
from ...parallel.sweep import Chunks, Span, sweep
from ...parallel.vectors import lanes_for
from ...parallel.words import LINE, least
from ...runtime import (
    ALONE,
    Array,
    Bundle,
    Ints,
    Longs,
    Vectors,
    func,
    get_num_threads,
    launch,
    ti,
    vectors,
)

FAR = 2**31 - 1
VERTEX_WORK = 8  # in arcs; mostly the wrong guess of its degree


class Consumer(Protocol):
    def begin(self, worker: int) -> None:
        """Before a batch's first vertex."""

    def take(self, place: int, distances: Any, far: Any, worker: int) -> None:
        """The distances to the vertex at this place of the visit. Unreached lanes equal `far`."""

    def finish(self, sources: Longs, far: Any, span: Span) -> None:
        """After the last. Lane k was source number `sources[span.begin + k]`."""


class _Sweep(Bundle):
    hierarchy: Hierarchy
    visit: Ints  # ranks, falling
    sources: Ints  # ranks, rising
    numbers: Longs  # of the sources, as the caller has them
    far: Vectors
    stack: Vectors
    seeds: Vectors
    seeded: Ints  # the rank of each seed
    stride: int  # of each worker's stack
    most_seeds: int
    narrow: bool

    @property
    def lane_type(self) -> Any:
        return ti.u32 if self.narrow else ti.f64

    @func
    def length(self, arcs: Shortcuts, arc: int) -> Any:
        return ti.cast(arcs.lengths[arc], self.lane_type)

    @func
    def climb(self, span: Span) -> int:
        """Through all ancestors of the sources, in rising order. Returns the last seed."""
        tree, up, far = self.hierarchy.tree, self.hierarchy.up, self.far[0]
        base, seed = span.worker * self.stride, span.worker * self.most_seeds
        self.seeded[seed] = -1
        for depth in range(tree.height):
            self.stack[base + depth] = far
        for i in range(span.begin, span.end):
            vertex, following = self.sources[i], tree.order.shape[0]
            if i + 1 < span.end:
                following = self.sources[i + 1]
            self.stack[base + tree.depths[vertex]][i - span.begin] = 0
            while 0 <= vertex < following:  # any higher ancestor is the next source's too
                here = self.stack[base + tree.depths[vertex]]
                self.stack[base + tree.depths[vertex]] = far
                seed += 1
                self.seeds[seed], self.seeded[seed] = here, vertex
                for arc in range(up.offsets[vertex], up.offsets[vertex + 1]):
                    at = base + up.depths[arc]
                    self.stack[at] = least(self.stack[at], here + self.length(up, arc))
                vertex = tree.parents[vertex]
        return seed

    @func
    def run(self, consumer: Consumer, span: Span) -> None:
        """The result says whether 32 bits may have been too few."""
        tree, down, far = self.hierarchy.tree, self.hierarchy.down, self.far[0]
        base, last_seed, bits = span.worker * self.stride, self.climb(span), far - far
        if ti.static(self.narrow):
            for i in range(span.worker * self.most_seeds + 1, last_seed + 1):
                bits |= self.seeds[i] + ti.u32(1)
        consumer.begin(span.worker)
        seed = last_seed
        for place in range(self.visit.shape[0]):
            vertex, best = self.visit[place], far
            while self.seeded[seed] >= vertex:
                if self.seeded[seed] == vertex:
                    best = self.seeds[seed]
                seed -= 1
            for arc in range(down.offsets[vertex], down.offsets[vertex + 1]):
                best = least(best, self.stack[base + down.depths[arc]] + self.length(down, arc))
            self.stack[base + tree.depths[vertex]] = best
            if ti.static(self.narrow):
                bits |= best + ti.u32(1)
            consumer.take(place, best, far, span.worker)
        consumer.finish(self.numbers, self.far[0][0], span)
        if ti.static(self.narrow):
            span.result = ti.i64((bits & ti.u32(NARROW)).max())


@func
def _mark_ancestors(parents: Ints, ranks: Ints, marks: Array, worker: int) -> None:
    for i in range(ranks.shape[0]):
        vertex = ranks[i]
        while vertex != NO_PARENT and not marks[vertex]:
            marks[vertex] = ti.u8(1)
            vertex = parents[vertex]


def visit_for(hierarchy: Hierarchy, targets: Ints | None) -> Ints:
    """The ranks to sweep for these vertices, or for all."""
    tree = hierarchy.tree
    if targets is None:
        return np.arange(len(tree.order) - 1, -1, -1, dtype=np.int32)
    marks = np.zeros(len(tree.order), np.uint8)
    launch(_mark_ancestors, ALONE, tree.parents, tree.ranks[targets], marks)
    return np.flatnonzero(marks.view(bool))[::-1].astype(np.int32)


def sweep_from(
    hierarchy: Hierarchy,
    sources: Ints,
    visit: Ints,
    consumer_for: Callable[[int, int, type], Consumer],
    most_lanes: int = 64,
) -> None:
    """`consumer_for` gets the number of workers, the lanes of a vector and their type."""
    tree, down = hierarchy.tree, hierarchy.down
    numbers = np.argsort(tree.ranks[sources])
    ranks = tree.ranks[sources[numbers]]
    cost = len(visit) * (VERTEX_WORK + len(down.depths) // len(tree.order))
    for dtype in (np.uint32, np.float64) if hierarchy.narrow else (np.float64,):
        lanes = min(lanes_for(len(sources), dtype), most_lanes)
        batches = Chunks.at(
            np.append(np.arange(0, len(ranks), lanes), len(ranks)).astype(np.int32), cost
        )
        workers, far = min(get_num_threads(), len(batches)), vectors(1, lanes, dtype)
        far[:] = FAR if dtype is np.uint32 else np.inf
        stride, most_seeds = tree.height + 4, min(lanes * tree.height, len(tree.order)) + LINE
        scratch = (
            vectors(workers * stride, lanes, dtype),
            vectors(workers * most_seeds, lanes, dtype),
        )
        seeded = np.empty(workers * most_seeds, np.int32)
        job = _Sweep(
            hierarchy,
            visit,
            ranks,
            numbers,
            far,
            *scratch,
            seeded,
            stride,
            most_seeds,
            dtype is np.uint32,
        )
        consumer = consumer_for(workers, lanes, dtype)
        if not sweep(
            _Sweep.run, batches, job, consumer, activity="searching", until_any=True
        ).any():
            return

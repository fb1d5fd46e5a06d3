"""Distances from many sources at once, one to a SIMD lane (PHAST; Delling and others, 2011).

A batch of sources climbs, and leaves its distances as seeds. The sweep then goes down the ranks,
which is a preorder, so the ancestors of a vertex are a stack by depth: no array has a vector for
each vertex. It visits only the ancestors of what is wanted, and hands each vector to a consumer.

Whole lengths go in 32 bits, twice as many to a vector. No sum can wrap round, as all stop at FAR,
and none stops there unseen: arcs are shorter than NARROW, so it first passes through that bit.
"""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.sweep import Span, sweep
from ...parallel.vectors import lanes_for
from ...parallel.words import least
from ...runtime import ALONE, Bundle, Ints, Longs, func, get_num_threads, launch, ti
from ..joints import Joints, Terminals
from ..structure import NARROW, Hierarchy, Tree
from .ascent import Ascent

# A vertex takes as long as this many arcs, mostly for the mispredicted end of its loop.
VERTEX_WORK = 8


class Consumer(Protocol):
    """What a sweep hands its distances to."""

    def begin(self, worker: int) -> None:
        """Get ready for a batch of sources."""

    def take(self, place: int, distances: Any, far: Any, worker: int) -> None:
        """Take the distances to the vertex at this place of the visit; `far` means unreached."""

    def finish(self, sources: Longs, far: Any, span: Span) -> None:
        """End the batch. Lane k was source number `sources[span.begin + k]`."""


class _Sweep(Ascent):
    # The ranks to visit fall.
    visit: Ints
    # These are the places of the sources in the caller's list.
    numbers: Longs

    @func
    def run(self, consumer: Consumer, span: Span) -> None:
        """Sweep for one batch. The span's result says whether 32 bits may have been too few."""
        tree = self.hierarchy.tree
        down = self.hierarchy.down
        far = self.far[0]
        base = span.worker * self.stride
        last_seed = self.climb(span)
        # This gathers the bits of all distances. Adding 1 keeps FAR from setting the bit NARROW.
        bits = far - far
        if ti.static(self.narrow):
            for i in range(span.worker * self.most_seeds + 1, last_seed + 1):
                bits |= self.seeds[i] + ti.u32(1)
        consumer.begin(span.worker)
        seed = last_seed
        for place in range(self.visit.shape[0]):
            vertex = self.visit[place]
            best = far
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


class Visit(Bundle):
    """The ranks to sweep for some targets. They are found without a pass over the whole tree."""

    ranks: Ints
    # Each place of the visit has a slot. The targets have those from 1 on, and all others have 0.
    slots: Ints
    # This is the slot of each target.
    columns: Ints

    @staticmethod
    def of(tree: Tree, targets: Ints) -> "Visit":
        keys = tree.ranks[targets].astype(np.int64) << 32 | np.arange(len(targets))
        keys.sort()
        most = min(len(targets) * tree.height, len(tree.order))
        room = Visit(np.empty(most, np.int32), np.empty(most, np.int32), np.empty_like(targets))
        first = np.empty(1, np.int32)
        launch(Visit._list_backwards, ALONE, room, tree.parents, keys, first)
        return Visit(room.ranks[first[0] :], room.slots[first[0] :], room.columns)

    @func
    def _list_backwards(self, parents: Ints, keys: Longs, first: Ints, worker: int) -> None:
        """A key is a target's rank, and then its number. Each climbs as far as the next."""
        place, slot = self.ranks.shape[0], 1
        for i in range(keys.shape[0]):
            target, following = ti.i32(keys[i] >> 32), parents.shape[0]
            if i + 1 < keys.shape[0]:
                following = ti.i32(keys[i + 1] >> 32)
            self.columns[ti.i32(keys[i])] = slot
            vertex = target
            while 0 <= vertex < following:
                place -= 1
                self.ranks[place] = vertex
                self.slots[place] = ti.select(vertex == target, slot, 0)
                vertex = parents[vertex]
            slot += ti.i32(target < following)
        first[0] = place


def all_ranks(tree: Tree) -> Ints:
    """The ranks to sweep for all vertices."""
    return np.arange(len(tree.order) - 1, -1, -1, dtype=np.int32)


def sweep_from(
    hierarchy: Hierarchy,
    sources: Terminals,
    visit: Ints,
    consumer_for: Callable[[int, int, type], Consumer],
    most_lanes: int = 64,
) -> None:
    """Sweep from all sources, in 32 bits if they suffice and otherwise again in doubles.

    `consumer_for` gets the number of threads, the lanes of a vector and their type.
    """
    tree = hierarchy.tree
    down = hierarchy.down
    joints = Joints.at(sources)
    ranks = joints.renamed(tree.ranks[joints.vertices])
    # Sources of similar rank share most of their climb.
    numbers = np.argsort(ranks.vertices[ranks.offsets[:-1]])
    ranks = ranks[numbers]
    may_be_narrow = hierarchy.narrow and not isinstance(sources, Joints)
    cost = len(visit) * (VERTEX_WORK + len(down.depths) // len(tree.order))
    for dtype in (np.uint32, np.float64) if may_be_narrow else (np.float64,):
        lanes = min(lanes_for(len(sources), dtype), most_lanes)
        bounds = np.append(np.arange(0, len(ranks), lanes), len(ranks))
        batches = Chunks.at(bounds.astype(np.int32), cost)
        workers = min(get_num_threads(), len(batches))
        ascent = Ascent.of(hierarchy, ranks, workers, lanes, dtype)
        job = _Sweep(**vars(ascent), visit=visit, numbers=numbers)
        consumer = consumer_for(workers, lanes, dtype)
        too_long = sweep(_Sweep.run, batches, job, consumer, activity="searching", until_any=True)
        if not too_long.any():
            return

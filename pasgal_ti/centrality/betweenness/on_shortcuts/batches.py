"""Brandes's two passes for a batch of sources, in one walk of the elimination tree.

The sources first climb to the root, and leave their distances and path counts as seeds. The walk
then goes down the ranks, which is a preorder. Entering a vertex gives it its distances and counts
from its ancestors, which lie on a stack by depth. Leaving it comes after all below it, so its share
of the paths onward is complete, and goes to those ancestors. At last the climb is run backwards.
No array has a vector for each vertex, so the work stays in the cache.

A share is a dependency divided by the number of paths, and so adds up without a division.
"""

from typing import Any

import numpy as np

from ....hierarchy.queries.ascent import FAR
from ....hierarchy.structure import Tree
from ....parallel.sweep import Span
from ....parallel.vectors import any_lane, greatest, lane_sum
from ....parallel.words import LINE, least
from ....runtime import Array, Bundle, Floats, Ints, Variables, Vectors, func, ti, vectors
from .counting import DOUBT, ROUNDING, Counted, CountedArcs

LANES = 32  # More share each mispredicted branch among more sources, but spill from the registers.
MOST_PATHS = 1e200  # With more, a share of a small weight could underflow.
COUNTED, AGAIN, DOUBTFUL = range(3)  # These are what can become of a source.
VERTEX, SEED = range(2)  # These are noted for each depth of the stack.
NO_SEED = -1
# This comes before each vertex's tight arcs. LLVM would unroll a counted loop over them, although
# there is mostly just one.
NO_ARC = -1


class Question(Bundle):
    """The weights are by rank.

    If it is `mirrored`, each pair's reverse has the same paths and weight. A batch then counts the
    ranks above its own sources twice, and leaves out those below, which halves the work.
    """

    source_weights: Floats
    target_weights: Floats
    limit: float
    mirrored: int


class _PathLabels(Bundle):
    distances: Vectors
    paths: Vectors
    shares: Vectors

    @staticmethod
    def of(count: int, distance_type: type) -> "_PathLabels":
        paths, shares = (vectors(count, LANES, np.float64) for _ in range(2))
        return _PathLabels(vectors(count, LANES, distance_type), paths, shares)


class BatchScratch(Bundle):
    """Each worker has an equal part of each array."""

    far: Vectors
    stack: _PathLabels
    notes: Ints
    tight: Ints  # These arcs into the stack's vertices lie on a shortest path in some lane.
    seeds: _PathLabels
    seeded: Ints  # This is the rank of each seed.
    log_places: Ints  # Flows wait in this log until the batch is known to be free of doubt.
    log_flows: Floats
    workers: int
    narrow: bool  # Distances are 32-bit integers, of which twice as many fit a register.

    @staticmethod
    def of(shortcuts: Counted, workers: int, narrow: bool) -> "BatchScratch":
        depths, tight, seeds, log = (workers * size for size in _sizes(shortcuts))
        distance_type = np.uint32 if narrow else np.float64
        far = vectors(1, LANES, distance_type)
        far[:] = FAR if narrow else np.inf
        return BatchScratch(
            far,
            stack=_PathLabels.of(depths, distance_type),
            notes=np.empty((depths, 2), np.int32),
            tight=np.empty(tight, np.int32),
            seeds=_PathLabels.of(seeds, distance_type),
            seeded=np.empty(seeds, np.int32),
            log_places=np.empty(log, np.int32),
            log_flows=np.empty(log),
            workers=workers,
            narrow=narrow,
        )

    @staticmethod
    def bytes_for(shortcuts: Counted) -> int:
        """What one worker takes at most."""
        depths, tight, seeds, log = _sizes(shortcuts)
        return 24 * LANES * (depths + seeds) + 4 * tight + 12 * log

    @func
    def start_in(self, array: Array, worker: int) -> int:
        return ti.i32(array.shape[0] // self.workers) * worker


def _sizes(shortcuts: Counted) -> list[int]:
    """The most depths, tight arcs, seeds and log entries that one worker holds."""
    height, size = shortcuts.tree.height, len(shortcuts.tree.order)
    arcs = len(shortcuts.down.edges)
    sizes = height, min(height * height, arcs) + height, min(LANES * height, size), arcs + size
    return [count + LINE for count in sizes]


class _SourceBatch(Variables):
    """A worker's places in the scratch, and then a vector for each fact about its sources."""

    root: int
    tight_end: int
    last_seed: int
    log_end: int
    weights: Any
    farthest: Any
    most_paths: Any
    near_ties: Any


class BrandesSweep(Bundle):
    tree: Tree
    up: CountedArcs
    down: CountedArcs
    question: Question
    scratch: BatchScratch
    sources: Ints  # These are ranks, in rising order.
    horizon: float
    totals: Floats
    outcomes: Array
    rounds: bool

    @staticmethod
    def of(
        shortcuts: Counted,
        question: Question,
        scratch: BatchScratch,
        sources: Ints,
        horizon: float,
        totals: Floats,
        outcomes: Array,
    ) -> "BrandesSweep":
        hierarchy = shortcuts.tree, shortcuts.up, shortcuts.down
        return BrandesSweep(
            *hierarchy, question, scratch, sources, horizon, totals, outcomes, shortcuts.rounds
        )

    @property
    def distance_type(self) -> Any:
        return ti.u32 if self.scratch.narrow else ti.f64

    @property
    def greatest_distance(self) -> float:
        return float(FAR - 1) if self.scratch.narrow else float(np.finfo(float).max)

    @func
    def length(self, arcs: CountedArcs, arc: int) -> Any:
        return ti.cast(arcs.lengths[arc], self.distance_type)

    @func
    def ties(self, offer: Any, best: Any) -> Any:
        bound = best
        if ti.static(self.rounds):
            bound = best * (1 + ROUNDING)
        return offer <= bound

    @func
    def note_near_ties(self, batch: _SourceBatch, offer: Any, best: Any) -> None:
        if ti.static(self.rounds):
            batch.near_ties |= (offer > best * (1 + ROUNDING)) & (offer <= best * (1 + DOUBT))

    @func
    def run(self, span: Span) -> None:
        """Count a batch. The result is the number of its sources that are doubtful."""
        scratch, worker = self.scratch, span.worker
        first_seed = scratch.start_in(scratch.seeded, worker)
        log_start = scratch.start_in(scratch.log_places, worker)
        zeros = ti.Vector([0.0] * LANES)
        batch = _SourceBatch(
            root=scratch.start_in(scratch.notes, worker),
            tight_end=scratch.start_in(scratch.tight, worker),
            last_seed=first_seed,
            log_end=log_start,
            weights=zeros,
            farthest=ti.Vector([ti.cast(0, self.distance_type)] * LANES),
            most_paths=zeros,
            near_ties=zeros > zeros,
        )
        self.climb(batch, span)
        self.walk(batch, span)
        span.result = ti.i64(self.judge(batch, span))
        if span.result == 0:
            for entry in range(log_start, batch.log_end):
                place = scratch.log_places[entry]
                self.totals[worker, place] = self.totals[worker, place] + scratch.log_flows[entry]
            self.climb_backwards(batch, first_seed, worker)

    @func
    def climb(self, batch: _SourceBatch, span: Span) -> None:
        """Visit all ancestors of the sources, in rising order."""
        tree, stack = self.tree, self.scratch.stack
        self.scratch.seeded[batch.last_seed] = NO_SEED
        for depth in range(tree.height):
            stack.distances[batch.root + depth] = self.scratch.far[0]
            stack.paths[batch.root + depth] = 0.0
        # A single lane can be set only in memory, so the weights are collected on the stack.
        stack.shares[batch.root] = 0.0
        for place in range(span.begin, span.end):
            vertex, lane = self.sources[place], place - span.begin
            stack.distances[batch.root + tree.depths[vertex]][lane] = 0
            stack.paths[batch.root + tree.depths[vertex]][lane] = 1.0
            stack.shares[batch.root][lane] = self.question.source_weights[vertex]
            next_source = ti.i32(tree.order.shape[0])
            if place + 1 < span.end:
                next_source = self.sources[place + 1]
            while 0 <= vertex < next_source:  # Any higher ancestor is the next source's too.
                self.seed_and_relax(batch, vertex)
                vertex = tree.parents[vertex]
        batch.weights = stack.shares[batch.root]

    @func
    def seed_and_relax(self, batch: _SourceBatch, vertex: int) -> None:
        scratch, stack, up = self.scratch, self.scratch.stack, self.up
        own = batch.root + self.tree.depths[vertex]
        distance, paths = stack.distances[own], stack.paths[own]
        stack.distances[own] = scratch.far[0]
        stack.paths[own] = 0.0
        batch.most_paths = greatest(batch.most_paths, paths)
        batch.last_seed += 1
        scratch.seeded[batch.last_seed] = vertex
        scratch.seeds.distances[batch.last_seed] = distance
        scratch.seeds.paths[batch.last_seed] = paths
        scratch.seeds.shares[batch.last_seed] = 0.0
        for arc in range(up.offsets[vertex], up.offsets[vertex + 1]):
            at = batch.root + up.depths[arc]
            known, offer = stack.distances[at], distance + self.length(up, arc)
            best = least(known, offer)
            self.note_near_ties(batch, greatest(known, offer), best)
            old_paths = ti.select(self.ties(known, best), stack.paths[at], 0.0)
            new_paths = ti.select(self.ties(offer, best), paths * up.counts[arc], 0.0)
            stack.paths[at] = old_paths + new_paths
            stack.distances[at] = best

    @func
    def walk(self, batch: _SourceBatch, span: Span) -> None:
        size = ti.i32(self.tree.order.shape[0])
        lowest = ti.select(self.question.mirrored, self.sources[span.begin], 0)
        last_single = ti.select(self.question.mirrored, self.sources[span.end - 1], size)
        next_seed, top = batch.last_seed, -1
        for back in range(size - lowest + 1):  # The extra step leaves all that is on the stack.
            vertex, depth = size - 1 - back, 0
            if vertex >= lowest:
                depth = ti.i32(self.tree.depths[vertex])
            while top >= depth:
                self.leave(batch, batch.root + top, last_single)
                top -= 1
            if vertex >= lowest:
                seed = ti.select(self.scratch.seeded[next_seed] == vertex, next_seed, NO_SEED)
                next_seed -= ti.i32(seed != NO_SEED)
                top = depth
                self.enter(batch, vertex, batch.root + depth, seed)

    @func
    def enter(self, batch: _SourceBatch, vertex: int, own: int, seed: int) -> None:
        scratch, stack, down = self.scratch, self.scratch.stack, self.down
        first, end = down.offsets[vertex], down.offsets[vertex + 1]
        distance, paths = scratch.far[0], ti.Vector([0.0] * LANES)
        if seed != NO_SEED:
            distance = scratch.seeds.distances[seed]
        for arc in range(first, end):
            distance = least(distance, self.offer(batch, arc))
        if seed != NO_SEED:
            climbed = scratch.seeds.distances[seed]
            self.note_near_ties(batch, climbed, distance)
            paths = ti.select(self.ties(climbed, distance), scratch.seeds.paths[seed], 0.0)

        # Most arcs are tight in no lane, and are spared the dearer work on counts and shares.
        scratch.tight[batch.tight_end] = NO_ARC
        batch.tight_end += 1
        for arc in range(first, end):
            offer = self.offer(batch, arc)
            self.note_near_ties(batch, offer, distance)
            scratch.tight[batch.tight_end] = arc
            batch.tight_end += any_lane(self.ties(offer, distance))
        place = batch.tight_end - 1
        while scratch.tight[place] != NO_ARC:
            arc = scratch.tight[place]
            place -= 1
            more = stack.paths[batch.root + down.depths[arc]] * down.counts[arc]
            paths += ti.select(self.ties(self.offer(batch, arc), distance), more, 0.0)

        scratch.notes[own, VERTEX] = vertex
        scratch.notes[own, SEED] = seed
        stack.distances[own] = distance
        stack.paths[own] = paths
        stack.shares[own] = 0.0

    @func
    def offer(self, batch: _SourceBatch, arc: int) -> Any:
        """The distances by way of a downward arc."""
        above = self.scratch.stack.distances[batch.root + self.down.depths[arc]]
        return above + self.length(self.down, arc)

    @func
    def leave(self, batch: _SourceBatch, own: int, last_single: int) -> None:
        scratch, stack, down = self.scratch, self.scratch.stack, self.down
        vertex, seed = scratch.notes[own, VERTEX], scratch.notes[own, SEED]
        distance, onward = stack.distances[own], stack.shares[own]
        limit = ti.cast(least(self.question.limit, self.greatest_distance), self.distance_type)
        is_target = (distance > 0) & (distance <= limit)
        batch.farthest = greatest(batch.farthest, ti.select(is_target, distance, batch.farthest))
        batch.most_paths = greatest(batch.most_paths, stack.paths[own])
        paths = ti.select(is_target, stack.paths[own], 0.0)
        self.log(batch, self.place_of_rank(vertex), paths * onward)

        weight = self.question.target_weights[vertex] * ti.select(vertex > last_single, 2.0, 1.0)
        share = onward + ti.select(is_target, batch.weights * weight / paths, 0.0)
        if seed != NO_SEED:
            is_peak = self.ties(scratch.seeds.distances[seed], distance)
            scratch.seeds.shares[seed] = ti.select(is_peak, share, 0.0)
        batch.tight_end -= 1
        while scratch.tight[batch.tight_end] != NO_ARC:
            arc = scratch.tight[batch.tight_end]
            batch.tight_end -= 1
            at = batch.root + down.depths[arc]
            part = ti.select(self.ties(self.offer(batch, arc), distance), share, 0.0)
            stack.shares[at] = stack.shares[at] + part * down.counts[arc]
            self.log(batch, arc, part * stack.paths[at])

    @func
    def place_of_rank(self, rank: int) -> int:
        return ti.i32(self.down.edges.shape[0] + self.up.edges.shape[0]) + rank

    @func
    def log(self, batch: _SourceBatch, place: int, flows: Any) -> None:
        self.scratch.log_places[batch.log_end] = place
        self.scratch.log_flows[batch.log_end] = lane_sum(flows)
        batch.log_end += 1

    @func
    def judge(self, batch: _SourceBatch, span: Span) -> int:
        """Note what becomes of each source, and return how many are doubtful."""
        is_too_far = batch.farthest >= ti.cast(self.horizon, self.distance_type)
        is_doubtful = batch.near_ties | is_too_far | (batch.most_paths > MOST_PATHS)
        verdicts = self.scratch.stack.shares
        verdicts[batch.root] = ti.select(is_doubtful, 1.0, ti.Vector([0.0] * LANES))
        count = 0
        for lane in range(span.end - span.begin):
            count += ti.i32(verdicts[batch.root][lane])
        if count > 0:
            for lane in range(span.end - span.begin):
                outcome = ti.select(verdicts[batch.root][lane] > 0, DOUBTFUL, AGAIN)
                self.outcomes[span.begin + lane] = ti.u8(outcome)
        return count

    @func
    def climb_backwards(self, batch: _SourceBatch, first_seed: int, worker: int) -> None:
        """Hand the shares from the peaks of the paths down to their sources."""
        stack, seeds, up = self.scratch.stack, self.scratch.seeds, self.up
        first_place = ti.i32(self.down.edges.shape[0])
        for back in range(batch.last_seed - first_seed):
            seed = batch.last_seed - back
            vertex = self.scratch.seeded[seed]
            distance, paths = seeds.distances[seed], seeds.paths[seed]
            onward = ti.Vector([0.0] * LANES)
            for arc in range(up.offsets[vertex], up.offsets[vertex + 1]):
                at = batch.root + up.depths[arc]
                is_tight = self.ties(distance + self.length(up, arc), stack.distances[at])
                part = ti.select(is_tight, stack.shares[at], 0.0)
                onward += part * up.counts[arc]
                self.add(worker, first_place + arc, part * paths)
            passing = ti.select(distance > 0, paths * onward, 0.0)
            self.add(worker, self.place_of_rank(vertex), passing)
            own = batch.root + self.tree.depths[vertex]
            stack.distances[own] = distance
            stack.shares[own] = onward + seeds.shares[seed]

    @func
    def add(self, worker: int, place: int, flows: Any) -> None:
        self.totals[worker, place] = self.totals[worker, place] + lane_sum(flows)

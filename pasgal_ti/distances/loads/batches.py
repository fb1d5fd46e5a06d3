"""The loads of shortcuts, from a batch of sources with one in each SIMD lane.

1. The batch's trips are staged, as a vector for each target, and the targets' ancestors are marked.
2. The sources climb, and leave their distances as seeds.
3. A walk goes down the marked ranks, which is a preorder. Entering a vertex gives it its distances
   from its ancestors, which lie on a stack by depth. Leaving it comes after all below it, so its
   flow is complete. Each lane's flow goes up the first shortcut that gave the distance, unless the
   seed gave it. Then the vertex is the peak of that lane's path.
4. The climb is run backwards, which takes the flows from the peaks down to the sources.

A batch costs what its targets' ancestors cost, so a sparse demand leaves most of the graph alone.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.inner import cached, stored_hierarchy
from ...graph.workspace import affordable_workers
from ...hierarchy.joints import Terminals
from ...hierarchy.queries.ascent import Ascent
from ...hierarchy.queries.sweeps import VERTEX_WORK
from ...hierarchy.structure import NO_PARENT, Hierarchy
from ...parallel.chunks import Chunks
from ...parallel.sweep import Span, sweep
from ...parallel.vectors import any_lane, lane_sum, lanes_for
from ...parallel.words import LINE, least
from ...runtime import (
    ALONE,
    Array,
    Ints,
    Longs,
    Variables,
    Vectors,
    func,
    launch,
    meter,
    ti,
    vectors,
)
from .demand import TripLists
from .tally import BYTES_PER_PLACE, Answer, Tally

VERTEX, SEED = range(2)  # These are noted for each depth of the stack.
NO_SEED = NO_BATCH = -1
TILE = 64  # The vectors of so many targets stay in the L1 cache.


class Batch(Variables):
    """Where a worker's parts of the scratch start, and its next free slot."""

    number: int
    worker: int
    root: int
    first_rank: int
    first_target: int
    next_slot: int


class Loading(Ascent):
    # Its targets are ranks. Lane k has the search `searches[span.begin + k]`.
    demand: TripLists
    searches: Longs
    subtree_sizes: Ints
    # The tally has a place for each downward arc, and then for each upward one.
    tally: Tally
    # These two are by depth, as the stack is.
    flows: Vectors
    notes: Ints
    # For each seed, this is the flow of the paths that have their peak there.
    peaks: Vectors
    # For each thread and rank, this is the last batch whose walk had to enter it.
    marked_by: Ints
    # For each thread and target, these are the last batch with trips to it, and their slot.
    staged_by: Ints
    slots: Ints
    # Each thread has a vector of trips in each of its slots. The walk leaves those without a path.
    stage: Vectors
    workers: int

    @func
    def start_in(self, array: Array, worker: int) -> int:
        return ti.i32(array.shape[0] // self.workers) * worker

    @func
    def run(self, span: Span) -> None:
        """Load a batch. The result is the number of vertices that its walk has entered."""
        worker = span.worker
        batch = Batch(
            number=span.index,
            worker=worker,
            root=worker * self.stride,
            first_rank=self.start_in(self.marked_by, worker),
            first_target=self.start_in(self.slots, worker),
            next_slot=self.start_in(self.stage, worker),
        )
        self.stage_trips(batch, span)
        first_seed, last_seed = worker * self.most_seeds, self.climb(span)
        for seed in range(first_seed + 1, last_seed + 1):
            self.peaks[seed] = 0.0
        self.load(batch, first_seed, last_seed, span)
        has_unrouted = 0
        for slot in range(self.start_in(self.stage, worker), batch.next_slot):
            has_unrouted |= any_lane(self.stage[slot] > 0)
        if has_unrouted:
            self.note_unrouted(batch, span)

    @func
    def load(self, batch: Batch, first_seed: int, last_seed: int, span: Span) -> None:
        span.result = ti.i64(self.walk(batch, last_seed))
        for back in range(last_seed - first_seed):
            self.descend(batch, last_seed - back)

    @func
    def stage_trips(self, batch: Batch, span: Span) -> None:
        """The lanes take turns, so that rows with the same targets share vectors in the cache."""
        demand, tile, has_more = self.demand, 0, 1
        while has_more:
            has_more = 0
            for lane in range(span.end - span.begin):
                search = ti.i32(self.searches[span.begin + lane])
                left = demand.offsets[search + 1] - demand.offsets[search] - tile
                begin, shift = demand.offsets[search] + tile, demand.shifts[search]
                for entry in range(begin, begin + least(left, TILE)):
                    if demand.trips[entry] > 0:
                        slot = self.slot_for(batch, demand.targets[entry - shift])
                        self.stage[slot][lane] = self.stage[slot][lane] + demand.trips[entry]
                has_more |= ti.i32(left > TILE)
            tile += TILE

    @func
    def slot_for(self, batch: Batch, target: int) -> int:
        own = batch.first_target + target
        if self.staged_by[own] != batch.number:
            self.staged_by[own] = batch.number
            self.slots[own] = batch.next_slot
            self.stage[batch.next_slot] = 0.0
            batch.next_slot += 1
            self.prepare_for(batch, target)
        return self.slots[own]

    @func
    def prepare_for(self, batch: Batch, target: int) -> None:
        self.mark_ancestors(batch, target)

    @func
    def mark_ancestors(self, batch: Batch, vertex: int) -> None:
        while self.marked_by[batch.first_rank + vertex] != batch.number:
            self.marked_by[batch.first_rank + vertex] = batch.number
            if self.hierarchy.tree.parents[vertex] != NO_PARENT:
                vertex = self.hierarchy.tree.parents[vertex]

    @func
    def walk(self, batch: Batch, seed: int) -> int:
        vertex, top, entered = ti.i32(self.subtree_sizes.shape[0]) - 1, -1, 0
        while vertex >= 0 or top >= 0:
            depth = 0
            if vertex >= 0:
                depth = ti.i32(self.hierarchy.tree.depths[vertex])
            if top >= depth:
                self.leave(batch, batch.root + top)
                top -= 1
            elif self.marked_by[batch.first_rank + vertex] == batch.number:
                while self.seeded[seed] > vertex:
                    seed -= 1
                own_seed = ti.select(self.seeded[seed] == vertex, seed, NO_SEED)
                self.enter(batch, vertex, batch.root + depth, own_seed)
                top = depth
                entered += 1
                vertex -= 1
            else:
                vertex -= self.subtree_sizes[vertex]
        return entered

    @func
    def offer(self, batch: Batch, arc: int) -> Any:
        """The distances by way of a downward arc."""
        down = self.hierarchy.down
        return self.stack[batch.root + down.depths[arc]] + self.length(down, arc)

    @func
    def distances_to(self, batch: Batch, vertex: int, seed: int) -> Any:
        down = self.hierarchy.down
        distance = self.far[0]
        if seed != NO_SEED:
            distance = self.seeds[seed]
        for arc in range(down.offsets[vertex], down.offsets[vertex + 1]):
            distance = least(distance, self.offer(batch, arc))
        return distance

    @func
    def enter(self, batch: Batch, vertex: int, own: int, seed: int) -> None:
        self.stack[own] = self.distances_to(batch, vertex, seed)
        self.notes[own, VERTEX] = vertex
        self.notes[own, SEED] = seed
        self.flows[own] = 0.0
        self.arrive(batch, vertex, own)

    @func
    def arrive(self, batch: Batch, vertex: int, own: int) -> None:
        """Let the trips that end at this vertex flow."""
        if self.staged_by[batch.first_target + vertex] == batch.number:
            slot = self.slots[batch.first_target + vertex]
            has_path = self.stack[own] < np.inf
            self.flows[own] = ti.select(has_path, self.stage[slot], 0.0)
            self.stage[slot] = ti.select(has_path, 0.0, self.stage[slot])

    @func
    def leave(self, batch: Batch, own: int) -> None:
        down = self.hierarchy.down
        vertex, seed = self.notes[own, VERTEX], self.notes[own, SEED]
        distance, flow = self.stack[own], self.flows[own]
        if seed != NO_SEED:
            is_peak = self.seeds[seed] == distance
            self.peaks[seed] = ti.select(is_peak, flow, 0.0)
            flow = ti.select(is_peak, 0.0, flow)
        for arc in range(down.offsets[vertex], down.offsets[vertex + 1]):
            is_tight = self.offer(batch, arc) == distance
            # Most arcs are tight in no lane, and are spared the dearer work on flows.
            if any_lane(is_tight):
                part = ti.select(is_tight, flow, 0.0)
                flow = flow - part
                above = batch.root + down.depths[arc]
                self.flows[above] = self.flows[above] + part
                self.tally.add(batch.worker, arc, lane_sum(part))

    @func
    def descend(self, batch: Batch, seed: int) -> None:
        """Take from the ancestors those flows whose climb came through this seed's vertex."""
        up, first_place = self.hierarchy.up, ti.i32(self.hierarchy.down.depths.shape[0])
        vertex = self.seeded[seed]
        distance, flow = self.seeds[seed], self.peaks[seed]
        for arc in range(up.offsets[vertex], up.offsets[vertex + 1]):
            above = batch.root + up.depths[arc]
            is_tight = distance + self.length(up, arc) == self.stack[above]
            part = ti.select(is_tight, self.flows[above], 0.0)
            if any_lane(part > 0):
                flow += part
                self.flows[above] = self.flows[above] - part
                self.tally.add(batch.worker, first_place + arc, lane_sum(part))
        own = batch.root + self.hierarchy.tree.depths[vertex]
        self.stack[own] = distance
        self.flows[own] = flow

    @func
    def note_unrouted(self, batch: Batch, span: Span) -> None:
        demand = self.demand
        for lane in range(span.end - span.begin):
            search = ti.i32(self.searches[span.begin + lane])
            for entry in range(demand.offsets[search], demand.offsets[search + 1]):
                if demand.trips[entry] > 0:
                    slot = self.slots[batch.first_target + demand.target(search, entry)]
                    if self.stage[slot][lane] > 0:
                        self.tally.leave_out(entry)


def shortcut_loads(graph: Graph, demand: TripLists) -> Answer:
    """The loads are those of the downward arcs, and then those of the upward ones."""
    ranks = stored_hierarchy(graph).tree.ranks
    # Sources of similar rank share most of their climb, and mostly take the same shortcuts.
    searches = np.argsort(ranks[demand.sources], kind="stable")
    by_rank = replace(demand, targets=ranks.take(demand.targets))
    starts = ranks[demand.sources[searches]]
    return loaded(*loading_for(graph, by_rank, searches, starts, graph.num_vertices))


def loading_for(
    graph: Graph,
    demand: TripLists,
    searches: Longs,
    starts: Terminals,
    targets: int,
    more_places: int = 0,
) -> tuple[Loading, Chunks]:
    """The scratch and the batches, for searches in this order and so many possible targets."""
    hierarchy, size = _in_doubles(stored_hierarchy(graph)), graph.num_vertices
    places = len(hierarchy.down.depths) + len(hierarchy.up.depths)
    lanes = lanes_for(len(demand), np.float64)
    bounds = np.append(np.arange(0, len(demand), lanes), len(demand)).astype(np.int32)
    entries = np.add.reduceat(np.diff(demand.offsets)[searches], bounds[:-1], dtype=np.int64)
    slots = int(min(entries.max(), len(demand.targets), targets)) + 4
    each = 4 + (BYTES_PER_PLACE * places + 8 * lanes * slots + 8 * targets) // size
    workers = affordable_workers(size, len(entries), each)

    ascent = Ascent.of(hierarchy, starts, workers, lanes, np.float64)
    loading = Loading(
        **vars(ascent),
        demand=demand,
        searches=searches,
        subtree_sizes=cached(graph, _subtree_sizes),
        tally=Tally.of(workers, places + more_places, len(demand.trips)),
        flows=vectors(len(ascent.stack), lanes, np.float64),
        notes=np.empty((len(ascent.stack), 2), np.int32),
        peaks=vectors(len(ascent.seeds), lanes, np.float64),
        marked_by=np.full(workers * (size + LINE), NO_BATCH, np.int32),
        staged_by=np.full(workers * (targets + LINE), NO_BATCH, np.int32),
        slots=np.empty(workers * (targets + LINE), np.int32),
        stage=vectors(workers * slots, lanes, np.float64),
        workers=workers,
    )
    walked = np.minimum((entries + lanes) * hierarchy.tree.height, size)
    return loading, Chunks.at(bounds, entries + 2 * walked * (VERTEX_WORK + places // size))


def loaded(loading: Loading, batches: Chunks) -> Answer:
    workers = loading.workers
    entered = sweep(Loading.run, batches, loading, activity="searching", most_workers=workers)
    meter.add(visits=int(entered.sum()))
    return loading.tally.answer()


def _in_doubles(hierarchy: Hierarchy) -> Hierarchy:
    """Lanes hold doubles anyway, and one type of lengths halves the kernels to compile."""
    sides = hierarchy.up, hierarchy.down
    up, down = (replace(side, lengths=np.asarray(side.lengths, np.float64)) for side in sides)
    return Hierarchy(hierarchy.tree, up, down)


def _subtree_sizes(graph: Graph) -> Ints:
    sizes = np.ones(graph.num_vertices, np.int32)
    launch(_add_to_parents, ALONE, stored_hierarchy(graph).tree.parents, sizes)
    return sizes


@func
def _add_to_parents(parents: Ints, sizes: Ints, worker: int) -> None:
    for vertex in range(parents.shape[0]):
        if parents[vertex] != NO_PARENT:
            sizes[parents[vertex]] = sizes[parents[vertex]] + sizes[vertex]

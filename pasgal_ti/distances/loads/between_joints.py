"""Loads between terminals that are no vertices, such as spots on streets.

Each trip leaves and arrives by the joints that make it shortest, and those are loaded too.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, stored_hierarchy
from ...hierarchy.joints import Joints
from ...parallel.primitives import starts_of
from ...parallel.sweep import Span
from ...parallel.vectors import lane_sum
from ...parallel.words import least
from ...registry.executors import MOST_PARTS, require_executor, share_out
from ...runtime import Bundle, Floats, Ints, Vectors, func, ti, vectors
from ...search.lengths import arc_lengths
from . import edge_loads
from .batches import NO_SEED, Batch, Loading, loaded, loading_for
from .by_hierarchy import sweepable
from .demand import Listing, TripLists
from .tally import Answer, added_up
from .unpacking import unpacked


@dataclass(frozen=True)
class JointLoads:
    # These are of the graph's arcs, then of the sources' joints, and then of the targets'.
    loads: Floats
    unrouted: Any
    method: str


def loads_between(
    graph: Graph, matrix: Any, sources: Joints, targets: Joints, executor: Any
) -> JointLoads:
    """The graph is directed, and the matrix of trips is checked."""
    swept = sweepable(graph) if graph.has_hierarchy else None
    if swept is None:
        return _by_searches(graph, matrix, sources, targets, executor)
    terminals = (np.arange(len(ends), dtype=np.int32) for ends in (sources, targets))
    listing = Listing(matrix, *terminals, may_turn=False)
    demands = listing.demand.parts(1 if executor is None else MOST_PARTS)
    parts = [(demand, sources, targets) for demand in demands]
    answers: Iterator[tuple[int, Answer]]
    if executor is None:
        answers = enumerate(_on_shortcuts(swept, part) for part in parts)
    else:
        require_executor(executor)
        answers = share_out(executor, swept, _on_shortcuts, parts)
    places = graph.num_edges + len(sources.vertices) + len(targets.vertices)
    loads, unrouted = added_up(answers, demands, places)
    return JointLoads(loads, listing.matrix_of(unrouted), "hierarchy")


def _by_searches(
    graph: Graph, matrix: Any, sources: Joints, targets: Joints, executor: Any
) -> JointLoads:
    """Plain searches need no preparing, so the terminals can become vertices of a larger graph."""
    starts = graph.num_vertices + np.arange(len(sources))
    stops = graph.num_vertices + len(sources) + np.arange(len(targets))
    tails = np.concatenate([out_rows(graph).sources(), starts[sources.owners()], targets.vertices])
    heads = np.concatenate([out_rows(graph).targets, sources.vertices, stops[targets.owners()]])
    lengths = np.concatenate([arc_lengths(graph), sources.costs, targets.costs])
    size = graph.num_vertices + len(sources) + len(targets)
    larger = Graph.from_edges(tails, heads, lengths, num_vertices=size, edge_ids=True)
    result = edge_loads(larger, matrix, starts, stops, executor=executor, method="dijkstra")
    loads = np.zeros(len(lengths))
    loads[larger.edge_ids] = result.loads
    return JointLoads(loads, result.unrouted, "dijkstra")


class _Arrivals(Bundle):
    """For each rank, the joints that lead from it to targets, with their places in the tally."""

    offsets: Ints
    targets: Ints
    costs: Floats
    places: Ints


class _JointLoading(Loading):
    """A first walk finds the distance to each target, by which the second knows its best joint."""

    # The vertices of these joints are ranks.
    stops: Joints
    arrivals: _Arrivals
    # This is the place in the tally of each of the ascent's joints.
    departures: Ints
    # This has the distances to the target in each slot of the stage.
    least_distances: Vectors

    @func
    def prepare_for(self, batch: Batch, target: int) -> None:
        self.least_distances[self.slots[batch.first_target + target]] = self.far[0]
        for joint in range(self.stops.offsets[target], self.stops.offsets[target + 1]):
            self.mark_ancestors(batch, self.stops.vertices[joint])

    @func
    def load(self, batch: Batch, first_seed: int, last_seed: int, span: Span) -> None:
        self.survey(batch, last_seed)
        span.result = ti.i64(self.walk(batch, last_seed))
        joint = self.offsets[span.end] - 1
        for back in range(last_seed - first_seed):
            self.descend(batch, last_seed - back)
            while joint >= self.offsets[span.begin]:
                if self.sources[joint] != self.seeded[last_seed - back]:
                    break
                self.depart(batch, joint)
                joint -= 1

    @func
    def survey(self, batch: Batch, seed: int) -> None:
        arrivals, vertex = self.arrivals, ti.i32(self.subtree_sizes.shape[0]) - 1
        while vertex >= 0:
            if self.marked_by[batch.first_rank + vertex] == batch.number:
                while self.seeded[seed] > vertex:
                    seed -= 1
                own_seed = ti.select(self.seeded[seed] == vertex, seed, NO_SEED)
                distance = self.distances_to(batch, vertex, own_seed)
                self.stack[batch.root + self.hierarchy.tree.depths[vertex]] = distance
                for joint in range(arrivals.offsets[vertex], arrivals.offsets[vertex + 1]):
                    target = batch.first_target + arrivals.targets[joint]
                    if self.staged_by[target] == batch.number:
                        slot, offer = self.slots[target], distance + arrivals.costs[joint]
                        self.least_distances[slot] = least(self.least_distances[slot], offer)
                vertex -= 1
            else:
                vertex -= self.subtree_sizes[vertex]

    @func
    def arrive(self, batch: Batch, vertex: int, own: int) -> None:
        """The first joint that is met takes the trips for which several are best."""
        arrivals = self.arrivals
        for joint in range(arrivals.offsets[vertex], arrivals.offsets[vertex + 1]):
            target = batch.first_target + arrivals.targets[joint]
            if self.staged_by[target] == batch.number:
                slot, offer = self.slots[target], self.stack[own] + arrivals.costs[joint]
                is_best = (offer == self.least_distances[slot]) & (offer < np.inf)
                part = ti.select(is_best, self.stage[slot], 0.0)
                self.stage[slot] = self.stage[slot] - part
                self.flows[own] = self.flows[own] + part
                self.tally.add(batch.worker, arrivals.places[joint], lane_sum(part))

    @func
    def depart(self, batch: Batch, joint: int) -> None:
        """A joint takes its lane's flow, unless its vertex is reached sooner by another."""
        own, lane = batch.root + self.hierarchy.tree.depths[self.sources[joint]], self.lanes[joint]
        if self.costs[joint] == self.stack[own][lane]:
            self.tally.add(batch.worker, self.departures[joint], self.flows[own][lane])
            self.flows[own][lane] = 0.0


def _on_shortcuts(graph: Graph, part: tuple[TripLists, Joints, Joints]) -> Answer:
    demand, sources, targets = part
    hierarchy = stored_hierarchy(graph)
    starts, stops = (ends.renamed(hierarchy.tree.ranks[ends.vertices]) for ends in part[1:])
    searches = np.argsort(starts.vertices[starts.offsets[demand.sources]], kind="stable")
    in_lanes = demand.sources[searches]
    joints = len(sources.vertices) + len(targets.vertices)
    loading, batches = loading_for(graph, demand, searches, starts[in_lanes], len(targets), joints)

    shortcuts = len(hierarchy.down.depths) + len(hierarchy.up.depths)
    places = shortcuts + np.arange(joints, dtype=np.int32)
    leaving, arriving = np.split(places, [len(sources.vertices)])
    by_rank = np.argsort(stops.vertices, kind="stable")
    arrivals = _Arrivals(
        offsets=starts_of(np.bincount(stops.vertices, minlength=graph.num_vertices)),
        targets=stops.owners()[by_rank],
        costs=stops.costs[by_rank],
        places=arriving[by_rank],
    )
    loading = _JointLoading(
        **vars(loading),
        stops=stops,
        arrivals=arrivals,
        departures=sources.renamed(leaving)[in_lanes].vertices[loading.joints],
        least_distances=vectors(len(loading.stage), loading.stage.shape[1], np.float64),
    )
    loads, unrouted = loaded(loading, batches)
    return np.append(unpacked(graph, loads[:shortcuts]), loads[shortcuts:]), unrouted

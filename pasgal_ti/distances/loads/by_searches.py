"""Loads by one plain search for each source."""

from typing import Any, ClassVar

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, require_32_bit_arcs
from ...graph.workspace import affordable_workers
from ...parallel.csr import Csr
from ...parallel.words import LINE
from ...runtime import Array, Floats, Ints, func, ti
from ..many_searches.searches import BYTES_PER_WORKER, search_each
from ..many_searches.sinks import Cursor, Sink
from .demand import TripLists
from .tally import BYTES_PER_PLACE, Answer, Tally

# Each thread needs this many bytes for each vertex, besides those of its search.
TREE_BYTES = 12
# These are states of a vertex. Each child that has yet to pass its trips on adds one to READY.
UNUSED, READY = range(2)


class _TreeLoader(Sink):
    """This sink passes the trips from the leaves of a search's tree to its root."""

    needs_parents: ClassVar[bool] = True
    is_repeatable: ClassVar[bool] = True
    rows: Csr
    demand: TripLists
    tally: Tally
    # Each thread has `stride` vertices in both arrays, and leaves them at zero after a search.
    states: Ints
    passing: Floats
    stride: int

    @func
    def wants_more(self, found: Any, floor: float, at: Cursor) -> bool:
        """Go on until all targets are settled. The mark counts those that are known to be."""
        demand = self.demand
        begin, end = demand.offsets[at.query], demand.offsets[at.query + 1]
        while begin + at.mark < end:
            if demand.trips[begin + at.mark] > 0:
                if found.distance_to(demand.target(at.query, begin + at.mark)) > floor:
                    break
            at.mark += 1
        return begin + at.mark < end

    @func
    def finish(self, found: Any, at: Cursor, worker: int) -> bool:
        demand, base = self.demand, worker * self.stride
        begin, end = demand.offsets[at.query], demand.offsets[at.query + 1]
        source = base + demand.sources[at.query]
        # The source is never ready, so every walk towards it ends there.
        self.states[source] = READY + 1
        for entry in range(begin, end):
            if demand.trips[entry] > 0:
                target = demand.target(at.query, entry)
                if found.distance_to(target) < np.inf:
                    self.passing[base + target] = self.passing[base + target] + demand.trips[entry]
                    self.join(found, target, base)
                else:
                    self.tally.leave_out(entry)
        for entry in range(begin, end):
            self.pass_on(found, demand.target(at.query, entry), worker)
        self.states[source] = UNUSED
        self.passing[source] = 0.0
        at.work_left -= ((end - begin) >> 1) + (found.count >> 1)
        return True

    @func
    def join(self, found: Any, vertex: int, base: int) -> None:
        """Mark the way from a vertex to the part of the tree that is in use already."""
        children = 0
        while self.states[base + vertex] == UNUSED:
            self.states[base + vertex] = READY + children
            children = 1
            vertex = found.parent(vertex)
        self.states[base + vertex] = self.states[base + vertex] + children

    @func
    def pass_on(self, found: Any, vertex: int, worker: int) -> None:
        """Pass trips towards the source, as far as no vertex waits for another child."""
        base = worker * self.stride
        while self.states[base + vertex] == READY:
            parent, trips = found.parent(vertex), self.passing[base + vertex]
            self.tally.add(worker, ti.i32(self.rows.find(parent, vertex)), trips)
            self.states[base + vertex] = UNUSED
            self.passing[base + vertex] = 0.0
            self.states[base + parent] = self.states[base + parent] - 1
            self.passing[base + parent] = self.passing[base + parent] + trips
            vertex = parent


def by_searches(graph: Graph, *arrays: Array) -> Answer:
    require_32_bit_arcs(graph, "edge_loads")
    demand, rows, size = TripLists(*arrays), out_rows(graph), graph.num_vertices
    each = BYTES_PER_WORKER + TREE_BYTES + BYTES_PER_PLACE * rows.num_arcs // size
    workers = affordable_workers(size, len(demand), each)
    tally = Tally.of(workers, rows.num_arcs, len(demand.trips))
    stride = size + 2 * LINE
    states, passing = np.zeros(workers * stride, np.int32), np.zeros(workers * stride)
    sink = _TreeLoader(rows, demand, tally, states, passing, stride)
    search_each(graph, demand.sources, None, sink, workers)
    return tally.answer()

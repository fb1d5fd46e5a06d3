"""Tight arcs from known distances, sorted by how far their tails are. That needs no heap."""

from typing import Any

import numpy as np

from ...distances.many_searches.searches import BYTES_PER_WORKER, search_each
from ...distances.many_searches.sinks import Cursor, Sink, pour_rows
from ...graph import Graph
from ...graph.inner import arc_weights, labels_of, name_arc, out_rows, weight_facts
from ...graph.unsuited import UnsuitedError
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.radix import Sorter
from ...parallel.vectors import greatest
from ...runtime import Floats, Ints, func, ti
from ...search.limits import TIE
from .demand import Demand
from .flows import Flows
from .problem import workers_for

# Arcs are sorted by their tails' distances in whole steps, which is quicker than by all bits of a
# double, as long as no distance has more steps than this.
MOST_STEPS = 2**30


class _Brandes(Sink):
    """This sink lists a source's tight arcs, sorts them, and adds their flows."""

    rows: Csr
    lengths: Lengths
    sources: Ints
    flows: Flows
    sorter: Sorter
    # A sum counts as equal to a distance up to this factor.
    stretch: float
    # A unit of length has this many steps, so that each arc takes more than one.
    steps: float
    # A sweep gives the distances of all vertices, and a search only of those that it reached.
    whole_rows: bool
    # This gets a source from which some vertex has no tight arc. Threads may race to store theirs;
    # any one will do, and it is read only after the launch.
    lost: Ints

    @func
    def note(self, arc: int, near: float, far: float, at: int) -> int:
        """List the arc, and return 1 if it is to stay."""
        self.sorter.items[at] = arc
        self.sorter.keys[at] = ti.bit_cast(near, ti.i64)
        is_tight = ti.i32(near + self.lengths.of(arc) <= far * self.stretch)
        return is_tight & ti.i32(near < far) & ti.i32(far < np.inf)

    @func
    def finish(self, found: Any, at: Cursor, worker: int) -> bool:
        first = self.sorter.start(worker)
        flows = self.flows
        keys = self.sorter.keys
        end = first
        reached = 0
        farthest = ti.i64(0)
        for i in range(found.count):
            # Doubles that are not negative compare as their bits do.
            bits = ti.bit_cast(found.distance(i), ti.i64)
            is_near = found.distance(i) < np.inf
            reached += ti.i32(is_near)
            farthest = greatest(farthest, bits * is_near)
        if ti.static(self.whole_rows):
            for arc in range(flows.tails.shape[0]):
                end += self.note(
                    arc, found.distance(flows.tails[arc]), found.distance(flows.heads[arc]), end
                )
        else:
            for i in range(found.count):
                vertex, near = found.vertex(i), found.distance(i)
                for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
                    end += self.note(arc, near, found.distance_to(flows.heads[arc]), end)
        if ti.bit_cast(farthest, ti.f64) * self.steps < MOST_STEPS:
            farthest = ti.i64(ti.bit_cast(farthest, ti.f64) * self.steps)
            for i in range(first, end):
                keys[i] = ti.i64(ti.bit_cast(keys[i], ti.f64) * self.steps)
        start = self.sorter.sort(end - first, farthest, worker)
        source = self.sources[at.query]
        served = flows.add(source, self.sorter.items, keys, start, start + end - first, worker)
        if served != reached - 1:
            self.lost[0] = source
        at.work_left -= ti.min(end - first, 1 << 30)
        return True


def by_distances(
    sweeping: bool,
    graph: Graph,
    sources: Ints,
    limit: float | None,
    demand: Demand,
    exact: bool = False,
) -> tuple[Floats, Floats]:
    rows = out_rows(graph)
    facts = weight_facts(graph)
    lost = np.full(1, -1, np.int32)
    workers = workers_for(graph, sources, BYTES_PER_WORKER, Sorter.BYTES)
    flows = Flows.of(graph, demand, workers)
    # Float sums are rounded, so their steps need a wider margin.
    steps_in_lightest_arc = 1.0000001 if facts.integers else 1.25
    sink = _Brandes(
        rows=rows,
        lengths=facts.lengths,
        sources=sources,
        flows=flows,
        sorter=Sorter.of(workers, rows.num_arcs),
        stretch=1.0 if facts.integers or exact else 1 + TIE,
        steps=steps_in_lightest_arc / facts.least,
        whole_rows=sweeping,
        lost=lost,
    )
    if sweeping:
        everything = np.arange(rows.num_vertices, dtype=np.int32)
        pour_rows(graph, sources, everything, limit, sink, workers)
    else:
        search_each(graph, sources, limit, sink, workers)
    if lost[0] >= 0:
        raise UnsuitedError(
            f"the edge {name_arc(graph, int(np.asarray(arc_weights(graph)).argmin()))} weighs "
            f"{facts.least:g}; such weights vanish beside the distances from "
            f"{labels_of(graph).at(lost[0])}, and betweenness takes none that are as good as zero"
        )
    return flows.totals(rows.num_vertices)

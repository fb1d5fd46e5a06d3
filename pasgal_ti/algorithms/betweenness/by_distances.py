"""Tight arcs from known distances, sorted by how far their tails are. That needs no heap."""

from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.derived import name_arc
from ...graph.inner import arc_weights, labels_of, out_rows, weight_facts
from ...graph.unsuited import UnsuitedError
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.radix import Sorter
from ...parallel.vectors import greatest
from ...runtime import Floats, Ints, func, ti
from ..checking.limits import EQUAL
from ..many_searches.searches import BYTES_PER_WORKER, search_each
from ..many_searches.sinks import Cursor, Sink, pour_rows
from .flows import Flows
from .problem import workers_for

MOST_STEPS = 2**30  # of the least weight in a distance, for which such steps order the arcs


class _Brandes(Sink):
    rows: Csr
    lengths: Lengths
    sources: Ints
    flows: Flows
    sorter: Sorter
    stretch: float  # of a distance, up to which another is equal to it
    steps: float  # in a unit of length, so that each arc takes more than one
    whole_rows: bool
    lost: Ints  # a source from which some vertex has no tight arc

    @func
    def note(self, arc: int, near: float, far: float, at: int) -> int:
        """List the arc, and return 1 if it is to stay."""
        self.sorter.items[at], self.sorter.keys[at] = arc, ti.bit_cast(near, ti.i64)
        is_tight = ti.i32(near + self.lengths.of(arc) <= far * self.stretch)
        return is_tight & ti.i32(near < far) & ti.i32(far < np.inf)

    @func
    def finish(self, found: Any, at: Cursor, worker: int) -> bool:
        first, flows, keys = self.sorter.start(worker), self.flows, self.sorter.keys
        end, reached, farthest = first, 0, ti.i64(0)
        for i in range(found.count):  # doubles that are not negative compare as their bits
            bits, is_near = ti.bit_cast(found.distance(i), ti.i64), found.distance(i) < np.inf
            reached, farthest = reached + ti.i32(is_near), greatest(farthest, bits * is_near)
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
        start, source = self.sorter.sort(end - first, farthest, worker), self.sources[at.query]
        if (
            flows.add(source, self.sorter.items, keys, start, start + end - first, worker)
            != reached - 1
        ):
            self.lost[0] = source
        at.work_left -= ti.min(end - first, 1 << 30)
        return True


def by_distances(
    sweeping: bool, graph: Graph, sources: Ints, limit: float | None, exact: bool = False
) -> tuple[Floats, Floats]:
    rows, facts, lost = out_rows(graph), weight_facts(graph), np.full(1, -1, np.int32)
    workers = workers_for(graph, sources, BYTES_PER_WORKER, Sorter.BYTES)
    flows, sorter = Flows.of(graph, workers), Sorter.of(workers, rows.num_arcs)
    stretch, steps = (1.0, 1.0000001) if facts.integers else (1.0 if exact else 1 + EQUAL, 1.25)
    sink = _Brandes(
        rows, facts.lengths, sources, flows, sorter, stretch, steps / facts.least, sweeping, lost
    )
    if sweeping:
        pour_rows(
            graph, sources, np.arange(rows.num_vertices, dtype=np.int32), limit, sink, workers
        )
    else:
        search_each(graph, sources, limit, sink, workers)
    if lost[0] >= 0:
        raise UnsuitedError(
            f"the edge {name_arc(graph, int(np.asarray(arc_weights(graph)).argmin()))} weighs "
            f"{facts.least:g}; such weights vanish beside the distances from "
            f"{labels_of(graph).at(lost[0])}, and betweenness takes none that are as good as zero"
        )
    return flows.totals(rows.num_vertices)

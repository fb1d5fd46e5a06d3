"""The lengths of the shortcuts, by two passes over the triangles.

Both passes look at each triangle x < y < z from its middle vertex y, whose own edges lie spread out
by the depths of their far ends. Upwards, the edge between y and z takes the way through x. That
gives each edge its length: the shortest way between its ends through lower vertices. Downwards,
y's edges hold true distances, and x's edges take the ways through y and z. An edge whose length is
greater than its distance lies on no shortest path. The distances replace the lengths, since these
two arrays would be most of the memory that a build takes.
"""

import numpy as np

from ..graph.validate import inspect_rows
from ..graph.weights import Lengths
from ..parallel.csr import Csr
from ..parallel.primitives import fill
from ..parallel.sweep import Span, sweep
from ..parallel.words import LINE, least, pick
from ..runtime import Array, Bundle, Floats, Ints, func, get_num_threads, ti
from .schedule import Schedule
from .structure import NO_VIA
from .topology import Topology

UP, DOWN = range(2)


class Weighing(Bundle):
    """An edge has a value for each side, UP and DOWN, or one for both if lengths are symmetric."""

    topology: Topology
    lengths: Floats
    vias: Ints
    symmetric: bool

    @property
    def sides(self) -> int:
        return 1 if self.symmetric else 2

    @func
    def at(self, edge: int, side: int) -> int:
        return edge * ti.static(self.sides) + (side & ti.static(self.sides - 1))

    @func
    def edge_of(self, source: int, target: int) -> tuple[int, int]:
        """The edge and the side of one of the graph's arcs."""
        tail, head = self.topology.tree.ranks[source], self.topology.tree.ranks[target]
        edge = ti.i32(self.topology.upper.find(ti.min(tail, head), ti.max(tail, head)))
        return edge, ti.i32(head < tail)

    @func
    def enter_arcs(self, rows: Csr, given: Lengths, span: Span) -> None:
        ranks = self.topology.tree.ranks
        for vertex in range(span.begin, span.end):
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                target = rows.targets[arc]
                if not self.symmetric or ranks[vertex] < ranks[target]:
                    edge, side = self.edge_of(vertex, target)
                    self.lengths[self.at(edge, side)] = given.of(arc)


class _Triangles(Bundle):
    weighing: Weighing
    row: Floats  # Each worker has `stride` depths here, for the middle vertex's edges.
    row_vias: Ints
    stride: int

    @staticmethod
    def of(weighing: Weighing) -> "_Triangles":
        stride = weighing.topology.tree.height + LINE
        room = 2 * stride * get_num_threads()
        return _Triangles(weighing, np.empty(room), np.empty(room, np.int32), stride)

    @func
    def spread_row(self, vertex: int, base: int) -> None:
        weighing, topology = self.weighing, self.weighing.topology
        for edge in range(topology.upper.offsets[vertex], topology.upper.offsets[vertex + 1]):
            for side in ti.static(range(weighing.sides)):
                slot = weighing.at(base + topology.depths[edge], side)
                self.row[slot] = weighing.lengths[weighing.at(edge, side)]
                self.row_vias[slot] = NO_VIA

    @func
    def rise(self, vertices: Ints, span: Span) -> None:
        weighing, topology = self.weighing, self.weighing.topology
        upper, lower, depths = topology.upper, topology.lower, topology.depths
        base = span.worker * self.stride
        for place in range(span.begin, span.end):
            y = vertices[place]
            self.spread_row(y, base)
            for arc in range(lower.offsets[y], lower.offsets[y + 1]):
                x, xy = lower.targets[arc], topology.edges[arc]
                for side in ti.static(range(weighing.sides)):
                    first = weighing.lengths[weighing.at(xy, 1 - side)]
                    if first < np.inf:
                        for xz in range(xy + 1, upper.offsets[x + 1]):
                            length = first + weighing.lengths[weighing.at(xz, side)]
                            self.offer(weighing.at(base + depths[xz], side), length, x)
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static(range(weighing.sides)):
                    slot, own = weighing.at(base + depths[edge], side), weighing.at(edge, side)
                    weighing.lengths[own] = self.row[slot]
                    weighing.vias[own] = self.row_vias[slot]

    @func
    def offer(self, slot: int, length: float, via: int) -> None:
        """Ties go to the lowest vertex: among zero weights, others would unpack in circles."""
        before = self.row[slot]
        better = (length < before) | ((length == before) & (via < self.row_vias[slot]))
        self.row[slot] = least(before, length)
        self.row_vias[slot] = pick(better, via, self.row_vias[slot])

    @func
    def fall(self, is_intact: Array, vertices: Ints, span: Span) -> None:
        weighing, topology = self.weighing, self.weighing.topology
        upper, lower, distances = topology.upper, topology.lower, weighing.lengths
        base = span.worker * self.stride
        for back in range(span.end - span.begin):
            y = vertices[span.end - 1 - back]
            self.spread_row(y, base)
            for arc in range(lower.offsets[y], lower.offsets[y + 1]):
                xy, end = topology.edges[arc], upper.offsets[lower.targets[arc] + 1]
                for side in ti.static(range(weighing.sides)):
                    direct = distances[weighing.at(xy, side)]
                    best = direct
                    for xz in range(xy + 1, end):
                        own, slot = weighing.at(xz, side), base + topology.depths[xz]
                        through_z = distances[own] + self.row[weighing.at(slot, 1 - side)]
                        through_y = direct + self.row[weighing.at(slot, side)]
                        best = least(best, through_z)
                        is_intact[own] = is_intact[own] & ti.u8(distances[own] <= through_y)
                        distances[own] = least(distances[own], through_y)
                    at = weighing.at(xy, side)
                    is_intact[at] = is_intact[at] & ti.u8(direct <= best)
                    distances[at] = best


def weighed(topology: Topology, schedule: Schedule, rows: Csr, given: Lengths) -> Weighing:
    symmetric = bool(inspect_rows(rows, given.values, symmetry=True).symmetric)
    size = topology.upper.num_arcs * (1 if symmetric else 2)
    weighing = Weighing(topology, fill(np.empty(size), np.inf), np.empty(size, np.int32), symmetric)
    sweep(Weighing.enter_arcs, rows, weighing, rows, given)
    schedule.upwards(_Triangles.rise, _Triangles.of(weighing))
    return weighing


def lower_to_distances(weighing: Weighing, schedule: Schedule) -> Array:
    """Replace each length by its distance, and flag those that this leaves as they were."""
    is_intact = np.ones(len(weighing.lengths), np.uint8)
    schedule.downwards(_Triangles.fall, _Triangles.of(weighing), is_intact)
    return is_intact

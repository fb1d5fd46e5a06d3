"""The lengths of the shortcuts, by two passes over the triangles.

Both passes look at each triangle x < y < z from its middle vertex y, whose own edges lie spread out
by the depths of their far ends. Upwards, the edge between y and z takes the way through x. That
gives each edge its length: the shortest way between its ends through lower vertices. Downwards,
y's edges hold true distances, and x's edges take the ways through y and z. An edge whose length is
greater than its distance lies on no shortest path.
"""

import numpy as np

from ..graph.validate import inspect_rows
from ..graph.weights import Lengths
from ..parallel.csr import Csr
from ..parallel.primitives import fill
from ..parallel.sweep import Span, sweep
from ..parallel.words import LINE, least, pick
from ..runtime import Bundle, Floats, Ints, func, get_num_threads, ti
from .schedule import Schedule
from .structure import NO_VIA
from .topology import Topology

UP, DOWN = range(2)


class Metric(Bundle):
    """An edge has a value for each side, UP and DOWN, or one for both if lengths are symmetric."""

    topology: Topology
    lengths: Floats
    distances: Floats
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
    metric: Metric
    row: Floats  # Each worker has `stride` depths here, for the middle vertex's edges.
    row_vias: Ints
    stride: int

    @func
    def spread_row(self, values: Floats, vertex: int, base: int) -> None:
        metric, topology = self.metric, self.metric.topology
        for edge in range(topology.upper.offsets[vertex], topology.upper.offsets[vertex + 1]):
            for side in ti.static(range(metric.sides)):
                slot = metric.at(base + topology.depths[edge], side)
                self.row[slot] = values[metric.at(edge, side)]
                self.row_vias[slot] = NO_VIA

    @func
    def rise(self, vertices: Ints, span: Span) -> None:
        metric, topology = self.metric, self.metric.topology
        upper, lower, depths = topology.upper, topology.lower, topology.depths
        base = span.worker * self.stride
        for place in range(span.begin, span.end):
            y = vertices[place]
            self.spread_row(metric.lengths, y, base)
            for arc in range(lower.offsets[y], lower.offsets[y + 1]):
                x, xy = lower.targets[arc], topology.edges[arc]
                for side in ti.static(range(metric.sides)):
                    first = metric.lengths[metric.at(xy, 1 - side)]
                    if first < np.inf:
                        for xz in range(xy + 1, upper.offsets[x + 1]):
                            length = first + metric.lengths[metric.at(xz, side)]
                            self.offer(metric.at(base + depths[xz], side), length, x)
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static(range(metric.sides)):
                    slot, own = metric.at(base + depths[edge], side), metric.at(edge, side)
                    metric.lengths[own] = self.row[slot]
                    metric.distances[own] = self.row[slot]
                    metric.vias[own] = self.row_vias[slot]

    @func
    def offer(self, slot: int, length: float, via: int) -> None:
        """Ties go to the lowest vertex: among zero weights, others would unpack in circles."""
        before = self.row[slot]
        better = (length < before) | ((length == before) & (via < self.row_vias[slot]))
        self.row[slot] = least(before, length)
        self.row_vias[slot] = pick(better, via, self.row_vias[slot])

    @func
    def fall(self, vertices: Ints, span: Span) -> None:
        metric, topology = self.metric, self.metric.topology
        upper, lower, distances = topology.upper, topology.lower, metric.distances
        base = span.worker * self.stride
        for back in range(span.end - span.begin):
            y = vertices[span.end - 1 - back]
            self.spread_row(distances, y, base)
            for arc in range(lower.offsets[y], lower.offsets[y + 1]):
                xy, end = topology.edges[arc], upper.offsets[lower.targets[arc] + 1]
                for side in ti.static(range(metric.sides)):
                    direct = distances[metric.at(xy, side)]
                    best = direct
                    for xz in range(xy + 1, end):
                        own, slot = metric.at(xz, side), base + topology.depths[xz]
                        through_z = distances[own] + self.row[metric.at(slot, 1 - side)]
                        through_y = direct + self.row[metric.at(slot, side)]
                        best = least(best, through_z)
                        distances[own] = least(distances[own], through_y)
                    distances[metric.at(xy, side)] = best


def metric_of(topology: Topology, schedule: Schedule, rows: Csr, given: Lengths) -> Metric:
    symmetric = bool(inspect_rows(rows, given.values, symmetry=True).symmetric)
    size = topology.upper.num_arcs * (1 if symmetric else 2)
    metric = Metric(
        topology,
        lengths=fill(np.empty(size), np.inf),
        distances=np.empty(size),
        vias=np.empty(size, np.int32),
        symmetric=symmetric,
    )
    sweep(Metric.enter_arcs, rows, metric, rows, given)
    stride = topology.tree.height + LINE
    room = 2 * stride * get_num_threads()
    triangles = _Triangles(metric, np.empty(room), np.empty(room, np.int32), stride)
    schedule.upwards(_Triangles.rise, triangles)
    schedule.downwards(_Triangles.fall, triangles)
    return metric

"""Handing the flows on shortcuts down to the vertices and arcs that they pass.

A shortcut's flow is kept as its load: the flow along each single path that it stands for. A half
of a triangle then gains the whole's load once for each path of the other half, so nothing is
divided or subtracted, and a score that should be zero stays exactly zero.
"""

import numpy as np

from ....hierarchy.weighing import DOWN, UP
from ....parallel.primitives import fill
from ....parallel.sweep import Span, sweep
from ....parallel.words import LINE
from ....runtime import Bundle, Floats, Ints, func, get_num_threads, ti
from .counting import NO_EDGE, Counted, CountedTriangles


class _FlowUnpacker(Bundle):
    triangles: CountedTriangles
    loads: Floats  # An edge has one for each side, even if its lengths are symmetric.
    scores: Floats
    row_bounds: Floats  # Each worker has `stride` depths here, for the middle vertex's edges.
    row_loads: Floats
    stride: int

    @func
    def hand_down(self, vertices: Ints, span: Span) -> None:
        """All higher vertices have had their turn, so the loads of y's edges are complete."""
        weighing = self.triangles.pruning.weighing
        upper, lower = weighing.topology.upper, weighing.topology.lower
        base = span.worker * self.stride
        for back in range(span.end - span.begin):
            y = vertices[span.end - 1 - back]
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static((UP, DOWN)):
                    slot = 2 * (base + weighing.topology.depths[edge]) + side
                    self.row_bounds[slot] = self.triangles.bound(weighing.at(edge, side))
                    self.row_loads[slot] = self.loads[2 * edge + side]
            for arc in range(lower.offsets[y], lower.offsets[y + 1]):
                for side in ti.static((UP, DOWN)):
                    self.load_ways(lower.targets[arc], weighing.topology.edges[arc], side, base)

    @func
    def load_ways(self, x: int, xy: int, side: int, base: int) -> None:
        """Load the ways between y and each higher z that pass through x."""
        pruning, counts = self.triangles.pruning, self.triangles.counts
        weighing = pruning.weighing
        first = weighing.at(xy, 1 - side)
        if pruning.kept[first]:
            gained = 0.0
            for xz in range(xy + 1, weighing.topology.upper.offsets[x + 1]):
                second = weighing.at(xz, side)
                slot = 2 * (base + weighing.topology.depths[xz]) + side
                if weighing.lengths[first] + weighing.lengths[second] <= self.row_bounds[slot]:
                    load = self.row_loads[slot]
                    gained += load * counts[second]
                    self.loads[2 * xz + side] = self.loads[2 * xz + side] + load * counts[first]
            self.loads[2 * xy + 1 - side] = self.loads[2 * xy + 1 - side] + gained
            self.scores[x] = self.scores[x] + gained * counts[first]


def unpacked(shortcuts: Counted, totals: Floats, mirrored: bool) -> tuple[Floats, Floats]:
    """The flows through each rank and along each of the graph's arcs, from the workers' totals.

    If they are `mirrored`, each pair was counted twice in one direction, and not in the other.
    """
    flows = np.empty(shortcuts.places)
    sweep(_add_rows, len(flows), totals, flows)
    ends = np.cumsum([len(shortcuts.down.edges), len(shortcuts.up.edges)])
    downwards, upwards, scores = np.split(flows, ends)
    if mirrored:
        downwards = upwards = (downwards + upwards) / 2

    topology = shortcuts.triangles.pruning.weighing.topology
    loads = fill(np.empty(2 * topology.upper.num_arcs), 0)
    sweep(_enter_loads, len(upwards), shortcuts.up.edges, UP, upwards, loads)
    sweep(_enter_loads, len(downwards), shortcuts.down.edges, DOWN, downwards, loads)
    stride = topology.tree.height + LINE
    row_bounds, row_loads = np.empty((2, 2 * get_num_threads() * stride))
    unpacker = _FlowUnpacker(shortcuts.triangles, loads, scores, row_bounds, row_loads, stride)
    shortcuts.schedule.downwards(_FlowUnpacker.hand_down, unpacker)

    by_arc = np.empty(len(shortcuts.arc_edges))
    sweep(_read_loads, len(by_arc), shortcuts.arc_edges, loads, by_arc)
    return scores, by_arc


@func
def _add_rows(totals: Floats, flows: Floats, span: Span) -> None:
    for place in range(span.begin, span.end):
        flows[place] = totals[0, place]
    for worker in range(1, totals.shape[0]):
        for place in range(span.begin, span.end):
            flows[place] = flows[place] + totals[worker, place]


@func
def _enter_loads(edges: Ints, side: int, given: Floats, loads: Floats, span: Span) -> None:
    for arc in range(span.begin, span.end):
        loads[2 * edges[arc] + side] = given[arc]


@func
def _read_loads(arc_edges: Ints, loads: Floats, by_arc: Floats, span: Span) -> None:
    for arc in range(span.begin, span.end):
        by_arc[arc] = 0.0
        if arc_edges[arc] != NO_EDGE:
            by_arc[arc] = loads[arc_edges[arc]]

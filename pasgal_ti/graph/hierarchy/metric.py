"""Customisation: the lengths of the shortcuts, and which of them a shortest path needs.

Both passes look at each triangle x < y < z from its middle vertex y, whose own row lies spread out
by depth. Upwards, y takes the way through x. Downwards, its row holds true distances, and x takes
the ways through y and z. An arc that the second pass shortens lies on no shortest path.

A task writes only its own rows going up, and only rows below it going down. Tasks of one round
lie in different subtrees, so they share no word, and launches order the rounds.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...parallel.csr import Csr
from ...parallel.primitives import starts_of
from ...parallel.sweep import Chunks, Span, sweep
from ...parallel.words import LINE, least, pick
from ...runtime import ALONE, Array, Bundle, Floats, Ints, func, get_num_threads, launch, meter, ti
from ...runtime.threads import with_fixed_workers
from ..weights import Lengths, WeightFacts
from .schedule import schedule_of
from .structure import NARROW, NO_VIA, Hierarchy, Shortcuts
from .topology import Topology


class _Metric(Bundle):
    """Lengths are flat: an edge has one for each of `sides`, upwards first."""

    topology: Topology
    lengths: Floats
    vias: Ints
    row: Floats  # for each worker, the middle vertex's lengths by depth
    row_vias: Ints
    stride: int
    symmetric: bool

    @property
    def sides(self) -> int:
        return 1 if self.symmetric else 2

    @func
    def at(self, edge: int, side: int) -> int:
        return edge * ti.static(self.sides) + (side & ti.static(self.sides - 1))

    @func
    def spread_row(self, vertex: int, base: int) -> None:
        upper = self.topology.upper
        for edge in range(upper.offsets[vertex], upper.offsets[vertex + 1]):
            for side in ti.static(range(self.sides)):
                slot = self.at(base + self.topology.depths[edge], side)
                self.row[slot], self.row_vias[slot] = self.lengths[self.at(edge, side)], NO_VIA

    @func
    def rise(self, vertices: Ints, span: Span) -> None:
        upper, lower, depths = self.topology.upper, self.topology.lower, self.topology.depths
        base = span.worker * self.stride
        for i in range(span.begin, span.end):
            y = vertices[i]
            self.spread_row(y, base)
            for arc in range(lower.offsets[y], lower.offsets[y + 1]):
                x, xy = lower.targets[arc], self.topology.edges[arc]
                for side in ti.static(range(self.sides)):
                    first = self.lengths[self.at(xy, 1 - side)]
                    if first < np.inf:
                        for xz in range(xy + 1, upper.offsets[x + 1]):
                            offer = first + self.lengths[self.at(xz, side)]
                            self.offer(self.at(base + depths[xz], side), offer, x)
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static(range(self.sides)):
                    slot = self.at(base + depths[edge], side)
                    self.lengths[self.at(edge, side)] = self.row[slot]
                    self.vias[self.at(edge, side)] = self.row_vias[slot]

    @func
    def offer(self, slot: int, length: float, via: int) -> None:
        """Ties go to the lowest vertex: among zero weights, others would unpack in circles."""
        before = self.row[slot]
        better = (length < before) | ((length == before) & (via < self.row_vias[slot]))
        self.row[slot] = ti.select(length < before, length, before)
        self.row_vias[slot] = pick(better, via, self.row_vias[slot])

    @func
    def fall(self, vertices: Ints, span: Span) -> None:
        upper, lower, depths = self.topology.upper, self.topology.lower, self.topology.depths
        base, lengths = span.worker * self.stride, self.lengths
        for back in range(span.end - span.begin):
            y = vertices[span.end - 1 - back]
            self.spread_row(y, base)
            for arc in range(lower.offsets[y], lower.offsets[y + 1]):
                xy, end = self.topology.edges[arc], upper.offsets[lower.targets[arc] + 1]
                for side in ti.static(range(self.sides)):
                    direct = lengths[self.at(xy, side)]
                    best = direct
                    for xz in range(xy + 1, end):
                        own, slot = lengths[self.at(xz, side)], base + depths[xz]
                        best = least(best, own + self.row[self.at(slot, 1 - side)])
                        lengths[self.at(xz, side)] = least(
                            own, direct + self.row[self.at(slot, side)]
                        )
                    lengths[self.at(xy, side)] = best

    @func
    def keep_halves(self, kept: Array, begin: int, end: int, worker: int) -> None:
        """Rounding may shorten a half of a shortcut and not the whole, which still needs it."""
        upper = self.topology.upper
        for back in range(end - begin):
            y = end - 1 - back
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static(range(self.sides)):
                    x = self.vias[self.at(edge, side)]
                    if kept[self.at(edge, side)] and x != NO_VIA:
                        kept[self.at(upper.find(x, y), 1 - side)] = ti.u8(1)
                        kept[self.at(upper.find(x, upper.targets[edge]), side)] = ti.u8(1)

    @func
    def count_kept(self, kept: Array, side: int, counts: Ints, span: Span) -> None:
        upper = self.topology.upper
        for vertex in range(span.begin, span.end):
            count = 0
            for edge in range(upper.offsets[vertex], upper.offsets[vertex + 1]):
                count += ti.i32(kept[self.at(edge, side)])
            counts[vertex] = count

    @func
    def copy_kept(self, kept: Array, side: int, arcs: Shortcuts, span: Span) -> None:
        arc, edge = arcs.offsets[span.begin], self.topology.upper.offsets[span.begin]
        while arc < arcs.offsets[span.end]:  # each is overwritten unless it is kept
            at = self.at(edge, side)
            arcs.depths[arc], arcs.vias[arc] = self.topology.depths[edge], self.vias[at]
            arcs.lengths[arc] = self.lengths[at]
            arc += ti.i32(kept[at])
            edge += 1


@func
def _enter_arcs(rows: Csr, given: Lengths, topology: Topology, lengths: Floats, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            one, other = topology.tree.ranks[vertex], topology.tree.ranks[rows.targets[arc]]
            edge = topology.upper.find(ti.min(one, other), ti.max(one, other))
            lengths[2 * edge + ti.i32(other < one)] = given.of(arc)


def _initial(topology: Topology, rows: Csr, given: Lengths) -> _Metric:
    lengths = np.full(2 * topology.upper.num_arcs, np.inf)
    sweep(_enter_arcs, rows, rows, given, topology, lengths)
    if symmetric := np.array_equal(lengths[::2], lengths[1::2]):
        lengths = lengths[::2].copy()
    stride = topology.tree.height + LINE
    room = 2 * stride * get_num_threads()
    vias, row = np.empty(len(lengths), np.int32), (np.empty(room), np.empty(room, np.int32))
    return _Metric(topology, lengths, vias, *row, stride, symmetric)


def _kept_side(metric: _Metric, kept: Array, side: int) -> Shortcuts:
    upper = metric.topology.upper
    counts = np.empty(upper.num_vertices, np.int32)
    sweep(_Metric.count_kept, upper, metric, kept, side, counts)
    size = (offsets := starts_of(counts))[-1]
    arcs = Shortcuts(offsets, np.empty(size, np.uint16), np.empty(size), np.empty(size, np.int32))
    sweep(_Metric.copy_kept, upper, metric, kept, side, arcs)
    return arcs


@with_fixed_workers
def customised(topology: Topology, rows: Csr, facts: WeightFacts) -> Hierarchy:
    metric, schedule = _initial(topology, rows, facts.lengths), schedule_of(topology)
    with meter.stage("customising"):
        for tasks in schedule.rounds:
            sweep(_Metric.rise, tasks, metric, schedule.vertices)
        true = replace(metric, lengths=metric.lengths.copy())
        for tasks in reversed(schedule.rounds):
            sweep(_Metric.fall, tasks, true, schedule.vertices)
        kept = ((metric.lengths == true.lengths) & (true.lengths < np.inf)).view(np.uint8)
        del true
        if not facts.exact_sums:
            for begin, end in reversed(
                list(pairwise(Chunks.of_rows(topology.upper.offsets).bounds))
            ):
                launch(_Metric.keep_halves, ALONE, metric, kept, begin, end)
        sides = [_kept_side(metric, kept, side) for side in range(metric.sides)]
    if facts.whole and all(arcs.lengths.max(initial=0) < NARROW for arcs in sides):
        sides = [replace(arcs, lengths=arcs.lengths.astype(np.int32)) for arcs in sides]
    return Hierarchy(topology.tree, sides[0], sides[-1])

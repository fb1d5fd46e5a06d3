"""Keeping only those sides of the edges that a shortest path needs."""

import numpy as np

from ..graph.weights import WeightFacts
from ..parallel.chunks import Chunks
from ..parallel.primitives import offsets_for
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Ints, func, ti
from .metric import Metric
from .schedule import Schedule
from .structure import NARROW, NO_VIA, Hierarchy, Shortcuts


class Pruning(Bundle):
    metric: Metric
    kept: Array  # This has a flag for each of the metric's lengths.

    @staticmethod
    def of(metric: Metric, stretch: float = 1.0) -> tuple["Pruning", bool]:
        """Keep lengths up to `stretch` times their distance. Also says if all are below NARROW."""
        pruning = Pruning(metric, np.empty(len(metric.lengths), np.uint8))
        are_long = sweep(Pruning.mark, len(metric.lengths), pruning, stretch)
        return pruning, not are_long.any()

    def offsets(self, side: int) -> Ints:
        """Where each vertex's kept arcs start."""
        upper = self.metric.topology.upper
        counts = np.empty(upper.num_vertices, np.int32)
        sweep(Pruning.count, upper, self, side, counts)
        return offsets_for(counts)

    @func
    def mark(self, stretch: float, span: Span) -> None:
        is_long = 0
        for at in range(span.begin, span.end):
            length = self.metric.lengths[at]
            is_kept = (length <= stretch * self.metric.distances[at]) & (length < np.inf)
            self.kept[at] = ti.u8(is_kept)
            is_long |= ti.i32(is_kept & (length >= NARROW))
        span.result = ti.i64(is_long)

    @func
    def keep_halves(self, vertices: Ints, span: Span) -> None:
        """Rounding may shorten a half of a shortcut and not the whole, which still needs it."""
        metric, upper = self.metric, self.metric.topology.upper
        for back in range(span.end - span.begin):
            y = vertices[span.end - 1 - back]
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static(range(metric.sides)):
                    x = metric.vias[metric.at(edge, side)]
                    if self.kept[metric.at(edge, side)] and x != NO_VIA:
                        self.kept[metric.at(upper.find(x, y), 1 - side)] = ti.u8(1)
                        self.kept[metric.at(upper.find(x, upper.targets[edge]), side)] = ti.u8(1)

    @func
    def count(self, side: int, counts: Ints, span: Span) -> None:
        upper = self.metric.topology.upper
        for vertex in range(span.begin, span.end):
            count = 0
            for edge in range(upper.offsets[vertex], upper.offsets[vertex + 1]):
                count += ti.i32(self.kept[self.metric.at(edge, side)])
            counts[vertex] = count

    @func
    def copy(self, side: int, arcs: Shortcuts, span: Span) -> None:
        metric = self.metric
        arc, edge = arcs.offsets[span.begin], metric.topology.upper.offsets[span.begin]
        while arc < arcs.offsets[span.end]:
            # Each edge is copied, and then overwritten unless it is kept. That needs no branch.
            at = metric.at(edge, side)
            arcs.depths[arc] = metric.topology.depths[edge]
            arcs.lengths[arc] = ti.select(self.kept[at], metric.lengths[at], 0.0)
            arcs.vias[arc] = metric.vias[at]
            arc += ti.i32(self.kept[at])
            edge += 1


def pruned(metric: Metric, schedule: Schedule, facts: WeightFacts) -> Hierarchy:
    pruning, are_short = Pruning.of(metric)
    if not facts.exact_sums:
        schedule.downwards(Pruning.keep_halves, pruning)
    length_type = np.int32 if facts.whole and are_short else np.float64
    sides = [_kept_arcs(pruning, side, length_type) for side in range(metric.sides)]
    return Hierarchy(metric.topology.tree, up=sides[0], down=sides[-1])


def _kept_arcs(pruning: Pruning, side: int, length_type: type) -> Shortcuts:
    offsets = pruning.offsets(side)
    size = offsets[-1]
    arcs = Shortcuts(
        offsets,
        depths=np.empty(size, np.uint16),
        lengths=np.empty(size, length_type),
        vias=np.empty(size, np.int32),
    )
    sweep(Pruning.copy, Chunks.of_rows(offsets), pruning, side, arcs)
    return arcs

"""Keeping only those sides of the edges that a shortest path needs."""

import numpy as np

from ..graph.weights import WeightFacts
from ..parallel.chunks import Chunks
from ..parallel.primitives import offsets_for
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Ints, func, ti
from .schedule import Schedule
from .structure import NARROW, NO_VIA, Hierarchy, Shortcuts
from .weighing import Weighing, lower_to_distances


class Pruning(Bundle):
    weighing: Weighing
    kept: Array  # This has a flag for each of the weighing's lengths.

    @staticmethod
    def of(weighing: Weighing, kept: Array) -> tuple["Pruning", bool]:
        """Keep those of the flagged lengths that are finite. Also says if all are below NARROW."""
        pruning = Pruning(weighing, kept)
        are_long = sweep(Pruning.drop_infinite, len(kept), pruning)
        return pruning, not are_long.any()

    def offsets(self, side: int) -> Ints:
        """Where each vertex's kept arcs start."""
        upper = self.weighing.topology.upper
        counts = np.empty(upper.num_vertices, np.int32)
        sweep(Pruning.count, upper, self, side, counts)
        return offsets_for(counts)

    @func
    def drop_infinite(self, span: Span) -> None:
        is_long = 0
        for at in range(span.begin, span.end):
            length = self.weighing.lengths[at]
            is_kept = (self.kept[at] != 0) & (length < np.inf)
            self.kept[at] = ti.u8(is_kept)
            is_long |= ti.i32(is_kept & (length >= NARROW))
        span.result = ti.i64(is_long)

    @func
    def keep_halves(self, vertices: Ints, span: Span) -> None:
        """Rounding may shorten a half of a shortcut and not the whole, which still needs it."""
        weighing, upper = self.weighing, self.weighing.topology.upper
        for back in range(span.end - span.begin):
            y = vertices[span.end - 1 - back]
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static(range(weighing.sides)):
                    whole = weighing.at(edge, side)
                    x = weighing.vias[whole]
                    if self.kept[whole] and x != NO_VIA:
                        self.keep_half(weighing.at(upper.find(x, y), 1 - side), whole)
                        self.keep_half(weighing.at(upper.find(x, upper.targets[edge]), side), whole)

    @func
    def keep_half(self, half: int, whole: int) -> None:
        """Its own length is lost. No search needs the half, so any that is no less will do."""
        if not self.kept[half]:
            self.kept[half] = ti.u8(1)
            self.weighing.lengths[half] = self.weighing.lengths[whole]

    @func
    def count(self, side: int, counts: Ints, span: Span) -> None:
        upper = self.weighing.topology.upper
        for vertex in range(span.begin, span.end):
            count = 0
            for edge in range(upper.offsets[vertex], upper.offsets[vertex + 1]):
                count += ti.i32(self.kept[self.weighing.at(edge, side)])
            counts[vertex] = count

    @func
    def copy(self, side: int, arcs: Shortcuts, span: Span) -> None:
        weighing = self.weighing
        arc, edge = arcs.offsets[span.begin], weighing.topology.upper.offsets[span.begin]
        while arc < arcs.offsets[span.end]:
            # Each edge is copied, and then overwritten unless it is kept. That needs no branch.
            at = weighing.at(edge, side)
            arcs.depths[arc] = weighing.topology.depths[edge]
            arcs.lengths[arc] = ti.select(self.kept[at], weighing.lengths[at], 0.0)
            arcs.vias[arc] = weighing.vias[at]
            arc += ti.i32(self.kept[at])
            edge += 1


def pruned(weighing: Weighing, schedule: Schedule, facts: WeightFacts) -> Hierarchy:
    """This uses up the weighing and its topology."""
    pruning, are_short = Pruning.of(weighing, lower_to_distances(weighing, schedule))
    weighing.topology.forget_triangles()
    if not facts.exact_sums:
        schedule.downwards(Pruning.keep_halves, pruning)
    length_type = np.int32 if facts.whole and are_short else np.float64
    sides = [_kept_arcs(pruning, side, length_type) for side in range(weighing.sides)]
    return Hierarchy(weighing.topology.tree, up=sides[0], down=sides[-1])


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

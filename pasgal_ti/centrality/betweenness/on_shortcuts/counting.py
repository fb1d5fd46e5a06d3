"""How many shortest paths each shortcut stands for.

That is one if an arc of the graph is as short, plus the product of the halves' counts for each
lower triangle that is as short. The pass walks the triangles as the customisation does.

Float lengths are equal for betweenness if they differ by 2e-10 of the distance from the source,
which a shortcut cannot know. So here only rounding makes a tie, and the least other gap is noted.
A source is safe as long as its distances are too short to hide that gap.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....graph import Graph
from ....graph.inner import out_rows, stored_hierarchy, weight_facts
from ....graph.weights import Lengths
from ....hierarchy.pruning import Pruning
from ....hierarchy.schedule import Schedule, schedule_of
from ....hierarchy.structure import Tree
from ....hierarchy.topology import topology_of
from ....hierarchy.weighing import DOWN, UP, lower_to_distances, weighed
from ....parallel.chunks import Chunks
from ....parallel.csr import Csr
from ....parallel.primitives import fill
from ....parallel.sweep import Span, sweep
from ....parallel.words import LINE, least
from ....runtime import Array, Bundle, Floats, Ints, func, get_num_threads, meter, ti
from ....search.limits import TIE

ROUNDING = 1e-14  # Sums that are relatively so close differ only by their order.
DOUBT = 2 * TIE  # A relative gap between the two may or may not be a tie for a plain search.
MOST_COUNT = 1e300  # Counts stop here, so that a product with zero is never NaN.
NO_EDGE = -1
DROPPED = -1.0  # No way is as short as this, so it is the bound of an edge that is not kept.


class CountedArcs(Bundle):
    """For each rank, the kept arcs between it and its ancestors that run one way."""

    offsets: Ints
    depths: Array
    lengths: Array
    counts: Floats
    edges: Ints


class CountedTriangles(Bundle):
    """What counting and unpacking both need. `counts` has an entry for each of the lengths."""

    pruning: Pruning
    counts: Floats
    stretch: float  # A way that is at most so many times an edge's length ties with it.

    @func
    def bound(self, at: int) -> float:
        """The greatest length of a way that this side of an edge stands for."""
        length = self.pruning.weighing.lengths[at]
        return ti.select(self.pruning.kept[at], length * self.stretch, DROPPED)


@dataclass(frozen=True)
class Counted:
    triangles: CountedTriangles
    schedule: Schedule
    up: CountedArcs
    down: CountedArcs
    arc_edges: Ints  # For an arc on a shortest path, this is twice its edge plus its side.
    rounds: bool  # The weights have fractions, so unequal sums may be as good as equal.
    horizon: float  # A source with a greater distance than this is doubtful.

    @property
    def tree(self) -> Tree:
        return self.triangles.pruning.weighing.topology.tree

    @property
    def is_symmetric(self) -> bool:
        return self.up is self.down

    @property
    def narrow(self) -> bool:
        return self.up.lengths.dtype == np.int32

    @property
    def places(self) -> int:
        """Flows have a place for each downward arc, then each upward arc, then each rank."""
        return len(self.down.edges) + len(self.up.edges) + len(self.tree.order)


class _Counter(Bundle):
    triangles: CountedTriangles
    bounds: Floats  # Each worker has `stride` depths here, for the middle vertex's edges.
    sums: Floats
    stride: int
    gaps: Floats  # Each worker has a row, which starts with the least gap that it has met.

    @func
    def note_gap(self, gap: float, span: Span) -> None:
        self.gaps[span.worker, 0] = least(self.gaps[span.worker, 0], gap)

    @func
    def note_dropped(self, distances: Floats, span: Span) -> None:
        pruning, gap = self.triangles.pruning, np.inf
        for at in range(span.begin, span.end):
            length = pruning.weighing.lengths[at]
            if not pruning.kept[at] and length < np.inf:
                gap = least(gap, length - distances[at])
        self.note_gap(gap, span)

    @func
    def count_arcs(self, rows: Csr, given: Lengths, arc_edges: Ints, span: Span) -> None:
        weighing, gap = self.triangles.pruning.weighing, np.inf
        for vertex in range(span.begin, span.end):
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                edge, side = weighing.edge_of(vertex, rows.targets[arc])
                bound = self.triangles.bound(weighing.at(edge, side))
                arc_edges[arc] = NO_EDGE
                if given.of(arc) <= bound:
                    arc_edges[arc] = 2 * edge + side
                    if not weighing.symmetric or side == UP:
                        self.triangles.counts[weighing.at(edge, side)] = 1.0
                elif bound != DROPPED:
                    gap = least(gap, given.of(arc) - bound)
        self.note_gap(gap, span)

    @func
    def count_triangles(self, vertices: Ints, span: Span) -> None:
        weighing, counts = self.triangles.pruning.weighing, self.triangles.counts
        upper, lower = weighing.topology.upper, weighing.topology.lower
        base, gap = span.worker * self.stride, np.inf
        for place in range(span.begin, span.end):
            y = vertices[place]
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static(range(weighing.sides)):
                    slot = weighing.at(base + weighing.topology.depths[edge], side)
                    self.bounds[slot] = self.triangles.bound(weighing.at(edge, side))
                    self.sums[slot] = counts[weighing.at(edge, side)]
            for arc in range(lower.offsets[y], lower.offsets[y + 1]):
                end = upper.offsets[lower.targets[arc] + 1]
                for side in ti.static(range(weighing.sides)):
                    gap = least(gap, self.add_ways(weighing.topology.edges[arc], end, side, base))
            for edge in range(upper.offsets[y], upper.offsets[y + 1]):
                for side in ti.static(range(weighing.sides)):
                    slot = weighing.at(base + weighing.topology.depths[edge], side)
                    counts[weighing.at(edge, side)] = least(self.sums[slot], MOST_COUNT)
        self.note_gap(gap, span)

    @func
    def add_ways(self, xy: int, end: int, side: int, base: int) -> float:
        """Add the ways between y and each higher z through x, and return their least gap."""
        pruning, counts = self.triangles.pruning, self.triangles.counts
        weighing, gap = pruning.weighing, np.inf
        first = weighing.at(xy, 1 - side)
        if pruning.kept[first]:
            for xz in range(xy + 1, end):
                second = weighing.at(xz, side)
                slot = weighing.at(base + weighing.topology.depths[xz], side)
                excess = weighing.lengths[first] + weighing.lengths[second] - self.bounds[slot]
                ways = ti.select(excess <= 0, counts[first] * counts[second], 0.0)
                self.sums[slot] = self.sums[slot] + ways
                gap = least(gap, ti.select(excess <= 0, np.inf, excess))
        return gap


def counted(graph: Graph) -> Counted:
    """The hierarchy's own shortcuts lack the triangles, so its tree is customised again."""
    rows, facts, tree = out_rows(graph), weight_facts(graph), stored_hierarchy(graph).tree
    with meter.stage("counting paths"):
        schedule = schedule_of(tree)
        weighing = weighed(topology_of(rows, tree, schedule), schedule, rows, facts.lengths)
        stretch = 1.0 if facts.whole else 1 + ROUNDING
        distances = weighing.lengths.copy()
        lower_to_distances(replace(weighing, lengths=distances), schedule)
        is_tight = weighing.lengths <= stretch * distances
        pruning, are_short = Pruning.of(weighing, is_tight.view(np.uint8))
        triangles = CountedTriangles(pruning, fill(np.empty(len(weighing.lengths)), 0), stretch)

        workers, stride = get_num_threads(), tree.height + LINE
        bounds, sums = np.empty((2, 2 * workers * stride))
        gaps = np.full((workers, LINE), facts.least)  # A weight that vanishes is a gap too.
        counter = _Counter(triangles, bounds, sums, stride, gaps)
        arc_edges = np.empty(rows.num_arcs, np.int32)
        sweep(_Counter.note_dropped, len(weighing.lengths), counter, distances)
        sweep(_Counter.count_arcs, rows, counter, rows, facts.lengths, arc_edges)
        schedule.upwards(_Counter.count_triangles, counter)

        length_type = np.int32 if facts.whole and are_short else np.float64
        up = _kept_arcs(triangles, UP, length_type)
        down = up if weighing.symmetric else _kept_arcs(triangles, DOWN, length_type)
    least_gap = 1.0 if facts.whole else float(gaps[:, 0].min())
    horizon = np.inf if facts.integers else least_gap / DOUBT
    return Counted(triangles, schedule, up, down, arc_edges, not facts.whole, horizon)


def _kept_arcs(triangles: CountedTriangles, side: int, length_type: Any) -> CountedArcs:
    offsets = triangles.pruning.offsets(side)
    size = offsets[-1]
    arcs = CountedArcs(
        offsets,
        depths=np.empty(size, np.uint16),
        lengths=np.empty(size, length_type),
        counts=np.empty(size),
        edges=np.empty(size, np.int32),
    )
    sweep(_copy_kept, Chunks.of_rows(offsets), triangles, side, arcs)
    return arcs


@func
def _copy_kept(triangles: CountedTriangles, side: int, arcs: CountedArcs, span: Span) -> None:
    weighing, arc = triangles.pruning.weighing, arcs.offsets[span.begin]
    upper = weighing.topology.upper
    for edge in range(upper.offsets[span.begin], upper.offsets[span.end]):
        at = weighing.at(edge, side)
        if triangles.pruning.kept[at]:
            arcs.depths[arc] = weighing.topology.depths[edge]
            arcs.lengths[arc] = weighing.lengths[at]
            arcs.counts[arc] = triangles.counts[at]
            arcs.edges[arc] = edge
            arc += 1

"""When to search bottom-up (Beamer, Asanović and Patterson, SC 2012).

Top-down reads the frontier's arcs. Bottom-up reads each unreached vertex's arcs until one leads to
the frontier: few in a social graph, and nearly all in a web graph, whose far parts stay far. Sizes
alone cannot tell these apart, so what is not known exactly is estimated from a sample.
"""

from typing import Protocol

import numpy as np

from ..frontier.search import NEVER
from ..graph import Graph
from ..graph.inner import in_rows
from ..parallel.csr import Csr
from ..parallel.words import mix, scaled
from ..runtime import ALONE, Floats, Ints, checks, func, launch, ti

# A larger sample estimates the costs better, but is taken on one thread.
SAMPLE_SIZE = 256
# At most so many arcs of a sampled vertex are read, so that a hub cannot make sampling slow.
MOST_READ = 1024
# Starting on a vertex's arcs costs as much as reading so many of them.
VERTEX_COST = 6
# An arc to a near or to a scattered target costs this much top-down, if it costs 1 bottom-up.
NEAR_COST, SCATTERED_COST = 1.5, 7
# A target this close to the one before it is in the same cache line.
NEAR = 16
# A frontier with fewer than one arc in so many is not worth a sample.
DENSE_SHARE = 20
# Below this mean degree, a bottom-up step has no arcs to skip.
LEAST_DEGREE = 6


class BottomUpState(Protocol):
    """What a search must tell, so that the cost of a bottom-up step can be estimated."""

    def is_open(self, vertex: int) -> bool:
        """Whether a bottom-up step would look for a parent of this vertex."""

    def is_parent(self, vertex: int) -> bool:
        """Whether a bottom-up step would take this vertex as a parent."""


class TwoWayState(BottomUpState, Protocol):
    """What a search must tell, so that both directions can be estimated."""

    def is_fresh(self, vertex: int) -> bool:
        """Whether a top-down step would read this vertex's arcs."""


def with_transpose(graph: Graph) -> Graph:
    """Build the graph's in-arcs ahead of a run, so that comparisons time that apart."""
    in_rows(graph)
    return graph


def has_arcs_to_skip(rows: Csr) -> bool:
    return rows.num_arcs >= LEAST_DEGREE * rows.num_vertices


def dense_weight(rows: Csr) -> int:
    """Return the arcs and vertices of a frontier from which on bottom-up is worth considering."""
    if checks.small_buffers:
        return 1 + rows.num_arcs // 8
    if not has_arcs_to_skip(rows):
        return NEVER
    return max(rows.num_vertices, rows.num_arcs // DENSE_SHARE)


def bottom_up_cost(state: BottomUpState, in_arcs: Csr) -> float:
    """Estimate the cost of one bottom-up step, in arcs."""
    cost = np.zeros(1)
    launch(_note_cost, ALONE, state, in_arcs, cost)
    return float(cost[0])


def bottom_up_pays(state: TwoWayState, in_arcs: Csr, frontier_weight: int | None = None) -> bool:
    """Whether a bottom-up step is cheaper than local searches from the frontier."""
    if not in_arcs.num_arcs:
        return False
    counts = np.zeros(2, np.int32)
    launch(_sample_arcs, ALONE, state, in_arcs, counts)
    fresh, near = counts / SAMPLE_SIZE
    arc_cost = checks.sized(1, 20) * (near * NEAR_COST + (1 - near) * SCATTERED_COST)
    top_down = (frontier_weight or fresh * in_arcs.num_arcs) * arc_cost
    return top_down > in_arcs.num_vertices and top_down > bottom_up_cost(state, in_arcs)


@func
def _note_cost(state: BottomUpState, in_arcs: Csr, cost: Floats, worker: int) -> None:
    cost[0] = sampled_bottom_up_cost(state, in_arcs)


@func
def sampled_bottom_up_cost(state: BottomUpState, in_arcs: Csr) -> float:
    """Scale up what a bottom-up step would spend on a sample of the vertices."""
    size = in_arcs.offsets.shape[0] - 1
    read = 0
    for draw in range(1, SAMPLE_SIZE + 1):
        vertex = scaled(mix(draw), size)
        if state.is_open(vertex) and in_arcs.degree(vertex) > 0:
            steps = min(in_arcs.degree(vertex), MOST_READ)
            for step in range(steps):
                if state.is_parent(in_arcs.targets[in_arcs.offsets[vertex] + step]):
                    steps = step + 1
                    break
            read += VERTEX_COST + ti.i32(steps)
    return (1 + ti.f64(read) / SAMPLE_SIZE) * size


@func
def _sample_arcs(state: TwoWayState, in_arcs: Csr, counts: Ints, worker: int) -> None:
    """Count the sampled arcs that come from a fresh vertex, and those near the arc before them."""
    for draw in range(1, SAMPLE_SIZE + 1):
        # The first offset is 0, and gives the local the integer width of an arc.
        arc = in_arcs.offsets[0]
        arc += mix(draw) % ti.u64(in_arcs.targets.shape[0])
        counts[0] += int(state.is_fresh(in_arcs.targets[arc]))
        counts[1] += int(abs(in_arcs.targets[arc] - in_arcs.targets[max(arc - 1, 0)]) < NEAR)

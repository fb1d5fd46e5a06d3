"""When to search bottom-up (Beamer, Asanović and Patterson, SC 2012).

Top-down reads the frontier's arcs. Bottom-up reads each unreached vertex's arcs until one leads to
the frontier: few in a social graph, and nearly all in a web graph, whose far parts stay far. Sizes
alone cannot tell these apart, so both costs are estimated from a sample.
"""

from typing import Protocol

import numpy as np

from ..parallel.csr import Csr
from ..parallel.search import NEVER
from ..parallel.words import mix, scaled
from ..runtime import Longs, checks, func, launch

SAMPLE_SIZE = 256
MOST_READ = 1024  # arcs of one sampled vertex
VERTEX_COST = 6  # of starting on a vertex's arcs, in arcs
NEAR_COST, SCATTERED_COST = 1.5, 7  # of an arc top-down, in arcs bottom-up
NEAR = 16  # a target this close to the one before it is in the same cache line
DENSE_SHARE = 20  # a frontier with fewer than one arc in so many is not worth a sample
LEAST_DEGREE = 6  # below this mean degree, a vertex has no arcs to skip


class Progress(Protocol):
    def is_open(self, vertex: int) -> bool:
        """Whether a bottom-up step would look for a parent of this vertex."""

    def is_parent(self, vertex: int) -> bool:
        """Whether it would take this one."""

    def is_fresh(self, vertex: int) -> bool:
        """Whether a top-down step would read this vertex's arcs."""


def dense_weight(rows: Csr) -> int:
    """The arcs and vertices of a frontier from which on bottom-up is worth considering."""
    if checks.small_buffers:
        return 1 + rows.num_arcs // 8
    if rows.num_arcs < LEAST_DEGREE * rows.num_vertices:
        return NEVER
    return max(rows.num_vertices, rows.num_arcs // DENSE_SHARE)


def bottom_up_pays(progress: Progress, in_arcs: Csr, frontier_weight: int | None = None) -> bool:
    if not in_arcs.num_arcs:
        return False
    counts = np.zeros(3, np.int64)
    launch(_sample, 1, progress, in_arcs, counts)
    read, fresh, near = counts / SAMPLE_SIZE
    arc_cost = checks.sized(1, 20) * (near * NEAR_COST + (1 - near) * SCATTERED_COST)
    top_down = (frontier_weight or fresh * in_arcs.num_arcs) * arc_cost
    return (1 + read) * in_arcs.num_vertices < top_down


@func
def _sample(progress: Progress, in_arcs: Csr, counts: Longs, worker: int) -> None:
    read, fresh, near = 0, 0, 0
    for draw in range(1, SAMPLE_SIZE + 1):
        vertex = scaled(mix(draw), in_arcs.offsets.shape[0] - 1)
        if progress.is_open(vertex) and in_arcs.degree(vertex) > 0:
            read += VERTEX_COST
            for step in range(min(in_arcs.degree(vertex), MOST_READ)):
                read += 1
                if progress.is_parent(in_arcs.targets[in_arcs.offsets[vertex] + step]):
                    break
        arc = scaled(mix(draw), in_arcs.targets.shape[0])
        fresh += int(progress.is_fresh(in_arcs.targets[arc]))
        near += int(abs(in_arcs.targets[arc] - in_arcs.targets[max(arc - 1, 0)]) < NEAR)
    counts[0], counts[1], counts[2] = read, fresh, near

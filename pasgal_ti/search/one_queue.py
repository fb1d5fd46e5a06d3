"""Breadth-first search with one queue."""

import numpy as np

from ..graph import Graph
from ..graph.inner import out_rows, scratch_for
from ..parallel.csr import Csr
from ..parallel.serial import Progress, run_in_slices
from ..runtime import Ints, func, ti

# At a road network's mean degree, whether an arc leads to a new vertex is a toss-up, and a branch
# on it is often predicted wrongly. At other degrees the branch is cheaper than storing every time.
TOSS_UP_DEGREES = 2, 3.5
# With fewer vertices in the queue, as on a chain, each step waits for the last one's cache misses.
# Only a guessed branch lets the processor run ahead.
LEAST_WAITING = 6


class BfsProgress(Progress):
    head: int
    tail: int
    # The current level ends at this place in the queue.
    level_end: int
    # The vertices that the current level finds are so many hops away.
    deeper: int


@func
def visit_next(rows: Csr, hops: Ints, queue: Ints, branch_free: bool, at: BfsProgress) -> None:
    """Take a vertex off the queue, and add its unreached targets. The queue needs a spare place."""
    vertex = queue[at.head]
    at.head += 1
    arc, end = rows.offsets[vertex], rows.offsets[vertex + 1]
    at.visits += 1
    at.work_left -= 1 + rows.degree(vertex)
    while arc < end:
        target = rows.targets[arc]
        if ti.static(branch_free):
            known = hops[target]
            # As an unsigned number, the -1 of an unreached vertex is the greatest.
            hops[target] = ti.i32(ti.min(ti.u32(known), ti.u32(at.deeper)))
            queue[at.tail] = target
            at.tail += ti.i32(known < 0)
        elif hops[target] < 0:
            hops[target] = at.deeper
            queue[at.tail] = target
            at.tail += 1
        arc += 1


@func
def _search(
    rows: Csr,
    hops: Ints,
    queue: Ints,
    sources: int,
    max_depth: int,
    branch_free: bool,
    at: BfsProgress,
    worker: int,
) -> None:
    at.tail = max(at.tail, sources)
    while at.head < at.tail and at.work_left > 0:
        if at.head == at.level_end:
            if at.deeper == max_depth:
                at.head = at.tail
                break
            at.level_end = at.tail
            at.deeper += 1
        if ti.static(branch_free):
            if at.tail - at.head >= LEAST_WAITING:
                visit_next(rows, hops, queue, True, at)
                continue
        visit_next(rows, hops, queue, False, at)
    at.done = int(at.head == at.tail)


def queue_search(graph: Graph, sources: Ints, max_depth: int | None) -> Ints:
    """Return each vertex's hops from the nearest source, or -1 if it is not reached."""
    rows = out_rows(graph)
    size = graph.num_vertices
    low, high = TOSS_UP_DEGREES
    branch_free = low < rows.num_arcs / size < high
    hops = np.full(size, -1, np.int32)
    hops[sources] = 0
    with scratch_for(graph) as scratch:
        queue = scratch.empty(size + 1)
        queue[: len(sources)] = sources
        depth = size if max_depth is None else min(size, max_depth)
        run_in_slices(_search, BfsProgress, rows, hops, queue, len(sources), depth, branch_free)
    return hops

"""Breadth-first search with one queue."""

from dataclasses import dataclass

import numpy as np

from pasgal_ti import Graph, registry
from pasgal_ti.graph.inner import out_rows, scratch_for
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.parallel.serial import Progress, run_in_slices
from pasgal_ti.runtime import Ints, func


@dataclass
class _Queue(Progress):
    head: int
    tail: int
    level_end: int
    deeper: int


@func
def _search(
    rows: Csr, hops: Ints, queue: Ints, sources: int, max_depth: int, at: _Queue, worker: int
) -> None:
    at.tail = max(at.tail, sources)
    while at.head < at.tail and at.work_left > 0:
        if at.head == at.level_end:
            if at.deeper == max_depth:
                at.head = at.tail
                break
            at.level_end, at.deeper = at.tail, at.deeper + 1
        vertex = queue[at.head]
        at.head += 1
        arc, end = rows.offsets[vertex], rows.offsets[vertex + 1]
        at.visits += 1
        at.work_left -= 1 + rows.degree(vertex)
        while arc < end:
            target = rows.targets[arc]
            if hops[target] < 0:
                hops[target] = at.deeper
                queue[at.tail] = target
                at.tail += 1
            arc += 1
    at.done = int(at.head == at.tail)


def queue_search(graph: Graph, sources: Ints, max_depth: int | None) -> Ints:
    size = graph.num_vertices
    hops = np.full(size, -1, np.int32)
    hops[sources] = 0
    with scratch_for(graph) as scratch:
        queue = scratch.empty(size)
        queue[: len(sources)] = sources
        depth = size if max_depth is None else min(size, max_depth)
        run_in_slices(_search, _Queue, out_rows(graph), hops, queue, len(sources), depth)
    return hops


registry.register(registry.Method("bfs", "sequential", "one queue on one thread", queue_search))

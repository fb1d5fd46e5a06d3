"""Kahn's queue, which meets the vertices level by level."""

from dataclasses import dataclass

import numpy as np

from pasgal_ti import Graph, registry
from pasgal_ti.algorithms.toposort import in_degrees
from pasgal_ti.graph.inner import out_rows
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.parallel.serial import Progress, run_in_slices
from pasgal_ti.runtime import Ints, func, ti


@dataclass
class _Place(Progress):
    head: int
    added: int


@func
def _peel(
    rows: Csr, waiting: Ints, levels: Ints, queue: Ints, free: int, at: _Place, worker: int
) -> None:
    while at.head < free + at.added and at.work_left > 0:
        vertex = queue[at.head]
        level = levels[vertex] + 1
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            target = rows.targets[arc]
            left = waiting[target] - 1
            waiting[target], levels[target], queue[free + at.added] = left, level, target
            at.added += ti.i32(left == 0)
        at.head, at.visits = at.head + 1, at.visits + 1
        at.work_left -= 1 + rows.degree(vertex)
    at.done = ti.i32(at.head == free + at.added)


def levels_of(graph: Graph) -> Ints | None:
    size, waiting = graph.num_vertices, in_degrees(out_rows(graph))
    free, queue, levels = (
        np.flatnonzero(waiting == 0),
        np.empty(size + 1, np.int32),
        np.zeros(size, np.int32),
    )
    queue[: len(free)] = free
    [last] = run_in_slices(_peel, _Place, out_rows(graph), waiting, levels, queue, len(free))
    return levels if last["head"] == size else None


registry.register(registry.Method("toposort", "sequential", "Kahn's queue", levels_of))

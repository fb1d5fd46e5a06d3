"""Kahn's algorithm, in the order of memory: only a vertex that comes free behind the scan waits."""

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
    scanned: int
    stacked: int
    peeled: int


@func
def _peel(rows: Csr, waiting: Ints, levels: Ints, stack: Ints, at: _Place, worker: int) -> None:
    while at.work_left > 0 and not at.done:
        if at.stacked == 0:
            stack[0], at.stacked = at.scanned, ti.i32(waiting[at.scanned] == 0)
            at.scanned, at.work_left = at.scanned + 1, at.work_left - 1
        if at.stacked > 0:
            at.stacked -= 1
            vertex = stack[at.stacked]
            level = levels[vertex] + 1
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                target = rows.targets[arc]
                left = waiting[target] - 1
                waiting[target], levels[target] = left, ti.max(levels[target], level)
                stack[at.stacked] = target
                at.stacked += ti.i32(left == 0) & ti.i32(target < at.scanned)
            at.peeled, at.visits = at.peeled + 1, at.visits + 1
            at.work_left -= rows.degree(vertex)
        at.done = ti.i32(at.stacked == 0 and at.scanned == levels.shape[0])


def levels_of(graph: Graph) -> Ints | None:
    rows, size = out_rows(graph), graph.num_vertices
    stack, levels = np.empty(size + 1, np.int32), np.zeros(size, np.int32)
    [last] = run_in_slices(_peel, _Place, rows, in_degrees(rows), levels, stack)
    return levels if last["peeled"] == size else None


registry.register(registry.Method("toposort", "sequential", "Kahn's, along one scan", levels_of))

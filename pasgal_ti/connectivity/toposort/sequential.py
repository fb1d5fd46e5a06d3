"""Kahn's algorithm with one queue, level by level, and without a branch on what an arc finds."""

from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.csr import Csr
from ...parallel.primitives import equals, pack
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import READ_AHEAD
from ...runtime import Ints, func, prefetch, ti
from .peeling import in_degrees


class _Queue(Progress):
    head: int
    tail: int
    level_end: int
    levels: int


@func
def _peel(rows: Csr, words: Ints, queue: Ints, free: int, at: _Queue, worker: int) -> None:
    """A vertex's word is its in-arcs that are not yet followed, and then its level."""
    at.tail = ti.max(at.tail, free)
    while at.head < at.tail and at.work_left > 0:
        if at.head == at.level_end:
            at.level_end = at.tail
            at.levels += 1
        end = ti.min(at.head + READ_AHEAD, at.level_end)
        for i in range(at.head + 1, end):
            prefetch(rows.targets, rows.offsets[queue[i]])
        for i in range(at.head, end):
            vertex = queue[i]
            words[vertex] = at.levels - 1
            at.work_left -= 1 + rows.degree(vertex)
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                target = rows.targets[arc]
                words[target] = words[target] - 1
                queue[at.tail] = target
                at.tail += ti.i32(words[target] == 0)
        at.visits = at.visits + end - at.head
        at.head = end
    at.done = ti.i32(at.head == at.tail)


def kahn(graph: Graph) -> Ints | None:
    rows, size = out_rows(graph), graph.num_vertices
    words = in_degrees(rows)
    with scratch_for(graph) as scratch:
        queue, free = scratch.empty(size + 1), pack(equals, size, words, 0)
        queue[: len(free)] = free
        [last] = run_in_slices(_peel, _Queue, rows, words, queue, len(free))
    return words if last["tail"] == size else None

"""Hopcroft and Tarjan's algorithm: one depth-first search with low points."""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.csr import Csr
from ...parallel.serial import Progress, run_in_slices
from ...runtime import Bundle, Ints, func, ti
from .result import Blocks

VERTEX, ARC, LOW = range(3)


class _Place(Progress):
    next_root: int
    depth: int
    waiting: int
    number: int


class _Search(Bundle):
    rows: Csr
    numbers: Ints  # in order of discovery, from 1
    frames: Ints
    waiting: Ints  # finished vertices whose block is still open
    block_of: Ints
    head_of: Ints

    @func
    def run(self, at: _Place, worker: int) -> None:
        while at.work_left > 0 and not at.done:
            at.work_left -= 1
            if at.depth > 0:
                self.advance(at)
            elif at.next_root == self.numbers.shape[0]:
                at.done = 1
            else:
                if self.numbers[at.next_root] == 0:
                    self.block_of[at.next_root] = at.next_root
                    self.enter(at, at.next_root)
                at.next_root += 1

    @func
    def enter(self, at: _Place, vertex: int) -> None:
        at.number += 1
        at.visits += 1
        at.work_left -= self.rows.degree(vertex)
        self.numbers[vertex] = at.number
        self.frames[3 * at.depth + VERTEX] = vertex
        self.frames[3 * at.depth + ARC] = ti.i32(self.rows.offsets[vertex])
        self.frames[3 * at.depth + LOW] = at.number
        at.depth += 1

    @func
    def advance(self, at: _Place) -> None:
        frames, frame = self.frames, 3 * (at.depth - 1)
        vertex, low = frames[frame + VERTEX], frames[frame + LOW]
        arc, end = self.rows.resumed(vertex, frames[frame + ARC]), self.rows.offsets[vertex + 1]
        while arc < end and self.numbers[self.rows.targets[arc]] != 0:
            low = ti.min(low, self.numbers[self.rows.targets[arc]])
            arc += 1
        if arc < end:
            frames[frame + ARC], frames[frame + LOW] = ti.i32(arc + 1), low
            self.enter(at, self.rows.targets[arc])
        else:
            at.depth -= 1
            if at.depth > 0:
                self.finish(at, vertex, low, frame - 3)

    @func
    def finish(self, at: _Place, vertex: int, low: int, above: int) -> None:
        parent = self.frames[above + VERTEX]
        if low < self.numbers[parent]:
            self.frames[above + LOW] = ti.min(self.frames[above + LOW], low)
            self.waiting[at.waiting] = vertex
            at.waiting += 1
        else:
            self.head_of[vertex], self.block_of[vertex] = parent, vertex
            number = self.numbers[vertex]
            while at.waiting > 0 and self.numbers[self.waiting[at.waiting - 1]] > number:
                at.waiting -= 1
                self.block_of[self.waiting[at.waiting]] = vertex


def hopcroft_tarjan(graph: Graph) -> Blocks:
    size = graph.num_vertices
    block_of, head_of = np.empty(size, np.int32), np.full(size, -1, np.int32)
    with scratch_for(graph, 20 * size, "Hopcroft-Tarjan") as scratch:
        numbers, frames, waiting = scratch.empty(size), scratch.empty(3 * size), scratch.empty(size)
        numbers.fill(0)
        search = _Search(out_rows(graph), numbers, frames, waiting, block_of, head_of)
        run_in_slices(_Search.run, _Place, search)
    return Blocks.of(block_of, head_of)


registry.register(
    registry.Method(
        "bcc", "sequential", "Hopcroft-Tarjan", hopcroft_tarjan, prepare=Graph.to_undirected
    )
)

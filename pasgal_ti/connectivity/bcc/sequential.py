"""Hopcroft and Tarjan's algorithm: one depth-first search with low points."""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.csr import Csr
from ...parallel.serial import Progress, run_in_slices
from ...runtime import Bundle, Ints, func, ti
from .result import Blocks

# A frame of the search's stack holds a vertex, its next arc and its low point so far.
VERTEX, ARC, LOW = range(3)


class _DepthFirstProgress(Progress):
    next_root: int
    depth: int
    waiting: int
    number: int


class _HopcroftTarjan(Bundle):
    rows: Csr
    # Vertices are numbered from 1 in the order of discovery, and have 0 before.
    numbers: Ints
    frames: Ints
    # The finished vertices whose block is still open.
    waiting: Ints
    block_of: Ints
    head_of: Ints

    @func
    def run(self, at: _DepthFirstProgress, worker: int) -> None:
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
    def enter(self, at: _DepthFirstProgress, vertex: int) -> None:
        at.number += 1
        at.visits += 1
        at.work_left -= self.rows.degree(vertex)
        self.numbers[vertex] = at.number
        self.frames[3 * at.depth + VERTEX] = vertex
        self.frames[3 * at.depth + ARC] = ti.i32(self.rows.offsets[vertex])
        self.frames[3 * at.depth + LOW] = at.number
        at.depth += 1

    @func
    def advance(self, at: _DepthFirstProgress) -> None:
        """Go on with the deepest vertex, until it descends or is finished."""
        frames = self.frames
        frame = 3 * (at.depth - 1)
        vertex = frames[frame + VERTEX]
        low = frames[frame + LOW]
        arc = self.rows.resumed(vertex, frames[frame + ARC])
        end = self.rows.offsets[vertex + 1]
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
    def finish(self, at: _DepthFirstProgress, vertex: int, low: int, above: int) -> None:
        """Return to the parent, whose frame is `above`. It heads a block unless `low` passes it."""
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
    block_of = np.empty(size, np.int32)
    head_of = np.full(size, -1, np.int32)
    with scratch_for(graph, 20 * size, "Hopcroft-Tarjan") as scratch:
        numbers = scratch.empty(size)
        frames = scratch.empty(3 * size)
        waiting = scratch.empty(size)
        numbers.fill(0)
        search = _HopcroftTarjan(out_rows(graph), numbers, frames, waiting, block_of, head_of)
        run_in_slices(_HopcroftTarjan.run, _DepthFirstProgress, search)
    return Blocks.of(block_of, head_of)

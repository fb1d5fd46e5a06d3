"""The arrays of a search from both ends: tracing the path through them, and resetting them."""

import numpy as np

from ...graph import Graph
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.primitives import fill
from ...parallel.serial import Progress
from ...runtime import Array, Bundle, Floats, Ints, func, memory, ti


class TraceProgress(Progress):
    head: int
    tail: int
    found: int


class PathScratch(Bundle):
    """The arrays that a graph keeps between calls. Distances are then inf, and marks are 0."""

    ahead: Floats
    behind: Floats
    marks: Array
    queue: Ints
    # For each place in the queue, this is the place from which it was reached.
    successors: Ints

    @staticmethod
    def of(graph: Graph) -> "PathScratch":
        size = graph.num_vertices
        memory.require(25 * size, "a search from both ends")
        return PathScratch(
            ahead=fill(np.empty(size), np.inf),
            behind=fill(np.empty(size), np.inf),
            marks=np.zeros(size, np.uint8),
            queue=np.empty(size, np.int32),
            successors=np.empty(size, np.int32),
        )

    @func
    def trace(
        self,
        in_arcs: Csr,
        lengths: Lengths,
        source: int,
        target: int,
        at: TraceProgress,
        worker: int,
    ) -> None:
        """Search back from the target over arcs whose length is their ends' difference."""
        if at.tail == 0:
            self.queue[0] = target
            self.marks[target] = ti.u8(1)
            at.tail = 1
        while at.head < at.tail and self.queue[at.head] != source and at.work_left > 0:
            vertex = self.queue[at.head]
            at.work_left -= 1 + in_arcs.degree(vertex)
            for arc in range(in_arcs.offsets[vertex], in_arcs.offsets[vertex + 1]):
                before = in_arcs.targets[arc]
                offer = self.ahead[before] + lengths.of(arc)
                if offer == self.ahead[vertex] and not self.marks[before]:
                    self.marks[before] = ti.u8(1)
                    self.queue[at.tail] = before
                    self.successors[at.tail] = at.head
                    at.tail += 1
            at.head += 1
        if at.head == at.tail:
            # The queue runs out before the source only if the distances are wrong.
            at.done = 1
        elif self.queue[at.head] == source:
            for place in range(at.tail):
                self.marks[self.queue[place]] = ti.u8(0)
            # Places fall along the path, so it can be written downwards from where it starts.
            place = at.head
            while place > 0:
                self.queue[at.head - at.found] = self.queue[place]
                at.found += 1
                place = self.successors[place]
            self.queue[at.head - at.found] = target
            at.done = 1


@func
def retrace(rows: Csr, words: Array, queue: Ints, start: int, budget: Ints, worker: int) -> None:
    """Reset what a search from `start` touched, unless the budget runs out first."""
    words[start] = np.inf
    queue[0] = start
    head, tail = 0, 1
    left = budget[0]
    while head < tail and left >= 0:
        vertex = queue[head]
        head += 1
        left -= 1 + rows.degree(vertex)
        if left >= 0:
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                target = rows.targets[arc]
                if words[target] != np.inf:
                    words[target] = np.inf
                    queue[tail] = target
                    tail += 1
    budget[0] = left

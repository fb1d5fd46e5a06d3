"""Relaxing arcs: the rules that every weighted search shares.

A vertex's word is the bits of its distance, which order as non-negative doubles do, shifted up
over one flag: whether the vertex has been visited at that distance. So one atomic minimum both
shortens a distance and tells whether the vertex is waiting somewhere already. Distances are summed
in path order, and are therefore Dijkstra's to the last bit.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...graph import Graph
from ...graph.inner import weight_facts
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.rules import DROP, FAR, NEAR, SKIP, Rules, Task
from ...parallel.stepping import MOST_STRIDE, Window
from ...parallel.words import lower
from ...runtime import Array, Floats, func, ti
from .shape import degree_along_arcs

VISITED = 1
UNREACHED = int(np.array(np.inf).view(np.uint64)) << 1 | VISITED
REWORK_TOLERANCE = 0.12  # more buys fewer, fuller rounds


@func
def distance_in(word: int) -> float:
    return ti.bit_cast(word >> 1, ti.f64)


@func
def word_of(distance: float) -> int:
    return ti.bit_cast(distance, ti.u64) << 1


def distances_in(words: Array) -> Floats:
    return (words >> np.uint64(1)).view(np.float64)


@dataclass(frozen=True)
class Relaxation(Rules):
    """A label is a distance, as a word.

    A vertex beyond `horizon` waits in no frontier: its clear flag is the only record of it.
    """

    label_type: ClassVar[type] = np.uint64
    staging_degree: ClassVar[float] = 9
    default_tau: ClassVar[int] = 1 << 14
    rows: Csr
    lengths: Lengths
    words: Array
    horizon: float

    @func
    def key(self, item: int) -> float:
        return distance_in(self.words[item])

    @func
    def is_waiting(self, item: int) -> bool:
        word = self.words[item]
        return (ti.i32(word) & VISITED == 0) & (distance_in(word) <= self.horizon)

    @func
    def triage(self, item: int, task: Task) -> int:
        verdict = ti.select(self.key(item) <= task.threshold, NEAR, FAR)
        return ti.select(self.is_waiting(item), verdict, DROP)

    @func
    def visit(self, item: int, task: Task) -> int:
        word = self.words[item]
        if task.alone:
            self.words[item] = word | ti.u64(VISITED)
        else:
            # One step reads and flags: a later improvement finds the flag, and queues it anew.
            word = ti.atomic_or(self.words[item], ti.u64(VISITED))
        return ti.select(ti.i32(word) & VISITED, ti.u64(ti.i64(SKIP)), word)

    @func
    def label(self, item: int) -> int:
        return self.words[item]

    @func
    def along(self, label: int, arc: int, target: int) -> int:
        return word_of(distance_in(label) + self.lengths.of(arc))

    @func
    def peek(self, arc: int) -> int:
        return self.lengths.peek(arc)

    @func
    def admits(self, label: int, target: int) -> bool:
        return label + 1 < self.words[target]

    @func
    def follow(self, label: int, target: int, task: Task) -> int:
        return self.verdict(target, label, lower(self.words, target, label, task.alone), task)

    @func
    def verdict(self, vertex: int, word: int, before: int, task: Task) -> int:
        """List a vertex anew unless it waits already, or if it can now be visited in this round."""
        horizon = word_of(self.horizon)
        threshold = ti.min(word_of(task.threshold), horizon)
        # An equal distance clears the flag as well, so it counts as an improvement.
        visited = (ti.i32(before) & VISITED != 0) & (word < before)
        if visited & (before != ti.u64(UNREACHED)):
            task.rework += 1 + self.rows.degree(vertex)
        line = ti.select(word <= threshold, threshold, horizon)
        wanted = (word <= line) & (visited | (line < before))
        return ti.select(wanted, ti.select(word <= threshold, NEAR, FAR), DROP)


def steered_window(graph: Graph) -> Window:
    """Δ starts where a vertex met along an arc has about one arc shorter than it."""
    first = min(weight_facts(graph).typical / degree_along_arcs(graph), MOST_STRIDE)
    return Window.steered(first, max(first * 1e-9, 1e-300), REWORK_TOLERANCE)

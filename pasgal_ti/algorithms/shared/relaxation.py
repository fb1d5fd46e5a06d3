"""Relaxing arcs: the rules that every weighted search shares."""

from dataclasses import dataclass
from typing import ClassVar

from ...graph import Graph
from ...graph.inner import weight_facts
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.rules import FAR, SKIP, Rules, Task, verdict_on
from ...parallel.stepping import MOST_STRIDE, Window
from ...parallel.words import lower
from ...runtime import Array, func, ti
from .coding import WAITING, Coding, visited
from .shape import degree_along_arcs

REWORK_TOLERANCE = 0.06  # more buys fewer, fuller rounds


@dataclass(frozen=True)
class Relaxation(Rules):
    """A label is a distance, as a word.

    A vertex beyond `horizon` waits in no frontier: its flag is the only record of it.
    """

    staging_degree: ClassVar[float] = 9
    default_tau: ClassVar[int] = 1 << 14
    rows: Csr
    lengths: Lengths
    coding: Coding
    words: Array
    horizon: float

    @property
    def label_type(self) -> type:
        return self.coding.dtype

    @property
    def mends(self) -> bool:
        return True

    @func
    def key(self, item: int) -> float:
        return self.coding.distance(self.words[item])

    @func
    def is_within_horizon(self, word: int) -> bool:
        return word <= self.coding.word(self.horizon)

    @func
    def is_waiting(self, item: int) -> bool:
        word = self.words[item]
        return (ti.i32(word) & WAITING != 0) & self.is_within_horizon(word)

    @func
    def triage(self, item: int, task: Task) -> int:
        word = self.words[item]
        listed = ti.i32(word) & ti.i32(self.is_within_horizon(word))
        return verdict_on(listed, word > self.coding.word(task.threshold))

    @func
    def visit(self, item: int, task: Task) -> int:
        word = self.words[item]
        if task.alone:
            self.words[item] = visited(word)
        else:
            # One step reads and unflags: a later improvement finds no flag, and queues it anew.
            word = ti.atomic_and(self.words[item], ~self.coding.constant(WAITING))
        due = ti.i32(word) & ti.i32(self.coding.has_room_after(word))
        return ti.select(due, visited(word), self.coding.constant(0) + SKIP)

    @func
    def label(self, item: int) -> int:
        return visited(self.words[item])

    @func
    def along(self, label: int, arc: int, target: int) -> int:
        return self.coding.after(label, self.lengths, arc)

    @func
    def peek(self, arc: int) -> int:
        return self.lengths.whole(arc)

    @func
    def admits(self, label: int, target: int) -> bool:
        return label < self.words[target]

    @func
    def follow(self, label: int, target: int, task: Task) -> int:
        return self.verdict(target, label, lower(self.words, target, label, task.alone), task)

    @func
    def verdict(self, vertex: int, word: int, before: int, task: Task) -> int:
        """List a vertex anew unless it waits already, or if it can now be visited in this round."""
        threshold, horizon = self.coding.word(task.threshold), self.coding.word(self.horizon)
        fresh = ti.i32(word < before) & ~ti.i32(before)
        if fresh & ti.i32(before != self.coding.constant(self.coding.unreached)):
            task.rework += 1 + self.rows.degree(vertex)
        line = ti.select(word <= threshold, ti.min(threshold, horizon), horizon)
        return verdict_on(ti.i32(word <= line) & (fresh | ti.i32(line < before)), word > threshold)

    @func
    def is_lost(self, label: int, target: int, task: Task) -> bool:
        """Another's store may have replaced the distance, or put a flag back after the visit.

        A flag beyond the threshold is sound: nobody visited that vertex, or its distance is lost.
        """
        word = self.words[target]
        near = word <= self.coding.word(task.threshold)
        return (label < word) | (ti.i32(word) & ti.i32(near) != 0)

    @func
    def mend(self, label: int, target: int, task: Task) -> int:
        ti.atomic_min(self.words[target], label)
        return FAR


def steered_window(graph: Graph) -> Window:
    """Δ starts where a vertex met along an arc has about one arc shorter than it."""
    first = min(weight_facts(graph).typical / degree_along_arcs(graph), MOST_STRIDE)
    return Window.steered(first, max(first * 1e-9, 1e-300), REWORK_TOLERANCE)

"""A shortest-path forest from finished distances, the same way for every method.

A vertex's parent is any in-neighbour that is strictly nearer, by exactly the arc's length. Vertices
that are as near as all such neighbours (by zero weights, or ones lost in rounding) are adopted
afterwards, by a search from those that have a parent. So parents never form a cycle.
"""

from dataclasses import dataclass

import numpy as np

from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack
from ...parallel.rules import DROP, NEAR, Rules, Task
from ...parallel.search import Search
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Ints, func, ti
from .lengths import Lengths

NO_PARENT = -1


@dataclass(frozen=True)
class _Adoption(Rules):
    lengths: Lengths
    distances: Array
    parents: Ints
    unreached: float

    @func
    def is_tight(self, source: int, arc: int, target: int) -> bool:
        distance = ti.f64(self.distances[target])
        offer = ti.f64(self.distances[source]) + self.lengths.of(arc)
        return (offer == distance) & (distance < self.unreached)

    @func
    def adopt_farther(self, rows: Csr, span: Span) -> None:
        """Any of several racing stores leaves a right parent."""
        for source in range(span.begin, span.end):
            for arc in range(rows.offsets[source], rows.offsets[source + 1]):
                target = rows.targets[arc]
                nearer = self.distances[source] < self.distances[target]
                if nearer & self.is_tight(source, arc, target):
                    self.parents[target] = source

    @func
    def is_orphan(self, vertex: int) -> bool:
        reached = ti.f64(self.distances[vertex]) < self.unreached
        return reached & (self.parents[vertex] == NO_PARENT)

    @func
    def has_parent(self, vertex: int) -> bool:
        return self.parents[vertex] != NO_PARENT

    @func
    def label(self, item: int) -> int:
        return item

    @func
    def along(self, label: int, arc: int, target: int) -> int:
        return ti.select(self.is_tight(label, arc, target), label, NO_PARENT)

    @func
    def admits(self, label: int, target: int) -> bool:
        return (self.parents[target] == NO_PARENT) & (label != NO_PARENT)

    @func
    def follow(self, label: int, target: int, task: Task) -> int:
        verdict = DROP
        # Whoever stores had its own parent before the target had any, so no race makes a cycle.
        if self.parents[target] == NO_PARENT:
            self.parents[target] = label
            verdict = NEAR
        return verdict


def parents_of(rows: Csr, lengths: Lengths, distances: Array, sources: Ints) -> Ints:
    size, unreached = len(distances), np.inf
    if distances.dtype == np.int32:
        distances, unreached = distances.view(np.uint32), 2.0**31
    rules = _Adoption(lengths, distances, fill(np.empty(size, np.int32), NO_PARENT), unreached)
    sweep(_Adoption.adopt_farther, rows, rules, rows)
    rules.parents[sources] = sources
    if len(pack(_Adoption.is_orphan, size, rules)):
        search = Search(rows, rules)
        search.seed(pack(_Adoption.has_parent, size, rules))
        search.run()
    rules.parents[sources] = NO_PARENT
    return rules.parents

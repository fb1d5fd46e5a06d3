"""A shortest-path forest from finished distances, the same way for every method.

A vertex's parent is any in-neighbour that is strictly nearer, by exactly the arc's length. Vertices
that are as near as all such neighbours (by zero weights, or ones lost in rounding) are adopted
afterwards, by a search from those that have a parent. So parents never form a cycle.
"""

import numpy as np

from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack
from ...parallel.rules import Rules, Task
from ...parallel.search import Search
from ...parallel.sweep import Span, sweep
from ...parallel.words import UNCLAIMED, claim
from ...runtime import Array, Ints, func, ti

# `parents` is unsigned while it is filled, so there -1 is UNCLAIMED, a word that can be claimed.
NO_PARENT = -1


class _Adoption(Rules):
    """The rules by which vertices get their parents. A label is the parent on offer."""

    lengths: Lengths
    distances: Array
    parents: Array
    unreached: float

    @func
    def is_tight(self, source: int, arc: int, target: int) -> bool:
        """Whether the arc lies on a shortest path to its target."""
        distance = ti.f64(self.distances[target])
        offer = ti.f64(self.distances[source]) + self.lengths.of(arc)
        return (offer == distance) & (distance < self.unreached)

    @func
    def adopt_farther(self, rows: Csr, span: Span) -> None:
        """Make each vertex the parent of the farther ones to which it has a tight arc.

        Stores may race, but each writes a right parent, and none is read in this sweep.
        """
        for source in range(span.begin, span.end):
            for arc in range(rows.offsets[source], rows.offsets[source + 1]):
                target = rows.targets[arc]
                nearer = self.distances[source] < self.distances[target]
                if nearer & self.is_tight(source, arc, target):
                    self.parents[target] = ti.u32(source)

    @func
    def is_orphan(self, vertex: int) -> bool:
        reached = ti.f64(self.distances[vertex]) < self.unreached
        return reached & (not self.has_parent(vertex))

    @func
    def has_parent(self, vertex: int) -> bool:
        return self.parents[vertex] != ti.u32(UNCLAIMED)

    @func
    def offer(self, vertex: int, label: int) -> int:
        return vertex

    @func
    def along(self, offer: int, arc: int, target: int) -> int:
        return ti.select(self.is_tight(offer, arc, target), offer, NO_PARENT)

    @func
    def admits(self, label: int, target: int) -> bool:
        return (not self.has_parent(target)) & (label != NO_PARENT)

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        # Each vertex is claimed once, and after its parent was, so no race makes a cycle.
        claimed = claim(self.parents, target)
        if claimed:
            self.parents[target] = ti.u32(label)
        return claimed


def parents_of(rows: Csr, lengths: Lengths, distances: Array, sources: Ints) -> Ints:
    """Return each vertex's parent, or -1 at sources and where it is unreached."""
    size = len(distances)
    unreached = np.inf
    if distances.dtype == np.int32:
        # As unsigned numbers, the hops of unreached vertices are greater than all others.
        distances = distances.view(np.uint32)
        unreached = 2.0**31
    rules = _Adoption(lengths, distances, fill(np.empty(size, np.uint32), UNCLAIMED), unreached)
    sweep(_Adoption.adopt_farther, rows, rules, rows)
    # For now the sources are their own parents, so that nobody adopts them.
    rules.parents[sources] = sources
    if len(pack(_Adoption.is_orphan, size, rules)):
        search = Search(rows, rules)
        search.seed(pack(_Adoption.has_parent, size, rules))
        search.run()
    rules.parents[sources] = UNCLAIMED
    return rules.parents.view(np.int32)

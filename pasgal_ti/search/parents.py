"""A shortest-path forest from finished distances, the same way for every method.

A vertex's parent is any in-neighbour that is strictly nearer, by exactly the arc's length. Vertices
that are as near as all such neighbours (by zero weights, or ones lost in rounding) are adopted
afterwards, by a search from those that have a parent. So parents never form a cycle.

With several sources, each vertex first learns the lowest source that reaches it by such arcs, and
then takes a parent that has the same one.

Where an arc may make a label better, being nearer rules out no cycle. `forest_along` then finds all
parents by that search.
"""

from typing import Any

import numpy as np

from ..frontier.rows import Rows
from ..frontier.rules import Lowering, Rules, Task
from ..frontier.search import Search
from ..frontier.stepping import Window
from ..graph.weights import Lengths
from ..parallel.csr import Csr
from ..parallel.primitives import fill, pack
from ..parallel.sweep import Span, sweep
from ..parallel.words import UNCLAIMED, claim
from ..runtime import Array, Bundle, Ints, func, ti
from .relaxation import REWORK_TOLERANCE

# `parents` is unsigned while it is filled, so there -1 is UNCLAIMED, a word that can be claimed.
NO_PARENT = -1
NO_SOURCE = 2**31 - 1
NO_FOREST = (
    "there are no parents for these values: either some are best only round a cycle, "
    "or the rule gave a worse output for a better input"
)


class _Arcs(Bundle):
    lengths: Lengths
    distances: Array
    unreached: float

    @func
    def is_reached(self, vertex: int) -> bool:
        return ti.f64(self.distances[vertex]) < self.unreached

    @func
    def is_tight(self, source: int, arc: int, target: int) -> bool:
        """Whether the arc lies on a shortest path to its target."""
        distance = ti.f64(self.distances[target])
        offer = ti.f64(self.distances[source]) + self.lengths.of(arc)
        return (offer == distance) & (distance < self.unreached)


class _LowestSource(Lowering):
    """A label is a source, and it travels along tight arcs."""

    arcs: Any

    @func
    def offer(self, vertex: int, label: int) -> int:
        return ti.i64(vertex) << 32 | label

    @func
    def along(self, offer: int, arc: int, target: int) -> int:
        is_tight = self.arcs.is_tight(ti.i32(offer >> 32), arc, target)
        return ti.select(is_tight, ti.i32(offer), NO_SOURCE)

    @func
    def admits(self, label: int, target: int) -> bool:
        # A source is its own nearest, and no other vertex ever has its own number.
        word = self.words[target]
        return (label < word) & (word != target)


def _lowest_sources(rows: Csr, arcs: Any, sources: Ints) -> Ints:
    nearest = fill(np.empty(rows.num_vertices, np.int32), NO_SOURCE)
    nearest[sources] = sources
    # Lower sources go first, since what a higher one takes before them is searched twice.
    policy = Window.steered(rows.num_vertices / len(sources), 1, REWORK_TOLERANCE)
    search = Search(Rows(rows), _LowestSource(nearest, np.inf, arcs), policy)
    search.seed(sources, sources)
    search.run()
    return nearest


class _Adoption(Rules):
    """The rules by which vertices get their parents. A label is the parent on offer."""

    # This says which arcs are tight, and which vertices are reached.
    arcs: Any
    parents: Array
    # This is each vertex's lowest source, or None if there is only one.
    nearest: Any
    several: bool

    @func
    def is_tight(self, source: int, arc: int, target: int) -> bool:
        fits = self.arcs.is_tight(source, arc, target)
        if ti.static(self.several):
            if fits:
                fits = self.nearest[source] == self.nearest[target]
        return fits

    @func
    def adopt_farther(self, rows: Csr, span: Span) -> None:
        """Make each vertex the parent of the farther ones to which it has a tight arc.

        Stores may race, but each writes a right parent, and none is read in this sweep.
        """
        for source in range(span.begin, span.end):
            for arc in range(rows.offsets[source], rows.offsets[source + 1]):
                target = rows.targets[arc]
                nearer = self.arcs.distances[source] < self.arcs.distances[target]
                if nearer & self.is_tight(source, arc, target):
                    self.parents[target] = ti.u32(source)

    @func
    def is_orphan(self, vertex: int) -> bool:
        return self.arcs.is_reached(vertex) & (not self.has_parent(vertex))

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
    arcs = _Arcs(lengths, distances, unreached)
    nearest = _lowest_sources(rows, arcs, sources) if len(sources) > 1 else None
    rules = _Adoption(arcs, fill(np.empty(size, np.uint32), UNCLAIMED), nearest, len(sources) > 1)
    sweep(_Adoption.adopt_farther, rows, rules, rows)
    # For now the sources are their own parents, so that nobody adopts them.
    rules.parents[sources] = sources
    if len(pack(_Adoption.is_orphan, size, rules)):
        search = Search(Rows(rows), rules)
        search.seed(pack(_Adoption.has_parent, size, rules))
        search.run()
    rules.parents[sources] = UNCLAIMED
    return rules.parents.view(np.int32)


def forest_along(rows: Csr, arcs: Any, roots: Ints, *, by_root: bool = False) -> Ints | None:
    """Return parents along tight arcs, or None if those do not lead to all that is reached.

    With `by_root`, each vertex hangs from the lowest root that it can.
    """
    size = rows.num_vertices
    nearest = _lowest_sources(rows, arcs, roots) if by_root and len(roots) > 1 else None
    rules = _Adoption(
        arcs, fill(np.empty(size, np.uint32), UNCLAIMED), nearest, nearest is not None
    )
    rules.parents[roots] = roots
    search = Search(Rows(rows), rules)
    search.seed(roots)
    search.run()
    if len(pack(_Adoption.is_orphan, size, rules)):
        return None
    rules.parents[roots] = UNCLAIMED
    return rules.parents.view(np.int32)

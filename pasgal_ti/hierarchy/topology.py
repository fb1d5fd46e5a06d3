"""The shortcuts that an order of elimination leaves, whatever the weights.

Vertices go by their ranks here. A vertex is joined to all that lie on the way up to it, in the
elimination tree, from its lower neighbours in the graph. One walk of those ways counts the
shortcuts, and a second one lists them.
"""

from typing import Any

import numpy as np

from ..parallel.csr import Csr
from ..parallel.primitives import offsets_for
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Ints, func, memory, ti
from .elimination import lower_neighbours
from .schedule import Schedule
from .structure import NO_PARENT, Tree
from .width import TooWideError, most_shortcuts

BYTES_PER_SHORTCUT = 44  # The customisation holds so many at its peak.
MANY_SHORTCUTS = 1 << 22  # So many are worth making room for.
MISFIT = -1


class Topology(Bundle):
    """An edge is a shortcut or an edge of the graph, and is named by its place in `upper`."""

    tree: Tree
    upper: Csr  # These are each vertex's higher neighbours, in rising order.
    depths: Array  # These are the depths of `upper.targets`.
    lower: Csr  # These are each vertex's lower neighbours.
    edges: Ints  # This names the edge to each of `lower.targets`.

    def forget_triangles(self) -> None:
        """Free what only the passes over the triangles read."""
        self.edges = np.empty(0, np.int32)
        self.lower = Csr(self.edges, self.edges)


class _Walk(Bundle):
    """Counts each vertex's neighbours, or lists them if there is a `topology`."""

    given: Csr
    parents: Ints
    seen_by: Ints
    uppers: Ints  # While counting, this is the count; while listing, the next free edge.
    lowers: Ints
    most: int
    topology: Any = None
    listing: bool = False

    @func
    def run(self, vertices: Ints, span: Span) -> None:
        """The result is the number of edges found, or MISFIT."""
        for place in range(span.begin, span.end):
            found = self.visit(vertices[place])
            span.result = ti.select(found == MISFIT, MISFIT, span.result + found)
            if found == MISFIT or span.result > self.most:
                break

    @func
    def visit(self, vertex: int) -> int:
        self.seen_by[vertex] = vertex
        self.uppers[vertex] = 0
        if ti.static(self.listing):
            self.uppers[vertex] = self.topology.upper.offsets[vertex]
        found, fits = 0, True
        for arc in range(self.given.offsets[vertex], self.given.offsets[vertex + 1]):
            below = self.given.targets[arc]
            while self.seen_by[below] != vertex:
                self.seen_by[below] = vertex
                edge = self.uppers[below]
                self.uppers[below] = edge + 1
                if ti.static(self.listing):
                    self.enter(edge, below, vertex, found)
                found += 1
                below = self.parents[below]
                # The tree of a damaged file may not lead to this vertex.
                if below == NO_PARENT or below > vertex:
                    fits = False
                    break
        self.lowers[vertex] = found
        return ti.select(fits, found, MISFIT)

    @func
    def enter(self, edge: int, below: int, vertex: int, position: int) -> None:
        topology = self.topology
        topology.upper.targets[edge] = vertex
        topology.depths[edge] = topology.tree.depths[vertex]
        arc = topology.lower.offsets[vertex] + position
        topology.lower.targets[arc] = below
        topology.edges[arc] = edge


def topology_of(rows: Csr, tree: Tree, schedule: Schedule) -> Topology:
    given, most = lower_neighbours(rows, tree.ranks), most_shortcuts(rows)
    seen_by = np.zeros(len(tree.order), np.int32)
    uppers, lowers = np.empty_like(tree.order), np.empty_like(tree.order)
    counting = _Walk(given, tree.parents, seen_by, uppers, lowers, most)
    size = 0
    for tasks in schedule.rounds:
        counts = sweep(_Walk.run, tasks, counting, schedule.vertices)
        if (counts == MISFIT).any():
            raise ValueError("the graph's hierarchy is corrupt")
        size += int(counts.sum())
        if size > most:
            raise TooWideError.needing(f"more than {most:,} shortcuts")
    if size > MANY_SHORTCUTS:
        memory.give_back()
    memory.require(BYTES_PER_SHORTCUT * size, f"a hierarchy of {size:,} shortcuts")
    topology = Topology(
        tree,
        upper=_rows_for(uppers),
        depths=np.empty(size, np.uint16),
        lower=_rows_for(lowers),
        edges=np.empty(size, np.int32),
    )
    listing = _Walk(given, tree.parents, seen_by, uppers, lowers, most, topology, listing=True)
    schedule.upwards(_Walk.run, listing)
    return topology


def _rows_for(counts: Ints) -> Csr:
    offsets = offsets_for(counts)
    return Csr(offsets, np.empty(offsets[-1], np.int32))

"""The shortcuts that an order of elimination leaves, whatever the weights.

Vertices go by their ranks here. The order is a postorder of the elimination tree, so a subtree is
a range of ranks. A vertex is joined to all that lie on the way up to it from its lower neighbours.
"""

from typing import Any

import numpy as np

from ...parallel.csr import Csr
from ...parallel.primitives import inverse, starts_of
from ...parallel.serial import Progress, run_in_slices
from ...parallel.sweep import Span, sweep
from ...runtime import ALONE, Array, Bundle, Ints, func, launch, memory, meter, ti
from ..build import EdgeList, build_rows
from .structure import MOST_HEIGHT, NO_PARENT, Tree
from .width import TooWideError, most_shortcuts

BYTES_PER_SHORTCUT = 70  # until the metric is done


class Topology(Bundle):
    tree: Tree
    upper: Csr  # each vertex's higher neighbours, rising
    depths: Array  # of `upper.targets`
    lower: Csr  # its lower neighbours
    edges: Ints  # for each of `lower.targets`, the same edge's place in `upper`


class _Place(Progress):
    vertex: int
    found: int


@func
def _link(lower: Csr, parents: Ints, tops: Ints, at: _Place, worker: int) -> None:
    """Liu's algorithm. `tops` shortens the ways to the roots so far."""
    while at.vertex < parents.shape[0] and at.work_left > 0:
        vertex = at.vertex
        parents[vertex], tops[vertex] = NO_PARENT, vertex
        for arc in range(lower.offsets[vertex], lower.offsets[vertex + 1]):
            below = lower.targets[arc]
            while tops[below] != vertex:
                top, tops[below] = tops[below], vertex
                if top == below:
                    parents[below] = vertex
                below = top
        at.work_left -= 1 + lower.degree(vertex)
        at.vertex += 1
    at.done = ti.i32(at.vertex == parents.shape[0])


@func
def _number_in_postorder(parents: Ints, sizes: Ints, ranks: Ints, worker: int) -> None:
    size, free = parents.shape[0], parents.shape[0]
    for vertex in range(size):
        if parents[vertex] != NO_PARENT:
            sizes[parents[vertex]] = sizes[parents[vertex]] + sizes[vertex]
    for back in range(size):  # `sizes` turns into the end of what is still free below each vertex
        vertex = size - 1 - back
        parent, end = parents[vertex], free
        if parent == NO_PARENT:
            free -= sizes[vertex]
        else:
            end = sizes[parent]
            sizes[parent] = end - sizes[vertex]
        ranks[vertex], sizes[vertex] = end - 1, end - 1


class _Walk(Bundle):
    """Counts each vertex's higher neighbours in `places`, or with `topology` lists them there."""

    given: Csr
    parents: Ints
    seen: Ints
    places: Ints
    most: int
    topology: Any = None
    listing: bool = False

    @func
    def run(self, at: _Place, worker: int) -> None:
        while at.vertex < self.parents.shape[0] and at.work_left > 0 and at.found <= self.most:
            vertex, before = at.vertex, at.found
            self.seen[vertex] = vertex
            for arc in range(self.given.offsets[vertex], self.given.offsets[vertex + 1]):
                below = self.given.targets[arc]
                while self.seen[below] != vertex:
                    edge = self.places[below]
                    self.seen[below], self.places[below] = vertex, edge + 1
                    if ti.static(self.listing):
                        self.topology.upper.targets[edge] = vertex
                        self.topology.depths[edge] = self.topology.tree.depths[vertex]
                        self.topology.lower.targets[at.found] = below
                        self.topology.edges[at.found] = edge
                    at.found += 1
                    below = self.parents[below]
            at.vertex += 1
            at.work_left -= 1 + at.found - before
            if ti.static(self.listing):
                self.topology.lower.offsets[at.vertex] = at.found
        at.done = ti.i32(at.vertex == self.parents.shape[0] or at.found > self.most)


@func
def _orient(rows: Csr, ranks: Ints, edges: EdgeList, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            one, other = ranks[vertex], ranks[rows.targets[arc]]
            edges.sources[arc], edges.targets[arc] = ti.max(one, other), ti.min(one, other)


def _elimination_tree(rows: Csr, order: Ints) -> tuple[Csr, Ints]:
    """Each rank's lower neighbours in the graph, and its parent."""
    edges = EdgeList(np.empty_like(rows.targets), np.empty_like(rows.targets))
    sweep(_orient, rows, rows, inverse(order), edges)
    lower, parents = build_rows(edges, None, len(order))[0], np.empty_like(order)
    run_in_slices(_link, _Place, lower, parents, np.empty_like(order))
    return lower, parents


def in_postorder(rows: Csr, order: Ints) -> Ints:
    """An order with the same shortcuts, in which each subtree is a range."""
    ranks, result = np.empty_like(order), np.empty_like(order)
    launch(
        _number_in_postorder, ALONE, _elimination_tree(rows, order)[1], np.ones_like(order), ranks
    )
    result[ranks] = order
    return result


def topology_of(rows: Csr, order: Ints) -> Topology:
    meter.report("finding shortcuts")
    given, parents = _elimination_tree(rows, order)
    counts, most = np.zeros_like(order), most_shortcuts(rows)
    [at] = run_in_slices(
        _Walk.run, _Place, _Walk(given, parents, np.empty_like(order), counts, most)
    )
    if (size := at["found"]) > most:
        raise TooWideError.needing(f"more than {most:,} shortcuts")
    if (tree := Tree.of(order, parents)) is None:
        raise TooWideError.needing(f"more than {MOST_HEIGHT:,} levels")
    memory.require(BYTES_PER_SHORTCUT * size, f"a hierarchy of {size:,} shortcuts")
    upper = Csr(starts_of(counts), np.empty(size, np.int32))
    lower = Csr(np.zeros(len(order) + 1, np.int32), np.empty(size, np.int32))
    topology = Topology(tree, upper, np.empty(size, np.uint16), lower, np.empty(size, np.int32))
    walk = _Walk(given, parents, counts, upper.offsets[:-1].copy(), most, topology, True)
    run_in_slices(_Walk.run, _Place, walk)
    return topology

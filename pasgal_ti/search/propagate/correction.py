"""Bellman-Ford on one thread, which finishes any search within n × m steps or finds a cycle.

It takes the strong components in topological order, so a graph without cycles needs one pass.
Within a component it goes in rounds. A label that falls in round n has gone round a cycle. Such a
cycle mostly shows long before that, among the arcs that last lowered each label, so those are
looked at after every n improvements.
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import cached, scratch_for
from ...parallel.csr import Csr
from ...parallel.serial import run_in_slices
from ...runtime import Array, Bundle, Ints, func, ti
from ..heap import ABSENT, Heap, HeapState
from .setting import Propagation

NO_PARENT = -1


class _Progress(HeapState):
    seeded: int
    improvements: int
    # This is the length of the cycle, once one is found.
    cycle: int


class _Correction(Bundle):
    rows: Csr
    rules: Propagation
    levels: Ints
    # A key has the level of a vertex's component in its upper half, and its round in the lower.
    heap: Heap
    parents: Ints
    # This is the place of each vertex's arc in the row of its parent.
    places: Ints
    cycle: Ints
    # A label must fall by more than this.
    slack: float

    @func
    def run(self, at: _Progress, worker: int) -> None:
        size = ti.i32(self.parents.shape[0])
        while at.seeded < size and at.work_left > 0:
            if self.rules.is_reached(at.seeded):
                self.heap.push(at, at.seeded, ti.i64(self.levels[at.seeded]) << 32, True)
            at.seeded += 1
            at.work_left -= 1
        while at.size > 0 and at.work_left > 0 and not at.cycle:
            key = self.heap.keys[0]
            vertex = self.heap.pop(at)
            is_overdue = ti.i32(key) >= size
            if is_overdue or at.improvements >= size:
                at.improvements = 0
                at.cycle = self.cycle_above(vertex, at)
                if at.cycle > 0 and not is_overdue:
                    if not self.keeps_improving(at):
                        at.cycle = 0
            if not at.cycle:
                self.visit(vertex, key, at)
        at.done = at.cycle > 0 or (at.size == 0 and at.seeded == size)

    @func
    def visit(self, vertex: int, key: int, at: _Progress) -> None:
        rules = self.rules
        offer = rules.words[vertex]
        self.heap.places[vertex] = ABSENT
        at.visits += 1
        at.work_left -= 1 + self.rows.degree(vertex)
        for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
            target = self.rows.targets[arc]
            label = rules.along(offer, arc, target)
            if label < rules.words[target] - self.slack and label <= rules.horizon:
                rules.words[target] = label
                self.parents[target] = vertex
                self.places[target] = ti.i32(arc - self.rows.offsets[vertex])
                at.improvements += 1
                if self.heap.places[target] == ABSENT:
                    first_round = ti.i64(self.levels[target]) << 32
                    self.heap.push(at, target, ti.max(key + 1, first_round), True)

    @func
    def cycle_above(self, start: int, at: _Progress) -> int:
        """List the cycle that the vertex's parents lead to, backwards. Return its length, or 0."""
        # As in Brent's method, a mark moves up at each power of two, until the walk meets it again.
        mark = start
        vertex = self.parents[start]
        steps, stretch = 1, 1
        while vertex != NO_PARENT and vertex != mark:
            if steps == stretch:
                mark = vertex
                steps = 0
                stretch *= 2
            vertex = self.parents[vertex]
            steps += 1
        length = ti.select(vertex == NO_PARENT, 0, steps)
        for place in range(length):
            self.cycle[place] = vertex
            vertex = self.parents[vertex]
        return length

    @func
    def keeps_improving(self, at: _Progress) -> bool:
        """Whether laps of the cycle improve a label for n arcs. A rule may level off before."""
        label = self.rules.words[self.cycle[0]]
        left = ti.i32(self.parents.shape[0])
        improves = True
        while improves and left > 0:
            before = label
            for step in range(at.cycle):
                head = self.cycle[at.cycle - 1 - step]
                arc = self.rows.offsets[self.parents[head]] + self.places[head]
                label = self.rules.along(label, arc, head)
            left -= at.cycle
            improves = label < before - self.slack
        return improves


def _levels_of_components(graph: Graph) -> Ints:
    """Number the vertices so that each arc between two components leads to a greater number."""
    if not graph.directed:
        return np.zeros(graph.num_vertices, np.int32)
    order = registry.solve("toposort", registry.solve("condensation", graph))
    return order.levels[registry.solve("scc", graph).labels]


def correct(graph: Graph, rows: Csr, rules: Propagation, slack: float = 0.0) -> Array:
    """Lower the labels until they are final. Return the arcs of a cycle that prevents it, or none.

    `rows` join the same vertices as the graph's arcs. The labels may be those of any search so far.
    """
    size = graph.num_vertices
    levels = cached(graph, _levels_of_components)
    with scratch_for(graph) as scratch:
        search = _Correction(
            rows=rows,
            rules=rules,
            levels=levels,
            heap=Heap.vacant(scratch, size),
            parents=scratch.full(size, NO_PARENT),
            places=scratch.empty(size),
            cycle=scratch.empty(size),
            slack=slack,
        )
        [at] = run_in_slices(_Correction.run, _Progress, search)
        heads = search.cycle[: at["cycle"]][::-1]
        return rows.offsets[search.parents[heads]] + search.places[heads]

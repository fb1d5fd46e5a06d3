"""Bellman-Ford on one thread, which finishes any search within n × m steps or finds a cycle.

It takes the strong components in topological order, so a graph without cycles needs one pass.
Within a component it goes in rounds. A label that falls in round n has gone round a cycle. Such a
cycle mostly shows long before that, among the arcs that last lowered each label, so those are
looked at after every n improvements.

A round takes its vertices in any order. Where the rule adds weights, `_GoldbergRadzik` does better.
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
# A cycle that still improves a label so many gains farther on is taken to have no floor.
FAR_LAPS = 2.0**40
# One that has a floor may yet be overtaken by a better path. It is an error before round n only
# after so many improvements for each arc, and so many more, which lets small graphs run to the end.
PATIENT_PASSES, LEAST_PATIENCE = 16, 1 << 22


class _Progress(HeapState):
    seeded: int
    improvements: int
    # So many looks have found a cycle that is far above its floor.
    doubts: int
    # This is the length of the cycle, once one is found.
    cycle: int
    # `_GoldbergRadzik` keeps its round, and the sizes of its stack and its list.
    level: int
    round: int
    depth: int
    listed: int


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
    # So many doubts make an error.
    patience: int

    @func
    def run(self, at: _Progress, worker: int) -> None:
        size = ti.i32(self.parents.shape[0])
        while at.seeded < size and at.work_left > 0:
            if self.rules.is_reached(at.seeded):
                self.heap.push(at, at.seeded, ti.i64(self.levels[at.seeded]) << 32, True)
            at.seeded += 1
            at.work_left -= 1
        while at.size + at.depth + at.listed > 0 and at.work_left > 0 and not at.cycle:
            self.advance(at)
        at.done = at.cycle > 0 or (at.size + at.depth + at.listed == 0 and at.seeded == size)

    @func
    def advance(self, at: _Progress) -> None:
        key = self.heap.keys[0]
        self.visit(self.pop(at), key, at)

    @func
    def pop(self, at: _Progress) -> int:
        vertex = self.heap.pop(at)
        self.heap.places[vertex] = ABSENT
        return vertex

    @func
    def visit(self, vertex: int, key: int, at: _Progress) -> None:
        self.look_for_cycle(vertex, key, at)
        if not at.cycle:
            at.visits += 1
            at.work_left -= 1 + self.rows.degree(vertex)
            for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
                if self.relax(vertex, arc, at):
                    self.schedule(self.rows.targets[arc], key, at)

    @func
    def relax(self, vertex: int, arc: int, at: _Progress) -> bool:
        """Follow an arc, and return whether that lowered its head's label."""
        rules = self.rules
        target = self.rows.targets[arc]
        label = rules.along(rules.words[vertex], arc, target)
        improves = (label < rules.words[target] - self.slack) & (label <= rules.horizon)
        if improves:
            rules.words[target] = label
            self.parents[target] = vertex
            self.places[target] = ti.i32(arc - self.rows.offsets[vertex])
            at.improvements += 1
        return improves

    @func
    def schedule(self, vertex: int, key: int, at: _Progress) -> None:
        """Have the vertex visited in the round after that of this key."""
        if self.heap.places[vertex] == ABSENT:
            first_round = ti.i64(self.levels[vertex]) << 32
            self.heap.push(at, vertex, ti.max(key + 1, first_round), True)

    @func
    def look_for_cycle(self, vertex: int, key: int, at: _Progress) -> None:
        size = ti.i32(self.parents.shape[0])
        is_overdue = ti.i32(key) >= size
        if is_overdue or at.improvements >= size:
            at.improvements = 0
            at.cycle = self.cycle_above(vertex, at)
            if at.cycle > 0 and not is_overdue:
                if self.levels_off(key, at):
                    at.cycle = 0
                elif at.doubts < self.patience:
                    if self.has_floor(at):
                        at.doubts += 1
                        at.cycle = 0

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
    def levels_off(self, key: int, at: _Progress) -> bool:
        """Whether laps of the cycle stop improving its label before a path has n arcs.

        If so, the label is set to where they stop. Otherwise each lap would send a wave of its own
        through all that lies behind the cycle.
        """
        first = self.cycle[0]
        label = self.rules.words[first]
        left = ti.i64(self.parents.shape[0]) - ti.i32(key) + at.cycle
        improves = True
        while improves and left > 0:
            lowered = self.after_lap(label, at)
            improves = lowered < label - self.slack
            label = ti.select(improves, lowered, label)
            left -= at.cycle
        if not improves and label < self.rules.words[first]:
            self.rules.words[first] = label
            self.schedule(first, key, at)
        return not improves

    @func
    def has_floor(self, at: _Progress) -> bool:
        label = self.rules.words[self.cycle[0]]
        far = label - FAR_LAPS * (label - self.after_lap(label, at))
        return (self.after_lap(far, at) < far) == 0

    @func
    def after_lap(self, start: float, at: _Progress) -> float:
        """Return the label that comes round the cycle, or NaN if the rule fails on the way."""
        label = start
        for step in range(at.cycle):
            head = self.cycle[at.cycle - 1 - step]
            arc = self.rows.offsets[self.parents[head]] + self.places[head]
            label = ti.select(label == label, self.rules.along(label, arc, head), label)
        return label


class _GoldbergRadzik(_Correction):
    """Rounds in the order of Goldberg and Radzik (1993), in which a gain travels far.

    A round first follows the arcs that improve a label, depth first, and then visits what it found
    in topological order. It may so go round a cycle sooner than n plain rounds would. That is
    harmless for sums, under which a cycle that improves once does so for ever.
    """

    # This is how many of its arcs a vertex of this round has followed, and ABSENT for all others.
    cursors: Ints
    # The list of finished vertices grows from the front, and the stack from the back.
    order: Ints

    @func
    def advance(self, at: _Progress) -> None:
        key = ti.i64(at.level) << 32 | at.round
        if at.depth > 0:
            self.descend(key, at)
        elif at.listed == 0 or self.heap.keys[0] == key:
            at.level = ti.i32(self.heap.keys[0] >> 32)
            at.round = ti.i32(self.heap.keys[0])
            self.enter(self.pop(at), at)
        else:
            at.listed -= 1
            self.cursors[self.order[at.listed]] = ABSENT
            self.visit(self.order[at.listed], key, at)

    @func
    def enter(self, vertex: int, at: _Progress) -> None:
        if self.cursors[vertex] == ABSENT:
            self.cursors[vertex] = 0
            at.depth += 1
            self.order[self.order.shape[0] - at.depth] = vertex

    @func
    def descend(self, key: int, at: _Progress) -> None:
        """Follow one more arc of the vertex on top of the stack, or else finish that vertex."""
        vertex = self.order[self.order.shape[0] - at.depth]
        arc = self.rows.offsets[vertex] + self.cursors[vertex]
        at.work_left -= 1
        if arc == self.rows.offsets[vertex + 1]:
            at.depth -= 1
            self.order[at.listed] = vertex
            at.listed += 1
        else:
            self.cursors[vertex] += 1
            target = self.rows.targets[arc]
            if self.relax(vertex, arc, at):
                if self.levels[target] == at.level:
                    self.enter(target, at)
                else:
                    self.schedule(target, key, at)

    @func
    def schedule(self, vertex: int, key: int, at: _Progress) -> None:
        if self.cursors[vertex] == ABSENT:
            _Correction.schedule(self, vertex, key, at)


def _levels_of_components(graph: Graph) -> Ints:
    """Number the vertices so that each arc between two components leads to a greater number."""
    if not graph.directed:
        return np.zeros(graph.num_vertices, np.int32)
    order = registry.solve("toposort", registry.solve("condensation", graph))
    return order.levels[registry.solve("scc", graph).labels]


def correct(
    graph: Graph, rows: Csr, rules: Propagation, slack: float = 0.0, *, adds: bool = False
) -> Array:
    """Lower the labels until they are final. Return the arcs of a cycle that prevents it, or none.

    `rows` join the same vertices as the graph's arcs. The labels may be those of any search so far.
    `adds` promises that the rule is a sum of weights.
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
            patience=0 if adds else (PATIENT_PASSES * rows.num_arcs + LEAST_PATIENCE) // size,
        )
        if adds:
            cursors = scratch.full(size, ABSENT)
            search = _GoldbergRadzik(**vars(search), cursors=cursors, order=scratch.empty(size))
        [at] = run_in_slices(_Correction.run, _Progress, search)
        heads = search.cycle[: at["cycle"]][::-1]
        return rows.offsets[search.parents[heads]] + search.places[heads]

"""Searching best label first: by stepping on all threads, or from a heap on one.

Under a usual rule that visits each vertex about once. Under one that improves values, as negative
weights do, it mostly does too, but can take exponential time, or go round a cycle for ever. So
such a search gives up once it has spent a budget, and `correction` takes over.
"""

import numpy as np

from ...frontier.rows import Rows
from ...frontier.stepping import Unbounded, ordinal
from ...graph import Graph
from ...graph.inner import scratch_for
from ...parallel.csr import Csr
from ...parallel.serial import run_in_slices
from ...runtime import Bundle, Ints, Longs, func
from ..heap import ABSENT, Heap, HeapState
from ..settling import settle
from .setting import Propagation, Setting

# An unusual search may do the work of so many passes over the graph.
PASSES = 12


def _budget(rows: Csr) -> int:
    """On a small graph, the budget is a small share of Bellman-Ford's n × m."""
    one_pass = rows.num_vertices + rows.num_arcs
    return min(PASSES * one_pass, rows.num_vertices * rows.num_arcs // 8)


def by_stepping(policy: Unbounded, setting: Setting, rules: Propagation, **tuning: int) -> bool:
    """Return whether the labels are final."""
    rows = setting.rows
    # The budget is looked at between rounds, so on a small graph a round must be small too.
    tuning.setdefault("tau", min(rules.default_tau, 1 + rows.num_vertices // 4))
    return settle(
        Rows(rows),
        rules,
        setting.first_frontier(rules),
        policy,
        budget=_budget(rows),
        gives_up=lambda: bool(rules.is_unusual[0]),
        **tuning,
    )


class _HeapProgress(HeapState):
    seeded: int


class _ByHeap(Bundle):
    rows: Csr
    rules: Propagation
    heap: Heap
    seeds: Ints
    # The one element is what is left of the budget.
    budget: Longs

    @func
    def run(self, at: _HeapProgress, worker: int) -> None:
        rules = self.rules
        allowance = at.work_left
        while at.seeded < self.seeds.shape[0] and at.work_left > 0:
            seed = self.seeds[at.seeded]
            self.heap.push(at, seed, ordinal(rules.words[seed]), True)
            at.seeded += 1
            at.work_left -= 1
        while at.size > 0 and at.work_left > 0 and not at.done:
            self.visit(self.heap.pop(at), at)
            at.done = rules.is_unusual[0] & (allowance - at.work_left > self.budget[0])
        self.budget[0] = self.budget[0] - (allowance - at.work_left)
        at.done |= (at.size == 0) & (at.seeded == self.seeds.shape[0])

    @func
    def visit(self, vertex: int, at: _HeapProgress) -> None:
        rules = self.rules
        offer = rules.words[vertex]
        self.heap.places[vertex] = ABSENT
        at.visits += 1
        at.work_left -= 1 + self.rows.degree(vertex)
        for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
            target = self.rows.targets[arc]
            label = rules.along(offer, arc, target)
            rules.notice(offer, [label])
            if rules.admits(label, target) and label <= rules.horizon:
                rules.words[target] = label
                self.heap.push(at, target, ordinal(label), self.heap.places[target] == ABSENT)


def by_heap(graph: Graph, setting: Setting, rules: Propagation) -> bool:
    """Return whether the labels are final."""
    with scratch_for(graph) as scratch:
        heap = Heap.vacant(scratch, graph.num_vertices)
        budget = np.array([_budget(setting.rows)], np.int64)
        search = _ByHeap(setting.rows, rules, heap, setting.first_frontier(rules), budget)
        [at] = run_in_slices(_ByHeap.run, _HeapProgress, search)
    return at["size"] == 0

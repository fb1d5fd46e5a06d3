"""Topological order as a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import labels_of, looped_vertices, open_part, out_rows, unweighted
from ...graph.shape import is_worth_a_team
from ...graph.unsuited import UnsuitedError
from ...registry import Problem, Stats
from ...registry.stats import stored
from ...runtime import ALONE, Array, Ints, func, get_num_threads, launch, usable_cpus

# `vgc` does four times the work of the sequential method, and needs this many threads to win.
LEAST_THREADS = 6
# Below this `size_of`, its launches take longer than its threads save.
LEAST_SIZE = 400_000
# An error message names at most this many vertices of a cycle.
NAMED = 12


@stored
@dataclass(frozen=True, eq=False, repr=False)
class OrderResult:
    """A topological order, in which every edge leads forward."""

    levels: Ints
    """Each vertex's longest path from a vertex without in-edges, in hops."""
    order: Ints
    """The vertices by level, and then by number."""
    stats: Stats

    def __repr__(self) -> str:
        return f"<OrderResult: {self.levels.max(initial=-1) + 1:,} levels, {self.stats.method}>"


@func
def _sort_by_level(levels: Ints, places: Ints, order: Ints, worker: int) -> None:
    for vertex in range(levels.shape[0]):
        places[levels[vertex]] = places[levels[vertex]] + 1
    total = 0
    for level in range(places.shape[0]):
        places[level], total = total, total + places[level]
    for vertex in range(levels.shape[0]):
        place = places[levels[vertex]]
        order[place], places[levels[vertex]] = vertex, place + 1


def _a_cycle(graph: Graph) -> list[int]:
    if len(looped := looped_vertices(graph)):
        return [looped[0], looped[0]]
    rows = out_rows(graph)
    components = registry.solve("scc", graph)
    start = int(components.largest()[0])
    onward = rows.targets[rows.offsets[start] : rows.offsets[start + 1]]
    step = onward[components.labels[onward] == components.labels[start]][0]
    return [start, *registry.solve("path", unweighted(graph), source=step, target=start).path]


@registry.register
@dataclass(eq=False)
class TopologicalOrder(Problem):
    """Order the vertices so that every edge leads forward."""

    name = "toposort"
    about_directions = True

    def __post_init__(self) -> None:
        self.graph = open_part(self.graph)

    @classmethod
    def example(cls, graph: Graph) -> Graph:
        return Graph.from_edges(*graph.to_undirected().edges(), num_vertices=graph.num_vertices)

    def choose(self) -> str:
        """One thread needs no atomics, and does a quarter of the work of `vgc`."""
        pays = min(get_num_threads(), usable_cpus()) >= LEAST_THREADS
        return "vgc" if pays and is_worth_a_team(self.graph, LEAST_SIZE) else "sequential"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> OrderResult:
        if (answer is None and self.graph.num_vertices) or len(looped_vertices(self.graph)):
            names = [str(labels_of(self.graph).at(vertex)) for vertex in _a_cycle(self.graph)]
            shown = names if len(names) <= NAMED else [*names[: NAMED - 2], "...", names[-1]]
            why = "" if self.graph.directed else "; in an undirected graph each edge is one"
            raise UnsuitedError(f"the graph has the cycle {' -> '.join(shown)}{why}")
        levels = self._per_vertex(answer, np.int32)
        order, places = np.empty_like(levels), np.zeros(levels.max(initial=0) + 1, np.int32)
        launch(_sort_by_level, ALONE, levels, places, order)
        return OrderResult(levels, order, stats())

    def essence(self, result: OrderResult) -> Array:
        return result.levels

    def fault_in(self, result: OrderResult) -> str | None:
        if len(looped_vertices(self.graph)):
            return "the graph has a loop, and so no order"
        sources, targets = self.graph.edges()
        expected = np.zeros_like(result.levels)
        np.maximum.at(expected, targets, result.levels[sources] + 1)
        if not np.array_equal(expected, result.levels):
            return "a level is not one more than the greatest that leads to it"
        in_order = np.array_equal(result.order, np.argsort(result.levels, kind="stable"))
        return None if in_order else "the order is not by level"

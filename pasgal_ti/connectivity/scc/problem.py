"""Strong components as a problem."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import cached, has_in_rows, is_cached, labels_of, out_rows
from ...graph.shape import degree_along_arcs, is_scattered, shape_of, size_of
from ...registry import Stats
from ...runtime import Ints, get_num_threads, usable_cpus
from ...search.certificates import reach_along
from ..partition import ComponentsResult, Partition

# Below this `size_of`, the launches of `vgc` take longer than its threads save.
LEAST_SIZE = 1 << 19
# Where ids are local, a sequential search is quick, and a few threads need a larger graph.
LEAST_LOCAL_SIZE = 1 << 20
# On so many cores, `vgc` and the transpose together are expected to beat one thread's search.
MANY_CORES = 4
# From this degree on, the pivot's searches go bottom-up and skip most arcs.
BOTTOM_UP_DEGREE = 32


def _solved_before(graph: Graph) -> bool:
    """A mark, which is in a graph's cache once its strong components have been found."""
    return True


@registry.register
class Scc(Partition):
    """Find the strongly connected components."""

    name = "scc"
    _result_keeps_graph = False
    about_directions = True

    def choose(self) -> str:
        """`vgc` pays where a pivot finds a large component, or searches stay small and apart."""
        graph = self.graph
        if size_of(graph) < LEAST_SIZE:
            return "sequential"
        # On few cores the transpose costs more than one call saves, so it waits for a second call.
        has_many_cores = min(get_num_threads(), usable_cpus()) >= MANY_CORES
        if not (has_many_cores or has_in_rows(graph) or is_cached(graph, _solved_before)):
            return "sequential"
        shape = shape_of(graph)
        suited = (shape.cyclic or not shape.deep) and not shape.starlike
        pays = (
            is_scattered(graph)
            or size_of(graph) >= LEAST_LOCAL_SIZE
            or get_num_threads() > 3
            or degree_along_arcs(graph) >= BOTTOM_UP_DEGREE
        )
        return "vgc" if suited and pays else "sequential"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> ComponentsResult:
        if size_of(self.graph) >= LEAST_SIZE:
            cached(self.graph, _solved_before)
        return super().result(answer, stats)

    def fault_in(self, result: ComponentsResult) -> str | None:
        if fault := _fault_in_numbering(result.labels):
            return fault
        return _fault_in_strong_components(self.graph, result.labels)


def _fault_in_numbering(labels: Ints) -> str | None:
    highest = np.maximum.accumulate(labels)
    if (labels < 0).any() or (np.diff(highest, prepend=-1) > 1).any():
        return "the labels are not numbered in the order of their first vertex"
    return None


def _fault_in_strong_components(graph: Graph, labels: Ints) -> str | None:
    """Labels are right if each class is strongly connected, and the arcs between form no cycle."""
    tails, heads = out_rows(graph).sources(), out_rows(graph).targets
    inner = labels[tails] == labels[heads]
    leaders = np.flatnonzero(np.diff(np.maximum.accumulate(labels), prepend=-1))
    forward = tails[inner], heads[inner]
    for starts, ends in (forward, forward[::-1]):
        reached = reach_along(graph.num_vertices, starts, ends, leaders)
        if not reached.all():
            vertex = labels_of(graph).at(int(reached.argmin()))
            return f"the component of {vertex} is not strongly connected"
    if len(classes_in_order(graph, labels)) < len(leaders):
        return "some components lie on a common cycle"
    return None


def classes_in_order(whole: Graph, labels: Ints) -> list[int]:
    """Sort the labels so that every arc between two classes leads forward, by Kahn's algorithm.

    Classes on a cycle, and those that a cycle leads to, are left out.
    """
    tails = labels[out_rows(whole).sources()]
    heads = labels[out_rows(whole).targets]
    between = out_rows(Graph.from_edges(tails, heads, num_vertices=labels.max(initial=-1) + 1))
    offsets, targets = between.offsets.data, between.targets.data
    in_degrees = np.bincount(between.targets, minlength=between.num_vertices)
    order = np.flatnonzero(in_degrees == 0).tolist()
    counts = in_degrees.tolist()
    for vertex in order:
        for target in targets[offsets[vertex] : offsets[vertex + 1]]:
            counts[target] -= 1
            if not counts[target]:
                order.append(target)
    return order

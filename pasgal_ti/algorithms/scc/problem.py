"""Strong components as a problem."""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import asked_before, has_in_rows, labels_of, out_rows
from ...runtime import Ints, get_num_threads
from ..checking.certificates import reach_along
from ..choosing import degree_along_arcs, is_scattered, shape_of, size_of
from ..partition import ComponentsResult, Partition

LEAST_SIZE = 1 << 19  # by `size_of`, from which on `auto` may take `vgc`
BOTTOM_UP_DEGREE = 32  # from which on the pivot's searches skip most arcs


@registry.register
class StrongComponents(Partition):
    """Find the strongly connected components."""

    name = "scc"
    _result_keeps_graph = False
    about_directions = True

    def choose(self) -> str:
        """`vgc` pays where a pivot finds a large component, or searches stay small and apart."""
        graph = self.graph
        if size_of(graph) < LEAST_SIZE:
            return "sequential"
        # The transpose costs more than one call saves.
        repaid = has_in_rows(graph) or asked_before(graph, StrongComponents)
        if not repaid:
            return "sequential"
        shape = shape_of(graph)
        suited = (shape.cyclic or not shape.deep) and not shape.starlike
        slow_alone = (
            is_scattered(graph) or size_of(graph) >= 8 * LEAST_SIZE or get_num_threads() > 3
        )
        pays = slow_alone or degree_along_arcs(graph) >= BOTTOM_UP_DEGREE
        return "vgc" if suited and pays else "sequential"

    def fault_in(self, result: ComponentsResult) -> str | None:
        return _fault_in_numbering(result.labels) or _fault_in_strong_components(
            self.graph, result.labels
        )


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
    for ends in ((tails[inner], heads[inner]), (heads[inner], tails[inner])):
        if not (reached := reach_along(graph.num_vertices, *ends, leaders)).all():
            vertex = labels_of(graph).at(int(reached.argmin()))
            return f"the component of {vertex} is not strongly connected"
    if len(classes_in_order(graph, labels)) < len(leaders):
        return "some components lie on a common cycle"
    return None


def classes_in_order(whole: Graph, labels: Ints) -> list[int]:
    """The classes, each before those that it has arcs to. Kahn's method leaves out any cycle."""
    ends = labels[out_rows(whole).sources()], labels[out_rows(whole).targets]
    graph = Graph.from_edges(*ends, num_vertices=labels.max(initial=-1) + 1)
    offsets, targets = out_rows(graph).offsets.data, out_rows(graph).targets.data
    waiting = np.bincount(out_rows(graph).targets, minlength=graph.num_vertices)
    order, counts = np.flatnonzero(waiting == 0).tolist(), waiting.tolist()
    for vertex in order:
        for target in targets[offsets[vertex] : offsets[vertex + 1]]:
            counts[target] -= 1
            if not counts[target]:
                order.append(target)
    return order

"""The sequential method: the Tarjan kernel of `vgc`, run as one task on the whole graph."""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...runtime import ALONE, Ints, func, launch
from .state import UNSETTLED, Subproblems
from .tarjan import run_tarjan


@func
def _renumber(names: Ints, numbers: Ints, worker: int) -> None:
    """Replace each settled word by a label, counting components in the order of first vertices."""
    count = 0
    for vertex in range(names.shape[0]):
        name = names[vertex] & 0x7FFFFFFF
        if numbers[name] < 0:
            numbers[name] = count
            count += 1
        names[vertex] = numbers[name]


def sequential_tarjan(graph: Graph) -> Ints:
    """Label each vertex with its strong component, on one thread."""
    size = graph.num_vertices
    if not size:
        return np.empty(0, np.int32)
    words = np.full(size, UNSETTLED, np.uint32)
    with scratch_for(graph, 20 * size, "Tarjan's algorithm") as scratch:
        run_tarjan(out_rows(graph), words, Subproblems(), size, scratch)
        numbers = scratch.empty(size)
        numbers.fill(-1)
        launch(_renumber, ALONE, words.view(np.int32), numbers)
    return words.view(np.int32)

"""Tarjan's algorithm on the whole graph: the kernel of `vgc`'s tasks, as a single task."""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...runtime import ALONE, Ints, func, launch
from .state import UNSETTLED, Parts
from .tarjan import run_tarjan


@func
def _renumber(names: Ints, numbers: Ints, worker: int) -> None:
    count = 0
    for vertex in range(names.shape[0]):
        name = names[vertex] & 0x7FFFFFFF
        if numbers[name] < 0:
            numbers[name] = count
            count += 1
        names[vertex] = numbers[name]


def tarjan(graph: Graph) -> Ints:
    size = graph.num_vertices
    words = np.full(size, UNSETTLED, np.uint32)
    with scratch_for(graph, 20 * size, "Tarjan's algorithm") as scratch:
        run_tarjan(out_rows(graph), words, Parts(), size, scratch)
        numbers = scratch.empty(size)
        numbers.fill(-1)
        launch(_renumber, ALONE, words.view(np.int32), numbers)
    return words.view(np.int32)


registry.register(registry.Method("scc", "sequential", "Tarjan's algorithm", tarjan))

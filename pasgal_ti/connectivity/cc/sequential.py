"""Connected components by union-find on one thread. Links point down, so one pass numbers them."""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows
from ...parallel.csr import Csr
from ...parallel.serial import Progress, run_in_slices
from ...parallel.union_find import UnionFind
from ...parallel.words import pick
from ...runtime import Ints, func, ti


class _LabellingProgress(Progress):
    linked: int
    numbered: int
    count: int


@func
def _link(rows: Csr, sets: UnionFind, directed: bool, vertex: int) -> None:
    own = sets.find(vertex)
    for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
        if ti.static(not directed):
            if rows.targets[arc] > vertex:
                break
        own = sets.join(own, rows.targets[arc])


@func
def _label(rows: Csr, sets: UnionFind, directed: bool, at: _LabellingProgress, worker: int) -> None:
    words, size = sets.parents, sets.parents.shape[0]
    while at.linked < size and at.work_left > 0:
        _link(rows, sets, directed, at.linked)
        at.work_left -= 1 + rows.degree(at.linked)
        at.linked += 1
        at.visits += 1
    end = at.numbered + ti.min(size - at.numbered, ti.max(at.work_left, 0))
    # Each link becomes a label. It points to a lesser vertex, which has its label already.
    for vertex in range(at.numbered, end):
        is_root = words[vertex] == vertex
        words[vertex] = pick(is_root, at.count, words[words[vertex]])
        at.count += ti.i32(is_root)
    at.numbered = end
    at.done = ti.i32(end == size)


def sequential_components(graph: Graph) -> Ints:
    sets = UnionFind(np.arange(graph.num_vertices, dtype=np.int32))
    run_in_slices(_label, _LabellingProgress, out_rows(graph), sets, graph.directed)
    return sets.parents

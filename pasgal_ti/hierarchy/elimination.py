"""The elimination tree of an order, in which a vertex's parent is its lowest higher neighbour."""

import numpy as np

from ..graph.building import EdgeList, build_rows
from ..parallel.arrays import inverse
from ..parallel.csr import Csr
from ..parallel.serial import Progress, run_in_slices
from ..parallel.sweep import Span, sweep
from ..runtime import ALONE, Ints, func, launch, ti
from .structure import MOST_HEIGHT, NO_PARENT, Tree
from .width import TooWideError


def elimination_tree(rows: Csr, order: Ints) -> Tree:
    """The tree's own order is a postorder, which has the same shortcuts as the one given."""
    parents = np.empty_like(order)
    lower = lower_neighbours(rows, inverse(order))
    run_in_slices(_link, _Linking, lower, parents, np.empty_like(order))
    ranks = np.empty_like(order)
    launch(_number_in_postorder, ALONE, parents, np.ones_like(order), ranks)
    postorder, new_parents = np.empty_like(order), np.empty_like(order)
    sweep(_renumber, len(order), order, parents, ranks, postorder, new_parents)
    tree = Tree.of(postorder, new_parents)
    if tree is None:
        raise TooWideError.needing(f"more than {MOST_HEIGHT:,} levels")
    return tree


def lower_neighbours(rows: Csr, ranks: Ints) -> Csr:
    """For each rank, the lower ranks that an arc joins it to, in either direction."""
    edges = EdgeList(np.empty_like(rows.targets), np.empty_like(rows.targets))
    sweep(_point_down, rows, rows, ranks, edges)
    return build_rows(edges, None, len(ranks)).rows


@func
def _point_down(rows: Csr, ranks: Ints, edges: EdgeList, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            one, other = ranks[vertex], ranks[rows.targets[arc]]
            edges.sources[arc] = ti.max(one, other)
            edges.targets[arc] = ti.min(one, other)


class _Linking(Progress):
    vertex: int


@func
def _link(lower: Csr, parents: Ints, tops: Ints, at: _Linking, worker: int) -> None:
    """Liu's algorithm. `tops` compresses the paths to the roots of the trees so far."""
    while at.vertex < parents.shape[0] and at.work_left > 0:
        vertex = at.vertex
        parents[vertex] = NO_PARENT
        tops[vertex] = vertex
        for arc in range(lower.offsets[vertex], lower.offsets[vertex + 1]):
            below = lower.targets[arc]
            while tops[below] != vertex:
                top = tops[below]
                tops[below] = vertex
                if top == below:
                    parents[below] = vertex
                below = top
        at.work_left -= 1 + lower.degree(vertex)
        at.vertex += 1
    at.done = ti.i32(at.vertex == parents.shape[0])


@func
def _number_in_postorder(parents: Ints, sizes: Ints, ranks: Ints, worker: int) -> None:
    size = parents.shape[0]
    for vertex in range(size):
        if parents[vertex] != NO_PARENT:
            sizes[parents[vertex]] = sizes[parents[vertex]] + sizes[vertex]
    # Each subtree takes the highest ranks that are still free below its parent. Once a vertex has
    # its rank, its entry of `sizes` says where those free ranks end.
    free_end = size
    for back in range(size):
        vertex = size - 1 - back
        parent = parents[vertex]
        end = free_end
        if parent == NO_PARENT:
            free_end -= sizes[vertex]
        else:
            end = sizes[parent]
            sizes[parent] = end - sizes[vertex]
        ranks[vertex] = end - 1
        sizes[vertex] = end - 1


@func
def _renumber(
    order: Ints, parents: Ints, ranks: Ints, new_order: Ints, new_parents: Ints, span: Span
) -> None:
    for vertex in range(span.begin, span.end):
        new_order[ranks[vertex]] = order[vertex]
        new_parents[ranks[vertex]] = NO_PARENT
        if parents[vertex] != NO_PARENT:
            new_parents[ranks[vertex]] = ranks[parents[vertex]]

"""Biconnected components on a BFS forest, level by level, as in GBBS."""

import numpy as np

from pasgal_ti.parallel.primitives import distinct
from pasgal_ti.results import Blocks
from pasgal_ti.runtime import Array, Ints, meter

from .components import least_members
from .matrices import Pattern, bitmap_vector, levels, library, register, undirected_pattern


def _bfs_forest(arcs: Pattern) -> tuple[Ints, list[Array]]:
    """Find each vertex's parent (itself for a root), and the vertices of each level."""
    gb = library()
    roots = distinct(least_members(arcs.out_arcs))
    parents = bitmap_vector(np.int32, arcs.size)
    start = gb.Vector.from_coo(roots, roots, size=arcs.size)
    members = []
    for frontier in levels(arcs, start, parents, gb.semiring.ss.any_secondi[np.int32]):
        parents(frontier.S) << frontier
        members.append(frontier.to_coo(values=False)[0].astype(np.intp))
    return parents.to_dense(), members


def _preorder(parents: Ints, members: list[Array]) -> tuple[Ints, Ints]:
    """Find the first and last position of each vertex's subtree."""
    size = len(parents)
    sizes = np.ones(size, np.int32)
    for level in members[:0:-1]:
        np.add.at(sizes, parents[level], sizes[level])
    # A vertex comes after its parent and its earlier siblings' subtrees. Roots are siblings too.
    families = np.where(parents == np.arange(size), -1, parents)
    order = np.argsort(families, kind="stable")
    before = np.cumsum(sizes[order], dtype=np.int64) - sizes[order]
    eldest = np.diff(families[order], prepend=-2) != 0
    first = np.empty(size, np.int32)
    first[order] = before - np.maximum.accumulate(np.where(eldest, before, 0))
    for level in members[1:]:
        first[level] += first[parents[level]] + 1
    return first, first + sizes - 1


def blocks(arcs: Pattern) -> Blocks:
    gb = library()
    matrix = arcs.out_arcs
    size = arcs.size
    parents, members = _bfs_forest(arcs)
    first, last = _preorder(parents, members)
    tags = []
    for name, fold in (("min", np.minimum), ("max", np.maximum)):
        own = gb.Vector.from_dense(first)
        own(name) << matrix.mxv(own, getattr(gb.semiring, f"{name}_second")[np.int32])
        tag = own.to_dense()
        tags.append(tag)
        for level in members[:0:-1]:
            fold.at(tag, parents[level], tag[level])
    meter.count(rounds=3 * len(members))
    # A BFS forest has no back edges, so the skeleton is the graph without its fence edges.
    children = np.flatnonzero(parents != np.arange(size))
    above = parents[children]
    low, high = tags
    fenced = (low[children] >= first[above]) & (high[children] <= last[above])
    below, above = children[fenced], above[fenced]
    ends = np.concatenate([below, above]), np.concatenate([above, below])
    fences = gb.Matrix.from_coo(*ends, True, nrows=size, ncols=size)
    block_of = least_members(matrix.dup(mask=~fences.S))
    head_of = np.full(size, -1, np.int32)
    on_top = block_of[below] != block_of[above]
    head_of[block_of[below[on_top]]] = above[on_top]
    return Blocks.of(block_of, head_of)


register("bcc", "low and high on a BFS forest, then FastSV", blocks, undirected_pattern)

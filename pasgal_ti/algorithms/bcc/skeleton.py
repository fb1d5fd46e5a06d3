"""Phase 4: connectivity on the skeleton, which is never built.

The skeleton is all edges but back edges, from an ancestor to a descendant, and fence edges: tree
edges below which nothing reaches out of the parent's subtree. Each of its components but a root's
is a block, together with the parent of its top vertices, the head. Sets are of positions, so a
set's root is a top vertex.
"""

import numpy as np

from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...parallel.union_find import UnionFind
from ...results import Blocks
from ...runtime import Ints, func, ti
from .euler_tour import HIGH, LAST, LOW, NO_PARENT, PARENT, Tree


@func
def link_tree_edges(tree: Tree, sets: UnionFind, span: Span) -> None:
    nodes = tree.nodes
    for position in range(span.begin, span.end):
        above = tree.first[ti.max(nodes[position, PARENT], 0)]
        fenced = (nodes[position, LOW] >= above) & (nodes[position, HIGH] <= nodes[above, LAST])
        is_top = fenced | (nodes[position, PARENT] == NO_PARENT)
        sets.start(position, ti.select(is_top, position, above), span)


@func
def _look_up(keys: Ints, values: Ints, out: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        out[i] = values[keys[i]]


@func
def _unite_cross_edges(
    rows: Csr, tree: Tree, sets: UnionFind, groups: Ints, giant: int, span: Span
) -> None:
    """`groups` has each vertex's set by tree edges. Edges from the giant are seen from outside."""
    for vertex in range(span.begin, span.end):
        if groups[vertex] != giant:
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                other = rows.targets[arc]
                if groups[other] != groups[vertex]:
                    a, b = tree.first[vertex], tree.first[other]
                    if ti.max(a, b) > tree.nodes[ti.min(a, b), LAST]:
                        sets.unite(groups[vertex], groups[other])


@func
def _name_blocks(tree: Tree, sets: UnionFind, groups: Ints, heads: Ints, span: Span) -> None:
    count = 0
    for i in range(span.begin, span.end):
        groups[i] = sets.find(groups[i])
        heads[i] = ti.select(sets.parents[i] == i, tree.nodes[i, PARENT], NO_PARENT)
        count += ti.i32(heads[i] != NO_PARENT)
    span.result = ti.i64(count)


def name_blocks(tree: Tree, sets: UnionFind, groups: Ints) -> Blocks:
    """`groups` has a member of each vertex's set, and becomes part of the result."""
    heads = np.empty_like(groups)
    return Blocks(
        groups, heads, int(sweep(_name_blocks, len(groups), tree, sets, groups, heads).sum())
    )


def blocks_of(rows: Csr, tree: Tree, sets: UnionFind) -> Blocks:
    size = rows.num_vertices
    sweep(link_tree_edges, size, tree, sets)
    sets.flatten()
    groups = np.empty(size, np.int32)
    sweep(_look_up, size, tree.first, sets.parents, groups)
    sweep(_unite_cross_edges, rows, rows, tree, sets, groups, sets.commonest_root()[0])
    return name_blocks(tree, sets, groups)

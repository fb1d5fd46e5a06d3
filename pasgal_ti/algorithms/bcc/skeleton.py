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
from .euler_tour import NO_PARENT, Tree
from .tags import ABOVE, HIGH, LAST, LOW, Tags


@func
def link_tree_edges(tags: Tags, sets: UnionFind, span: Span) -> None:
    for position in range(span.begin, span.end):
        above = tags.get(position, ABOVE)
        inside = (tags.get(position, LOW) >= above) & (
            tags.get(position, HIGH) <= tags.get(above, LAST)
        )
        sets.start(position, ti.select(inside, position, above), span)


@func
def _look_up(keys: Ints, values: Ints, out: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        out[i] = values[keys[i]]


@func
def _unite_cross_edges(
    rows: Csr, tree: Tree, tags: Tags, sets: UnionFind, groups: Ints, giant: int, span: Span
) -> None:
    """`groups` has each vertex's set by tree edges. Edges from the giant are seen from outside."""
    for u in range(span.begin, span.end):
        if ti.i32(groups[u] != giant) & tags.may_cross[u]:
            for arc in range(rows.offsets[u], rows.offsets[u + 1]):
                v = rows.targets[arc]
                if groups[v] != groups[u]:
                    if ti.max(tree.first[u], tree.first[v]) > ti.min(tree.last[u], tree.last[v]):
                        sets.unite(groups[u], groups[v])


@func
def _name_blocks(tree: Tree, tops: Ints, block_of: Ints, head_of: Ints, span: Span) -> None:
    count = 0
    for vertex in range(span.begin, span.end):
        position = tree.first[vertex]
        block_of[vertex] = tops[position]
        head = ti.select(tops[position] == position, tree.parents[vertex], NO_PARENT)
        head_of[position] = head
        count += ti.i32(head != NO_PARENT)
    span.result = ti.i64(count)


def name_blocks(tree: Tree, sets: UnionFind, block_of: Ints) -> Blocks:
    """`block_of` is filled, and becomes part of the result."""
    head_of = np.empty_like(block_of)
    sets.flatten()
    counts = sweep(_name_blocks, len(block_of), tree, sets.parents, block_of, head_of)
    return Blocks(block_of, head_of, int(counts.sum()))


def blocks_of(rows: Csr, tree: Tree, tags: Tags, sets: UnionFind) -> Blocks:
    size = rows.num_vertices
    sweep(link_tree_edges, size, tags, sets)
    sets.flatten()
    groups = np.empty(size, np.int32)
    sweep(_look_up, size, tree.first, sets.parents, groups)
    sweep(_unite_cross_edges, rows, rows, tree, tags, sets, groups, sets.commonest_root()[0])
    return name_blocks(tree, sets, groups)

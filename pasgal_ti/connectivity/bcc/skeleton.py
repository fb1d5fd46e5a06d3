"""Phase 4, Last-CC: connectivity on the skeleton, which is never built.

The skeleton is all edges but back edges, from an ancestor to a descendant, and fence edges: tree
edges below which nothing reaches out of the parent's subtree. Each of its components but a root's
is a block, together with the parent of its top vertices, the head. Sets are of positions, so a
set's root is a top vertex.
"""

import numpy as np

from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...parallel.union_find import UnionFind
from ...parallel.words import pick
from ...runtime import Ints, func, ti
from .euler_tour import NO_PARENT, RootedForest
from .result import Blocks
from .tags import ABOVE, Subtrees, Tags


@func
def link_tree_edges(subtrees: Subtrees, sets: UnionFind, span: Span) -> None:
    """Link each position to its parent's, unless the tree edge between them is a fence."""
    for position in range(span.begin, span.end):
        above = subtrees.tags.get(position, ABOVE)
        is_fence = subtrees.stays_within(position, above)
        sets.start(position, pick(is_fence, position, above), span)


@func
def _look_up(keys: Ints, values: Ints, out: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        out[i] = values[keys[i]]


@func
def _unite_cross_edges(
    rows: Csr, tree: RootedForest, tags: Tags, sets: UnionFind, groups: Ints, giant: int, span: Span
) -> None:
    """Unite the ends of each cross edge, which is one whose ends have disjoint subtrees.

    `groups` has each vertex's set by tree edges alone. The vertices of the `giant` set are skipped,
    since an edge that leaves it is also seen from its other end.
    """
    for u in range(span.begin, span.end):
        if ti.i32(groups[u] != giant) & tags.may_cross[u]:
            for arc in range(rows.offsets[u], rows.offsets[u + 1]):
                v = rows.targets[arc]
                if groups[v] != groups[u]:
                    if ti.max(tree.first[u], tree.first[v]) > ti.min(tree.last[u], tree.last[v]):
                        sets.unite(groups[u], groups[v])


@func
def _name_blocks(
    tree: RootedForest, sets: UnionFind, groups: Ints, head_of: Ints, span: Span
) -> None:
    """Name each block after its set's root, and make that vertex's parent its head."""
    count = 0
    for vertex in range(span.begin, span.end):
        position = tree.first[vertex]
        top = sets.find(groups[vertex])
        groups[vertex] = top
        head = pick(top == position, tree.parents[vertex], NO_PARENT)
        head_of[position] = head
        count += ti.i32(head != NO_PARENT)
    span.result = ti.i64(count)


def groups_of(tree: RootedForest, sets: UnionFind) -> Ints:
    """Return the set that each vertex is in so far."""
    groups = np.empty_like(tree.first)
    sets.flatten()
    sweep(_look_up, len(groups), tree.first, sets.parents, groups)
    return groups


def name_blocks(tree: RootedForest, sets: UnionFind, groups: Ints) -> Blocks:
    """Turn the final sets into blocks. `groups` is updated, and becomes part of the result."""
    head_of = np.empty_like(groups)
    counts = sweep(_name_blocks, len(groups), tree, sets, groups, head_of)
    return Blocks(groups, head_of, int(counts.sum()))


def blocks_of(rows: Csr, tree: RootedForest, subtrees: Subtrees, sets: UnionFind) -> Blocks:
    """Connect the skeleton by its plain tree edges, then by cross edges, and name the blocks."""
    sweep(link_tree_edges, rows.num_vertices, subtrees, sets)
    groups = groups_of(tree, sets)
    giant = sets.commonest_root()[0]
    sweep(_unite_cross_edges, rows, rows, tree, subtrees.tags, sets, groups, giant)
    return name_blocks(tree, sets, groups)

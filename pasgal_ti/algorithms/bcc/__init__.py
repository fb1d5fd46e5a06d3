"""Biconnected components by FAST-BCC (Dong, Wang, Gu and Sun, PPoPP 2023).

Returns the blocks, as the block of each vertex's edge to its parent in a spanning forest, and the
head of each block. Any forest will do, so there is no BFS or DFS, and the number of rounds does not
depend on the diameter. The work is O(n + m) and the extra space O(n).
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...parallel.union_find import UnionFind
from ...results import Blocks
from ...runtime import get_num_threads
from ..shared.shape import is_scattered, shape_of, size_of
from .euler_tour import rooted_forest
from .skeleton import blocks_of
from .tags import tag_subtrees

SCRATCH_BYTES = 56  # a vertex
LEAST_SIZE = 1 << 20  # by `size_of`, from which on `auto` may take this method


def fast_bcc(graph: Graph) -> Blocks:
    size = graph.num_vertices
    if not graph.num_edges:
        return edgeless_blocks(size)
    with graph._workspace.lend(SCRATCH_BYTES * size, "FAST-BCC") as scratch:
        tree = rooted_forest(graph, scratch)  # phases 1 and 2
        subtrees = tag_subtrees(graph._rows, tree, scratch)  # phase 3
        return blocks_of(graph._rows, tree, subtrees, UnionFind(scratch.empty(size)))  # phase 4


def edgeless_blocks(size: int) -> Blocks:
    return Blocks.of(np.arange(size, dtype=np.int32), np.full(size, -1, np.int32))


def _choose(graph: Graph) -> str:
    """FAST-BCC does a few times the work of one DFS, unless that DFS keeps waiting on memory."""
    view, threads = graph.to_undirected(), get_num_threads()
    if threads == 1 or size_of(view) < LEAST_SIZE or shape_of(view).starlike:
        return "sequential"
    return "fast" if is_scattered(view) or (threads > 3 and shape_of(view).wide) else "sequential"


registry.register(
    registry.Method(
        "bcc",
        "fast",
        "FAST-BCC: any spanning forest, an Euler tour, connectivity on the skeleton",
        fast_bcc,
        prepare=Graph.to_undirected,
    )
)
registry._register_auto("bcc", _choose)

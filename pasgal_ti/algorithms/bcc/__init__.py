"""Biconnected components by FAST-BCC (Dong, Wang, Gu and Sun, PPoPP 2023).

Returns the blocks, as the block of each vertex's edge to its parent in a spanning forest, and the
head of each block. Any forest will do, so there is no BFS or DFS, and the number of rounds does not
depend on the diameter. The work is O(n + m) and the extra space O(n).
"""

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.union_find import UnionFind
from .euler_tour import rooted_forest
from .problem import BiconnectedComponents
from .result import Blocks
from .skeleton import blocks_of
from .tags import tag_subtrees

SCRATCH_BYTES = 56  # a vertex


def fast_bcc(graph: Graph) -> Blocks:
    size = graph.num_vertices
    if not graph.num_edges:
        return Blocks.edgeless(size)
    with scratch_for(graph, SCRATCH_BYTES * size, "FAST-BCC") as scratch:
        tree = rooted_forest(graph, scratch)  # phases 1 and 2
        subtrees = tag_subtrees(out_rows(graph), tree, scratch)  # phase 3
        return blocks_of(out_rows(graph), tree, subtrees, UnionFind(scratch.empty(size)))  # phase 4


registry.register(
    registry.Method(
        BiconnectedComponents.name,
        "fast",
        "FAST-BCC: any spanning forest, an Euler tour, connectivity on the skeleton",
        fast_bcc,
        prepare=Graph.to_undirected,
    )
)

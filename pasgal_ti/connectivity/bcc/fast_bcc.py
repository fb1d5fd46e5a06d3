"""Biconnected components by FAST-BCC (Dong, Wang, Gu and Sun, PPoPP 2023).

Returns the blocks, as the block of each vertex's edge to its parent in a spanning forest, and the
head of each block. Any forest will do, so there is no BFS or DFS, and the number of rounds does not
depend on the diameter. The work is O(n + m) and the extra space O(n). The paper's four phases are:

1. First-CC finds a spanning forest by connectivity (`first_cc`).
2. Rooting turns its trees into an Euler tour and ranks that, which gives each vertex its parent
   and the range `first` to `last` of its subtree (`euler_tour`, `ranking`).
3. Tagging finds `low` and `high`, the extremes that a subtree reaches by one edge (`tags`).
4. Last-CC runs connectivity on the skeleton, the graph without its fence edges and back edges.
   Each of its components, with a head, is a block (`skeleton`).
"""

from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.union_find import UnionFind
from .euler_tour import rooted_forest
from .first_cc import spanning_forest
from .result import Blocks
from .skeleton import blocks_of
from .tags import tag_subtrees

# The scratch memory for each vertex.
SCRATCH_BYTES = 56


def fast_bcc(graph: Graph) -> Blocks:
    """Find the blocks of an undirected graph."""
    size = graph.num_vertices
    if not graph.num_edges:
        return Blocks.edgeless(size)
    with scratch_for(graph, SCRATCH_BYTES * size, "FAST-BCC") as scratch:
        rows = out_rows(graph)
        forest = spanning_forest(graph, scratch)
        tree = rooted_forest(forest, scratch)
        subtrees = tag_subtrees(rows, tree, scratch)
        return blocks_of(rows, tree, subtrees, UnionFind(scratch.empty(size)))

"""Phase 1, First-CC: the edges that unite two sets during connectivity are a spanning forest."""

from ...graph import Graph
from ...graph.workspace import Scratch
from ...parallel.union_find import Forest
from ...runtime import Ints, memory
from ..cc.afforest import connect


def spanning_forest(graph: Graph, scratch: Scratch) -> Ints:
    """Return the ends of the edge that linked each vertex x, at 2x and 2x + 1.

    One vertex of each tree was never linked, and has `union_find.FREE` and itself there.
    """
    size = graph.num_vertices
    # The tags are the longest array of the later phases, and it is better to refuse before any.
    memory.require_indexable(4 * size, "tags of FAST-BCC")
    forest = Forest(scratch.empty(size), scratch.empty(2 * size))
    connect(graph, forest)
    scratch.release(forest.parents)
    return forest.ends

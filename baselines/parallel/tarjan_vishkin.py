"""Tarjan and Vishkin's algorithm (1985): the components of an auxiliary graph on the edges.

It shares the forest and the tags with FAST-BCC, and then builds that graph, in O(m) space. A tree
edge is the node of its lower end's position; edge e of the others is node n + e.
"""

from pasgal_ti import Graph, registry
from pasgal_ti.connectivity.bcc.euler_tour import RootedForest, rooted_forest
from pasgal_ti.connectivity.bcc.fast_bcc import SCRATCH_BYTES
from pasgal_ti.connectivity.bcc.first_cc import spanning_forest
from pasgal_ti.connectivity.bcc.skeleton import groups_of, link_tree_edges, name_blocks
from pasgal_ti.connectivity.bcc.tags import tag_subtrees
from pasgal_ti.graph.inner import out_rows, scratch_for
from pasgal_ti.parallel.chunks import Chunks
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.parallel.primitives import starts_of
from pasgal_ti.parallel.sweep import Span, sweep
from pasgal_ti.parallel.union_find import UnionFind
from pasgal_ti.results import Blocks
from pasgal_ti.runtime import Ints, func, memory, ti

NO_LINK = -1


@func
def _count_edges(rows: Csr, span: Span) -> None:
    for u in range(span.begin, span.end):
        for arc in range(rows.offsets[u], rows.offsets[u + 1]):
            span.result += ti.i64(u < rows.targets[arc])


@func
def _list_links(
    rows: Csr, tree: RootedForest, starts: Ints, sets: UnionFind, links: Ints, span: Span
) -> None:
    """A non-tree edge links to the tree edge of its later end; a cross edge to both ends'."""
    edge, size = starts[span.index], tree.first.shape[0]
    for u in range(span.begin, span.end):
        for arc in range(rows.offsets[u], rows.offsets[u + 1]):
            v = rows.targets[arc]
            if u < v:
                early = ti.min(tree.first[u], tree.first[v])
                late = ti.max(tree.first[u], tree.first[v])
                links[2 * edge] = late
                links[2 * edge + 1] = ti.select(
                    late > ti.min(tree.last[u], tree.last[v]), early, NO_LINK
                )
                sets.parents[size + edge] = size + edge
                edge += 1


@func
def _unite_links(sets: UnionFind, links: Ints, size: int, span: Span) -> None:
    for edge in range(span.begin, span.end):
        # A plain store is safe, since no other thread links to this node.
        sets.parents[size + edge] = links[2 * edge]
        if links[2 * edge + 1] != NO_LINK:
            sets.unite(size + edge, links[2 * edge + 1])


def tarjan_vishkin(graph: Graph) -> Blocks:
    rows, size, edges = out_rows(graph), graph.num_vertices, graph.num_edges
    if not edges:
        return Blocks.edgeless(size)
    memory.require_indexable(size + edges, "nodes of the auxiliary graph")
    with scratch_for(graph, SCRATCH_BYTES * size + 12 * edges, "Tarjan-Vishkin") as scratch:
        tree = rooted_forest(spanning_forest(graph, scratch), scratch)
        subtrees = tag_subtrees(rows, tree, scratch)
        sets, links = UnionFind(scratch.empty(size + edges)), scratch.empty(2 * edges)
        chunks = Chunks.of_rows(rows.offsets)
        starts = starts_of(sweep(_count_edges, chunks, rows))
        sweep(_list_links, chunks, rows, tree, starts, sets, links)
        sweep(link_tree_edges, size, subtrees, sets)
        sweep(_unite_links, Chunks.even(edges, cost=2), sets, links, size)
        tree_edges = UnionFind(sets.parents[:size])
        return name_blocks(tree, tree_edges, groups_of(tree, tree_edges))


registry.register(
    registry.Method(
        "bcc",
        "tarjan-vishkin",
        "connectivity on an auxiliary graph of the edges",
        tarjan_vishkin,
        prepare=Graph.to_undirected,
    )
)

"""Afforest: link a sample of the arcs first, then skip the arcs of the giant component."""

from ...graph import Graph
from ...graph.inner import has_in_rows, in_rows, out_rows
from ...graph.shape import is_scattered
from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...parallel.union_find import Forest, UnionFind
from ...parallel.words import READ_AHEAD, pick
from ...runtime import func, meter, prefetch, ti

# From this mean degree on, a second sampled arc saves more than it costs.
SAMPLED_DEGREE = 8
# Where ids are scattered, each skipped arc saves a cache miss, so it pays from a lower degree.
SCATTERED_DEGREE = 4
# A set with less than this share of the vertices is not worth reading the others' arcs twice.
GIANT_SHARE = 0.25
# Where ids follow a crawl, the first links make a set of this share, and a second arc adds little.
GROWN_SHARE = 0.9
NO_GIANT = -1
# A vertex picks its first link among this many arcs. More would find a nearer one, at more loads.
LOOKED_AT = 3


@func
def _linking_arc(rows: Csr, vertex: int, nearest: bool) -> int:
    """Pick the first arc, or with `nearest` the last that goes down among the first few."""
    begin, last = rows.offsets[vertex], ti.max(rows.offsets[vertex + 1] - 1, 0)
    arc = begin
    for k in ti.static(range(1, LOOKED_AT if nearest else 1)):
        arc += ti.i32(rows.targets[ti.min(begin + k, last)] < vertex)
    return ti.min(arc, last)


@func
def _link_downwards(rows: Csr, sets: UnionFind, nearest: bool, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        link = vertex
        if rows.targets.shape[0] > 0:
            link = rows.targets[_linking_arc(rows, vertex, nearest)]
        sets.start(vertex, pick((rows.degree(vertex) > 0) & (link < vertex), link, vertex), span)


@func
def _unite_with_last(rows: Csr, sets: UnionFind, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        ahead = ti.min(vertex + READ_AHEAD, span.end)
        prefetch(sets.parents, rows.targets[ti.max(rows.offsets[ahead] - 1, 0)])
        if rows.degree(vertex) > 0:
            sets.unite(vertex, rows.targets[rows.offsets[vertex + 1] - 1])


@func
def _unite_downwards(rows: Csr, sets: UnionFind, nearest: bool, span: Span) -> None:
    """Unite each undirected edge once, from its greater end. The linking arc is in already."""
    for vertex in range(span.begin, span.end):
        arc, end = rows.offsets[vertex], rows.offsets[vertex + 1]
        linked = arc + ti.static(LOOKED_AT - 1 if nearest else 0)
        while arc + 1 < end and rows.targets[arc + 1] < vertex:
            sets.unite(vertex, rows.targets[arc + ti.i32(arc >= linked)])
            arc += 1


@func
def _unite_outside(rows: Csr, sets: UnionFind, giant: int, span: Span) -> None:
    """Unite along all arcs of the vertices outside the giant set.

    Two vertices with the same parent are in one set for good, so a stale load skips no needed edge.
    """
    for vertex in range(span.begin, span.end):
        if sets.parents[vertex] != giant:
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                if sets.parents[rows.targets[arc]] != sets.parents[vertex]:
                    sets.unite(vertex, rows.targets[arc])
            span.result += rows.degree(vertex)


def _sampled_giant(rows: Csr, sets: UnionFind) -> int:
    """Grow the first links' largest set by one more arc a vertex. Return its root, if a giant."""
    sets.flatten()
    root, share = sets.commonest_root()
    if share < GROWN_SHARE:
        sweep(_unite_with_last, Chunks.even(rows.num_vertices, cost=2), rows, sets)
        sets.flatten()
        root, share = sets.commonest_root()
    return root if share >= GIANT_SHARE else NO_GIANT


def connect(graph: Graph, sets: UnionFind) -> None:
    """Unite the ends of every edge. `sets` may be a `Forest`, and need not be initialised."""
    rows, size = out_rows(graph), graph.num_vertices
    # Least neighbours give the flattest sets; near ones give trees that follow the order of memory.
    nearest = isinstance(sets, Forest) and rows.num_arcs <= SAMPLED_DEGREE * size
    sweep(_link_downwards, Chunks.even(size, cost=2), rows, sets, nearest)
    meter.count(visits=size)
    giant = NO_GIANT
    least_degree = SCATTERED_DEGREE if is_scattered(graph) else SAMPLED_DEGREE
    if rows.num_arcs > least_degree * size and has_in_rows(graph):
        giant = _sampled_giant(rows, sets)
    if giant != NO_GIANT:
        sweep(_unite_outside, rows, rows, sets, giant)
        if graph.directed:
            sweep(_unite_outside, in_rows(graph), in_rows(graph), sets, giant)
    elif graph.directed:
        sweep(_unite_outside, rows, rows, sets, NO_GIANT)
    else:
        sweep(_unite_downwards, rows, rows, sets, nearest)

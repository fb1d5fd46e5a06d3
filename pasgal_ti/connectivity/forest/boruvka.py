"""A minimum spanning forest by Borůvka's rounds, on the union-find.

An answer marks the arcs u -> v, with u < v, of the forest's edges. In each round every component
takes its lightest edge; ties go to the earlier edge, so no cycle can form. The first round reads
the rows, without atomics. Later ones keep a list of the edges that still cross, in their order.
Among high degrees the light edges go first, after which few of the others are left to list.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import arc_weights, out_rows
from ...parallel.chunks import Chunks
from ...parallel.primitives import fill, pack
from ...parallel.sweep import sweep
from ...parallel.union_find import UnionFind
from ...runtime import Array, Ints, checks, memory
from .rounds import NO_SLOT, NOTHING, Keys, Rounds

# In a graph with over MANY_EDGES edges per vertex, the lightest LIGHT_EDGES per vertex go first.
# More light edges make the first list longer, and fewer make the second longer.
LIGHT_EDGES = 1.5
MANY_EDGES = 4


def _join_up_to(heaviest: np.int64, rounds: Rounds, chunks: Chunks) -> None:
    rounds.sets.flatten()
    sweep(Rounds.list_edges, chunks, rounds, heaviest)
    live: Ints | int = rounds.rows.num_vertices
    while rounds.counts.any():
        chunks = Chunks.at(chunks.bounds, rounds.counts)
        if rounds.keys.wide:
            sweep(Rounds.break_ties, chunks, rounds)
        live = pack(Rounds.has_an_edge, live, rounds)
        for step in (Rounds.link_components, Rounds.point_at_roots):
            sweep(step, Chunks.even(len(live), cost=4), rounds, live)
        sweep(Rounds.thin_edges, chunks, rounds)


def boruvka(graph: Graph, maximum: bool) -> Array:
    """Mark the arcs of a minimum spanning forest, or of a maximum one."""
    rows = out_rows(graph)
    weights = arc_weights(graph)
    size = graph.num_vertices
    memory.require_indexable(
        3 * rows.num_arcs + 3, "numbers in the spanning forest's list of edges"
    )
    memory.require(7 * rows.num_arcs + 20 * size, "the spanning forest")
    floats = weights is not None and weights.dtype.kind == "f"
    wide = weights is not None and weights.itemsize == 8
    words = weights.view(np.int64) if weights is not None and wide else weights
    chunks = Chunks.of_rows(rows.offsets)
    rounds = Rounds(
        rows=rows,
        keys=Keys(words, floats, wide, flip=-1 if maximum else 0),
        sets=UnionFind(np.empty(size, np.int32)),
        nearest=np.empty(size, np.int32),
        chosen=np.zeros(rows.num_arcs, np.uint8),
        least=fill(np.empty(size, np.int64), NOTHING),
        slots=fill(np.empty(size if wide else 0, np.int32), NO_SLOT),
        edges=np.empty(3 * rows.num_arcs + 3, np.int32),
        counts=np.empty(len(chunks), np.int32),
    )
    sweep(Rounds.find_nearest, chunks, rounds)
    for first_step in (Rounds.link_vertices, Rounds.shorten):
        sweep(first_step, size, rounds)
    if rounds.keys.listed and graph.num_edges > checks.sized(MANY_EDGES, 2) * size:
        _join_up_to(rounds.keys.quantile(LIGHT_EDGES * size / graph.num_edges), rounds, chunks)
    _join_up_to(np.int64(NOTHING), rounds, chunks)
    return rounds.chosen

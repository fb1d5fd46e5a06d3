"""Core numbers by peeling, with vertical granularity control (Liu, Dong, Gu and Sun, 2025).

Returns each vertex's core number. For each k that occurs, the vertices of degree k are removed, and
local searches follow the chains of neighbours that this brings down to k. A degree never ends
below the k at which its vertex goes, so the degrees left at the end are the answer. Each k looks
only at the vertices still there, which adds up to no more than the number of arcs. Where a
good part of them goes at once, the others count their neighbours anew instead, without atomics.
Among high degrees `owners` peels, unless the local searches' options are given.
"""

import numpy as np

from ...frontier.rows import Rows
from ...frontier.search import Search
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...graph.shape import degree_along_arcs
from ...parallel.chunks import Chunks
from ...parallel.primitives import closed_up, starts_of
from ...parallel.sweep import sweep
from ...runtime import Ints, meter
from .owners import peel_by_owners
from .peeling import Peeling, Remaining
from .problem import HIGH_DEGREE
from .sifting import NO_DEGREE

# Peeling a vertex costs this many times as much as recounting its neighbours.
RECOUNT_SHARE = 1.5


def core_numbers(graph: Graph, **tuning: int) -> Ints:
    sparse = degree_along_arcs(graph) < HIGH_DEGREE
    if not sparse and not tuning:
        with scratch_for(graph) as scratch:
            return peel_by_owners(out_rows(graph), scratch)
    size = graph.num_vertices
    chunks = Chunks.even(size)
    degrees = np.empty(size, np.int32)
    counts = np.empty(len(chunks), np.int32)

    search = Search(Rows(out_rows(graph)), Peeling(degrees, 0), None, **tuning)
    with scratch_for(graph) as scratch:
        left = Remaining(degrees, scratch.empty(size), counts, scratch.empty(size), counts.copy())
        k = int(sweep(Remaining.start, chunks, left, out_rows(graph)).min())
        while k != NO_DEGREE:
            chunks = Chunks(chunks.bounds, starts_of(counts).astype(np.int64))
            least = int(sweep(Remaining.take, chunks, left, k).min())
            due = int((left.due_ends - chunks.bounds[:-1]).sum())
            if least != NO_DEGREE and sparse and due * RECOUNT_SHARE > counts.sum():
                meter.count(visits=due)
                sweep(Remaining.recount, chunks, left, out_rows(graph), k)
                sweep(Remaining.adopt_counts, chunks, left)
            elif due and least != NO_DEGREE:
                search.change_rules(Peeling(degrees, k))
                search.seed(closed_up(left.due, chunks, left.due_ends))
                search.run()
                k += 1
            else:
                meter.count(visits=due)
                k = least
    return degrees

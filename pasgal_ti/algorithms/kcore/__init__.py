"""Core numbers by peeling, with vertical granularity control (Liu, Dong, Gu and Sun, 2025).

Returns each vertex's core number. For each k that occurs, the vertices of degree k are removed, and
local searches follow the chains of neighbours that this brings down to k. A degree never ends
below the k at which its vertex goes, so the degrees left at the end are the answer. Each k looks
only at the vertices still there, which adds up to no more than the number of arcs. Where a
good part of them goes at once, the others count their neighbours anew instead, without atomics.
Among high degrees `owners` peels, unless the local searches' options are given.
"""

from typing import ClassVar

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.csr import Csr
from ...parallel.primitives import closed_up, starts_of
from ...parallel.rules import Rules, Task
from ...parallel.search import Search
from ...parallel.sweep import Chunks, Span, sweep
from ...runtime import Bundle, Ints, func, meter, ti
from ..choosing import degree_along_arcs
from ..one_search.options import LOCAL_SEARCH
from .owners import peel_by_owners
from .problem import HIGH_DEGREE, Cores
from .sifting import NO_DEGREE, sift

RECOUNT_SHARE = 1.5  # a vertex costs so many times as much to peel as to recount


class Peeling(Rules):
    in_step: ClassVar[bool] = True
    degrees: Ints
    k: int

    @func
    def admits(self, label: int, target: int) -> bool:
        return self.degrees[target] > self.k

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        before = self.degrees[target]
        if task.alone:
            self.degrees[target] = ti.max(before - 1, self.k)
        else:
            # Exactly one worker takes a degree from k + 1 to k. A later one puts its unit back.
            before = ti.atomic_sub(self.degrees[target], 1)
            if before <= self.k:
                ti.atomic_add(self.degrees[target], 1)
        return before == self.k + 1


class _Remaining(Bundle):
    """Those still there, and those due. A chunk lists its own at the start of its range."""

    degrees: Ints
    vertices: Ints
    counts: Ints
    due: Ints
    due_ends: Ints

    @func
    def start(self, rows: Csr, span: Span) -> None:
        least = NO_DEGREE
        for vertex in range(span.begin, span.end):
            self.degrees[vertex], self.vertices[vertex] = rows.degree(vertex), vertex
            least = ti.min(least, rows.degree(vertex))
        self.counts[span.index] = span.end - span.begin
        span.result = ti.i64(least)

    @func
    def take(self, k: int, span: Span) -> None:
        """Move those of degree k to `due`, and return the least degree above k."""
        first, end = span.begin, span.begin + self.counts[span.index]
        kept, tail, least = sift(self.degrees, k, self.vertices, first, end, self.due, first)
        self.counts[span.index], self.due_ends[span.index] = kept - first, tail
        span.result = ti.i64(least)

    @func
    def recount(self, rows: Csr, k: int, span: Span) -> None:
        """Count each one's neighbours that stay, into `due`, in place of peeling those that go."""
        for i in range(span.begin, span.begin + self.counts[span.index]):
            vertex, staying = self.vertices[i], 0
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                staying += ti.i32(self.degrees[rows.targets[arc]] > k)
            self.due[i] = ti.max(staying, k)

    @func
    def adopt_counts(self, span: Span) -> None:
        for i in range(span.begin, span.begin + self.counts[span.index]):
            self.degrees[self.vertices[i]] = self.due[i]


def core_numbers(graph: Graph, **tuning: int) -> Ints:
    sparse = degree_along_arcs(graph) < HIGH_DEGREE
    if not sparse and not tuning:
        with scratch_for(graph) as scratch:
            return peel_by_owners(out_rows(graph), scratch)
    size, chunks = graph.num_vertices, Chunks.even(graph.num_vertices)
    degrees, counts = np.empty(size, np.int32), np.empty(len(chunks), np.int32)

    search = Search(out_rows(graph), Peeling(degrees, 0), None, **tuning)
    with scratch_for(graph) as scratch:
        left = _Remaining(degrees, scratch.empty(size), counts, scratch.empty(size), counts.copy())
        k = int(sweep(_Remaining.start, chunks, left, out_rows(graph)).min())
        while k != NO_DEGREE:
            chunks = Chunks(chunks.bounds, starts_of(counts).astype(np.int64))
            least = int(sweep(_Remaining.take, chunks, left, k).min())
            due = int((left.due_ends - chunks.bounds[:-1]).sum())
            if least != NO_DEGREE and sparse and due * RECOUNT_SHARE > counts.sum():
                meter.count(visits=due)
                sweep(_Remaining.recount, chunks, left, out_rows(graph), k)
                sweep(_Remaining.adopt_counts, chunks, left)
            elif due and least != NO_DEGREE:
                search.change_rules(Peeling(degrees, k))
                search.seed(closed_up(left.due, chunks, left.due_ends))
                search.run()
                k += 1
            else:
                meter.count(visits=due)
                k = least
    return degrees


registry.register(
    registry.Method(
        Cores.name,
        "vgc",
        "peeling by rising k, with local searches along chains",
        core_numbers,
        options=LOCAL_SEARCH,
        prepare=Graph.to_undirected,
    )
)

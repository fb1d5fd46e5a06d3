"""Many distances at once: each worker takes a source and searches on its own.

A search is Δ-stepping for one thread, with one list and no branch on what it finds, which is about
half again as quick as a heap. It stops once its sink has enough or the limit is passed, and
resets what it touched, so near targets cost little however large the graph is.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, scratch_for, weight_facts
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.primitives import fill
from ...parallel.serial import run_in_slices
from ...parallel.stepping import MOST_STRIDE
from ...parallel.words import LINE, READ_AHEAD, pick, scalar_sum, take_next
from ...runtime import Array, Bundle, Floats, Ints, func, meter, ti
from ..choosing import degree_along_arcs
from ..one_search.coding import UNREACHED, WAITING, distance_in, visited, word_of
from ..one_search.relaxation import steered_window
from .sinks import Cursor, Found, Sink, affordable_workers

BYTES_PER_WORKER = 24  # a vertex
DELTA, FLOOR = range(2)
IDLE, SEARCHING, FINISHING = range(3)
CARRIES_PER_REWORK = 24  # looking a waiting vertex over so many times costs as much as a revisit
HIGH_DEGREE = 24
STEP = 1.1  # by which Δ moves each round; small, as rounds are many and each says little


class Searched(Found):
    """What one search has touched."""

    touched: Ints
    words: Array
    parents: Any

    @func
    def vertex(self, i: int) -> int:
        return self.touched[self.first + i]

    @func
    def distance(self, i: int) -> float:
        return self.distance_to(self.vertex(i))

    @func
    def distance_to(self, vertex: int) -> float:
        return distance_in(self.words[self.first + vertex])

    @func
    def parent(self, vertex: int) -> int:
        """Only a shorter distance changes a parent, and one thread does that: there is no cycle."""
        return self.parents[self.first + vertex]


class _Place(Cursor):
    phase: int
    touched: int
    waiting: int
    near: int
    rework: int


class _Searches(Bundle):
    rows: Csr
    lengths: Lengths
    sources: Ints
    sink: Sink
    next_query: Ints
    limit: float
    least_delta: float
    keys: Floats  # a row for each worker
    stride: int  # of each worker's share of the arrays below
    words: Array  # in the 64-bit `Coding`
    touched: Ints
    waiting: Ints
    near: Ints
    parents: Any
    rarely_improves: bool  # an arc, so that a branch is mostly guessed right

    @func
    def run(self, at: _Place, worker: int) -> None:
        base = worker * self.stride
        while at.work_left > 0 and not at.done:
            found = Searched(base, at.touched, self.touched, self.words, self.parents)
            if at.phase == IDLE:
                self.begin(at, base, worker)
            elif at.near > 0:
                self.relax_near(at, base, worker)
            elif at.phase == SEARCHING:
                if at.waiting > 0 and self.sink.wants_more(found, self.keys[worker, FLOOR], at):
                    self.pick_near(at, base, worker)
                else:
                    at.phase, at.mark = FINISHING, 0
            elif self.sink.finish(found, at, worker):
                self.reset(at, base)
            else:
                break

    @func
    def begin(self, at: _Place, base: int, worker: int) -> None:
        at.query = take_next(self.next_query, 1)
        if at.query >= self.sources.shape[0]:
            at.done = 1
        else:
            source = self.sources[at.query]
            self.words[base + source], self.keys[worker, FLOOR] = word_of(0.0), 0.0
            self.touched[base], self.waiting[base] = source, source
            at.phase, at.touched, at.waiting, at.mark = SEARCHING, 1, 1, 0

    @func
    def pick_near(self, at: _Place, base: int, worker: int) -> None:
        """Open a round: move the waiting vertices within Δ of the floor to `near`."""
        threshold = self.keys[worker, FLOOR] + self.keys[worker, DELTA]
        cut = word_of(threshold)
        least, count = ti.u64(UNREACHED), at.waiting
        at.waiting = 0
        for i in range(base, base + count):
            vertex = self.waiting[i]
            word = self.words[base + vertex]
            self.waiting[base + at.waiting], self.near[base + at.near] = vertex, vertex
            at.waiting += ti.i32(word > cut)
            at.near += ti.i32(word <= cut)
            least = ti.min(least, ti.select(word > cut, word, least))
        self.keys[worker, FLOOR] = distance_in(least)
        delta = self.keys[worker, DELTA]
        if at.rework * CARRIES_PER_REWORK > at.waiting:
            delta = ti.max(delta / STEP, self.least_delta)
        elif at.waiting > at.near:
            delta = ti.min(delta * STEP, MOST_STRIDE)
        self.keys[worker, DELTA], at.rework = delta, 0
        at.work_left -= 1 + (count >> 2)

    @func
    def relax_near(self, at: _Place, base: int, worker: int) -> None:
        rows, words = self.rows, self.words
        first = ti.max(at.near - READ_AHEAD, 0)
        sink = 0
        for i in range(base + first, base + at.near):  # reads ahead, as a local search does
            if rows.degree(self.near[i]) > 0:
                arc = rows.offsets[self.near[i]]
                sink = scalar_sum(sink, rows.targets[arc] ^ self.lengths.whole(arc))
        self.waiting[base + at.waiting] = sink
        least, beyond = word_of(self.keys[worker, FLOOR]), word_of(self.limit) + 1
        for i in range(base + first, base + at.near):
            vertex = self.near[i]
            distance = distance_in(words[base + vertex])
            words[base + vertex] = visited(words[base + vertex])
            at.work_left -= 1 + rows.degree(vertex)
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                target = rows.targets[arc]
                word = word_of(distance + self.lengths.of(arc))
                improved = word < ti.min(words[base + target], beyond)
                if ti.static(not self.rarely_improves) or improved:
                    self.offer(at, base, vertex, target, word, improved)
                    least = ti.min(least, ti.select(improved, word, least))
        self.keys[worker, FLOOR] = distance_in(least)
        at.visits += at.near - first
        at.near = first

    @func
    def offer(
        self, at: _Place, base: int, vertex: int, target: int, word: int, improved: int
    ) -> None:
        before = self.words[base + target]
        after = ti.select(improved, word, before)
        self.words[base + target] = after
        if ti.static(self.sink.needs_parents):
            self.parents[base + target] = pick(improved, vertex, self.parents[base + target])
        listed, fresh = ti.i32(before ^ after) & WAITING, ti.i32(before == ti.u64(UNREACHED))
        self.waiting[base + at.waiting], self.touched[base + at.touched] = target, target
        at.waiting += listed
        at.touched += listed & fresh
        at.rework += listed & ~fresh

    @func
    def reset(self, at: _Place, base: int) -> None:
        for i in range(base, base + at.touched):
            self.words[base + self.touched[i]] = ti.u64(UNREACHED)
        at.work_left -= 8
        at.phase = IDLE


def searching_workers(graph: Graph, sources: Ints) -> int:
    return affordable_workers(graph, len(sources), BYTES_PER_WORKER)


def search_each(
    graph: Graph,
    sources: Ints,
    limit: float | None,
    sink: Sink,
    workers: int | None = None,
    between: Callable[[], None] | None = None,
) -> None:
    """Query q is the search from `sources[q]`."""
    workers, stride = workers or searching_workers(graph, sources), graph.num_vertices + 2 * LINE
    size, window, taken = workers * stride, steered_window(graph), np.zeros(1, np.int32)
    with scratch_for(graph, BYTES_PER_WORKER * size, "the searches") as scratch:
        searches = _Searches(
            out_rows(graph),
            weight_facts(graph).lengths,
            sources,
            sink,
            taken,
            np.inf if limit is None else limit,
            window.least,
            np.full((workers, LINE), window.stride[0]),
            stride,
            fill(scratch.empty(size, np.uint64), UNREACHED),
            touched=scratch.empty(size),
            waiting=scratch.empty(size),
            near=scratch.empty(size),
            parents=scratch.empty(size) if sink.needs_parents else None,
            rarely_improves=degree_along_arcs(graph) > HIGH_DEGREE,
        )
        with meter.measuring("searching", lambda: int(taken[0]), len(sources)):
            run_in_slices(
                _Searches.run,
                _Place,
                searches,
                workers=workers,
                between=between,
            )

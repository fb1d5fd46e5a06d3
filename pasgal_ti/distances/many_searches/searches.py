"""Many distances at once: each worker takes a source and searches on its own.

A search is Δ-stepping for one thread, with one list and no branch on what it finds, which is about
half again as quick as a heap. It stops once its sink has enough or the limit is passed, and
resets what it touched, so near targets cost little however large the graph is.

Threads share only the counter that deals out the sources, and that is atomic. Each searches in its
own share of the arrays, so the order in which others see its stores does not matter.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...frontier.stepping import MOST_STRIDE
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for, weight_facts, with_borrowed
from ...graph.shape import degree_along_arcs
from ...graph.weights import Lengths
from ...graph.workspace import affordable_workers
from ...hierarchy.joints import Joints, Terminals
from ...parallel.csr import Csr
from ...parallel.primitives import fill
from ...parallel.serial import run_in_slices
from ...parallel.words import LINE, READ_AHEAD, pick, take_next
from ...runtime import Array, Bundle, Floats, Ints, func, meter, prefetch, ti
from ...search.relaxation import steered_window
from .coding import UNREACHED, WAITING, distance_in, visited, word_of
from .sinks import Cursor, Found, Sink

# Each thread needs this many bytes for each vertex.
BYTES_PER_WORKER = 24
# A graph keeps the words of up to so many threads for its next call, which then fills none.
MOST_KEPT = 8
# These are the columns of a thread's `window`. No distance below the floor will change.
DELTA, FLOOR = range(2)
IDLE, SEARCHING, FINISHING = range(3)
# Passing over a waiting vertex this many times costs as much as visiting one again. A wider Δ has
# fewer such passes, and more repeated visits.
CARRIES_PER_REWORK = 24
# Above this degree few arcs improve a distance, so a branch beats unconditional stores.
HIGH_DEGREE = 24
# Δ changes by this factor in a round. It is small, since rounds are many and each says little.
STEP = 1.1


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


class _SearchState(Cursor):
    phase: int
    # These are the lengths of the thread's three lists.
    touched: int
    waiting: int
    near: int
    # This counts the vertices that were improved after their visit, since the round began.
    rework: int


class _SteppingSearches(Bundle):
    rows: Csr
    lengths: Lengths
    sources: Joints
    sink: Sink
    next_query: Ints
    limit: float
    first_delta: float
    least_delta: float
    # Each thread has a row with its Δ and its floor.
    window: Floats
    # Each thread has `stride` places in each of the arrays below.
    stride: int
    # A word holds a vertex's distance and its waiting bit, in the 64-bit `Coding`.
    words: Array
    # These list the vertices to reset afterwards, to visit in a later round, and to visit now.
    touched: Ints
    waiting: Ints
    near: Ints
    parents: Any
    # Few arcs improve a distance, so a branch on that is predicted well.
    rarely_improves: bool

    @func
    def run(self, at: _SearchState, worker: int) -> None:
        base = worker * self.stride
        while at.work_left > 0 and not at.done:
            found = Searched(base, at.touched, self.touched, self.words, self.parents)
            if at.phase == IDLE:
                self.begin(at, base, worker)
            elif at.near > 0:
                self.relax_near(at, base, worker)
            elif at.phase == SEARCHING:
                if at.waiting > 0 and self.sink.wants_more(found, self.window[worker, FLOOR], at):
                    self.pick_near(at, base, worker)
                else:
                    at.phase = FINISHING
                    at.mark = 0
            elif self.sink.finish(found, at, worker):
                self.reset(at, base)
            else:
                break

    @func
    def begin(self, at: _SearchState, base: int, worker: int) -> None:
        at.query = take_next(self.next_query, 1)
        if at.query >= self.sources.offsets.shape[0] - 1:
            at.done = 1
        else:
            self.window[worker, FLOOR] = 0.0
            at.phase = SEARCHING
            at.touched = 0
            at.waiting = 0
            sources, beyond = self.sources, word_of(self.limit) + 1
            for joint in range(sources.offsets[at.query], sources.offsets[at.query + 1]):
                source, word = sources.vertices[joint], word_of(sources.costs[joint])
                improved = word < ti.min(self.words[base + source], beyond)
                self.offer(at, base, source, source, word, improved)
            at.mark = 0
            if ti.static(self.sink.is_repeatable):
                self.window[worker, DELTA] = self.first_delta
                at.rework = 0

    @func
    def pick_near(self, at: _SearchState, base: int, worker: int) -> None:
        """Open a round: move the waiting vertices within Δ of the floor to `near`."""
        threshold = self.window[worker, FLOOR] + self.window[worker, DELTA]
        cut = word_of(threshold)
        least = ti.u64(UNREACHED)
        count = at.waiting
        at.waiting = 0
        for i in range(base, base + count):
            vertex = self.waiting[i]
            word = self.words[base + vertex]
            # The vertex is written to both lists and only one grows, which avoids a branch.
            self.waiting[base + at.waiting] = vertex
            self.near[base + at.near] = vertex
            at.waiting += ti.i32(word > cut)
            at.near += ti.i32(word <= cut)
            least = ti.min(least, ti.select(word > cut, word, least))
        self.window[worker, FLOOR] = distance_in(least)
        delta = self.window[worker, DELTA]
        if at.rework * CARRIES_PER_REWORK > at.waiting:
            delta = ti.max(delta / STEP, self.least_delta)
        elif at.waiting > at.near:
            delta = ti.min(delta * STEP, MOST_STRIDE)
        self.window[worker, DELTA] = delta
        at.rework = 0
        at.work_left -= 1 + (count >> 2)

    @func
    def relax_near(self, at: _SearchState, base: int, worker: int) -> None:
        """Visit the last few vertices of `near`."""
        rows, words = self.rows, self.words
        first = ti.max(at.near - READ_AHEAD, 0)
        for i in range(base + first, base + at.near):
            first_arc = rows.offsets[self.near[i]]
            prefetch(rows.targets, first_arc)
            self.lengths.prefetch(first_arc)
        least = word_of(self.window[worker, FLOOR])
        beyond = word_of(self.limit) + 1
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
        self.window[worker, FLOOR] = distance_in(least)
        at.visits += at.near - first
        at.near = first

    @func
    def offer(
        self, at: _SearchState, base: int, vertex: int, target: int, word: int, improved: int
    ) -> None:
        """Store the word if it is an improvement, and list the target, all without a branch."""
        before = self.words[base + target]
        after = ti.select(improved, word, before)
        self.words[base + target] = after
        if ti.static(self.sink.needs_parents):
            self.parents[base + target] = pick(improved, vertex, self.parents[base + target])
        listed = ti.i32(before ^ after) & WAITING
        fresh = ti.i32(before == ti.u64(UNREACHED))
        self.waiting[base + at.waiting] = target
        self.touched[base + at.touched] = target
        at.waiting += listed
        at.touched += listed & fresh
        at.rework += listed & ~fresh

    @func
    def reset(self, at: _SearchState, base: int) -> None:
        for i in range(base, base + at.touched):
            self.words[base + self.touched[i]] = ti.u64(UNREACHED)
        at.work_left -= 8
        at.phase = IDLE


class _CleanWords:
    """The threads' words. All are UNREACHED between two searches."""

    def __init__(self, graph: Graph) -> None:
        self._words = np.empty(0, np.uint64)

    def first(self, size: int) -> Array:
        if len(self._words) < size:
            self._words = fill(np.empty(size, np.uint64), UNREACHED)
        return self._words[:size]


def searching_workers(graph: Graph, sources: Terminals) -> int:
    return affordable_workers(graph.num_vertices, len(sources), BYTES_PER_WORKER)


def search_each(
    graph: Graph,
    sources: Terminals,
    limit: float | None,
    sink: Sink,
    workers: int | None = None,
    between: Callable[[], None] | None = None,
) -> None:
    """Search from each source into the sink. Query q is the search from `sources[q]`.

    `between` is called between launches, for example to drain the sink's outbox.
    """
    workers = workers or searching_workers(graph, sources)
    stride = graph.num_vertices + 2 * LINE
    size = workers * stride
    window = steered_window(graph)
    taken = np.zeros(1, np.int32)

    def search(words: _CleanWords) -> None:
        with scratch_for(graph, BYTES_PER_WORKER * size, "the searches") as scratch:
            searches = _SteppingSearches(
                rows=out_rows(graph),
                lengths=weight_facts(graph).lengths,
                sources=Joints.at(sources),
                sink=sink,
                next_query=taken,
                limit=np.inf if limit is None else limit,
                first_delta=float(window.stride[0]),
                least_delta=window.least,
                window=np.full((workers, LINE), window.stride[0]),
                stride=stride,
                words=words.first(size),
                touched=scratch.empty(size),
                waiting=scratch.empty(size),
                near=scratch.empty(size),
                parents=scratch.empty(size) if sink.needs_parents else None,
                rarely_improves=degree_along_arcs(graph) > HIGH_DEGREE,
            )
            run_in_slices(
                _SteppingSearches.run, _SearchState, searches, workers=workers, between=between
            )

    with meter.measuring("searching", lambda: int(taken[0]), len(sources)):
        if workers <= MOST_KEPT:
            with_borrowed(graph, _CleanWords, search)
        else:
            search(_CleanWords(graph))

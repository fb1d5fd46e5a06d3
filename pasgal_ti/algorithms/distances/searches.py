"""Many distances at once: each worker takes a source and searches on its own.

A search is Δ-stepping for one thread, with one list and no branch on what it finds, which is about
half again as quick as a heap. It stops once its targets are settled or the limit is passed, and
resets what it touched, so near targets cost little however large the graph is.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, scratch_for, weight_facts
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.local_search import BATCH
from ...parallel.primitives import fill
from ...parallel.serial import Progress, run_in_slices
from ...parallel.stepping import MOST_STRIDE
from ...parallel.words import LINE, scalar_sum
from ...runtime import Array, Bundle, Floats, Ints, Longs, func, get_num_threads, memory, meter, ti
from ..shared.relaxation import UNREACHED, VISITED, distance_in, steered_window

BYTES_PER_WORKER = 20  # a vertex
DELTA, FLOOR = range(2)
CARRIES_PER_REWORK = 24  # looking a waiting vertex over so many times costs as much as a revisit
STEP = 1.1  # by which Δ moves each round; small, as rounds are many and each says little


@dataclass(frozen=True)
class Queries(Bundle):
    """Search q goes from `sources[q]` to `targets[begins[q]:ends[q]]`. Answers lie end to end."""

    sources: Ints
    begins: Ints
    ends: Ints
    targets: Ints

    def __len__(self) -> int:
        return len(self.sources)

    def answer_starts(self) -> Longs:
        return np.concatenate([[0], np.cumsum(self.ends - self.begins, dtype=np.int64)])

    def part(self, first: int, last: int) -> "Queries":
        begins, ends = self.begins[first:last], self.ends[first:last]
        low = begins[0]
        targets = self.targets[low : ends[-1]]
        return Queries(self.sources[first:last], begins - low, ends - low, targets)


@dataclass
class _Place(Progress):
    running: int
    query: int
    unsettled: int  # the place of the first target that may not be settled yet
    touched: int
    waiting: int
    near: int
    rework: int


@dataclass(frozen=True)
class _Searches(Bundle):
    rows: Csr
    lengths: Lengths
    queries: Queries
    answer_starts: Longs
    answers: Floats
    next_query: Ints
    limit: float
    least_delta: float
    keys: Floats  # a row for each worker
    stride: int  # of each worker's share of the arrays below
    words: Array  # as in `Relaxation`
    touched: Ints
    waiting: Ints
    near: Ints

    def begun(self, earlier: int) -> int:
        return earlier + int(self.next_query[0])

    @func
    def run(self, at: _Place, worker: int) -> None:
        base = worker * self.stride
        while at.work_left > 0 and not at.done:
            if not at.running:
                self.begin(at, base, worker)
            elif at.near > 0:
                self.relax_near(at, base, worker)
            elif self.has_unsettled_target(at, base, self.keys[worker, FLOOR]):
                self.pick_near(at, base, worker)
            else:
                self.finish(at, base)

    @func
    def begin(self, at: _Place, base: int, worker: int) -> None:
        at.query = ti.atomic_add(self.next_query[0], 1)
        if at.query >= self.queries.sources.shape[0]:
            at.done = 1
        else:
            source = self.queries.sources[at.query]
            self.words[base + source], self.keys[worker, FLOOR] = ti.u64(0), 0.0
            self.touched[base], self.waiting[base] = source, source
            at.running, at.touched, at.waiting = 1, 1, 1
            at.unsettled = self.queries.begins[at.query]

    @func
    def has_unsettled_target(self, at: _Place, base: int, floor: float) -> bool:
        end = self.queries.ends[at.query]
        while at.unsettled < end:
            if distance_in(self.words[base + self.queries.targets[at.unsettled]]) > floor:
                break
            at.unsettled += 1
        return at.unsettled < end

    @func
    def pick_near(self, at: _Place, base: int, worker: int) -> None:
        """Open a round: move the waiting vertices within Δ of the floor to `near`."""
        threshold = self.keys[worker, FLOOR] + self.keys[worker, DELTA]
        cut = ti.bit_cast(threshold, ti.u64) << 1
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
        first = ti.max(at.near - BATCH, 0)
        sink = 0
        for i in range(base + first, base + at.near):  # reads ahead, as a local search does
            if rows.degree(self.near[i]) > 0:
                arc = rows.offsets[self.near[i]]
                sink = scalar_sum(sink, rows.targets[arc] ^ self.lengths.peek(arc))
        self.waiting[base + at.waiting] = sink
        least = ti.bit_cast(self.keys[worker, FLOOR], ti.u64) << 1
        beyond = (ti.bit_cast(self.limit, ti.u64) << 1) + 2
        for i in range(base + first, base + at.near):
            vertex = self.near[i]
            distance = distance_in(words[base + vertex])
            words[base + vertex] = words[base + vertex] | ti.u64(VISITED)
            at.work_left -= 1 + rows.degree(vertex)
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                target = rows.targets[arc]
                word = ti.bit_cast(distance + self.lengths.of(arc), ti.u64) << 1
                before = words[base + target]
                improved = word + 1 < ti.min(before, beyond)
                after = ti.select(improved, word, before)
                words[base + target] = after
                least = ti.min(least, ti.select(improved, word, least))
                listed, fresh = (
                    ti.i32(before ^ after) & VISITED,
                    ti.i32(before == ti.u64(UNREACHED)),
                )
                self.waiting[base + at.waiting], self.touched[base + at.touched] = target, target
                at.waiting += listed
                at.touched += listed & fresh
                at.rework += listed & ~fresh
        self.keys[worker, FLOOR] = distance_in(least)
        at.visits += at.near - first
        at.near = first

    @func
    def finish(self, at: _Place, base: int) -> None:
        begin, end = self.queries.begins[at.query], self.queries.ends[at.query]
        shift = ti.i32(self.answer_starts[at.query]) - begin
        for i in range(begin, end):
            self.answers[i + shift] = distance_in(self.words[base + self.queries.targets[i]])
        for i in range(base, base + at.touched):
            self.words[base + self.touched[i]] = ti.u64(UNREACHED)
        at.work_left -= 8 + ((end - begin) >> 2)
        at.running = 0


def answer(graph: Graph, queries: Queries, limit: float | None, out: Floats) -> None:
    """Write the answers of all queries to `out`, which may be longer than a kernel can index."""
    stride = graph.num_vertices + 2 * LINE
    affordable = min(memory.INDEX_LIMIT, memory.available() // (2 * BYTES_PER_WORKER)) // stride
    workers = max(1, min(get_num_threads(), len(queries), affordable))
    size, starts = workers * stride, queries.answer_starts()
    with scratch_for(graph, BYTES_PER_WORKER * size, "the searches") as scratch:
        words = fill(scratch.empty(size, np.uint64), UNREACHED)
        lists = [scratch.empty(size) for _ in range(3)]
        window = steered_window(graph)
        keys = np.full((workers, LINE), window.stride[0])
        first = 0
        while first < len(queries):
            fitting = int(np.searchsorted(starts, starts[first] + memory.INDEX_LIMIT, "right")) - 1
            last = max(first + 1, fitting)
            searches = _Searches(
                out_rows(graph),
                weight_facts(graph).lengths,
                queries.part(first, last),
                starts[first:last] - starts[first],
                out[starts[first] : starts[last]],
                np.zeros(1, np.int32),
                np.inf if limit is None else limit,
                window.least,
                keys,
                stride,
                words,
                *lists,
            )
            with meter.measuring("searching", partial(searches.begun, first), len(queries)):
                run_in_slices(_Searches.run, _Place, searches, workers=workers)
            first = last

"""Many breadth-first searches at once, one to a bit (MS-BFS; Then and others, 2014).

Each worker takes a batch of sources. A level's new vertices are counted for all its sources at
once, in binary: plane k of the tally holds bit k of every source's count.

Threads share only the atomic counter that deals out the batches. Each has its own share of the
arrays, and its own rows of the answer.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows
from ...graph.workspace import affordable_workers
from ...parallel.csr import Csr
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import LINE, take_next
from ...runtime import Array, Bundle, Floats, Ints, Vectors, func, meter, ti, vectors
from ..problem import require_hops
from .problem import COLUMNS, ECCENTRICITY, HARMONIC, REACHED, TOTAL

# A vertex has a vector of this many 64-bit words. More serve more sources in one pass over the
# graph, and take more of the cache.
WORDS = 4
BITS = 64 * WORDS
# A count of vertices has at most this many bits.
PLANES = 32
# Each thread needs this many bytes for each vertex: three vectors, two lists and a flag.
BYTES_PER_WORKER = 3 * 8 * WORDS + 9


class _BatchState(Progress):
    # The batch starts at this source.
    first: int
    level: int
    # These count the vertices that are still to be expanded, and those that the next level has met.
    active: int
    touched: int


class _BitSearches(Bundle):
    rows: Csr
    sources: Ints
    out: Floats
    taken: Ints
    batch: int
    deepest: int
    tally: Vectors
    # Each thread has `stride` places in each of the arrays below.
    stride: int
    # A vertex has a bit for each search that has seen it, and for each that arrives at this level.
    seen: Vectors
    arriving: Vectors
    # These searches go on from the vertex at the same place of `active`.
    leaving: Vectors
    active: Ints
    touched: Ints
    is_touched: Array

    @func
    def run(self, at: _BatchState, worker: int) -> None:
        base = worker * self.stride
        while at.work_left > 0 and not at.done:
            if at.active > 0:
                self.expand(at, base)
            elif at.touched > 0:
                self.settle(at, base, worker * PLANES)
                self.record(at, worker * PLANES)
                at.level += 1
            else:
                self.begin(at, base)

    @func
    def touch(self, at: _BatchState, base: int, vertex: int) -> None:
        self.touched[base + at.touched] = vertex
        at.touched += 1 - self.is_touched[base + vertex]
        self.is_touched[base + vertex] = ti.u8(1)

    @func
    def begin(self, at: _BatchState, base: int) -> None:
        """Take the next batch, and let each of its searches arrive at its source."""
        at.first = take_next(self.taken, self.batch)
        at.level = 0
        at.done = ti.i32(at.first >= self.sources.shape[0])
        for vertex in range(base, base + self.stride * (1 - at.done)):
            self.seen[vertex] = ti.u64(0)
        for bit in range(ti.min(self.batch, self.sources.shape[0] - at.first)):
            source = self.sources[at.first + bit]
            word = self.arriving[base + source][bit >> 6]
            self.arriving[base + source][bit >> 6] = word | ti.u64(1) << ti.u64(bit & 63)
            self.touch(at, base, source)
        at.work_left -= self.stride

    @func
    def expand(self, at: _BatchState, base: int) -> None:
        """Pass the searches that leave one active vertex on to its neighbours."""
        at.active -= 1
        vertex = self.active[base + at.active]
        bits = self.leaving[base + at.active]
        for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
            target = self.rows.targets[arc]
            self.arriving[base + target] = self.arriving[base + target] | bits
            self.touch(at, base, target)
        at.work_left -= 1 + self.rows.degree(vertex)
        at.visits += 1

    @func
    def settle(self, at: _BatchState, base: int, planes: int) -> None:
        """Keep the searches that are new to each touched vertex, and add them to the tally."""
        for i in range(base, base + at.touched):
            slot = base + self.touched[i]
            carry = self.arriving[slot] & ~self.seen[slot]
            self.seen[slot] = self.seen[slot] | carry
            self.arriving[slot] = ti.u64(0)
            self.is_touched[slot] = ti.u8(0)
            self.active[base + at.active] = self.touched[i]
            self.leaving[base + at.active] = carry
            at.active += ti.i32(carry.max() != 0 and at.level < self.deepest)
            # This is a ripple-carry addition, for all sources at once.
            plane = planes
            while carry.max() != 0:
                before = self.tally[plane]
                self.tally[plane] = before ^ carry
                carry = before & carry
                plane += 1
        at.work_left -= at.touched
        at.touched = 0

    @func
    def record(self, at: _BatchState, planes: int) -> None:
        """Read each source's count of this level from the tally, add it to its sums, and clear."""
        used = 0
        for plane in range(PLANES):
            used = ti.select(self.tally[planes + plane].max() != 0, plane + 1, used)
        for bit in range(ti.min(self.batch, self.sources.shape[0] - at.first)):
            count = ti.u64(0)
            row = at.first + bit
            out = self.out
            for plane in range(used):
                digit = self.tally[planes + plane][bit >> 6] >> ti.u64(bit & 63) & ti.u64(1)
                count |= digit << ti.u64(plane)
            if count > 0 and at.level > 0:
                out[row, REACHED] = out[row, REACHED] + count
                out[row, TOTAL] = out[row, TOTAL] + ti.f64(count) * at.level
                out[row, HARMONIC] = out[row, HARMONIC] + ti.f64(count) / at.level
                out[row, ECCENTRICITY] = at.level
        for plane in range(planes, planes + used):
            self.tally[plane] = ti.u64(0)
        at.work_left -= BITS


def _cleared(count: int) -> Vectors:
    words = vectors(count, WORDS, np.uint64)
    words[:] = 0
    return words


def by_bits(graph: Graph, sources: Ints, limit: float | None) -> Floats:
    require_hops(graph, "bitwise")
    workers = affordable_workers(graph.num_vertices, -(-len(sources) // 32), BYTES_PER_WORKER)
    batch = min(-(-len(sources) // workers) or 1, BITS)
    stride = graph.num_vertices + 4 * LINE
    size = workers * stride
    out = np.zeros((len(sources), len(COLUMNS)))
    taken = np.zeros(1, np.int32)
    searches = _BitSearches(
        rows=out_rows(graph),
        sources=sources,
        out=out,
        taken=taken,
        batch=batch,
        deepest=stride if limit is None else int(min(limit, stride)),
        tally=_cleared(workers * PLANES),
        stride=stride,
        seen=vectors(size, WORDS, np.uint64),
        arriving=_cleared(size),
        leaving=vectors(size, WORDS, np.uint64),
        active=np.empty(size, np.int32),
        touched=np.empty(size, np.int32),
        is_touched=np.zeros(size, np.uint8),
    )
    with meter.measuring(
        "searching", lambda: max(int(taken[0]) - workers * batch, 0), len(sources)
    ):
        run_in_slices(_BitSearches.run, _BatchState, searches, workers=workers)
    return out

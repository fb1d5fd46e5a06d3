"""Many breadth-first searches at once, one to a bit (MS-BFS; Then and others, 2014).

Each worker takes a batch of sources. A level's new vertices are counted for all its sources at
once, in binary: plane k of the tally holds bit k of every source's count.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows
from ...parallel.csr import Csr
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import LINE, take_next
from ...runtime import Array, Bundle, Floats, Ints, Vectors, func, meter, ti, vectors
from ..many_searches.centrality import require_hops
from ..many_searches.sinks import affordable_workers
from .problem import COLUMNS, ECCENTRICITY, HARMONIC, REACHED, TOTAL

WORDS, PLANES = 4, 32
BITS = 64 * WORDS
BYTES_PER_WORKER = 3 * 8 * WORDS + 9  # a vertex


class _Place(Progress):
    first: int  # of the batch's sources
    level: int
    active: int  # vertices of this level that are still to be expanded
    touched: int


class _Searches(Bundle):
    rows: Csr
    sources: Ints
    out: Floats
    taken: Ints
    batch: int
    deepest: int
    tally: Vectors
    stride: int  # of each worker's share of the arrays below
    seen: Vectors
    arriving: Vectors
    leaving: Vectors  # by place in `active`
    active: Ints
    touched: Ints
    is_touched: Array

    @func
    def run(self, at: _Place, worker: int) -> None:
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
    def touch(self, at: _Place, base: int, vertex: int) -> None:
        self.touched[base + at.touched] = vertex
        at.touched += 1 - self.is_touched[base + vertex]
        self.is_touched[base + vertex] = ti.u8(1)

    @func
    def begin(self, at: _Place, base: int) -> None:
        at.first, at.level = take_next(self.taken, self.batch), 0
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
    def expand(self, at: _Place, base: int) -> None:
        at.active -= 1
        vertex, bits = self.active[base + at.active], self.leaving[base + at.active]
        for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
            target = self.rows.targets[arc]
            self.arriving[base + target] = self.arriving[base + target] | bits
            self.touch(at, base, target)
        at.work_left, at.visits = at.work_left - 1 - self.rows.degree(vertex), at.visits + 1

    @func
    def settle(self, at: _Place, base: int, planes: int) -> None:
        for i in range(base, base + at.touched):
            slot = base + self.touched[i]
            carry = self.arriving[slot] & ~self.seen[slot]
            self.seen[slot], self.arriving[slot] = self.seen[slot] | carry, ti.u64(0)
            self.is_touched[slot] = ti.u8(0)
            self.active[base + at.active], self.leaving[base + at.active] = self.touched[i], carry
            at.active += ti.i32(carry.max() != 0 and at.level < self.deepest)
            plane = planes
            while carry.max() != 0:
                before = self.tally[plane]
                self.tally[plane], carry, plane = before ^ carry, before & carry, plane + 1
        at.work_left, at.touched = at.work_left - at.touched, 0

    @func
    def record(self, at: _Place, planes: int) -> None:
        used = 0
        for plane in range(PLANES):
            used = ti.select(self.tally[planes + plane].max() != 0, plane + 1, used)
        for bit in range(ti.min(self.batch, self.sources.shape[0] - at.first)):
            count, row, out = ti.u64(0), at.first + bit, self.out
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
    workers = affordable_workers(graph, -(-len(sources) // 32), BYTES_PER_WORKER)
    batch, stride = min(-(-len(sources) // workers) or 1, BITS), graph.num_vertices + 4 * LINE
    out, taken, size = (
        np.zeros((len(sources), len(COLUMNS))),
        np.zeros(1, np.int32),
        workers * stride,
    )
    searches = _Searches(
        out_rows(graph),
        sources,
        out,
        taken,
        batch,
        stride if limit is None else int(min(limit, stride)),
        _cleared(workers * PLANES),
        stride,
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
        run_in_slices(_Searches.run, _Place, searches, workers=workers)
    return out

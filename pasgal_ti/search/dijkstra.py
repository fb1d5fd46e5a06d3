"""Dijkstra's algorithm on a 4-ary heap."""

import numpy as np

from ..graph import Graph
from ..graph.inner import out_rows, scratch_for, weight_facts
from ..graph.weights import Lengths
from ..parallel.csr import Csr
from ..parallel.serial import run_in_slices
from ..runtime import Bundle, Floats, Ints, func, ti
from .heap import SPARE, Heap, HeapState


class _DijkstraProgress(HeapState):
    started: int


class _Dijkstra(Bundle):
    rows: Csr
    lengths: Lengths
    heap: Heap
    distances: Floats
    sources: Ints
    limit: float
    # A vertex of at most this degree leads nowhere new, and so need not pass through the heap.
    leaf_degree: int

    @func
    def run(self, at: _DijkstraProgress, worker: int) -> None:
        if not at.started:
            at.started = 1
            self.heap.clear(at)
            for i in range(self.sources.shape[0]):
                self.distances[self.sources[i]] = 0
                self.heap.push(at, self.sources[i], ti.i64(0), True)
        while at.size > 0 and at.work_left > 0:
            vertex = self.heap.pop(at)
            distance = self.distances[vertex]
            at.visits += 1
            at.work_left -= 4 + self.rows.degree(vertex)
            for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
                target = self.rows.targets[arc]
                offer = distance + self.lengths.of(arc)
                before = self.distances[target]
                if offer < before and offer <= self.limit:
                    self.distances[target] = offer
                    if self.rows.degree(target) > self.leaf_degree:
                        # Non-negative doubles order as their bits do.
                        self.heap.push(at, target, ti.bit_cast(offer, ti.i64), before == np.inf)
        at.done = int(at.size == 0)


def dijkstra(graph: Graph, sources: Ints, limit: float | None) -> Floats:
    """Return each vertex's distance from the nearest source, or inf if it is beyond `limit`."""
    size = graph.num_vertices
    distances = np.full(size, np.inf)
    with scratch_for(graph) as scratch:
        keys = scratch.empty(size + SPARE + 1, np.int64)
        heap = Heap(keys, scratch.empty(size), scratch.empty(size))
        search = _Dijkstra(
            rows=out_rows(graph),
            lengths=weight_facts(graph).lengths,
            heap=heap,
            distances=distances,
            sources=sources,
            limit=np.inf if limit is None else limit,
            leaf_degree=int(not graph.directed),
        )
        run_in_slices(_Dijkstra.run, _DijkstraProgress, search)
    return distances

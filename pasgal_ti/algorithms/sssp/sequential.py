"""Dijkstra's algorithm on a 4-ary heap."""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for, weight_facts
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.serial import run_in_slices
from ...runtime import Bundle, Floats, Ints, func, ti
from .heap import SPARE, Heap, HeapState


class _State(HeapState):
    started: int


class _Dijkstra(Bundle):
    rows: Csr
    lengths: Lengths
    heap: Heap
    distances: Floats
    sources: Ints
    limit: float
    leaf_degree: int  # a leaf leads nowhere new, and so need not pass through the heap

    @func
    def run(self, at: _State, worker: int) -> None:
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
                target, offer = self.rows.targets[arc], distance + self.lengths.of(arc)
                before = self.distances[target]
                if offer < before and offer <= self.limit:
                    self.distances[target] = offer
                    if self.rows.degree(target) > self.leaf_degree:
                        self.heap.push(at, target, ti.bit_cast(offer, ti.i64), before == np.inf)
        at.done = int(at.size == 0)


def dijkstra(graph: Graph, sources: Ints, limit: float | None) -> Floats:
    size = graph.num_vertices
    distances = np.full(size, np.inf)
    with scratch_for(graph) as scratch:
        keys = scratch.empty(size + SPARE + 1, np.int64)
        heap = Heap(keys, scratch.empty(size), scratch.empty(size))
        lengths, limit = weight_facts(graph).lengths, np.inf if limit is None else limit
        search = _Dijkstra(
            out_rows(graph), lengths, heap, distances, sources, limit, int(not graph.directed)
        )
        run_in_slices(_Dijkstra.run, _State, search)
    return distances


registry.register(registry.Method("sssp", "sequential", "Dijkstra on a 4-ary heap", dijkstra))

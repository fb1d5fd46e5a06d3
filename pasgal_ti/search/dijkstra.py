"""Dijkstra's algorithm on a 4-ary heap."""

from collections.abc import Callable

import numpy as np

from ..graph import Graph
from ..graph.inner import out_rows, scratch_for, weight_facts, with_borrowed
from ..graph.weights import Lengths
from ..parallel.csr import Csr
from ..parallel.serial import Slices, run_in_slices
from ..runtime import Array, Bundle, Floats, Ints, func, ti
from .heap import SPARE, Heap, HeapState

# A graph of at most so many vertices keeps its search, which takes as long to set up as to run.
MOST_KEPT = 1 << 10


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
    if graph.num_vertices <= MOST_KEPT and len(sources) == 1 and limit is None:
        return with_borrowed(graph, _KeptSearch, lambda kept: kept.distances_from(sources[0]))
    with scratch_for(graph) as scratch:
        search = _search_of(graph, sources, limit, scratch.empty)
        search.distances.fill(np.inf)
        run_in_slices(_Dijkstra.run, _DijkstraProgress, search)
    return search.distances


def _search_of(
    graph: Graph, sources: Ints, limit: float | None, empty: Callable[[int, type], Array]
) -> _Dijkstra:
    size = graph.num_vertices
    return _Dijkstra(
        rows=out_rows(graph),
        lengths=weight_facts(graph).lengths,
        heap=Heap(empty(size + SPARE + 1, np.int64), empty(size, np.int32), empty(size, np.int32)),
        distances=np.empty(size),
        sources=sources,
        limit=np.inf if limit is None else limit,
        leaf_degree=int(not graph.directed),
    )


class _KeptSearch:
    """A search from one source, whose arrays and launch serve one call after another."""

    def __init__(self, graph: Graph) -> None:
        self._search = _search_of(graph, np.empty(1, np.int32), None, np.empty)
        self._slices = Slices(_Dijkstra.run, _DijkstraProgress, self._search)

    def distances_from(self, source: int) -> Floats:
        search = self._search
        search.sources[0] = source
        search.distances.fill(np.inf)
        self._slices.run()
        return search.distances.copy()

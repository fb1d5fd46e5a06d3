"""Bucket peeling (Batagelj and Zaveršnik): vertices stay sorted by degree, by swaps."""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.csr import Csr
from ...parallel.primitives import starts_of
from ...parallel.serial import Progress, run_in_slices
from ...runtime import Bundle, Ints, func


class _BucketProgress(Progress):
    placed: int
    peeled: int


class _DegreeBuckets(Bundle):
    rows: Csr
    degrees: Ints
    # Each degree has the end of its bucket here, and its start once all vertices are placed.
    bounds: Ints
    order: Ints
    places: Ints

    @func
    def run(self, at: _BucketProgress, worker: int) -> None:
        size = self.order.shape[0]
        degrees = self.degrees
        order, places = self.order, self.places
        while at.placed < size and at.work_left > 0:
            vertex = size - 1 - at.placed
            place = self.bounds[degrees[vertex]] - 1
            self.bounds[degrees[vertex]] = place
            places[vertex], order[place] = place, vertex
            at.placed += 1
            at.work_left -= 1
        while at.peeled < size and at.work_left > 0:
            vertex = order[at.peeled]
            at.peeled += 1
            at.visits += 1
            at.work_left -= 1 + self.rows.degree(vertex)
            core = degrees[vertex]
            for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
                target = self.rows.targets[arc]
                degree = degrees[target]
                if degree > core:
                    front, place = self.bounds[degree], places[target]
                    other = order[front]
                    order[place], places[other] = other, place
                    order[front], places[target] = target, front
                    self.bounds[degree] = front + 1
                    degrees[target] = degree - 1
        at.done = int(at.peeled == size)


def bucket_peeling(graph: Graph) -> Ints:
    size = graph.num_vertices
    degrees = np.diff(out_rows(graph).offsets).astype(np.int32, copy=False)
    bounds = starts_of(np.bincount(degrees))[1:]
    with scratch_for(graph) as scratch:
        buckets = _DegreeBuckets(
            out_rows(graph), degrees, bounds, scratch.empty(size), scratch.empty(size)
        )
        run_in_slices(_DegreeBuckets.run, _BucketProgress, buckets)
    return degrees

"""A shortest-path tree for each row of a table of distances.

One pass over the arcs gives each vertex a parent that is strictly nearer, by the arc's length. That
makes no cycle, but misses the vertices behind zero weights, which a few passes over those arcs then
adopt. If some are still left, as behind weights that vanish in a sum, the row is done again by a
search from its source along the tight arcs.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import arc_weights, out_rows, weight_facts
from ...graph.weights import Lengths
from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...runtime import Bundle, Floats, Ints, Vectors, func, get_num_threads, memory, ti, vectors
from ...runtime.threads import with_fixed_workers

# A hierarchy's distances are sums in another order, so an arc is tight within this share of one.
ROUNDING = 2.0**-47
# A pass serves so many rows at once, and costs about as much as the search of one whole row.
LANES = 8
# After so many passes over the zero weights, a search is likely to be quicker.
ZERO_PASSES = 8


class _Trees(Bundle):
    rows: Csr
    lengths: Lengths
    inward: Csr
    inward_lengths: Lengths
    zero_tails: Ints
    zero_heads: Ints
    sources: Ints
    distances: Floats
    parents: Ints
    none: int
    slack: float
    # Each worker has a vector of distances for each vertex, and a row for its queue.
    stage: Vectors
    queues: Ints

    @func
    def grow(self, span: Span) -> None:
        for batch in range((span.end - span.begin + LANES - 1) // LANES):
            first = span.begin + LANES * batch
            end = ti.min(first + LANES, span.end)
            reached = ti.i64(0)
            for row in range(first, end):
                reached += self.count_reached(row)
            is_passed = reached > self.distances.shape[1]
            if is_passed:
                self.pass_over_arcs(first, end - 1, span.worker)
            for row in range(first, end):
                if not is_passed:
                    self.clear(row)
                self.complete(row, span.worker)

    @func
    def complete(self, row: int, worker: int) -> None:
        reached, served = self.count_reached(row), 1
        for vertex in range(ti.i32(self.parents.shape[1])):
            served += ti.i32(self.parents[row, vertex] != self.none)
        for _ in range(ZERO_PASSES):
            if served < reached:
                served += self.adopt_along_zeros(row)
        # The slack grows if rounding was worse than expected. At 1 it has become pointless.
        slack = self.slack
        while served < reached and slack < 1:
            if served > 1:
                self.clear(row)
            served = self.search(row, 1 + slack, worker)
            slack = ti.max(16 * slack, ROUNDING)

    @func
    def count_reached(self, row: int) -> int:
        reached = 0
        for vertex in range(ti.i32(self.distances.shape[1])):
            reached += ti.i32(self.distances[row, vertex] < np.inf)
        return reached

    @func
    def clear(self, row: int) -> None:
        for vertex in range(ti.i32(self.parents.shape[1])):
            self.parents[row, vertex] = self.none

    @func
    def pass_over_arcs(self, first: int, last: int, worker: int) -> None:
        """Each row takes a SIMD lane. Of several parents the nearest wins, as in a plain search."""
        size = ti.i32(self.distances.shape[1])
        base = worker * size
        for vertex in range(size):
            self.stage[base + vertex] = ti.Vector(
                [self.distances[ti.min(first + lane, last), vertex] for lane in range(LANES)]
            )
        for head in range(size):
            nearest = self.stage[base + head]
            bound = ti.select(nearest < np.inf, nearest * (1 + self.slack), -1.0)
            parent = ti.Vector([ti.f64(self.none)] * LANES)
            for arc in range(self.inward.offsets[head], self.inward.offsets[head + 1]):
                tail = self.inward.targets[arc]
                near = self.stage[base + tail]
                is_better = (near + self.inward_lengths.of(arc) <= bound) & (near < nearest)
                nearest = ti.select(is_better, near, nearest)
                parent = ti.select(is_better, ti.f64(tail), parent)
            for lane in ti.static(range(LANES)):
                self.parents[ti.min(first + lane, last), head] = ti.i32(parent[lane])

    @func
    def adopt_along_zeros(self, row: int) -> int:
        """Give orphans a parent that is just as near and in the tree. Return how many got one."""
        source, adopted = self.sources[row], 0
        for i in range(ti.i32(self.zero_tails.shape[0])):
            tail, head = self.zero_tails[i], self.zero_heads[i]
            if (self.parents[row, head] == self.none) & (head != source):
                is_in_the_tree = (self.parents[row, tail] != self.none) | (tail == source)
                if is_in_the_tree & (self.distances[row, tail] == self.distances[row, head]):
                    self.parents[row, head] = tail
                    adopted += 1
        return adopted

    @func
    def search(self, row: int, stretch: float, worker: int) -> int:
        """Return how many vertices are in the tree."""
        source = self.sources[row]
        self.queues[worker, 0] = source
        self.parents[row, source] = source
        done, found = 0, 1
        while done < found:
            tail = self.queues[worker, done]
            done += 1
            for arc in range(self.rows.offsets[tail], self.rows.offsets[tail + 1]):
                head = self.rows.targets[arc]
                far = self.distances[row, head]
                is_tight = self.distances[row, tail] + self.lengths.of(arc) <= far * stretch
                if is_tight & (far < np.inf) & (self.parents[row, head] == self.none):
                    self.parents[row, head] = tail
                    self.queues[worker, found] = head
                    found += 1
        self.parents[row, source] = self.none
        return found


@with_fixed_workers
def predecessors(graph: Graph, sources: Ints, distances: Floats, rounded: bool, none: int) -> Ints:
    """Return each vertex's parent for each source, or the negative number `none`.

    `distances` has a whole row for each source. If they are `rounded`, they need not be the sums
    that a plain search makes.
    """
    turned, size = graph.reverse(), graph.num_vertices
    step = memory.INDEX_LIMIT // size
    workers = max(min(get_num_threads(), -(-len(sources) // LANES), step // LANES), 1)
    needed = 4 * distances.size + (8 * LANES + 4) * size * workers
    memory.require(needed, f"{len(sources):,} rows of predecessors")
    parents = np.empty(distances.shape, np.int32)
    stage, queues = vectors(workers * size, LANES, np.float64), np.empty((workers, size), np.int32)
    zero_tails, zero_heads = _arcs_of_zero_weight(graph)
    for block in (slice(first, first + step) for first in range(0, len(sources), step)):
        trees = _Trees(
            rows=out_rows(graph),
            lengths=weight_facts(graph).lengths,
            inward=out_rows(turned),
            inward_lengths=weight_facts(turned).lengths,
            zero_tails=zero_tails,
            zero_heads=zero_heads,
            sources=sources[block],
            distances=distances[block],
            parents=parents[block],
            none=none,
            slack=ROUNDING if rounded else 0.0,
            stage=stage,
            queues=queues,
        )
        chunks = Chunks.even(len(trees.sources), size + graph.num_edges, multiple=LANES)
        sweep(_Trees.grow, chunks, trees, activity="tracing paths", most_workers=workers)
    return parents


def _arcs_of_zero_weight(graph: Graph) -> tuple[Ints, Ints]:
    rows = out_rows(graph)
    if weight_facts(graph).least > 0:
        return np.empty(0, np.int32), np.empty(0, np.int32)
    is_zero = arc_weights(graph) == 0
    return rows.sources()[is_zero], rows.targets[is_zero]

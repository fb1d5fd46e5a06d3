"""Finding the vertices at which distant regions touch: hubs, and the ends of long links.

One ferry or airport brings all vertices close together in hops, and so spoils the axes. In a graph
that is locally flat, the vertices two hops away from any vertex form one ring. Round the end of a
long link they fall into two large pieces, one in each region. A real bridge looks the same, and
treating it alike does no harm.
"""

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...parallel.words import LINE
from ...runtime import Array, Bundle, Ints, func, get_num_threads, ti

HUB_DEGREE = 3  # A hub has so many times the mean degree.
LEAST_PIECE = 8  # Smaller pieces of a ring arise along every shore.
MOST_RING = 256  # A larger ring shows that the graph is not flat here, so the test means nothing.
SLOTS = 2048  # Each worker marks vertices in so many slots, by hashing. A clash only blurs a test.
NEAR, IN_RING, REACHED = 1, 2, 3
VERTEX_WORK = 256


class _Rings(Bundle):
    links: Csr
    hub_degree: int
    marks: Array  # A mark is four times the centre's number, plus one of the three states.
    ring: Ints
    queue: Ints
    necks: Array

    @func
    def test_each(self, span: Span) -> None:
        for vertex in range(span.begin, span.end):
            is_neck = self.links.degree(vertex) > self.hub_degree
            if not is_neck:
                is_neck = self.has_two_pieces(vertex, self.list_ring(vertex, span), span.worker)
            self.necks[vertex] = ti.u8(is_neck)

    @func
    def slot(self, vertex: int) -> int:
        return ti.i32((ti.u32(vertex) * ti.u32(0x9E3779B1) >> 16) % SLOTS)

    @func
    def list_ring(self, centre: int, span: Span) -> int:
        """List the vertices two hops away, without passing through a hub, and count them."""
        links, worker, stamp = self.links, span.worker, ti.i64(centre) << 2
        self.marks[worker, self.slot(centre)] = stamp + NEAR
        for arc in range(links.offsets[centre], links.offsets[centre + 1]):
            self.marks[worker, self.slot(links.targets[arc])] = stamp + NEAR
        count = 0
        for arc in range(links.offsets[centre], links.offsets[centre + 1]):
            near = links.targets[arc]
            if links.degree(near) <= self.hub_degree and count < MOST_RING:
                for onward in range(links.offsets[near], links.offsets[near + 1]):
                    other = links.targets[onward]
                    mark = self.marks[worker, self.slot(other)]
                    is_new = mark >> 2 != centre or mark & 3 == 0
                    self.marks[worker, self.slot(other)] = ti.select(is_new, stamp + IN_RING, mark)
                    self.ring[worker, ti.min(count, MOST_RING)] = other
                    count += ti.i32(is_new)
        return count

    @func
    def has_two_pieces(self, centre: int, count: int, worker: int) -> bool:
        pieces, left = 0, ti.select(count < MOST_RING, count, 0)
        for place in range(count):
            if pieces == 2 or left < (2 - pieces) * LEAST_PIECE:
                break
            size = self.flood(
                centre, self.ring[worker, place], left - LEAST_PIECE * (1 - pieces), worker
            )
            pieces += ti.i32(size >= LEAST_PIECE)
            left -= size
        return pieces == 2

    @func
    def flood(self, centre: int, start: int, most: int, worker: int) -> int:
        """Count the unreached ring vertices joined to `start`, until there are too many."""
        links, waiting = self.links, (ti.i64(centre) << 2) + IN_RING
        head, tail = 0, ti.i32(self.marks[worker, self.slot(start)] == waiting)
        self.marks[worker, self.slot(start)] = waiting + (REACHED - IN_RING)
        self.queue[worker, 0] = start
        while head < tail and tail <= most:
            vertex = self.queue[worker, head]
            head += 1
            if links.degree(vertex) <= self.hub_degree:
                for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
                    slot = self.slot(links.targets[arc])
                    is_new = ti.i32(self.marks[worker, slot] == waiting)
                    self.marks[worker, slot] = self.marks[worker, slot] + is_new
                    self.queue[worker, tail] = links.targets[arc]
                    tail += is_new
        return tail


def necks_of(links: Csr) -> Array:
    size, workers = links.num_vertices, get_num_threads()
    ring, queue = np.empty((2, workers, MOST_RING + 2 * LINE), np.int32)
    rings = _Rings(
        links,
        hub_degree=HUB_DEGREE * (1 + links.num_arcs // size),
        marks=np.zeros((workers, SLOTS), np.int64),
        ring=ring,
        queue=queue,
        necks=np.empty(size, np.uint8),
    )
    sweep(_Rings.test_each, Chunks.even(size, cost=VERTEX_WORK), rings)
    return rings.necks

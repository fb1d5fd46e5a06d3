"""Two coordinates for the vertices of each part, from hop counts alone.

An axis runs between two vertices that are far apart, and a vertex's coordinate is its hops from the
one less its hops from the other. The second axis starts as far as possible from both of those.
"""

from ...parallel.sweep import Span
from ...runtime import Array, Bundle, Ints, func, ti
from .parts import Parts

UNSEEN = -1


class Axes(Bundle):
    parts: Parts
    necks: Array
    directions: Ints  # A part that is cut in one direction needs only the first axis.
    x: Ints
    y: Ints
    hops: Ints
    queue: Ints

    @func
    def measure(self, span: Span) -> None:
        for part in range(span.begin, span.end):
            begin, end = self.parts.begins[part], self.parts.ends[part]
            # A part is in breadth-first order, so its last vertex lies on its rim.
            east = self.search(end - 1, begin, end, self.x)
            self.search(east, begin, end, self.hops)
            south, most = begin, -1
            for vertex in range(begin, end):
                nearer = ti.min(self.x[vertex], self.hops[vertex])
                self.x[vertex] = self.x[vertex] - self.hops[vertex]
                if nearer > most:
                    south, most = vertex, nearer
            if self.directions[part] > 1:
                self.measure_across(south, begin, end)

    @func
    def measure_across(self, south: int, begin: int, end: int) -> None:
        self.search(south, begin, end, self.y)
        # The far end should lie near the middle of the first axis, or the two would be parallel.
        north, most = south, 0
        for vertex in range(begin, end):
            across = 2 * self.y[vertex] - ti.abs(self.x[vertex])
            if across > most:
                north, most = vertex, across
        self.search(north, begin, end, self.hops)
        for vertex in range(begin, end):
            self.y[vertex] = self.y[vertex] - self.hops[vertex]

    @func
    def search(self, start: int, begin: int, end: int, hops: Ints) -> int:
        """Count hops within a part, and return the vertex that was found last.

        The search goes on through a neck only when it has no other way left.
        """
        links = self.parts.links
        for vertex in range(begin, end):
            hops[vertex] = UNSEEN
        hops[start] = 0
        self.queue[begin] = start
        head, second_head, tail = begin, begin, begin + 1
        while tail < end:
            is_stuck = head == tail
            vertex = self.queue[ti.select(is_stuck, second_head, head)]
            second_head += ti.i32(is_stuck)
            head += ti.i32(not is_stuck)
            if self.necks[self.parts.names[vertex]] == is_stuck:
                level = hops[vertex] + 1
                for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
                    other = links.targets[arc]
                    known = hops[other]
                    hops[other] = ti.select(known == UNSEEN, level, known)
                    self.queue[tail] = other
                    tail += ti.i32(known == UNSEEN)
                    if tail == end:  # The next place in the queue belongs to another part.
                        break
        return self.queue[end - 1]

"""The kernels that peel with local searches, and that list the vertices that remain."""

from typing import ClassVar

from ...frontier.rules import Rules, Task
from ...parallel.csr import Csr
from ...parallel.sweep import Span
from ...runtime import Bundle, Ints, func, prefetch, ti
from .sifting import NO_DEGREE, sift


class Peeling(Rules):
    in_step: ClassVar[bool] = True
    degrees: Ints
    k: int

    @func
    def prefetch_vertex(self, vertex: int) -> None:
        prefetch(self.degrees, vertex)

    @func
    def admits(self, label: int, target: int) -> bool:
        return self.degrees[target] > self.k

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        before = self.degrees[target]
        if task.alone:
            self.degrees[target] = ti.max(before - 1, self.k)
        else:
            # Exactly one worker takes a degree from k + 1 to k. A later one puts its unit back.
            # Only this one word passes between threads, so no order between words is needed.
            before = ti.atomic_sub(self.degrees[target], 1)
            if before <= self.k:
                ti.atomic_add(self.degrees[target], 1)
        return before == self.k + 1


class Remaining(Bundle):
    """The vertices that remain, and those due to go. A chunk lists its own from its start."""

    degrees: Ints
    vertices: Ints
    counts: Ints
    due: Ints
    due_ends: Ints

    @func
    def start(self, rows: Csr, span: Span) -> None:
        least = NO_DEGREE
        for vertex in range(span.begin, span.end):
            self.degrees[vertex], self.vertices[vertex] = rows.degree(vertex), vertex
            least = ti.min(least, rows.degree(vertex))
        self.counts[span.index] = span.end - span.begin
        span.result = ti.i64(least)

    @func
    def take(self, k: int, span: Span) -> None:
        """Move those of degree k to `due`, and return the least degree above k."""
        first, end = span.begin, span.begin + self.counts[span.index]
        kept, tail, least = sift(self.degrees, k, self.vertices, first, end, self.due, first)
        self.counts[span.index], self.due_ends[span.index] = kept - first, tail
        span.result = ti.i64(least)

    @func
    def recount(self, rows: Csr, k: int, span: Span) -> None:
        """Count each one's neighbours that stay, into `due`, in place of peeling those that go."""
        for i in range(span.begin, span.begin + self.counts[span.index]):
            vertex, staying = self.vertices[i], 0
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                staying += ti.i32(self.degrees[rows.targets[arc]] > k)
            self.due[i] = ti.max(staying, k)

    @func
    def adopt_counts(self, span: Span) -> None:
        for i in range(span.begin, span.begin + self.counts[span.index]):
            self.degrees[self.vertices[i]] = self.due[i]

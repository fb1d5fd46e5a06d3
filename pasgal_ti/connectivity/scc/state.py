"""What the steps of SCC share: which vertices are settled, their subproblems, and trimming."""

from typing import Any

import numpy as np

from ...graph.workspace import Scratch
from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.primitives import pack
from ...parallel.sweep import Span, sweep
from ...parallel.union_find import number_by_first
from ...runtime import Array, Bundle, Ints, func, meter, ti

# A vertex is settled once its component is known. Its word is then SETTLED plus a member of that.
UNSETTLED = 0
SETTLED = 1 << 31
# Trimming repeats while a pass settles one vertex in this many. A weaker pass is not worth a sweep.
TRIM_YIELD = 4


@func
def settled_as(member: int) -> int:
    """Return the word of a vertex in the component that `member` stands for."""
    return ti.u32(member) | ti.u32(SETTLED)


class Subproblems(Bundle):
    """The subproblem, or part, of each vertex. No component spans two parts.

    Until a batch has `split` the vertices, there are no `numbers` and all are in part 0.
    """

    numbers: Any = None
    split: bool = False

    @func
    def of(self, vertex: int) -> int:
        number = 0
        if ti.static(self.split):
            number = self.numbers[vertex]
        return number


class Components(Bundle):
    """The graph in both directions, and for each vertex a word that says whether it is settled."""

    forward: Csr
    backward: Csr
    words: Array

    @func
    def is_unsettled(self, vertex: int) -> bool:
        return self.words[vertex] < ti.u32(SETTLED)

    @func
    def is_open_to(self, parts: Subproblems, part: int, vertex: int) -> bool:
        return self.is_unsettled(vertex) & (parts.of(vertex) == part)

    @func
    def has_open_arc(self, rows: Csr, parts: Subproblems, vertex: int) -> int:
        found = 0
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            if self.is_open_to(parts, parts.of(vertex), rows.targets[arc]):
                found = 1
                break
        return found

    @func
    def _trim(self, parts: Subproblems, vertices: Ints, span: Span) -> None:
        """Settle each vertex that lacks an open arc in or out, as a component by itself.

        A stale read only keeps a vertex for a later pass, so plain loads and stores are safe.
        """
        for i in range(span.begin, span.end):
            vertex = vertices[i]
            if not (
                self.has_open_arc(self.forward, parts, vertex)
                and self.has_open_arc(self.backward, parts, vertex)
            ):
                self.words[vertex] = settled_as(vertex)

    def trim(self, parts: Subproblems, vertices: Ints) -> Ints:
        """Settle vertices with no way in or out within their part, and return the others."""
        while len(vertices):
            before = len(vertices)
            sweep(Components._trim, Chunks.even(before, cost=4), self, parts, vertices)
            meter.count(visits=before)
            vertices = self.unsettled(vertices)
            if (before - len(vertices)) * TRIM_YIELD < before:
                break
        return vertices

    def unsettled(self, among: Ints | int) -> Ints:
        """List the unsettled vertices of an array, or of all below a number."""
        return pack(Components.is_unsettled, among, self)

    def labels(self, scratch: Scratch) -> Ints:
        return number_by_first(self.words.view(np.int32), scratch.empty(len(self.words)))

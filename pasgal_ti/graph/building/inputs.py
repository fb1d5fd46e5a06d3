"""The two forms in which edges reach the builder, each of which offers its arcs to a visitor."""

from typing import Protocol

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Bundle, Ints, func, ti
from ...runtime.wide import offset_type


class Visitor(Protocol):
    def take(self, chunk: int, source: int, target: int, origin: int, turned: int) -> None:
        """Handle one arc. `origin` is its row of the input, which is `turned` if it ran back."""


class EdgeList(Bundle):
    sources: Ints
    targets: Ints

    def chunks(self) -> Chunks:
        return Chunks.even(len(self.targets), dtype=offset_type(len(self.targets)))

    def ends(self) -> tuple[Ints, Ints]:
        return self.sources, self.targets

    def is_in_order(self) -> bool:
        """Whether the edges are sorted and simple already, as a file's often are."""
        return (
            len(self.targets) > 0 and not sweep(EdgeList._find_disorder, self.chunks(), self).any()
        )

    def as_rows(self, num_vertices: int) -> Csr:
        offsets: Array = np.empty(num_vertices + 1, offset_type(len(self.targets)))
        rows = Csr(offsets, np.empty(len(self.targets), np.int32))
        sweep(EdgeList._copy_to_rows, self.chunks(), self, rows)
        rows.offsets[: self.sources[0] + 1] = 0
        rows.offsets[self.sources[-1] + 1 :] = len(self.targets)
        return rows

    @func
    def _key(self, edge: int) -> int:
        return ti.i64(self.sources[edge]) << 32 | self.targets[edge]

    @func
    def _find_disorder(self, span: Span) -> None:
        for edge in range(span.begin, span.end):
            falls = (edge > 0) & (self._key(edge) <= self._key(ti.max(edge - 1, 0)))
            if falls | (self.sources[edge] == self.targets[edge]):
                span.result = ti.i64(1)
                break

    @func
    def _copy_to_rows(self, rows: Csr, span: Span) -> None:
        for edge in range(span.begin, span.end):
            rows.targets[edge] = self.targets[edge]
            for vertex in range(self.sources[ti.max(edge - 1, 0)], self.sources[edge]):
                rows.offsets[vertex + 1] = edge

    @func
    def offer(self, visitor: Visitor, forward: bool, backward: bool, span: Span) -> None:
        for edge in range(span.begin, span.end):
            _offer(visitor, forward, backward, span, self.sources[edge], self.targets[edge], edge)


class RowList(Csr):
    def chunks(self) -> Chunks:
        return Chunks.of_rows(self.offsets)

    def ends(self) -> tuple[Ints, Ints]:
        return self.sources(), self.targets

    @func
    def offer(self, visitor: Visitor, forward: bool, backward: bool, span: Span) -> None:
        for source in range(span.begin, span.end):
            for arc in range(self.offsets[source], self.offsets[source + 1]):
                _offer(visitor, forward, backward, span, source, self.targets[arc], arc)


@func
def _offer(
    visitor: Visitor, forward: bool, backward: bool, span: Span, u: int, v: int, origin: int
) -> None:
    """Count the loops in the span's result. A visitor that asks for no direction gets them."""
    if u != v:
        if ti.static(forward):
            visitor.take(span.index, u, v, origin, 0)
        if ti.static(backward):
            visitor.take(span.index, v, u, origin, ti.static(int(forward)))
    else:
        span.result += 1
        if ti.static(not forward and not backward):
            visitor.take(span.index, u, v, origin, 0)

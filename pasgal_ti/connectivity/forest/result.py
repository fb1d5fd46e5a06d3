"""The forest that users get, and the kernels that list its edges."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...graph import Graph
from ...graph.inner import arc_weights, changed, extras_of, labels_of, out_rows
from ...parallel.arrays import gathered, total
from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.lookup import arcs_between
from ...parallel.primitives import starts_of
from ...parallel.sweep import Span, sweep
from ...registry import Stats
from ...registry.stats import stored
from ...runtime import Array, Ints, func, ti
from ...runtime.once import once_property


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ForestResult:
    """A spanning forest of least weight, or of greatest."""

    edges: Ints
    """The edges, as sorted rows of two vertices with the lesser first."""
    weight: float
    """The sum of the edges' weights, or their number if the graph has no weights."""
    stats: Stats
    _whole: Graph = field(kw_only=True)
    _arcs: Ints = field(kw_only=True)

    @once_property
    def graph(self) -> Graph:
        """The forest on all vertices, with their labels and coordinates."""
        whole, weights = self._whole, arc_weights(self._whole)
        own = None if weights is None else weights[self._arcs]
        size, (lesser, greater) = whole.num_vertices, self.edges.T
        forest = Graph.from_edges(lesser, greater, own, num_vertices=size, directed=False)
        arcs = arcs_between(out_rows(whole), out_rows(forest).sources(), out_rows(forest).targets)
        extras = extras_of(whole).among(np.arange(size, dtype=np.int32), arcs)
        return changed(forest, labels=labels_of(whole), extras=extras)

    def __repr__(self) -> str:
        return (
            f"<ForestResult: {len(self.edges):,} edges, weight {self.weight:,.15g}, "
            f"{self.stats.method}>"
        )


@func
def _count_chosen(rows: Csr, chosen: Array, span: Span) -> None:
    for arc in range(rows.offsets[span.begin], rows.offsets[span.end]):
        span.result += chosen[arc]


@func
def _list_chosen(
    rows: Csr, chosen: Array, starts: Ints, ends: Ints, arcs: Ints, span: Span
) -> None:
    at, end = starts[span.index], starts[span.index + 1]
    arc, vertex = rows.offsets[span.begin], span.begin
    while at < end:
        # An arc that is not chosen is overwritten by the next, which is cheaper than a branch.
        arcs[at] = ti.i32(arc)
        at, arc = at + chosen[arc], arc + 1
    for i in range(starts[span.index], end):
        vertex += ti.i32(rows.offsets[vertex + 1] <= arcs[i])
        while rows.offsets[vertex + 1] <= arcs[i]:
            vertex += 1
        ends[i, 0], ends[i, 1] = vertex, rows.targets[arcs[i]]


def _total(weights: Array) -> float:
    if weights.dtype.kind == "f":
        with np.errstate(invalid="ignore", over="ignore"):
            return float(weights.sum())
    return sum(weights.tolist()) if weights.itemsize == 8 else total(weights)


def forest_of(whole: Graph, chosen: Array, stats: Callable[[], Stats]) -> ForestResult:
    """Make the result from a mark for each arc of the undirected graph `whole`."""
    rows = out_rows(whole)
    chunks = Chunks.of_rows(rows.offsets)
    starts = starts_of(sweep(_count_chosen, chunks, rows, chosen))
    ends = np.empty((starts[-1], 2), np.int32)
    arcs = np.empty(starts[-1], np.int32)
    sweep(_list_chosen, chunks, rows, chosen, starts, ends, arcs)
    weights = arc_weights(whole)
    weight = len(arcs) if weights is None else _total(gathered(weights, arcs))
    return ForestResult(ends, weight, stats(), _whole=whole, _arcs=arcs)

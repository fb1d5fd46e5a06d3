"""The spanning forest as a problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import arc_weights, changed, extras_of, labels_of, origin_of, out_rows
from ...graph.warning import warn
from ...parallel.csr import Csr
from ...parallel.lookup import arcs_between
from ...parallel.primitives import starts_of
from ...parallel.sweep import Chunks, Span, sweep
from ...registry import Problem, Stats, Summary
from ...registry.problem import Columns
from ...registry.stats import stored
from ...runtime import Array, Ints, func, ti
from ...runtime.once import once_property


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ForestResult:
    edges: Ints
    """Of shape (k, 2), sorted, with the lesser vertex first."""
    weight: float
    """Of all its edges; their number if the graph has no weights."""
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
        arcs[at] = ti.i32(arc)  # overwritten unless it is chosen: cheaper than a branch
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
    return sum(weights.tolist()) if weights.itemsize == 8 else int(weights.sum(dtype=np.int64))


@registry.register
@dataclass(eq=False)
class SpanningForest(Problem):
    """Find a minimum spanning forest."""

    maximum: bool = False

    name = "forest"
    weighted = True

    def arguments(self) -> tuple[Any, ...]:
        return (bool(self.maximum),)

    def result(self, answer: Any, stats: Callable[[], Stats]) -> ForestResult:
        whole = self.graph.to_undirected()
        if self.maximum and whole.weighted and origin_of(whole).dropped_heavier:
            warn(
                "the input joins some vertices by edges of different weights, and only the "
                "lightest of those was kept, so a heavier forest may exist; to find it, negate "
                "the weights in the input and ask for the minimum forest"
            )
        rows, weights = out_rows(whole), arc_weights(whole)
        chosen, chunks = (
            np.empty(0, np.uint8) if answer is None else answer,
            Chunks.of_rows(rows.offsets),
        )
        starts = starts_of(sweep(_count_chosen, chunks, rows, chosen))
        ends, arcs = np.empty((starts[-1], 2), np.int32), np.empty(starts[-1], np.int32)
        sweep(_list_chosen, chunks, rows, chosen, starts, ends, arcs)
        weight = len(arcs) if weights is None else _total(weights.take(arcs))
        return ForestResult(ends, weight, stats(), _whole=whole, _arcs=arcs)

    def essence(self, result: ForestResult) -> Array:
        return result.edges

    def fault_in(self, result: ForestResult) -> str | None:
        expected = registry.solve(self.name, self.graph, "sequential", maximum=self.maximum)
        if fault := self._differs_from(result, expected, "Kruskal's"):
            return fault
        # The same edges are added in the same order. Infinities of both signs add up to NaN.
        both_nan = math.isnan(result.weight) and math.isnan(expected.weight)
        is_right = result.weight == expected.weight or both_nan
        return None if is_right else "its weight is not the sum of its edges' weights"

    def describe(self, result: ForestResult, summary: Summary) -> None:
        trees = self.graph.num_vertices - len(result.edges)
        summary.say("trees", f"{trees:,}, with {len(result.edges):,} edges", trees=trees)
        summary.say("weight", f"{result.weight:,.15g}", weight=result.weight)

    def rows(self, result: ForestResult) -> Columns:
        (source, target), weights = self.graph.labels[result.edges.T], arc_weights(result._whole)
        more = {} if weights is None else {"weight": weights[result._arcs]}
        return {"source": source, "target": target, **more}

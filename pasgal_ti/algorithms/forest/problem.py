"""The spanning forest as a problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import arc_weights, changed, extras_of, labels_of, out_rows
from ...parallel.csr import Csr
from ...parallel.lookup import arcs_between
from ...parallel.sweep import Chunks, Span, sweep
from ...registry import Problem, Stats, Summary
from ...registry.problem import Columns
from ...registry.stats import stored
from ...runtime import Array, Ints, Longs, func, ti


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ForestResult:
    edges: Ints
    """Of shape (k, 2), sorted, with the lesser vertex first."""
    weight: float
    """Of all its edges; their number if the graph has no weights."""
    stats: Stats
    _whole: Graph = field(kw_only=True)
    _arcs: Longs = field(kw_only=True)

    @cached_property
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
def _find_ends(rows: Csr, arcs: Longs, starts: Longs, ends: Ints, span: Span) -> None:
    vertex = ti.i32(starts[span.index])
    for i in range(span.begin, span.end):
        while rows.offsets[vertex + 1] <= arcs[i]:
            vertex += 1
        ends[i, 0], ends[i, 1] = vertex, rows.targets[ti.i32(arcs[i])]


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
        rows, weights = out_rows(whole), arc_weights(whole)
        arcs = np.flatnonzero([] if answer is None else answer.view(bool))
        chunks, ends = Chunks.even(len(arcs), cost=2), np.empty((len(arcs), 2), np.int32)
        starts = (
            np.searchsorted(rows.offsets, arcs[chunks.bounds[:-1]].astype(np.int32), "right") - 1
        )
        sweep(_find_ends, chunks, rows, arcs, starts, ends)
        weight = len(arcs) if weights is None else _total(weights[arcs])
        return ForestResult(ends, weight, stats(), _whole=whole, _arcs=arcs)

    def essence(self, result: ForestResult) -> Array:
        return result.edges

    def fault_in(self, result: ForestResult) -> str | None:
        expected = registry.solve(self.name, self.graph, "sequential", maximum=self.maximum)
        return self._differs_from(result, expected, "Kruskal's")

    def describe(self, result: ForestResult, summary: Summary) -> None:
        trees = self.graph.num_vertices - len(result.edges)
        summary.say("trees", f"{trees:,}, with {len(result.edges):,} edges", trees=trees)
        summary.say("weight", f"{result.weight:,.15g}", weight=result.weight)

    def rows(self, result: ForestResult) -> Columns:
        (source, target), weights = self.graph.labels[result.edges.T], arc_weights(result._whole)
        more = {} if weights is None else {"weight": weights[result._arcs]}
        return {"source": source, "target": target, **more}

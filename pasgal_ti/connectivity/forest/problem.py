"""The spanning forest as a problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import arc_weights, cached, open_part, require_decided_weights, with_heaviest
from ...registry import Problem, Stats, Summary
from ...registry.problem import Columns
from ...runtime import Array
from .result import ForestResult, forest_of
from .sequential import kruskal


@registry.register
@dataclass(eq=False)
class SpanningForest(Problem):
    """Find a minimum spanning forest."""

    maximum: bool = False

    name = "forest"
    weighted = True

    def __post_init__(self) -> None:
        require_decided_weights(self.graph)
        self.graph = open_part(self.graph)
        if self.maximum:
            self.graph = cached(self.graph.to_undirected(), with_heaviest)

    def arguments(self) -> tuple[Any, ...]:
        return (bool(self.maximum),)

    def result(self, answer: Any, stats: Callable[[], Stats]) -> ForestResult:
        whole = self.graph.to_undirected()
        chosen = np.empty(0, np.uint8) if answer is None else answer
        return forest_of(whole, chosen, stats)

    def essence(self, result: ForestResult) -> Array:
        return result.edges

    def fault_in(self, result: ForestResult) -> str | None:
        whole = self.graph.to_undirected()
        chosen = kruskal(whole, bool(self.maximum)) if whole.num_vertices else None
        expected = self.result(chosen, lambda: result.stats)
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
        source, target = self.graph.labels[result.edges.T]
        columns = {"source": source, "target": target}
        weights = arc_weights(result._whole)
        if weights is not None:
            columns["weight"] = weights[result._arcs]
        return columns

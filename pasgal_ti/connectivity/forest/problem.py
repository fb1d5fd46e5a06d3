"""The spanning forest as a problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import cached, open_part, require_decided_weights, with_heaviest
from ...registry import Problem, Stats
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

"""Single-source shortest paths as a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import signed_facts, weight_facts
from ...graph.shape import is_leafy, shape_of, size_of
from ...registry import Stats
from ...runtime import Floats
from ..arguments import checked_limit
from ..lengths import require_unrounded
from ..limits import widened_limit
from ..problem import OneSearch
from ..relaxation import LEAST_STEPPED_SIZE
from ..result import SearchResult
from .driver import negative


@registry.register
@dataclass(eq=False)
class Sssp(OneSearch):
    """Find the distance from a source to every vertex."""

    limit: float | None = None

    name = "sssp"
    weighted = True

    def __post_init__(self) -> None:
        super().__post_init__()
        # This also refuses bad weights, whichever method is to run.
        self._is_signed = signed_facts(self.graph).least < 0
        self.limit = widened_limit(self.graph, checked_limit(self.limit, self._is_signed))

    def arguments(self) -> tuple[Any, ...]:
        # Under negative weights a path may pass the limit and come back, so no search can stop.
        return self.source, None if self._is_signed else self.limit

    def choose(self) -> str:
        """Choose stepping where frontiers are wide, or where a star would fill Dijkstra's heap.

        Leaves never enter that heap, so a graph that is mostly leaves is searched sequentially.
        """
        if size_of(self.graph) < LEAST_STEPPED_SIZE or is_leafy(self.graph):
            return "sequential"
        shape = shape_of(self.graph)
        return "delta" if shape.wide or shape.starlike else "sequential"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> SearchResult:
        distances = self._per_vertex(answer, np.float64)
        if self._is_signed:
            return self._signed_result(distances, stats)
        require_unrounded(self.graph, distances)
        return self._with_parents(distances, weight_facts(self.graph).lengths, stats)

    def _signed_result(self, distances: Floats, stats: Callable[[], Stats]) -> SearchResult:
        parents = None
        if self.parents:
            parents = negative.parents_within(self.graph, self.source, distances, self.limit)
        if self.limit is not None:
            distances[distances > self.limit] = np.inf
        return SearchResult(distances, parents, stats())

    def fault_in(self, result: SearchResult) -> str | None:
        if self._is_signed:
            return negative.fault_in(self.graph, self.source, self.limit, result, self.parents)
        return super().fault_in(result)

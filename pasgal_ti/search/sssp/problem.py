"""Single-source shortest paths as a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import weight_facts
from ...graph.shape import is_leafy, shape_of, size_of
from ...registry import Stats
from ..arguments import checked_limit
from ..lengths import require_unrounded
from ..limits import widened_limit
from ..problem import OneSearch
from ..result import SearchResult

# Below this `size_of`, starting threads takes longer than stepping saves.
LEAST_SIZE = 1 << 17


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
        self.limit = widened_limit(self.graph, checked_limit(self.limit))

    def arguments(self) -> tuple[Any, ...]:
        return self.source, self.limit

    def choose(self) -> str:
        """Choose stepping where frontiers are wide, or where a star would fill Dijkstra's heap.

        Leaves never enter that heap, so a graph that is mostly leaves is searched sequentially.
        """
        if size_of(self.graph) < LEAST_SIZE or is_leafy(self.graph):
            return "sequential"
        shape = shape_of(self.graph)
        return "delta" if shape.wide or shape.starlike else "sequential"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> SearchResult:
        distances = self._per_vertex(answer, np.float64)
        require_unrounded(self.graph, distances)
        return self._with_parents(distances, weight_facts(self.graph).lengths, stats)

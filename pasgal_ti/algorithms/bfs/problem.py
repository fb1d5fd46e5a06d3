"""Breadth-first search as a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph import validate
from ...graph.weights import Lengths
from ...registry import Stats
from ..choosing import is_scattered, is_shallow, is_worth_a_team, size_of
from ..one_search.problem import OneSearch
from ..one_search.result import SearchResult

# Below this `size_of`, starting threads takes longer than `vgc` saves.
LEAST_SIZE = 1 << 20
# A web graph has long rows of near ids, which make one queue quick, so it must be larger still.
LEAST_WEB_SIZE = 1 << 22


@registry.register
@dataclass(eq=False)
class Hops(OneSearch):
    """Count the hops from a source to every vertex."""

    max_depth: int | None = None

    name = "bfs"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_depth is not None:
            self.max_depth = validate.count(self.max_depth, "max_depth")

    def arguments(self) -> tuple[Any, ...]:
        return self.source, self.max_depth

    def choose(self) -> str:
        graph = self.graph
        is_weblike = size_of(graph) >= LEAST_SIZE and is_shallow(graph) and not is_scattered(graph)
        least_size = LEAST_WEB_SIZE if is_weblike else LEAST_SIZE
        return "vgc" if is_worth_a_team(graph, least_size) else "sequential"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> SearchResult:
        return self._with_parents(self._per_vertex(answer, np.int32), Lengths.ones(), stats)

"""Breadth-first search as a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph, validate
from ...graph.inner import cached, has_in_rows, is_cached, open_part, out_rows
from ...graph.shape import is_scattered, is_shallow, is_worth_a_team, shape_of, size_of
from ...graph.weights import Lengths
from ...registry import Stats
from ..direction import has_arcs_to_skip
from ..problem import OneSearch
from ..result import SearchResult

# Below this `size_of`, starting threads takes longer than `vgc` saves.
LEAST_SIZE = 1 << 20
# A web graph has long rows of near ids, which make one queue quick, so it must be larger still.
LEAST_WEB_SIZE = 1 << 22
# Below the first size, probing costs more than `hybrid` saves. From the second on, threads pay.
LEAST_HYBRID_SIZE, MOST_HYBRID_SIZE = 1 << 17, 1 << 21


def _searched_before(graph: Graph) -> bool:
    """A mark, which is in a directed graph's cache once it has been searched."""
    return True


def _suits_hybrid(graph: Graph) -> bool:
    """Say whether this is a small social graph, whose in-arcs are at hand or worth building."""
    is_small = LEAST_HYBRID_SIZE <= size_of(graph) < MOST_HYBRID_SIZE
    if not is_small or not has_arcs_to_skip(out_rows(graph)):
        return False
    # Transposing costs more than one search saves, so it waits for a second call.
    if not (has_in_rows(graph) or is_cached(graph, _searched_before)):
        return False
    return is_shallow(graph) and not shape_of(graph).starlike


@registry.register
@dataclass(eq=False)
class Bfs(OneSearch):
    """Count the hops from a source to every vertex."""

    max_depth: int | None = None

    name = "bfs"

    def __post_init__(self) -> None:
        self.graph = open_part(self.graph)
        super().__post_init__()
        if self.max_depth is not None:
            self.max_depth = validate.count(self.max_depth, "max_depth")

    def arguments(self) -> tuple[Any, ...]:
        return self.source, self.max_depth

    def choose(self) -> str:
        graph = self.graph
        if _suits_hybrid(graph):
            return "hybrid"
        is_weblike = size_of(graph) >= LEAST_SIZE and is_shallow(graph) and not is_scattered(graph)
        least_size = LEAST_WEB_SIZE if is_weblike else LEAST_SIZE
        return "vgc" if is_worth_a_team(graph, least_size) else "sequential"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> SearchResult:
        if not has_in_rows(self.graph):
            cached(self.graph, _searched_before)
        return self._with_parents(self._per_vertex(answer, np.int32), Lengths.ones(), stats)

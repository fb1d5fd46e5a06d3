"""The condensation as a problem. Its answer, and its result, is a graph."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import open_part
from ...parallel.primitives import distinct
from ...registry import Problem, Stats
from ...runtime import Array
from ..scc.sequential import sequential_tarjan


@registry.register
@dataclass(eq=False)
class Condensation(Problem):
    """Contract each strong component to a vertex."""

    name = "condensation"
    about_directions = True

    def __post_init__(self) -> None:
        self.graph = open_part(self.graph)

    def result(self, answer: Any, stats: Callable[[], Stats]) -> Graph:
        return answer or Graph.from_edges([], [])

    def essence(self, result: Graph) -> Array:
        return np.concatenate([[result.num_vertices], *result.edges()])

    def fault_in(self, result: Graph) -> str | None:
        labels = sequential_tarjan(self.graph).astype(np.int64)
        count = int(labels.max(initial=-1)) + 1
        tails, heads = (labels[side] for side in self.graph.edges())
        pairs = distinct((tails * count + heads)[tails != heads])
        expected = np.concatenate([[count], *np.divmod(pairs, count or 1)])
        same = np.array_equal(self.essence(result), expected)
        return None if same else "its edges are not those between the components"

"""One shortest path as a problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph, validate
from ...graph.inner import is_cached, labels_of, signed_facts
from ...graph.weights import EXACT_LIMIT
from ...hierarchy.queries.choice import ranked
from ...registry import Stats
from ...registry.stats import stored
from ...runtime import Array, Ints
from ..arguments import central_vertices
from ..lengths import require_exact_pairs
from ..sssp.problem import Sssp
from ..verifying import REORDERED, fault_in_pairs, fault_in_path
from ..weighted import Weighted


@stored
@dataclass(frozen=True, eq=False, repr=False)
class PathResult:
    """A shortest path between two vertices.

    Attributes
    ----------
    distance : float
        The length of the path, or inf if there is none.
    path : numpy.ndarray
        Its vertices in order, both ends included. It is empty if there is no path.
    stats : Stats
        The method that ran, and what it cost.
    """

    distance: float
    path: Ints
    stats: Stats

    def __repr__(self) -> str:
        return f"<PathResult: distance {self.distance:g}, {len(self.path):,} vertices>"


@registry.register
@dataclass(eq=False)
class OnePath(Weighted):
    """Find a shortest path between two vertices."""

    source: Any = None
    target: Any = None

    name = "path"

    def __post_init__(self) -> None:
        self.source = validate.vertex(self.source, self.graph.num_vertices, "source")
        self.target = validate.vertex(self.target, self.graph.num_vertices, "target")
        # This refuses bad weights, whichever method is to run.
        self._is_signed = signed_facts(self.graph).least < 0

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        ends = zip(("source", "target"), central_vertices(graph, 2, seed).tolist(), strict=True)
        picked = {name: vertex for name, vertex in ends if given.get(name) is None}
        label_at = labels_of(graph).at
        phrases = [f"the {name} {label_at(vertex)}" for name, vertex in picked.items()]
        return picked, " and ".join(phrases)

    def arguments(self) -> tuple[Any, ...]:
        return self.source, self.target

    def tolerance(self) -> float:
        return 0.0 if self._is_signed else super().tolerance()

    def choose(self) -> str:
        """Use a hierarchy only if there is one already, since one path never repays building it."""
        at_hand = self.graph.has_hierarchy or (
            is_cached(self.graph, ranked) and not self.tolerance()
        )
        return "hierarchy" if at_hand else "bidirectional"

    def result(self, answer: tuple[float, Ints], stats: Callable[[], Stats]) -> PathResult:
        distance, path = answer
        if distance >= EXACT_LIMIT and not self._is_signed:
            require_exact_pairs(
                self.graph, np.array([distance]), np.array([self.source]), np.array([self.target])
            )
        return PathResult(float(distance), np.asarray(path, np.int32), stats())

    def essence(self, result: PathResult) -> Array:
        return np.array([result.distance])

    def fault_in(self, result: PathResult) -> str | None:
        if self._is_signed:
            return self._fault_beside_whole_search(result)
        limit = result.distance * (1 + self.tolerance())
        sources = np.array([self.source])
        targets = np.array([self.target])
        fault = fault_in_pairs(self.graph, sources, targets, self.essence(result), limit)
        return fault or fault_in_path(
            self.graph, result.path, self.source, self.target, result.distance
        )

    def _fault_beside_whole_search(self, result: PathResult) -> str | None:
        question = Sssp(self.graph, self.source)
        whole = registry.solve("sssp", self.graph, "sequential", source=self.source)
        if fault := question.fault_in(whole):
            return fault
        # Sums of both signs may cancel, so they are as exact as their greatest part.
        slack = REORDERED * np.abs(whole.distances[whole.distances < np.inf]).max()
        if not np.isclose(result.distance, whole.distances[self.target], 0, slack):
            return "the distance is wrong"
        return fault_in_path(
            self.graph, result.path, self.source, self.target, result.distance, slack
        )

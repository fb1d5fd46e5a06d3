"""The base of problems whose answers are distances."""

from dataclasses import dataclass

from ..registry import Problem
from ..runtime import Array, Ints
from .lengths import require_exact_pairs
from .verifying import distance_tolerance, fault_in_pairs, fault_in_path


@dataclass(eq=False)
class Weighted(Problem):
    """A problem whose answer is sums of weights, on which methods agree but for rounding."""

    weighted = True

    def tolerance(self) -> float:
        return distance_tolerance(self.graph)

    def _require_unrounded(self, distances: Array, sources: Array, targets: Array) -> None:
        require_exact_pairs(self.graph, distances, sources, targets)

    def _fault_in_pairs(
        self, sources: Ints, targets: Ints, found: Array, limit: float | None
    ) -> str | None:
        return fault_in_pairs(self.graph, sources, targets, found, limit)

    def _fault_in_path(self, path: Ints, source: int, target: int, distance: float) -> str | None:
        return fault_in_path(self.graph, path, source, target, distance)

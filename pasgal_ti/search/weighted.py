"""The base of problems whose answers are distances."""

from dataclasses import dataclass

from ..registry import Problem
from .verifying import distance_tolerance


@dataclass(eq=False)
class Weighted(Problem):
    """A problem whose answer is sums of weights, on which methods agree but for rounding."""

    weighted = True

    def tolerance(self) -> float:
        return distance_tolerance(self.graph)

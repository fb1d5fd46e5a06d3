"""The diameter as a problem. An answer is its value and two vertices that far apart."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import registry
from ...registry import Stats
from ...registry.stats import stored
from ...runtime import Array
from ...search.certificates import certified_row
from ...search.lengths import require_exact_eccentricities
from ...search.verifying import are_close
from ...search.weighted import Weighted
from ..problem import as_measured


@stored
@dataclass(frozen=True, eq=False, repr=False)
class DiameterResult:
    """The diameter of a graph, and two vertices that are so far apart.

    Attributes
    ----------
    value : float
        The greatest finite distance.
    ends : tuple of int, or None
        A source and a target at that distance. It is None if the graph has no vertices.
    stats : Stats
        How the result came about.
    """

    value: float
    ends: tuple[int, int] | None
    stats: Stats

    def __repr__(self) -> str:
        return f"<DiameterResult: {self.value:,.15g}, {self.stats.method}>"


@registry.register
@dataclass(eq=False)
class Diameter(Weighted):
    """Find the greatest finite distance."""

    weighted: bool = field(default=True, kw_only=True)  # type: ignore[misc]

    name = "diameter"

    def __post_init__(self) -> None:
        self.graph = as_measured(self.graph, self.weighted)

    def result(self, answer: Any, stats: Callable[[], Stats]) -> DiameterResult:
        value, ends = answer or (0, None)
        if ends:
            require_exact_eccentricities(self.graph, np.array(ends[:1]), np.array([value], float))
        return DiameterResult(float(value), ends and (int(ends[0]), int(ends[1])), stats())

    def essence(self, result: DiameterResult) -> Array:
        return np.array([result.value])

    def fault_in(self, result: DiameterResult) -> str | None:
        """This takes every eccentricity, and so far longer than the answer did."""
        found = self.essence(result)
        if result.ends:
            source, target = result.ends
            row = certified_row(self.graph, source, None)
            if not are_close(self.graph, found, row[[target]]):
                return "the ends are not that far apart"
        eccentricities = registry.solve("closeness", self.graph).eccentricity
        greatest = eccentricities.max(initial=0, keepdims=True)
        if not are_close(self.graph, found, greatest):
            return f"some pair is {greatest[0]} apart"
        return None

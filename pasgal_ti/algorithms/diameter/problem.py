"""The diameter as a problem. An answer is its value and two vertices that far apart."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import labels_of
from ...registry import Stats, Summary
from ...registry.problem import Columns
from ...registry.stats import stored
from ...runtime import Array
from ..checking.certificates import certified_row
from ..checking.lengths import require_exact_eccentricities
from ..many_searches.centrality import Measured
from ..many_searches.weighted import Weighted


@stored
@dataclass(frozen=True, eq=False, repr=False)
class DiameterResult:
    value: float
    """The greatest finite distance."""
    ends: tuple[int, int] | None
    """A source and a target that are so far apart; None if there are no vertices."""
    stats: Stats

    def __repr__(self) -> str:
        return f"<DiameterResult: {self.value:,.15g}, {self.stats.method}>"


@registry.register
class Diameter(Measured, Weighted):
    """Find the greatest finite distance."""

    name = "diameter"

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
        if result.ends and not self._are_close(
            found, certified_row(self.graph, result.ends[0], None)[[result.ends[1]]]
        ):
            return "the ends are not that far apart"
        greatest = registry.solve("closeness", self.graph).eccentricity.max(
            initial=0, keepdims=True
        )
        return None if self._are_close(found, greatest) else f"some pair is {greatest[0]} apart"

    def describe(self, result: DiameterResult, summary: Summary) -> None:
        ends = [labels_of(self.graph).at(vertex) for vertex in result.ends or ()]
        where = ", from {} to {}".format(*ends) if ends else ""
        summary.say("diameter", f"{result.value:,.15g}{where}", diameter=result.value, ends=ends)

    def rows(self, result: DiameterResult) -> Columns:
        ends = self.graph.labels[list(result.ends or ())]
        return {
            "source": ends[:1],
            "target": ends[1:],
            "distance": np.full(len(ends) // 2, result.value),
        }

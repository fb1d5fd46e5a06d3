"""Closeness as a problem. An answer has a row for each source, with the four columns below."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import labels_of
from ...registry import Stats, Summary
from ...registry.problem import Columns
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints, meter
from ..checking.certificates import certified_row
from ..checking.lengths import require_exact_eccentricities
from ..checking.queries import slices
from ..choosing import is_shallow
from ..many_searches.centrality import SCORES_AGREE, Centrality, counts_hops

REACHED, TOTAL, ECCENTRICITY, HARMONIC = COLUMNS = range(4)
LEAST_BITWISE = 8  # sources; fewer do not repay the wide words
SWEPT_CELL = 1.0


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ClosenessResult:
    """Each array has an entry for each source. Distances run outwards from it."""

    scores: Floats
    """reached / total · reached / (n - 1), as in NetworkX; 0 if total is 0."""
    reached: Ints
    """The number of other vertices within reach."""
    total: Floats
    """The sum of their distances."""
    eccentricity: Floats
    """The greatest of them."""
    harmonic: Floats
    """The sum of 1 / d over those above 0."""
    stats: Stats

    def __repr__(self) -> str:
        return f"<ClosenessResult: {len(self.scores):,} sources, {self.stats.method}>"


def sums_of(row: Floats) -> list[float]:
    """The columns, from one source's distances."""
    near = row[row < np.inf]
    return [len(near) - 1, near.sum(), near.max(), (1 / near[near > 0]).sum()]


@registry.register
class Closeness(Centrality):
    """Find how close each vertex is to the others."""

    name = "closeness"

    def choose(self) -> str:
        many = len(self.sources) >= LEAST_BITWISE
        if many and counts_hops(self.graph) and is_shallow(self.graph):
            return "bitwise"
        return "hierarchy" if self._sweeps_pay("dijkstra", 1, SWEPT_CELL) else "dijkstra"

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [(self.sources[part], self.limit) for part in slices(len(self.sources), most, 128)]

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Any:
        parts = [part for _, part in sorted(answers, key=operator.itemgetter(0))]
        return np.concatenate(parts) if parts else None

    def result(self, answer: Any, stats: Callable[[], Stats]) -> ClosenessResult:
        table = np.reshape([] if answer is None else answer, (len(self.sources), len(COLUMNS)))
        reached, total, eccentricity, harmonic = table.T.astype(np.float64, order="C")
        require_exact_eccentricities(self.graph, self.sources, eccentricity)
        scores = self._scores(reached, total)
        return ClosenessResult(
            scores, reached.astype(np.int32), total, eccentricity, harmonic, stats()
        )

    def _scores(self, reached: Array, total: Floats) -> Floats:
        share = reached / max(self.graph.num_vertices - 1, 1)
        return np.divide(reached * share, total, np.zeros(len(total)), where=total > 0)

    def essence(self, result: ClosenessResult) -> Array:
        return np.column_stack([result.reached, result.total, result.eccentricity, result.harmonic])

    def fault_in(self, result: ClosenessResult) -> str | None:
        for done, (source, found) in enumerate(
            zip(self.sources, self.essence(result), strict=True)
        ):
            meter.report("verifying", done, len(self.sources))
            if not np.allclose(
                found, sums_of(certified_row(self.graph, source, self.limit)), SCORES_AGREE, 0
            ):
                return f"the sums of {labels_of(self.graph).at(source)} are wrong"
        if not np.allclose(
            result.scores, self._scores(result.reached, result.total), SCORES_AGREE, 0
        ):
            return "the scores do not follow from the sums"
        return None

    def describe(self, result: ClosenessResult, summary: Summary) -> None:
        self._name_the_top(summary, self.sources, result.scores)

    def rows(self, result: ClosenessResult) -> Columns:
        names = "harmonic", "eccentricity", "reached", "total"
        return {
            "label": self.graph.labels[self.sources],
            "closeness": result.scores,
            **{name: getattr(result, name) for name in names},
        }

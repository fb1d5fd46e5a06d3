"""Closeness as a problem. An answer has a row for each source, with the four columns below."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import labels_of
from ...graph.shape import is_shallow
from ...registry import Stats
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints
from ...search.arguments import answers_in_order, slices
from ...search.lengths import require_exact_eccentricities
from ...search.verifying import certified_rows
from ..problem import SCORES_AGREE, Centrality, counts_hops

REACHED, TOTAL, ECCENTRICITY, HARMONIC = COLUMNS = range(4)
# With fewer sources than this, most bits of the bitwise method's wide words would be idle.
LEAST_BITWISE = 8
# Adding one swept distance to the sums costs this many nanoseconds.
SWEPT_CELL = 1.0


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ClosenessResult:
    """Sums over the distances outwards from each source. Each array has an entry for each source.

    Attributes
    ----------
    scores : ndarray of float64
        The closeness, reached / total · reached / (n - 1), as in NetworkX. It is 0 if total is 0.
    reached : ndarray of int32
        The number of other vertices within reach.
    total : ndarray of float64
        The sum of the distances to them.
    eccentricity : ndarray of float64
        The greatest of those distances.
    harmonic : ndarray of float64
        The sum of 1 / d over the distances d above 0.
    stats : Stats
        How the result came about.
    """

    scores: Floats
    reached: Ints
    total: Floats
    eccentricity: Floats
    harmonic: Floats
    stats: Stats

    def __repr__(self) -> str:
        return f"<ClosenessResult: {len(self.scores):,} sources, {self.stats.method}>"


def sums_of(row: Floats) -> list[float]:
    """One source's four columns of an answer, from its distances to all vertices."""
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
        return self._sweeps_or_searches(SWEPT_CELL)

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [(self.sources[part], self.limit) for part in slices(len(self.sources), most, 128)]

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Any:
        parts = answers_in_order(answers)
        return np.concatenate(parts) if parts else None

    def result(self, answer: Any, stats: Callable[[], Stats]) -> ClosenessResult:
        table = np.reshape([] if answer is None else answer, (len(self.sources), len(COLUMNS)))
        reached, total, eccentricity, harmonic = table.T.astype(np.float64, order="C")
        require_exact_eccentricities(self.graph, self.sources, eccentricity)
        return ClosenessResult(
            scores=self._scores(reached, total),
            reached=reached.astype(np.int32),
            total=total,
            eccentricity=eccentricity,
            harmonic=harmonic,
            stats=stats(),
        )

    def _scores(self, reached: Array, total: Floats) -> Floats:
        share = reached / max(self.graph.num_vertices - 1, 1)
        return np.divide(reached * share, total, np.zeros(len(total)), where=total > 0)

    def essence(self, result: ClosenessResult) -> Array:
        return np.column_stack([result.reached, result.total, result.eccentricity, result.harmonic])

    def fault_in(self, result: ClosenessResult) -> str | None:
        rows = certified_rows(self.graph, self.sources, self.limit)
        for source, found, row in zip(self.sources, self.essence(result), rows, strict=True):
            if not np.allclose(found, sums_of(row), rtol=SCORES_AGREE, atol=0):
                return f"the sums of {labels_of(self.graph).at(source)} are wrong"
        expected = self._scores(result.reached, result.total)
        if not np.allclose(result.scores, expected, rtol=SCORES_AGREE, atol=0):
            return "the scores do not follow from the sums"
        return None

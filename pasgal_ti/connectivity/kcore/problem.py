"""Core numbers as a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import open_part
from ...graph.shape import degree_along_arcs, is_worth_a_team, shape_of, size_of
from ...registry import Problem, Stats
from ...registry.stats import stored
from ...runtime import Array, Ints
from .sequential import bucket_peeling

# From this degree along arcs on, the few vertices that stay have most of the arcs.
HIGH_DEGREE = 32
# Among high degrees, `vgc` repays its one launch from this `size_of` on.
LEAST_DENSE_SIZE = 1 << 16
# Among low degrees each k costs two launches, so the graph must be larger.
LEAST_SIZE = 1 << 19


@stored
@dataclass(frozen=True, eq=False, repr=False)
class CoresResult:
    """The k-cores of a graph.

    Attributes
    ----------
    core_numbers : ndarray of int32
        For each vertex, the greatest k whose core holds it.
    stats : Stats
        How the result came about.
    """

    core_numbers: Ints
    stats: Stats

    @property
    def degeneracy(self) -> int:
        """The greatest core number."""
        return int(self.core_numbers.max(initial=0))

    def __repr__(self) -> str:
        return f"<CoresResult: degeneracy {self.degeneracy:,}, {self.stats.method}>"


@registry.register
@dataclass(eq=False)
class Cores(Problem):
    """Find each vertex's core number."""

    name = "kcore"
    _result_keeps_graph = False

    def __post_init__(self) -> None:
        self.graph = open_part(self.graph)

    def choose(self) -> str:
        view = self.graph.to_undirected()
        if degree_along_arcs(view) >= HIGH_DEGREE:
            pays = size_of(view) >= LEAST_DENSE_SIZE and not shape_of(view).starlike
            return "vgc" if pays else "sequential"
        return "vgc" if is_worth_a_team(view, LEAST_SIZE) else "sequential"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> CoresResult:
        return CoresResult(self._per_vertex(answer, np.int32), stats())

    def essence(self, result: CoresResult) -> Array:
        return result.core_numbers

    def fault_in(self, result: CoresResult) -> str | None:
        view = self.graph.to_undirected()
        answer = bucket_peeling(view) if view.num_vertices else None
        expected = self.result(answer, lambda: result.stats)
        return self._differs_from(result, expected, "the sequential method's")

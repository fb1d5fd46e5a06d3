"""Core numbers as a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...registry import Problem, Stats, Summary
from ...registry.problem import Columns, counted
from ...registry.stats import stored
from ...runtime import Array, Ints
from ..choosing import (
    degree_along_arcs,
    is_worth_a_team,
    shape_of,
    size_of,
)

HIGH_DEGREE = 32  # along arcs; from here on, the few vertices that stay have most of the arcs
LEAST_DENSE_SIZE = 1 << 16  # by `size_of`, from which on `auto` takes `vgc` among those
LEAST_SIZE = 1 << 19  # and among low degrees, where each k costs two launches


@stored
@dataclass(frozen=True, eq=False, repr=False)
class CoresResult:
    core_numbers: Ints
    stats: Stats

    @property
    def degeneracy(self) -> int:
        """The greatest core number."""
        return int(self.core_numbers.max(initial=0))

    def __repr__(self) -> str:
        return f"<CoresResult: degeneracy {self.degeneracy:,}, {self.stats.method}>"


@registry.register
class Cores(Problem):
    """Find each vertex's core number."""

    name = "kcore"
    _result_keeps_graph = False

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
        expected = registry.solve(self.name, self.graph, "sequential")
        return self._differs_from(result, expected, "the sequential method's")

    def describe(self, result: CoresResult, summary: Summary) -> None:
        members = int(np.count_nonzero(result.core_numbers == result.degeneracy))
        text = f"{result.degeneracy:,}; that core has {counted(members, 'vertex', 'vertices')}"
        summary.say("degeneracy", text, degeneracy=result.degeneracy, core_size=members)

    def rows(self, result: CoresResult) -> Columns:
        return {"label": self.graph.labels, "core_number": result.core_numbers}

"""A search with a user's rule as a problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import labels_of
from ...graph.shape import shape_of, size_of
from ...parallel.sweep import Span, sweep
from ...registry import Problem, Stats
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints, func, ti
from ..arguments import central_vertices
from ..parents import NO_FOREST, forest_along
from ..relaxation import LEAST_STEPPED_SIZE
from ..result import WithParents
from .inputs import best_of_each, horizon_of, network_of, starts_of
from .rule import Rule
from .setting import Setting, TightArcs
from .verifier import fault_in_parents, fault_in_values


@stored
class PropagationResult(WithParents):
    """The values that `propagate` found, and the best paths if they were asked for.

    Attributes
    ----------
    values : numpy.ndarray
        The best value that any path brings to each vertex, as float64. Where nothing arrives it is
        inf, or -inf with `keep="max"`.
    stats : Stats
        The method that ran, and what it cost.
    """

    def __init__(self, values: Floats, worst: float, parents: Ints | None, stats: Stats) -> None:
        self.values = values
        self.stats = stats
        self._worst = worst
        self._parents = parents

    def _reached(self, where: int | slice) -> Array:
        return self.values[where] != self._worst

    def __repr__(self) -> str:
        reached = np.count_nonzero(self._reached(slice(None)))
        return (
            f"<PropagationResult: {reached:,} of {self.values.size:,} reached, {self.stats.method}>"
        )


def narrower(width: float, capacity: float) -> float:
    """The rule of widest paths, which a comparison takes unless it is given another."""
    return min(width, capacity)


@func
def as_values(labels: Floats, horizon: float, sign: float, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        labels[vertex] = sign * ti.select(labels[vertex] <= horizon, labels[vertex], np.inf)


@registry.register
@dataclass(eq=False)
class Propagate(Problem):
    """Give each vertex the best value that a path brings to it under a rule."""

    rule: Any = None
    sources: Any = None
    start: Any = 0
    keep: str = "min"
    edge_values: Any = None
    limit: float | None = None
    parents: bool = False

    name = "propagate"
    weighted = True
    _result_keeps_graph = False

    def __post_init__(self) -> None:
        rows, columns = network_of(self.graph, self.edge_values)
        rule = Rule.of(self.rule, 1 + len(columns), self.keep)
        horizon = horizon_of(rule, self.limit)
        vertices, values = starts_of(self.graph, self.sources, self.start)
        seeds, labels = best_of_each(vertices, rule.turned(values), horizon)
        self._setting = Setting(rows, columns, self.rule, rule, seeds, labels, horizon)

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        if given.get("rule") is not None:
            return {}, ""
        widest: dict[str, Any] = {"rule": narrower, "start": np.inf, "keep": "max"}
        words = "the rule of widest paths"
        if given.get("sources") is None:
            widest["sources"] = int(central_vertices(graph, 1, seed)[0])
            words += f" from {labels_of(graph).at(widest['sources'])}"
        return {name: value for name, value in widest.items() if given.get(name) is None}, words

    def arguments(self) -> tuple[Any, ...]:
        return (self._setting,)

    def choose(self) -> str:
        if size_of(self.graph) < LEAST_STEPPED_SIZE:
            return "sequential"
        shape = shape_of(self.graph)
        return "delta" if shape.wide or shape.starlike else "sequential"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> PropagationResult:
        setting = self._setting
        labels = self._per_vertex(answer, np.float64)
        parents = self._parents_by(labels) if self.parents else None
        if setting.rule.negates or self.limit is not None:
            sweep(as_values, len(labels), labels, setting.horizon, setting.rule.turned(1.0))
        return PropagationResult(labels, setting.rule.turned(np.inf), parents, stats())

    def _parents_by(self, labels: Floats) -> Ints:
        setting = self._setting
        if not len(labels):
            return np.empty(0, np.int32)
        arcs = TightArcs(setting.rules_over(labels))
        parents = forest_along(setting.rows, arcs, setting.roots(labels))
        if parents is None:
            raise ValueError(NO_FOREST)
        return parents

    def essence(self, result: PropagationResult) -> Array:
        return result.values

    def fault_in(self, result: PropagationResult) -> str | None:
        labels = self._setting.rule.turned(result.values)
        fault = fault_in_values(self.graph, self._setting, labels)
        if fault or not self.parents:
            return fault
        return fault_in_parents(self.graph, self._setting, labels, result.parents)

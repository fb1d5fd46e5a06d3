"""What closeness, betweenness and the diameter share: a search from each of many sources."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import cached, labels_of, out_rows, unweighted, weight_facts
from ...graph.unsuited import UnsuitedError
from ...parallel.primitives import spread
from ...registry.problem import Divisible, Problem, Summary
from ...runtime import Array
from ..checking.limits import widened_limit
from ..checking.queries import (
    COMPARED_ARCS,
    affordable_searches,
    all_or,
    checked_limit,
    random_vertices,
)
from ..hierarchy.choice import Workload, hierarchy_pays
from .weighted import SHOWN

SCORES_AGREE = 1e-9


def _counting_hops(graph: Graph) -> Graph:
    return graph.with_weights(None)


def counts_hops(graph: Graph) -> bool:
    return weight_facts(graph).least == 1 == weight_facts(graph).greatest


def require_hops(graph: Graph, method: str) -> None:
    if not counts_hops(graph):
        raise UnsuitedError(f"the method {method} counts hops, so it needs weighted=False")


@dataclass(eq=False)
class Measured(Problem):
    """A problem that takes the weights, or counts hops."""

    weighted: bool = field(default=True, kw_only=True)  # type: ignore[misc]

    def __post_init__(self) -> None:
        if self.weighted not in (False, True):
            raise TypeError(f"weighted must be true or false, not {self.weighted!r}")
        if self.graph.weighted and not self.weighted:
            keeps_order = self.graph.has_hierarchy
            self.graph = (
                cached(self.graph, _counting_hops) if keeps_order else unweighted(self.graph)
            )
        weight_facts(self.graph)


@dataclass(eq=False)
class Centrality(Measured, Divisible):
    sources: Any = None
    limit: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.sources = all_or(self.graph, self.sources, "sources")
        self.limit = widened_limit(self.graph, checked_limit(self.limit))

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        size = graph.num_vertices
        is_quick = size * (size + out_rows(graph).num_arcs) <= 4 * COMPARED_ARCS
        if given.get("sources") is not None or given.get("samples") or (is_quick and not count):
            return {}, ""
        sources = random_vertices(graph, count or max(affordable_searches(graph), 64), seed)
        return {"sources": sources}, f"a sample of {len(sources):,} of the {size:,} sources"

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self.limit

    def tolerance(self) -> float:
        return SCORES_AGREE

    def _sweeps_pay(self, rival: str, speed: float, cell: float) -> bool:
        """`rival` makes plain searches, `speed` times as quickly as `dijkstra` would."""

        def pilot(count: int) -> None:
            some = self.sources[spread(count, len(self.sources))]
            registry.get(self.name, rival).run(self.graph, some, self.limit)

        work = Workload(0, len(self.sources), self.graph.num_vertices, cell)
        return hierarchy_pays(
            self.graph, len(self.sources), pilot, work, may_round=True, speed=speed
        )

    def _name_the_top(self, summary: Summary, vertices: Array, scores: Array) -> None:
        best = np.argsort(-scores, kind="stable")[:SHOWN]
        top = [(labels_of(self.graph).at(vertices[i]), float(scores[i])) for i in best]
        summary.say("sources", f"{len(self.sources):,}", sources=len(self.sources))
        summary.facts["top"] = [{"label": label, "score": score} for label, score in top]
        summary.table = [["vertex", self.name], *([str(v), f"{s:,.8g}"] for v, s in top)]
        summary.footer = ["-o FILE writes all rows."] * (len(scores) > SHOWN and not summary.brief)

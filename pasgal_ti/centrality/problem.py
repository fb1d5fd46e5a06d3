"""What closeness, betweenness and the diameter share: a search from each of many sources."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .. import registry
from ..graph import Graph
from ..graph.inner import cached, open_part, out_rows, unweighted, weight_facts
from ..graph.unsuited import UnsuitedError
from ..hierarchy.queries.choice import PlainSearches, Workload, quicker_method
from ..parallel.primitives import spread
from ..registry.problem import Problem
from ..search.arguments import (
    COMPARED_ARCS,
    affordable_searches,
    all_or,
    checked_limit,
    random_vertices,
)
from ..search.limits import widened_limit

# The scores of two methods may differ relatively by this much, as they sum in different orders.
SCORES_AGREE = 1e-9


def _counting_hops(graph: Graph) -> Graph:
    return graph.with_weights(None)


def counts_hops(graph: Graph) -> bool:
    """Whether every edge has the length 1."""
    return weight_facts(graph).least == 1 == weight_facts(graph).greatest


def require_hops(graph: Graph, method: str) -> None:
    if not counts_hops(graph):
        raise UnsuitedError(f"the method {method} counts hops, so it needs weighted=False")


def as_measured(graph: Graph, weighted: bool) -> Graph:
    """The graph to search: this one if `weighted`, and otherwise one that counts hops."""
    if weighted not in (False, True):
        raise TypeError(f"weighted must be true or false, not {weighted!r}")
    if not weighted:
        # Only `with_weights` carries a hierarchy's order over to the new lengths.
        graph = open_part(graph)
        has_lengths = graph.has_hierarchy and graph.weighted
        graph = cached(graph, _counting_hops) if has_lengths else unweighted(graph)
    # This refuses weights that no search can take.
    weight_facts(graph)
    return graph


@dataclass(eq=False)
class Centrality(Problem):
    """A problem that scores vertices by a search from each source, by default from all."""

    weighted: bool = field(default=True, kw_only=True)  # type: ignore[misc]
    executor: Any = field(default=None, kw_only=True)
    sources: Any = None
    limit: float | None = None

    many_searches = True
    _fallback = "dijkstra"

    def __post_init__(self) -> None:
        self.graph = as_measured(self.graph, self.weighted)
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

    def _sweeps_or_searches(self, cell: float) -> str:
        """The quicker method, if using one swept distance costs `cell` nanoseconds."""

        def pilot(count: int) -> None:
            some = self.sources[spread(count, len(self.sources))]
            registry.get(self.name, "dijkstra").run(self.graph, some, self.limit)

        plain = PlainSearches(len(self.sources), pilot)
        workload = Workload(sources=len(self.sources), targets=self.graph.num_vertices, cell=cell)
        return quicker_method(self.graph, plain, workload, may_round=True)

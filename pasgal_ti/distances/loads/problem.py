"""Loads as a problem."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import arc_weights, out_rows, positions_of, weight_facts
from ...parallel.lookup import arcs_between
from ...registry import Problem, Stats
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints
from ...search.arguments import all_or
from ...search.lengths import require_exact_searches
from ..pairs.ends import picked_ends
from .choice import quickest_method
from .demand import Listing, TripLists
from .matrix import checked_matrix
from .tally import Answer, added_up
from .verifier import LOADS_AGREE, certified_distances, fault_in_balance


@stored
@dataclass(frozen=True, eq=False, repr=False)
class LoadsResult:
    """The trips on each edge, if each takes one shortest path.

    Attributes
    ----------
    loads : ndarray of float64
        The trips on each edge, in the order of the graph's `edges()`, or of `Streets.edges`.
    cost : float
        The sum of demand times distance, over the pairs that have a path.
    unrouted : scipy.sparse.csr_array
        The demand of the pairs that have no path, in the shape of the whole demand.
    stats : Stats
        How the result came about.
    """

    loads: Floats
    cost: float
    unrouted: Any
    stats: Stats

    def __repr__(self) -> str:
        return f"<LoadsResult: {len(self.loads):,} edges, {self.stats.method}>"


@registry.register
@dataclass(eq=False)
class Loads(Problem):
    """Add up the trips on each edge, if each takes one shortest path."""

    executor: Any = field(default=None, kw_only=True)
    demand: Any = None
    sources: Any = None
    targets: Any = None

    name = "loads"
    weighted = True
    many_searches = True
    _fallback = "dijkstra"

    def __post_init__(self) -> None:
        if self.demand is None:
            raise TypeError("loads needs demand")
        given = self._given = self.graph
        sources = self.sources = all_or(given, self.sources, "sources")
        targets = self.targets = all_or(given, self.targets, "targets")
        rows = len(sources), lambda: given.labels[sources]
        columns = len(targets), lambda: given.labels[targets]
        self.demand = checked_matrix(self.demand, rows, columns, "sources × targets")
        # This refuses weights that no search can take.
        weight_facts(given)
        self._listing = Listing(self.demand, sources, targets)
        if self._listing.is_turned:
            self.graph = given.reverse()
        require_exact_searches(self.graph, self._searches.sources, None)

    @property
    def _searches(self) -> TripLists:
        return self._listing.demand

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        if given.get("demand") is not None:
            return {}, ""
        picked, words = picked_ends(graph, seed, given, count)
        ends = {**given, **picked}
        shape = [len(all_or(graph, ends.get(side), side)) for side in ("sources", "targets")]
        demand = np.random.default_rng(seed).integers(0, 10, shape)
        return {**picked, "demand": demand}, f"random trips between {words or 'the given vertices'}"

    def arguments(self) -> tuple[Any, ...]:
        return self._searches.arguments()

    def choose(self) -> str:
        return quickest_method(self.graph, self._searches)

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [part.arguments() for part in self._searches.parts(most)]

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Answer:
        return added_up(answers, self._searches.parts(most), out_rows(self.graph).num_arcs)

    def result(self, answer: Answer | None, stats: Callable[[], Stats]) -> LoadsResult:
        by_arc, unrouted = answer or (np.empty(0), np.empty(0, np.int64))
        loads = self._by_edge(by_arc)
        cost = cost_of(by_arc, arc_weights(self.graph))
        return LoadsResult(loads, cost, self._listing.matrix_of(unrouted), stats())

    def _by_edge(self, by_arc: Floats) -> Floats:
        if not self.graph.directed:
            edges = positions_of(self.graph, slice(None))
            return np.bincount(edges, by_arc, self.graph.num_edges).astype(np.float64, copy=False)
        if self._listing.is_turned:
            tails, heads = self._given.edges()
            return by_arc[arcs_between(out_rows(self.graph), heads, tails)]
        return by_arc

    def essence(self, result: LoadsResult) -> Array:
        """Ties may be broken in any way, so the loads themselves may differ."""
        return np.array([result.cost, result.unrouted.sum()])

    def tolerance(self) -> float:
        return LOADS_AGREE

    def fault_in(self, result: LoadsResult) -> str | None:
        graph, trips = self._given, self._searches.trips
        if result.loads.shape != (graph.num_edges,) or not (result.loads >= 0).all():
            return "there is not one load of 0 or more for each edge"
        distances = certified_distances(self.graph, self._searches)
        has_path = distances < np.inf
        unrouted = self._listing.matrix_of(np.flatnonzero(~has_path))
        if result.unrouted.shape != unrouted.shape or (result.unrouted != unrouted).nnz:
            return "the unrouted demand is not that of the pairs without a path"
        least = cost_of(trips[has_path], distances[has_path])
        costs = result.cost, cost_of(result.loads, graph.edge_weights())
        if not np.allclose(costs, least, rtol=LOADS_AGREE, atol=0):
            return "the loads do not cost what the shortest paths cost"
        routed = self._listing.matrix_of(np.flatnonzero(has_path))
        starting = _by_vertex(graph, self.sources, routed.sum(axis=1))
        ending = _by_vertex(graph, self.targets, routed.sum(axis=0))
        return fault_in_balance(graph, result.loads, starting, ending)


def cost_of(loads: Floats, lengths: Array | None) -> float:
    # An unused edge may have an infinite length, which must not enter the sum.
    with np.errstate(over="ignore"):
        return float((loads if lengths is None else loads * np.where(loads > 0, lengths, 0)).sum())


def _by_vertex(graph: Graph, vertices: Ints, trips: Floats) -> Array:
    return np.bincount(vertices, trips, graph.num_vertices)

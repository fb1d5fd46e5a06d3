"""Betweenness as a problem. An answer is the flows through each vertex and along each arc."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph, validate
from ...graph.inner import (
    arc_weights,
    for_all_edges,
    labels_of,
    name_arc,
    out_rows,
    positions_of,
    weight_facts,
)
from ...graph.unsuited import UnsuitedError
from ...graph.workspace import affordable_workers
from ...parallel.primitives import distinct
from ...registry import Stats
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints, memory
from ...search.arguments import slices
from ...search.lengths import require_exact_searches
from ..problem import Centrality
from .choice import quickest_method
from .demand import Demand
from .verifier import fault_in_flows


@stored
@dataclass(frozen=True, eq=False, repr=False)
class BetweennessResult:
    """How many shortest paths run through each vertex and along each edge.

    Attributes
    ----------
    scores : ndarray of float64
        The betweenness of each vertex.
    edge_scores : ndarray of float64
        The betweenness of each edge, in the order of the graph's `edges()`.
    stats : Stats
        How the result came about.
    """

    scores: Floats
    edge_scores: Floats
    stats: Stats

    def __repr__(self) -> str:
        return f"<BetweennessResult: {len(self.scores):,} vertices, {self.stats.method}>"


def workers_for(graph: Graph, sources: Ints, vertex_bytes: int, arc_bytes: int) -> int:
    """How many threads memory allows, if each needs these bytes for its search besides `Flows`."""
    size = graph.num_vertices
    arcs = out_rows(graph).num_arcs
    each = (32 + vertex_bytes) * size + (8 + arc_bytes) * arcs
    # This is one thread's share of the longest array, which 32-bit indices must cover.
    words = max(4 * size, 2 * arcs) + 64
    memory.require_indexable(words, "numbers for each worker of betweenness")
    memory.require(each, "betweenness")
    return min(
        affordable_workers(graph.num_vertices, len(sources), each // size),
        memory.INDEX_LIMIT // words,
    )


def _each_once(graph: Graph, sources: Ints) -> Ints:
    rising = distinct(sources)
    if len(rising) < len(sources):
        repeated = labels_of(graph).at(int(np.bincount(sources).argmax()))
        raise ValueError(
            f"the sources list {repeated} more than once; list it once to count its paths once, or "
            "give source_weights to count them more often"
        )
    return rising


@registry.register
@dataclass(eq=False)
class Betweenness(Centrality):
    """Count the shortest paths through each vertex and edge."""

    samples: int | None = None
    seed: int = 0
    normalized: bool = False
    source_weights: Any = None
    target_weights: Any = None

    name = "betweenness"

    def __post_init__(self) -> None:
        # Where hops are counted, `graph` becomes one without the closed edges.
        self._whole = self.graph
        super().__post_init__()
        if weight_facts(self.graph).least == 0:
            edge = name_arc(self.graph, int(np.asarray(arc_weights(self.graph)).argmin()))
            raise UnsuitedError(f"the edge {edge} has the weight 0, so paths cannot be counted")
        self.sources = _each_once(self.graph, self.sources)
        self._demand = Demand.checked(self.graph, self.source_weights, self.target_weights)
        if not self._demand.is_even:
            self.sources = self.sources[self._demand.source_weights[self.sources] > 0]
        self._population = self.sources
        if self.samples is not None and not validate.count(self.samples, "samples"):
            raise ValueError("samples must be 1 or more")
        if self.samples and self.samples < len(self.sources):
            random = np.random.default_rng(self.seed)
            self.sources = np.sort(random.choice(self.sources, self.samples, replace=False))
        require_exact_searches(self.graph, self.sources, self.limit)

    @classmethod
    def example(cls, graph: Graph) -> Graph:
        weights = graph.edge_weights()
        if weights is None or weights.min(initial=1) * 1e7 > weights.max(initial=0):
            return graph
        return graph.with_weights(np.clip(weights, 0.125, 1024))

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self.limit, *self._demand.arguments()

    def choose(self) -> str:
        return quickest_method(self.graph, self.sources, self.limit)

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        rest = self.arguments()[1:]
        return [(self.sources[part], *rest) for part in slices(len(self.sources), most, 32)]

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Any:
        by_vertex, by_arc = self._nothing()
        for _, (through, along) in answers:
            by_vertex += through
            by_arc += along
        return by_vertex, by_arc

    def _nothing(self) -> tuple[Floats, Floats]:
        return np.zeros(self.graph.num_vertices), np.zeros(out_rows(self.graph).num_arcs)

    def _factors(self) -> tuple[Floats | float, float]:
        """The factors that turn flows into the scores of vertices, and into those of edges."""
        size = self.graph.num_vertices
        is_sample = len(self.sources) < len(self._population)
        scale = len(self._population) / len(self.sources) if is_sample else 1.0
        if not self.normalized:
            # An undirected pair was counted from both of its ends.
            factor = scale if self.graph.directed else scale / 2
            return factor, factor
        vertex_scale = self._scales_by_vertex() if is_sample else scale
        return vertex_scale / max((size - 1) * (size - 2), 1), scale / max(size * (size - 1), 1)

    def _scales_by_vertex(self) -> Floats:
        """No path passes through its own source, so a vertex's sample is of the other sources."""
        size = self.graph.num_vertices
        others = len(self._population) - np.bincount(self._population, minlength=size)
        drawn = len(self.sources) - np.bincount(self.sources, minlength=size)
        return others / np.maximum(drawn, 1)

    def result(self, answer: Any, stats: Callable[[], Stats]) -> BetweennessResult:
        by_vertex, flows = answer or self._nothing()
        per_vertex, per_edge = self._factors()
        # An undirected edge gets the flows of both its arcs.
        if len(flows) > self.graph.num_edges:
            flows = np.bincount(positions_of(self.graph, slice(None)), flows)
        if len(flows) < self._whole.num_edges:
            flows = for_all_edges(self._whole, flows, closed=0)
        return BetweennessResult(by_vertex * per_vertex, flows * per_edge, stats())

    def essence(self, result: BetweennessResult) -> Array:
        return np.concatenate([result.scores, result.edge_scores])

    def fault_in(self, result: BetweennessResult) -> str | None:
        graph = self.graph
        shapes = result.scores.shape, result.edge_scores.shape
        if shapes != ((graph.num_vertices,), (self._whole.num_edges,)):
            return "there is not one score for each vertex and edge"
        per_vertex, per_edge = self._factors()
        passing = result.scores / per_vertex
        flows = result.edge_scores / per_edge
        if len(flows) > graph.num_edges:
            flows = flows[np.asarray(self._whole.edge_weights()) < np.inf]
        return fault_in_flows(graph, self.sources, self.limit, self._demand, passing, flows)

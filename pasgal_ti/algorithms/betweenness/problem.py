"""Betweenness as a problem. An answer is the flows through each vertex and along each arc."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph, validate
from ...graph.derived import name_arc
from ...graph.inner import arc_weights, out_rows, positions_of, weight_facts
from ...graph.unsuited import UnsuitedError
from ...parallel.primitives import distinct
from ...registry import Stats, Summary
from ...registry.drawing import Layer
from ...registry.problem import Columns
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints, memory
from ..shared.centrality import SCORES_AGREE, Centrality, counts_hops
from ..shared.queries import slices
from ..shared.sinks import affordable_workers

EQUAL = 1e-10  # relatively, float lengths so close are the same
SWEPT_CELL = 6.0  # with the tight arcs' listing, which a bounded search does not make for all


@stored
@dataclass(frozen=True, eq=False, repr=False)
class BetweennessResult:
    scores: Floats
    """By vertex."""
    edge_scores: Floats
    """In the order of the graph's `edges()`."""
    stats: Stats

    def __repr__(self) -> str:
        return f"<BetweennessResult: {len(self.scores):,} vertices, {self.stats.method}>"


def workers_for(graph: Graph, sources: Ints, vertex_bytes: int, arc_bytes: int) -> int:
    """The bytes are those that a method takes besides the flows."""
    size, arcs = graph.num_vertices, out_rows(graph).num_arcs
    each, words = (32 + vertex_bytes) * size + (8 + arc_bytes) * arcs, max(4 * size, 2 * arcs) + 64
    memory.require_indexable(words, "numbers for each worker of betweenness")
    memory.require(each, "betweenness")
    return min(affordable_workers(graph, len(sources), each // size), memory.INDEX_LIMIT // words)


@registry.register
@dataclass(eq=False)
class Betweenness(Centrality):
    """Count the shortest paths through each vertex and edge."""

    samples: int | None = None
    seed: int = 0
    normalized: bool = False

    name = "betweenness"

    def __post_init__(self) -> None:
        super().__post_init__()
        if weight_facts(self.graph).least == 0:
            edge = name_arc(self.graph, int(np.asarray(arc_weights(self.graph)).argmin()))
            raise UnsuitedError(f"the edge {edge} has the weight 0, so paths cannot be counted")
        self.sources, self._scale = distinct(self.sources), 1.0
        if self.samples is not None and not validate.count(self.samples, "samples"):
            raise ValueError("samples must be 1 or more")
        if self.samples and self.samples < len(self.sources):
            self._scale, random = len(self.sources) / self.samples, np.random.default_rng(self.seed)
            self.sources = np.sort(random.choice(self.sources, self.samples, replace=False))

    @classmethod
    def example(cls, graph: Graph) -> Graph:
        weights = graph.edge_weights()
        if weights is None or weights.min(initial=1) * 1e7 > weights.max(initial=0):
            return graph
        return graph.with_weights(np.clip(weights, 0.125, 1024))

    def choose(self) -> str:
        if counts_hops(self.graph):
            return "bfs"
        return "hierarchy" if self._sweeps_pay("dijkstra", 1, SWEPT_CELL) else "dijkstra"

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [(self.sources[part], self.limit) for part in slices(len(self.sources), most, 32)]

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Any:
        by_vertex, by_arc = self._nothing()
        for _, (through, along) in answers:
            by_vertex, by_arc = by_vertex + through, by_arc + along
        return by_vertex, by_arc

    def _nothing(self) -> tuple[Floats, Floats]:
        return np.zeros(self.graph.num_vertices), np.zeros(out_rows(self.graph).num_arcs)

    def _factors(self) -> tuple[float, float]:
        """From flows to the scores of vertices, and of edges."""
        size = self.graph.num_vertices
        if self.normalized:
            pairs = (size - 1) * (size - 2), size * (size - 1)
            return self._scale / max(pairs[0], 1), self._scale / max(pairs[1], 1)
        return (self._scale if self.graph.directed else self._scale / 2,) * 2

    def result(self, answer: Any, stats: Callable[[], Stats]) -> BetweennessResult:
        (by_vertex, flows), factors = answer or self._nothing(), self._factors()
        if len(flows) > self.graph.num_edges:
            flows = np.bincount(positions_of(self.graph, slice(None)), flows)
        return BetweennessResult(by_vertex * factors[0], flows * factors[1], stats())

    def essence(self, result: BetweennessResult) -> Array:
        return np.concatenate([result.scores, result.edge_scores])

    def fault_in(self, result: BetweennessResult) -> str | None:
        """Flows times lengths add up to the distances, and what passes a vertex leaves it."""
        graph, (per_vertex, per_edge) = self.graph, self._factors()
        if result.edge_scores.shape != (graph.num_edges,):
            return "there is not one score for each edge"
        sums = registry.solve("closeness", graph, sources=self.sources, limit=self.limit)
        flows, weights = result.edge_scores / per_edge, graph.edge_weights()
        lengths = 1 if weights is None else np.where(flows > 0, weights, 0)
        if not np.isclose((flows * lengths).sum(), sums.total.sum(), 10 * SCORES_AGREE, 0):
            return "the flows along the edges do not add up to the distances"
        passed = result.scores / per_vertex
        if graph.directed:
            passed[self.sources] += sums.reached
            expected = np.bincount(graph.edges()[0], flows, graph.num_vertices)
        else:
            passed, expected = passed.sum() + sums.reached.sum(), flows.sum()
        if not np.allclose(passed, expected, SCORES_AGREE, 0):
            return "the vertices' scores do not match those of their edges"
        return None

    def describe(self, result: BetweennessResult, summary: Summary) -> None:
        self._name_the_top(summary, np.arange(len(result.scores)), result.scores)

    def rows(self, result: BetweennessResult) -> Columns:
        return {"label": self.graph.labels, "betweenness": result.scores}

    def edge_rows(self, result: BetweennessResult) -> Columns:
        source, target = (self.graph.labels[side] for side in self.graph.edges())
        return {"source": source, "target": target, "betweenness": result.edge_scores}

    def layers(self, result: BetweennessResult) -> list[Layer]:
        return [Layer("street", self.graph.edges(), {"betweenness": result.edge_scores})]

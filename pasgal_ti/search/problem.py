"""What BFS and SSSP share as problems."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.inner import arc_weights, labels_of, out_rows
from ..graph.weights import Lengths
from ..parallel.primitives import distinct
from ..registry import Problem, Stats
from ..runtime import Array
from .arguments import central_vertices, vertices_in
from .certificates import fault_in_distances, fault_in_nearest, fault_in_parents
from .parents import parents_of
from .result import SearchResult


@dataclass(eq=False)
class OneSearch(Problem):
    """A search from one or more sources to every vertex, with the parents if they are asked for."""

    source: Any = None
    parents: bool = False

    _result_keeps_graph = False

    def __post_init__(self) -> None:
        if self.source is None:
            raise TypeError(f"{self.name} needs a source")
        self.source = distinct(vertices_in(self.graph, self.source, "source"))
        if not len(self.source):
            raise ValueError("source is empty: give at least one vertex")

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        if given.get("source") is not None:
            return {}, ""
        source = int(central_vertices(graph, 1, seed)[0])
        label = labels_of(graph).at(source)
        return {"source": source}, f"the source {label}, which reaches much of the graph"

    def _with_parents(
        self, distances: Array, lengths: Lengths, stats: Callable[[], Stats]
    ) -> SearchResult:
        parents = None
        if self.parents:
            parents = parents_of(out_rows(self.graph), lengths, distances, self.source)
        return SearchResult(distances, parents, stats())

    def essence(self, result: SearchResult) -> Array:
        return result.distances

    def fault_in(self, result: SearchResult) -> str | None:
        distances = np.where(result._reached(slice(None)), result.distances, np.inf)
        lengths = arc_weights(self.graph) if self.weighted else None
        sources, bound = self.arguments()
        fault = fault_in_distances(self.graph, lengths, distances, sources, bound)
        if fault or not self.parents:
            return fault
        search = self.graph, lengths, distances, sources
        fault = fault_in_parents(*search, result.parents)
        return fault or fault_in_nearest(*search, result.nearest_source)

"""Many shortest paths as a problem, and what can be summed along them."""

import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import registry
from ...graph import Graph
from ...graph.graph import assemble
from ...graph.inner import out_rows, positions_of
from ...parallel.lookup import arcs_between
from ...parallel.outbox import gather_lists
from ...parallel.primitives import starts_of
from ...registry import Stats
from ...registry.problem import Columns, counted
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints, memory
from ...runtime.once import once_property
from .problem import Paired

Routes = tuple[Floats, Ints, Ints]  # distances, where each path starts, and the vertices of all


@stored
class PathsResult:
    """Shortest paths. `result[i]` is the vertices of path i, both ends included, or none."""

    def __init__(self, graph: Graph, routes: Routes, stats: Stats) -> None:
        self.distances, self._offsets, self._vertices = routes
        self.stats = stats
        self._graph = assemble(out_rows(graph), None, graph.directed)

    def __len__(self) -> int:
        return len(self.distances)

    def __getitem__(self, i: int) -> Ints:
        i = range(len(self))[operator.index(i)]
        return self._vertices[self._offsets[i] : self._offsets[i + 1]].copy()

    def __iter__(self) -> Iterator[Ints]:
        return map(self.__getitem__, range(len(self)))

    def edges(self, i: int) -> Array:
        """The edges of path `i`, in its order, as places in `g.edges()`."""
        path = self[i]
        return positions_of(self._graph, arcs_between(out_rows(self._graph), path[:-1], path[1:]))

    def sum_along(self, values: ArrayLike) -> Floats:
        """For each path, the sum over its edges of `values`, which follow `g.edges()`.

        Where there is no path, that is 0.
        """
        edges, paths = self._steps
        own = _one_each(values, self._graph.num_edges, "values", "edges")
        return np.bincount(paths, own[edges], len(self)).astype(np.float64, copy=False)

    def edge_loads(self, demand: ArrayLike | None = None) -> Floats:
        """For each of `g.edges()`, the total `demand` of the paths over it; by default 1 each."""
        edges, paths = self._steps
        loads = None if demand is None else _one_each(demand, len(self), "demand", "paths")[paths]
        return np.bincount(edges, loads, self._graph.num_edges).astype(np.float64, copy=False)

    @once_property
    def _steps(self) -> tuple[Array, Ints]:
        """The edge and the path of each step."""
        paths = np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self._offsets))
        inner = paths[1:] == paths[:-1]
        arcs = arcs_between(
            out_rows(self._graph), self._vertices[:-1][inner], self._vertices[1:][inner]
        )
        return positions_of(self._graph, arcs), paths[1:][inner]

    def __repr__(self) -> str:
        return f"<PathsResult: {counted(len(self), 'path')}, {self.stats.method}>"


def _one_each(values: ArrayLike, count: int, name: str, things: str) -> Floats:
    array = np.asarray(values, np.float64)
    if array.shape != (count,):
        raise ValueError(f"there are {count:,} {things}, but {name} has shape {array.shape}")
    return array


@registry.register
class Paths(Paired):
    """Find a shortest path for each origin and destination in a list."""

    name = "paths"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.limit is not None:
            raise ValueError("paths take no limit")

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Routes:
        count, groups = len(self.sources), self._groups(most)
        distances, starts, lengths = (
            np.empty(count),
            np.empty(count, np.int32),
            np.empty(count, np.int32),
        )
        pieces, size = [np.empty(0, np.int32)], 0
        for part, (found, offsets, vertices) in answers:
            memory.require_indexable(size + len(vertices), "vertices of paths")
            own = groups[part]
            distances[own], starts[own], lengths[own] = found, size + offsets[:-1], np.diff(offsets)
            pieces.append(vertices)
            size += len(vertices)
        offsets = starts_of(lengths)
        return distances, offsets, gather_lists(np.concatenate(pieces), starts, offsets)

    def result(self, answer: Routes | None, stats: Callable[[], Stats]) -> PathsResult:
        routes = answer or (np.empty(0), np.zeros(1, np.int32), np.empty(0, np.int32))
        self._require_unrounded(routes[0], self.sources, self.targets)
        return PathsResult(self.graph, routes, stats())

    def essence(self, result: PathsResult) -> Array:
        return result.distances

    def fault_in(self, result: PathsResult) -> str | None:
        faults = map(self._fault_in_path, result, self.sources, self.targets, result.distances)
        return self._fault_in_pairs(self.sources, self.targets, result.distances, None) or next(
            filter(None, faults), None
        )

    def rows(self, result: PathsResult) -> Columns:
        labels = self.graph.labels
        ends = {"origin": labels[self.sources], "destination": labels[self.targets]}
        return ends | {"distance": result.distances, "vertices": np.diff(result._offsets)}

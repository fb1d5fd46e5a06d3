"""Many shortest paths as a problem, and what can be summed along them."""

import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import registry
from ...graph import Graph
from ...graph.inner import assemble, out_rows, positions_of
from ...parallel.lookup import arcs_between
from ...parallel.outbox import gather_lists
from ...parallel.primitives import starts_of
from ...registry import Stats
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints, memory
from ...runtime.once import once_property
from ...search.lengths import require_exact_pairs
from ...search.verifying import fault_in_pairs, fault_in_path
from .problem import Paired

# A method answers with the distances, the offset at which each path starts, and all their vertices.
Routes = tuple[Floats, Ints, Ints]


@stored
class PathsResult:
    """Shortest paths. `result[i]` is the vertices of path i, both ends included.

    That array is empty where there is no path.

    Attributes
    ----------
    distances : ndarray of float64
        The length of each path, or inf where there is none.
    stats : Stats
        How the result came about.
    """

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
        """The edges of path `i`, in its order, as places in `g.edges()`.

        Returns
        -------
        ndarray of int
            One place for each step of the path.
        """
        path = self[i]
        return positions_of(self._graph, arcs_between(out_rows(self._graph), path[:-1], path[1:]))

    def sum_along(self, values: ArrayLike) -> Floats:
        """For each path, the sum over its edges of `values`, which follow `g.edges()`.

        Returns
        -------
        ndarray of float64
            One sum for each path. It is 0 where there is no path.
        """
        edges, paths = self._steps
        own = _one_each(values, self._graph.num_edges, "values", "edges")
        return np.bincount(paths, own[edges], len(self)).astype(np.float64, copy=False)

    def edge_loads(self, demand: ArrayLike | None = None) -> Floats:
        """For each of `g.edges()`, the total `demand` of the paths over it; by default 1 each.

        Returns
        -------
        ndarray of float64
            One load for each edge.
        """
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
        return (
            f"<PathsResult: {len(self):,} path{'' if len(self) == 1 else 's'}, {self.stats.method}>"
        )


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
        count = len(self.sources)
        groups = self._groups(most)
        distances = np.empty(count)
        # The parts' vertices are strung together as they arrive, and put in order at the end.
        starts = np.empty(count, np.int32)
        lengths = np.empty(count, np.int32)
        pieces = [np.empty(0, np.int32)]
        size = 0
        for part, (found, offsets, vertices) in answers:
            memory.require_indexable(size + len(vertices), "vertices of paths")
            own = groups[part]
            distances[own] = found
            starts[own] = size + offsets[:-1]
            lengths[own] = np.diff(offsets)
            pieces.append(vertices)
            size += len(vertices)
        offsets = starts_of(lengths)
        return distances, offsets, gather_lists(np.concatenate(pieces), starts, offsets)

    def result(self, answer: Routes | None, stats: Callable[[], Stats]) -> PathsResult:
        routes = answer or (np.empty(0), np.zeros(1, np.int32), np.empty(0, np.int32))
        require_exact_pairs(self.graph, routes[0], self.sources, self.targets)
        return PathsResult(self.graph, routes, stats())

    def essence(self, result: PathsResult) -> Array:
        return result.distances

    def fault_in(self, result: PathsResult) -> str | None:
        if fault := fault_in_pairs(self.graph, self.sources, self.targets, result.distances, None):
            return fault
        routes = zip(result, self.sources, self.targets, result.distances, strict=True)
        for path, source, target, distance in routes:
            if fault := fault_in_path(self.graph, path, source, target, distance):
                return fault
        return None

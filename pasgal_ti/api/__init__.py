"""The algorithms as users call them: check the arguments, ask the registry, wrap the answer."""

import math
import numbers
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import registry
from ..algorithms.shared.lengths import Lengths, require_unrounded, weight_facts
from ..algorithms.shared.parents import parents_of
from ..graph import Graph, validate
from ..graph.graph import as_graph
from ..results import Blocks, BlocksResult, ComponentsResult, CoresResult, SearchResult, Stats
from ..runtime import lock, meter


def bfs(
    g: Any,
    source: ArrayLike,
    *,
    max_depth: int | None = None,
    parents: bool = False,
    method: str = "auto",
    **options: Any,
) -> SearchResult:
    """Count the hops from a source to every vertex. Weights are ignored.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    source : int or sequence of int
        With several, each distance is to the nearest.
    max_depth : int, optional
        Vertices more hops away than this count as unreached.
    parents : bool
        Also find a shortest-path forest, for `parents`, `path_to` and `nearest_source`.
    method : str
        One of `registry.methods("bfs")`, or "auto". Further keywords are its options.

    Returns
    -------
    SearchResult
        `distances` is int32, with -1 where unreached.

    Examples
    --------
    >>> bfs(Graph.from_edges([0, 1, 3], [1, 2, 2]), 0).distances.tolist()
    [0, 1, 2, -1]
    """
    parameters = {"source": source, "max_depth": max_depth, "parents": parents}
    return solve("bfs", g, method, parameters, options)


def sssp(
    g: Any,
    source: ArrayLike,
    *,
    limit: float | None = None,
    parents: bool = False,
    method: str = "auto",
    **options: Any,
) -> SearchResult:
    """Find the shortest distance from a source to every vertex. Without weights, edges count 1.

    The parameters are those of `bfs`, with `limit` as the greatest distance to report.

    Returns
    -------
    SearchResult
        `distances` is float64, with inf where unreached, and equals Dijkstra's to the last bit.

    Raises
    ------
    ValueError
        For a negative or subnormal weight, or if integer weights add up to more than 2^53.

    Examples
    --------
    >>> g = Graph.from_edges([0, 1, 0], [1, 2, 2], [3, 3, 7])
    >>> result = sssp(g, 0, parents=True)
    >>> result.distances.tolist(), result.path_to(2).tolist()
    ([0.0, 3.0, 6.0], [0, 1, 2])
    """
    parameters = {"source": source, "limit": limit, "parents": parents}
    return solve("sssp", g, method, parameters, options)


def scc(g: Any, *, method: str = "auto", **options: Any) -> ComponentsResult:
    """Find the strongly connected components, numbered in the order of their first vertex.

    Examples
    --------
    >>> scc(Graph.from_edges([0, 1, 2], [1, 0, 0])).labels.tolist()
    [0, 0, 1]
    """
    return solve("scc", g, method, {}, options)


def cc(g: Any, *, method: str = "auto", **options: Any) -> ComponentsResult:
    """Find the connected components, ignoring directions, numbered by their first vertex.

    Examples
    --------
    >>> cc(Graph.from_edges([0, 3], [2, 2])).sizes.tolist()
    [3, 1]
    """
    return solve("cc", g, method, {}, options)


def bcc(g: Any, *, method: str = "auto", **options: Any) -> BlocksResult:
    """Find the blocks, articulation points and bridges of the undirected view.

    Examples
    --------
    >>> result = bcc(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
    >>> result.count, result.articulation_points.tolist(), result.bridges.tolist()
    (2, [2], [[2, 3]])
    """
    return solve("bcc", g, method, {}, options)


def kcore(g: Any, *, method: str = "auto", **options: Any) -> CoresResult:
    """Find each vertex's core number in the undirected view.

    That is the greatest k for which it lies in a subgraph whose degrees are all k or more.

    Examples
    --------
    >>> kcore(Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).core_numbers.tolist()
    [2, 2, 2, 1]
    """
    return solve("kcore", g, method, {}, options)


PARAMETERS = {"bfs": ("source", "max_depth", "parents"), "sssp": ("source", "limit", "parents")}


def solve(
    problem: str, g: Any, method: str, parameters: Mapping[str, Any], options: Mapping[str, Any]
) -> Any:
    with lock:
        call = Call(problem, as_graph(g), method, parameters, options)
        return call.result(call.run())


class Call:
    """One checked call of one method, in the steps that a comparison times apart."""

    def __init__(
        self,
        problem: str,
        graph: Graph,
        method: str,
        parameters: Mapping[str, Any],
        options: Mapping[str, Any],
    ) -> None:
        self._started = time.perf_counter()
        self._graph = graph
        self._arguments = checked_arguments(problem, graph, parameters)
        self._wants_parents = bool(parameters.get("parents"))
        self.method = registry._resolve(problem, method, graph, options)
        self._options = self.method._checked(options)
        self._counts = meter.Counts()

    def run(self) -> Any:
        if not self._graph.num_vertices:
            return None
        prepared = self.method._prepared(self._graph)
        with meter.counting() as self._counts:
            return self.method.run(prepared, *self._arguments, **self._options)

    def result(self, answer: Any) -> Any:
        graph, problem = self._graph, self.method.problem
        if not graph.num_vertices:
            nothing = np.empty(0, np.int32)
            answer = Blocks.of(nothing, nothing) if problem == "bcc" else nothing
        elif self.method.adapt:
            answer = self.method.adapt(answer, graph, *self._arguments)
        if problem == "bcc":
            return BlocksResult(graph.to_undirected(), answer, self._stats())
        answer = np.ascontiguousarray(answer, np.float64 if problem == "sssp" else np.int32)
        if answer.shape != (graph.num_vertices,):
            raise RuntimeError(f"{self.method.name} did not return one value for each vertex")
        if problem in ("scc", "cc"):
            return ComponentsResult(answer, self._stats())
        if problem == "kcore":
            return CoresResult(answer, self._stats())
        if problem == "sssp":
            require_unrounded(graph, answer)
        parents = None
        if self._wants_parents:
            lengths = weight_facts(graph).lengths if problem == "sssp" else Lengths.ones()
            parents = parents_of(graph._rows, lengths, answer, self._arguments[0])
        return SearchResult(answer, parents, self._stats())

    def _stats(self) -> Stats:
        return stats_of(self.method.name, self._counts, self._started)


def stats_of(method: str, counts: meter.Counts, started: float) -> Stats:
    seconds = time.perf_counter() - started
    return Stats(method, counts.rounds, counts.visits, seconds, counts.work, counts.critical_path)


def checked_arguments(problem: str, graph: Graph, parameters: Mapping[str, Any]) -> tuple[Any, ...]:
    """What a method's `run` takes after the graph."""
    if problem not in PARAMETERS:
        return ()
    if parameters.get("source") is None:
        raise TypeError(f"{problem} needs a source")
    sources = np.unique(validate.vertices(parameters["source"], graph.num_vertices, "source"))
    if not len(sources):
        raise ValueError("source is empty: give at least one vertex")
    if problem == "bfs":
        depth = parameters.get("max_depth")
        return sources, None if depth is None else validate.count(depth, "max_depth")
    weight_facts(graph)  # refuses bad weights, whichever method is to run
    return sources, checked_limit(parameters.get("limit"))


def checked_limit(limit: Any) -> float | None:
    if limit is None:
        return None
    if not isinstance(limit, numbers.Real):
        raise TypeError(f"limit must be a number, not {limit!r}")
    if math.isnan(limit) or float(limit) < 0:
        raise ValueError(f"limit must be 0 or more, not {limit}")
    return float(limit)

"""Centrality: one search from every vertex. Distances run outwards from it."""

from typing import Any

from numpy.typing import ArrayLike

from .. import registry
from ..centrality.betweenness.problem import BetweennessResult
from ..centrality.closeness.problem import ClosenessResult
from ..centrality.diameter.problem import DiameterResult


def closeness(
    g: Any,
    *,
    sources: ArrayLike | None = None,
    limit: float | None = None,
    weighted: bool = True,
    executor: Any = None,
    method: str = "auto",
) -> ClosenessResult:
    """Find closeness, harmonic centrality and eccentricities, in one pass.

    NetworkX measures a directed graph inwards; `g.reverse()` gives its figures.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    sources : sequence of int, optional
        By default all vertices.
    limit : float, optional
        Leave out vertices farther away. A float sum within 1e-10 of it, relatively, is inside.
    weighted : bool
        If false, count hops.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("closeness")`, or "auto".

    Returns
    -------
    ClosenessResult
        The figures of each source.

    Examples
    --------
    >>> pg.closeness(pg.Graph.from_edges([0, 1], [1, 2], [1, 2])).scores.tolist()
    [0.5, 0.25, 0.0]
    """
    return registry.solve(
        "closeness", g, method, sources=sources, limit=limit, weighted=weighted, executor=executor
    )


def betweenness(
    g: Any,
    *,
    sources: ArrayLike | None = None,
    samples: int | None = None,
    seed: int = 0,
    limit: float | None = None,
    weighted: bool = True,
    normalized: bool = False,
    source_weights: ArrayLike | None = None,
    target_weights: ArrayLike | None = None,
    executor: Any = None,
    method: str = "auto",
) -> BetweennessResult:
    """Find the share of shortest paths through each vertex and edge, summed over all pairs.

    In an undirected graph each direction of a pair counts a half. Float lengths within 2e-10,
    relatively, are equal. A weight of zero is an error.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    sources : sequence of int, optional
        Count only the paths from these. None may be listed twice.
    samples : int, optional
        Draw so many of the sources, and scale up.
    seed : int
        Of that draw.
    limit : float, optional
        Leave out pairs farther apart. A float sum within 1e-10 of it, relatively, is inside.
    weighted : bool
        If false, count hops.
    normalized : bool
        Divide by the number of pairs, as NetworkX does. In a sample, a vertex's own paths are
        not among those pairs.
    source_weights, target_weights : array of numbers, optional
        A value for each vertex, none negative; by default 1. The pair s, t then counts
        `source_weights[s] * target_weights[t]`. With people and jobs, the edge scores are traffic.
        Samples are drawn from the sources whose weight is not zero.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("betweenness")`, or "auto".

    Returns
    -------
    BetweennessResult
        `scores` has a number for each vertex, and `edge_scores` one for each edge.

    Examples
    --------
    >>> result = pg.betweenness(pg.Graph.from_edges([0, 1], [1, 2]))
    >>> result.scores.tolist(), result.edge_scores.tolist()
    ([0.0, 1.0, 0.0], [2.0, 2.0])
    """
    which = {"sources": sources, "samples": samples, "seed": seed, "limit": limit}
    how = {"weighted": weighted, "normalized": normalized, "executor": executor}
    demand = {"source_weights": source_weights, "target_weights": target_weights}
    return registry.solve("betweenness", g, method, **which, **how, **demand)


def diameter(g: Any, *, weighted: bool = True, method: str = "auto") -> DiameterResult:
    """Find the greatest finite distance, exactly, and a pair that has it.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    weighted : bool
        If false, count hops.
    method : str
        One of `registry.methods("diameter")`, or "auto".

    Returns
    -------
    DiameterResult
        `value` is the distance, and `ends` is a pair of vertices that far apart.

    Examples
    --------
    >>> result = pg.diameter(pg.Graph.from_edges([0, 1], [1, 2], [1, 2]))
    >>> result.value, result.ends
    (3.0, (0, 2))
    """
    return registry.solve("diameter", g, method, weighted=weighted)

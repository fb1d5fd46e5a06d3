"""Betweenness: `pg.betweenness` and its methods."""

from typing import Any

from numpy.typing import ArrayLike

from ... import registry
from ...hierarchy.queries.choice import ranked
from ...registry import Method
from .brandes import by_bfs, by_hierarchy, by_searches
from .problem import BetweennessResult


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


EXACT = registry.Option("exact", bool, "float lengths are equal only bit for bit, as in NetworkX")
for _method in (
    Method("betweenness", "dijkstra", "one search for each source", by_searches, (EXACT,)),
    Method("betweenness", "hierarchy", "paths counted on shortcuts", by_hierarchy, prepare=ranked),
    Method("betweenness", "bfs", "one breadth-first search for each source", by_bfs),
):
    registry.register(_method)

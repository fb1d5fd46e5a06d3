"""One search, from one vertex or from the nearest of several."""

from typing import Any

from numpy.typing import ArrayLike

from .. import registry
from ..search.result import SearchResult


def bfs(
    g: Any,
    source: ArrayLike,
    *,
    max_depth: int | None = None,
    parents: bool = False,
    method: str = "auto",
    **options: Any,
) -> SearchResult:
    """Count the hops from a source to every vertex. Weights matter only where inf closes an edge.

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
        One of `registry.methods("bfs")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    SearchResult
        `distances` is int32, with -1 where unreached.

    Examples
    --------
    >>> pg.bfs(pg.Graph.from_edges([0, 1, 3], [1, 2, 2]), 0).distances.tolist()
    [0, 1, 2, -1]
    """
    return registry.solve(
        "bfs", g, method, source=source, max_depth=max_depth, parents=parents, **options
    )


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

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    source : int or sequence of int
        With several, each distance is to the nearest.
    limit : float, optional
        Vertices farther away are unreached. A float sum within 1e-10 of it, relatively, is inside.
    parents : bool
        Also find a shortest-path forest, for `parents`, `path_to` and `nearest_source`.
    method : str
        One of `registry.methods("sssp")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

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
    >>> g = pg.Graph.from_edges([0, 1, 0], [1, 2, 2], [3, 3, 7])
    >>> result = pg.sssp(g, 0, parents=True)
    >>> result.distances.tolist(), result.path_to(2).tolist()
    ([0.0, 3.0, 6.0], [0, 1, 2])
    """
    return registry.solve("sssp", g, method, source=source, limit=limit, parents=parents, **options)

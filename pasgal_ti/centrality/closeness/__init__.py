"""Closeness and its relatives: `pg.closeness` and its methods."""

from typing import Any

from numpy.typing import ArrayLike

from ... import registry
from ...hierarchy.queries.choice import ranked
from ...registry import Method
from .bitwise import by_bits
from .problem import ClosenessResult
from .sums import by_searches, by_sweeps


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


for _method in (
    Method("closeness", "dijkstra", "one search for each source, on all threads", by_searches),
    Method(
        "closeness", "hierarchy", "sweeps, with the sums in their lanes", by_sweeps, prepare=ranked
    ),
    Method("closeness", "bitwise", "256 breadth-first searches in each word", by_bits),
):
    registry.register(_method)

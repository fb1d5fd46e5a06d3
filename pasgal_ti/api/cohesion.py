"""Blocks and cores."""

from typing import Any

from .. import registry
from ..connectivity.bcc.result import BlocksResult
from ..connectivity.kcore.problem import CoresResult


def bcc(g: Any, *, method: str = "auto", **options: Any) -> BlocksResult:
    """Find the blocks, articulation points and bridges of the undirected view.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("bcc")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    BlocksResult
        The blocks, with their `count`, the `articulation_points` and the `bridges`.

    Examples
    --------
    >>> result = pg.bcc(pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
    >>> result.count, result.articulation_points.tolist(), result.bridges.tolist()
    (2, [2], [[2, 3]])
    """
    return registry.solve("bcc", g, method, **options)


def kcore(g: Any, *, method: str = "auto", **options: Any) -> CoresResult:
    """Find each vertex's core number in the undirected view.

    That is the greatest k for which it lies in a subgraph whose degrees are all k or more.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("kcore")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    CoresResult
        `core_numbers` has the core number of each vertex.

    Examples
    --------
    >>> pg.kcore(pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).core_numbers.tolist()
    [2, 2, 2, 1]
    """
    return registry.solve("kcore", g, method, **options)

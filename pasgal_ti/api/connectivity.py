"""How a graph hangs together."""

from typing import Any

from .. import registry
from ..results import BlocksResult, ComponentsResult, CoresResult


def scc(g: Any, *, method: str = "auto", **options: Any) -> ComponentsResult:
    """Find the strongly connected components, numbered in the order of their first vertex.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("scc")`, or "auto".
    **options
        The method's.

    Examples
    --------
    >>> scc(pg.Graph.from_edges([0, 1, 2], [1, 0, 0])).labels.tolist()
    [0, 0, 1]
    """
    return registry.solve("scc", g, method, **options)


def cc(g: Any, *, method: str = "auto", **options: Any) -> ComponentsResult:
    """Find the connected components, ignoring directions, numbered by their first vertex.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("cc")`, or "auto".
    **options
        The method's.

    Examples
    --------
    >>> cc(pg.Graph.from_edges([0, 3], [2, 2])).sizes.tolist()
    [3, 1]
    """
    return registry.solve("cc", g, method, **options)


def bcc(g: Any, *, method: str = "auto", **options: Any) -> BlocksResult:
    """Find the blocks, articulation points and bridges of the undirected view.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("bcc")`, or "auto".
    **options
        The method's.

    Examples
    --------
    >>> result = bcc(pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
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
        The method's.

    Examples
    --------
    >>> kcore(pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).core_numbers.tolist()
    [2, 2, 2, 1]
    """
    return registry.solve("kcore", g, method, **options)

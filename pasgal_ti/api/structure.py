"""The shape of a graph: forests, orders, and what few edges can cut off."""

from typing import Any

from .. import registry
from ..connectivity.edge_components.problem import EdgeComponentsResult
from ..connectivity.forest.result import ForestResult
from ..connectivity.toposort.problem import OrderResult
from ..graph import Graph


def spanning_forest(g: Any, *, maximum: bool = False, method: str = "auto") -> ForestResult:
    """Find a minimum spanning forest of the undirected view.

    Ties go to the lesser edge position, so it is unique. Weights may be negative.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    maximum : bool
        Find the heaviest forest instead. Of parallel or opposite edges it takes the heaviest.
    method : str
        One of `registry.methods("forest")`, or "auto".

    Returns
    -------
    ForestResult
        The `edges` of the forest and their total `weight`.

    Examples
    --------
    >>> forest = pg.spanning_forest(pg.Graph.from_edges([0, 1, 2], [1, 2, 0], [5, 1, 2]))
    >>> forest.edges.tolist(), forest.weight
    ([[0, 2], [1, 2]], 3)
    """
    return registry.solve("forest", g, method, maximum=maximum)


def condensation(g: Any, *, method: str = "auto") -> Graph:
    """Make the graph that has a vertex for each label of `scc(g)`. It has no cycles or weights.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("condensation")`, or "auto".

    Returns
    -------
    Graph
        It has an edge wherever an edge of `g` leads from one component to another.

    Examples
    --------
    >>> pg.condensation(pg.Graph.from_edges([0, 1, 1], [1, 0, 2]))
    <Graph: 2 vertices, 1 edges, directed, unweighted>
    """
    return registry.solve("condensation", g, method)


def topological_order(g: Any, *, method: str = "auto", **options: Any) -> OrderResult:
    """Order the vertices so that every edge leads forward.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("toposort")`, or "auto".
    **options
        The method's tuning options.

    Returns
    -------
    OrderResult
        `order` lists the vertices, and `levels` has the level of each vertex.

    Raises
    ------
    ValueError
        If there is a cycle, such as a loop. It names one.

    Examples
    --------
    >>> result = pg.topological_order(pg.Graph.from_edges([2, 2, 0], [0, 1, 1]))
    >>> result.order.tolist(), result.levels.tolist()
    ([2, 0, 1], [1, 2, 0])
    """
    return registry.solve("toposort", g, method, **options)


def edge_components(g: Any, k: int, *, method: str = "auto") -> EdgeComponentsResult:
    """Find the groups of vertices that no k - 1 edges of the undirected view separate.

    Parallel edges each count. The method is randomised, and errs with a chance below 2^-56.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    k : int
        1, 2 or 3.
    method : str
        One of `registry.methods("edge-components")`, or "auto".

    Returns
    -------
    EdgeComponentsResult
        The groups, with their `count`.

    Examples
    --------
    >>> result = pg.edge_components(pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3]), 3)
    >>> result.count, result.cut_classes.tolist()
    (4, [0, 0, 0, -1])
    """
    return registry.solve("edge-components", g, method, k=k)

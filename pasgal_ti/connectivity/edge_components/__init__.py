"""2- and 3-edge-connected components: `pg.edge_components` and its method."""

from typing import Any

from ... import registry
from ...graph import Graph
from .cycle_space import by_cycle_space
from .problem import EdgeComponents, EdgeComponentsResult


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


registry.register(
    registry.Method(
        EdgeComponents.name,
        "cycle-space",
        "random labels on FAST-BCC's forest",
        by_cycle_space,
        prepare=Graph.to_undirected,
    )
)

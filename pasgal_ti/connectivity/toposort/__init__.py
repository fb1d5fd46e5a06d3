"""Topological order: `pg.topological_order` and its methods."""

from typing import Any

from ... import registry
from ...search.options import LOCAL_SEARCH
from .problem import OrderResult, TopologicalOrder
from .sequential import kahn
from .vgc import levels_of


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


registry.register(
    registry.Method(
        TopologicalOrder.name,
        "vgc",
        "peeling, with local searches",
        levels_of,
        options=LOCAL_SEARCH,
    )
)
registry.register(
    registry.Method(TopologicalOrder.name, "sequential", "Kahn's, with one queue", kahn)
)

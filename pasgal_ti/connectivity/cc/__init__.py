"""Connected components: `pg.cc` and its methods."""

from typing import Any

from ... import registry
from ..partition import ComponentsResult
from .problem import ConnectedComponents
from .sequential import sequential_components
from .union_find import components


def cc(g: Any, *, method: str = "auto", **options: Any) -> ComponentsResult:
    """Find the connected components, ignoring directions, numbered by their first vertex.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("cc")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    ComponentsResult
        `labels` has the component of each vertex, and `sizes` the size of each component.

    Examples
    --------
    >>> pg.cc(pg.Graph.from_edges([0, 3], [2, 2])).sizes.tolist()
    [3, 1]
    """
    return registry.solve("cc", g, method, **options)


registry.register(
    registry.Method(
        ConnectedComponents.name, "union-find", "lock-free union-find with sampling", components
    )
)
registry.register(
    registry.Method(
        ConnectedComponents.name, "sequential", "union-find on one thread", sequential_components
    )
)

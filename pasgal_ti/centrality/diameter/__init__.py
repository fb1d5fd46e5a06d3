"""The exact diameter: `pg.diameter` and its methods."""

from typing import Any

from ... import registry
from ...registry import Method
from .problem import Diameter, DiameterResult
from .searches import by_all, by_bounds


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


registry.register(
    Method(Diameter.name, "bounds", "a few searches bound all eccentricities", by_bounds)
)
registry.register(Method(Diameter.name, "all", "every eccentricity, as in closeness", by_all))

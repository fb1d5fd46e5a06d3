"""The minimum spanning forest: `pg.spanning_forest` and its methods."""

from typing import Any

from ... import registry
from ...graph import Graph
from .boruvka import boruvka
from .problem import SpanningForest
from .result import ForestResult
from .sequential import kruskal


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


registry.register(
    registry.Method(
        SpanningForest.name,
        "boruvka",
        "each component takes its lightest edge, in rounds",
        boruvka,
        prepare=Graph.to_undirected,
    )
)
registry.register(
    registry.Method(
        SpanningForest.name,
        "sequential",
        "Kruskal's algorithm",
        kruskal,
        prepare=Graph.to_undirected,
    )
)

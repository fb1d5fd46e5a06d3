"""One shortest path, with its vertices.

Returns the distance and the path. `bidirectional` runs Δ*-stepping from both ends, and touches only
what lies between them. `hierarchy` searches upwards from both ends in the contraction hierarchy,
and unpacks the shortcuts.
"""

from typing import Any

from ... import registry
from ...graph import Graph
from ...hierarchy.queries.choice import ranked
from ...hierarchy.queries.unpacking import one_path
from ...registry import Method
from .bidirectional import route
from .problem import OnePath, PathResult


def _with_reverse(graph: Graph) -> Graph:
    graph.reverse()
    return graph


registry.register(
    Method(
        OnePath.name,
        "bidirectional",
        "stepping from both ends",
        route,
        prepare=_with_reverse,
        negative_weights=True,
    )
)
registry.register(
    Method(
        OnePath.name,
        "hierarchy",
        "both ends climb, and shortcuts are unpacked",
        one_path,
        prepare=ranked,
    )
)


def shortest_path(g: Any, source: Any, target: Any, *, method: str = "auto") -> PathResult:
    """Find one shortest path.

    After the first call on a graph, the cost depends on the part searched, not on the graph's size.

    Parameters
    ----------
    g : Graph, SciPy sparse matrix or Grid
        A graph's weights may be negative, as for `sssp`.
    source, target : int
        On a Grid they are cells, and the path has a row of indices for each of its cells.
    method : str
        One of `registry.methods("path")`, or "auto".

    Returns
    -------
    PathResult
        `distance` is the length of the path, and `path` lists its vertices.

    Examples
    --------
    >>> result = pg.shortest_path(pg.Graph.from_edges([0, 1, 0], [1, 2, 2], [3, 3, 5]), 0, 2)
    >>> result.distance, result.path.tolist()
    (5.0, [0, 2])
    """
    return registry.solve("path", g, method, source=source, target=target)

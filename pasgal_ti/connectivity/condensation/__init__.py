"""The graph of the strong components: `pg.condensation` and its method."""

from typing import Any

from ... import registry
from ...graph import Graph
from .contraction import contracted
from .problem import Condensation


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


registry.register(
    registry.Method(Condensation.name, "contract", "scc, and the arcs that cross", contracted)
)

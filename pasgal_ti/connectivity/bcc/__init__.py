"""Biconnected components: `pg.bcc` and its methods. The paper's is in `fast_bcc`."""

from typing import Any

from ... import registry
from ...graph import Graph
from .fast_bcc import fast_bcc
from .problem import Bcc
from .result import BlocksResult
from .sequential import hopcroft_tarjan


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


registry.register(
    registry.Method(
        Bcc.name,
        "fast",
        "FAST-BCC: any spanning forest, an Euler tour, connectivity on the skeleton",
        fast_bcc,
        prepare=Graph.to_undirected,
    )
)
registry.register(
    registry.Method(
        Bcc.name,
        "sequential",
        "Hopcroft-Tarjan",
        hopcroft_tarjan,
        prepare=Graph.to_undirected,
    )
)

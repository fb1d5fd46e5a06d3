"""Core numbers: `pg.kcore` and its methods."""

from typing import Any

from ... import registry
from ...graph import Graph
from ...search.options import LOCAL_SEARCH
from .problem import Cores, CoresResult
from .sequential import bucket_peeling
from .vgc import core_numbers


def kcore(g: Any, *, method: str = "auto", **options: Any) -> CoresResult:
    """Find each vertex's core number in the undirected view.

    That is the greatest k for which it lies in a subgraph whose degrees are all k or more.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("kcore")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    CoresResult
        `core_numbers` has the core number of each vertex.

    Examples
    --------
    >>> pg.kcore(pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])).core_numbers.tolist()
    [2, 2, 2, 1]
    """
    return registry.solve("kcore", g, method, **options)


registry.register(
    registry.Method(
        Cores.name,
        "vgc",
        "peeling by rising k, with local searches along chains",
        core_numbers,
        options=LOCAL_SEARCH,
        prepare=Graph.to_undirected,
    )
)
registry.register(
    registry.Method(
        Cores.name, "sequential", "bucket peeling", bucket_peeling, prepare=Graph.to_undirected
    )
)

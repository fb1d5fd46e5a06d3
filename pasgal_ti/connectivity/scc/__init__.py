"""Strongly connected components: `pg.scc` and its methods. The paper's is in `vgc`."""

from typing import Any

from ... import registry
from ...search.direction import with_transpose
from ...search.options import DIRECTION, LOCAL_SEARCH
from ..partition import ComponentsResult
from .problem import Scc
from .sequential import sequential_tarjan
from .vgc import vgc_scc


def scc(g: Any, *, method: str = "auto", **options: Any) -> ComponentsResult:
    """Find the strongly connected components, numbered in the order of their first vertex.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    method : str
        One of `registry.methods("scc")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    ComponentsResult
        `labels` has the component of each vertex, and `sizes` the size of each component.

    Examples
    --------
    >>> pg.scc(pg.Graph.from_edges([0, 1, 2], [1, 0, 0])).labels.tolist()
    [0, 0, 1]
    """
    return registry.solve("scc", g, method, **options)


registry.register(
    registry.Method(
        Scc.name,
        "vgc",
        "trimming, a pivot, multi-source reachability and Tarjan tasks, on local searches",
        vgc_scc,
        options=(
            *LOCAL_SEARCH,
            DIRECTION,
            registry.Option("tarjan", bool, "finish small subproblems by Tarjan's algorithm"),
        ),
        prepare=with_transpose,
    )
)
registry.register(registry.Method(Scc.name, "sequential", "Tarjan's algorithm", sequential_tarjan))

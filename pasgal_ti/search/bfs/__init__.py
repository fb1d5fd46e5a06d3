"""Breadth-first search: `pg.bfs` and its methods. The paper's is in `vgc`."""

from typing import Any

from numpy.typing import ArrayLike

from ... import registry
from ..direction import with_transpose
from ..one_queue import queue_search
from ..options import DIRECTION, LOCAL_SEARCH
from ..result import SearchResult
from .hybrid import hybrid_search
from .problem import Bfs
from .vgc import vgc_bfs


def bfs(
    g: Any,
    source: ArrayLike,
    *,
    max_depth: int | None = None,
    parents: bool = False,
    method: str = "auto",
    **options: Any,
) -> SearchResult:
    """Count the hops from a source to every vertex. Weights matter only where inf closes an edge.

    Parameters
    ----------
    g : Graph, SciPy sparse matrix or Grid
        On a Grid, sources are cells, and the result is a `GridResult`.
    source : int or sequence of int
        With several, each distance is to the nearest.
    max_depth : int, optional
        Vertices more hops away than this count as unreached.
    parents : bool
        Also find a shortest-path forest, for `parents`, `path_to` and `nearest_source`.
    method : str
        One of `registry.methods("bfs")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    SearchResult
        `distances` is int32, with -1 where unreached.

    Examples
    --------
    >>> pg.bfs(pg.Graph.from_edges([0, 1, 3], [1, 2, 2]), 0).distances.tolist()
    [0, 1, 2, -1]
    """
    return registry.solve(
        "bfs", g, method, source=source, max_depth=max_depth, parents=parents, **options
    )


registry.register(
    registry.Method(
        Bfs.name,
        "vgc",
        "local searches from a hash bag, direction-optimising",
        vgc_bfs,
        options=(*LOCAL_SEARCH, DIRECTION),
    )
)
registry.register(
    registry.Method(
        Bfs.name,
        "hybrid",
        "one queue on one thread, direction-optimising",
        hybrid_search,
        prepare=with_transpose,
    )
)
registry.register(registry.Method(Bfs.name, "sequential", "one queue on one thread", queue_search))

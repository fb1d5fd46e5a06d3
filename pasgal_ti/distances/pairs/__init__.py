"""Distances between many chosen vertices: a list of pairs, their paths, or a whole table."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ... import registry
from ...hierarchy.queries.choice import ranked
from ...registry import Method
from ...runtime import Array, Floats
from .by_hierarchy import pairs_by_hierarchy, paths_by_hierarchy, table_by_hierarchy
from .by_searches import pairs_by_searches, paths_by_searches, table_by_searches
from .paths import Paths, PathsResult
from .problem import Pairs, Table


def pair_distances(
    g: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    *,
    limit: float | None = None,
    executor: Any = None,
    method: str = "auto",
) -> Floats:
    """Find the distance from `sources[i]` to `targets[i]` for each i; inf if there is no path.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    sources, targets : sequence of int
    limit : float, optional
        Distances above it are inf too. A float sum within 1e-10 of it, relatively, is inside.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("pairs")`, or "auto".

    Returns
    -------
    array of float
        One distance for each pair.

    Examples
    --------
    >>> pg.pair_distances(pg.Graph.from_edges([0, 1], [1, 2], [2, 3]), [0, 2], [2, 0]).tolist()
    [5.0, inf]
    """
    return registry.solve(
        "pairs", g, method, sources=sources, targets=targets, limit=limit, executor=executor
    )


def distance_matrix(
    g: Any,
    sources: ArrayLike,
    targets: ArrayLike | None = None,
    *,
    limit: float | None = None,
    executor: Any = None,
    method: str = "auto",
    dtype: DTypeLike = np.float64,
    out: Array | None = None,
) -> Array:
    """Find the distance from each source (rows) to each target (columns); inf if there is no path.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    sources : sequence of int
    targets : sequence of int, optional
        By default all vertices.
    limit : float, optional
        Distances above it are inf too. A float sum within 1e-10 of it, relatively, is inside.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("table")`, or "auto".
    dtype : float64 or float32
        Sums are made at full width, and rounded once.
    out : array, optional
        To fill and return, in its own dtype. It may be a memory map, larger than memory.

    Returns
    -------
    array of float
        A row for each source and a column for each target. It is `out`, if that was given.

    Raises
    ------
    MemoryError
        Before any search, if the table does not fit.

    Examples
    --------
    >>> pg.distance_matrix(pg.Graph.from_edges([0, 1], [1, 2], [2, 3]), [0, 1]).tolist()
    [[0.0, 2.0, 5.0], [inf, 0.0, 3.0]]
    """
    ends = {"sources": sources, "targets": targets}
    return registry.solve(
        "table", g, method, **ends, limit=limit, executor=executor, dtype=dtype, out=out
    )


def shortest_paths(
    g: Any, sources: ArrayLike, targets: ArrayLike, *, executor: Any = None, method: str = "auto"
) -> PathsResult:
    """Find a shortest path from `sources[i]` to `targets[i]` for each i.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    sources, targets : sequence of int
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("paths")`, or "auto".

    Returns
    -------
    PathsResult
        Item i lists the vertices of the path of pair i.

    Examples
    --------
    >>> paths = pg.shortest_paths(pg.Graph.from_edges([0, 1], [1, 2], [2, 3]), [0, 1], [2, 2])
    >>> paths[0].tolist(), paths.sum_along([10, 1]).tolist(), paths.edge_loads().tolist()
    ([0, 1, 2], [11.0, 1.0], [1.0, 2.0])
    """
    return registry.solve("paths", g, method, sources=sources, targets=targets, executor=executor)


for _problem, _by_searches, _by_hierarchy, _how in (
    (Pairs, pairs_by_searches, pairs_by_hierarchy, "both ends climb the elimination tree"),
    (Paths, paths_by_searches, paths_by_hierarchy, "both ends climb, and shortcuts are unpacked"),
    (Table, table_by_searches, table_by_hierarchy, "sweeps, with the sources in vector lanes"),
):
    registry.register(
        Method(
            _problem.name, "dijkstra", "one search for each source, on all threads", _by_searches
        )
    )
    registry.register(Method(_problem.name, "hierarchy", _how, _by_hierarchy, prepare=ranked))

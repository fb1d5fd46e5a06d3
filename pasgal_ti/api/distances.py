"""Distances between chosen vertices: one path, a list of pairs, or a whole table."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import registry
from ..distances.pairs.paths import PathsResult
from ..runtime import Array, Floats
from ..search.path.problem import PathResult


def shortest_path(g: Any, source: int, target: int, *, method: str = "auto") -> PathResult:
    """Find one shortest path.

    After the first call on a graph, the cost depends on the part searched, not on the graph's size.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    source, target : int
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

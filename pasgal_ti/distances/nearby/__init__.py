"""What lies near each of many sources. Memory follows the answer."""

from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from ... import registry
from ...hierarchy.queries.choice import ranked
from ...registry import Method
from ...runtime import Floats
from ..many_searches.sinks import pour_rows
from .answers import by_searches, nearest, totals_within, within
from .problem import Accessibility, Nearest, NearestResult, Within


def distances_within(
    g: Any,
    sources: ArrayLike,
    limit: float,
    *,
    targets: ArrayLike | None = None,
    executor: Any = None,
    method: str = "auto",
) -> Any:
    """Find just the distances up to a limit.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    sources : sequence of int
    limit : float
        Inclusive. A float sum within 1e-10 of it, relatively, is inside.
    targets : sequence of int, optional
        By default all vertices.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("within")`, or "auto".

    Returns
    -------
    scipy.sparse.csr_array
        Sources × targets. A distance of zero is stored, and what is not stored is too far.

    Examples
    --------
    >>> near = pg.distances_within(pg.Graph.from_edges([0, 1], [1, 2], [2, 3]), [0], 4)
    >>> near.indices.tolist(), near.data.tolist()
    ([0, 1], [0.0, 2.0])
    """
    return registry.solve(
        "within", g, method, sources=sources, targets=targets, limit=limit, executor=executor
    )


def nearest_targets(
    g: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    k: int,
    *,
    limit: float | None = None,
    executor: Any = None,
    method: str = "auto",
) -> NearestResult:
    """Find the k nearest targets of each source. Ties go to the lesser vertex.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    sources, targets : sequence of int
        A target that is listed twice counts twice, as two shops at one vertex do.
    k : int
    limit : float, optional
        Targets farther away are left out. A float sum within 1e-10 of it, relatively, is inside.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("nearest")`, or "auto".

    Returns
    -------
    NearestResult
        `targets` and `distances` have a row for each source, nearest first, padded with -1 and inf.

    Examples
    --------
    >>> found = pg.nearest_targets(pg.Graph.from_edges([0, 1], [1, 2], [2, 3]), [0, 2], [1, 2], 2)
    >>> found.targets.tolist(), found.distances.tolist()
    ([[1, 2], [2, -1]], [[2.0, 5.0], [0.0, inf]])
    """
    ends = {"sources": sources, "targets": targets}
    return registry.solve("nearest", g, method, **ends, k=k, limit=limit, executor=executor)


def accessibility(
    g: Any,
    values: ArrayLike,
    limit: float,
    *,
    sources: ArrayLike | None = None,
    decay: str | float | None = None,
    executor: Any = None,
    method: str = "auto",
) -> Floats:
    """For each source, add up the values of the vertices within a limit, its own included.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    values : array
        One number for each vertex, or a row of them. A pandas index of labels may be in any order.
    limit : float
        Inclusive. A float sum within 1e-10 of it, relatively, is inside.
    sources : sequence of int, optional
        By default all vertices.
    decay : "linear" or float, optional
        A value at the distance d counts 1 - d / limit times, or for a number β, exp(-β d) times.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("access")`, or "auto".

    Returns
    -------
    array of float
        One sum for each source, or a row of sums if `values` has rows.

    Examples
    --------
    >>> g = pg.Graph.from_edges([0, 1], [1, 2], [2, 3])
    >>> pg.accessibility(g, [1, 10, 100], 4, decay="linear").tolist()
    [6.0, 35.0, 100.0]
    """
    weighing = {"values": values, "decay": decay}
    return registry.solve(
        "access", g, method, **weighing, limit=limit, sources=sources, executor=executor
    )


for _problem, _run in ((Within, within), (Nearest, nearest), (Accessibility, totals_within)):
    _searches = partial(_run, by_searches)
    _sweeps = partial(_run, pour_rows)
    registry.register(
        Method(_problem.name, "dijkstra", "one bounded search for each source", _searches)
    )
    registry.register(
        Method(
            _problem.name, "hierarchy", "sweeps, a block of rows at a time", _sweeps, prepare=ranked
        )
    )

"""A user's matrix of trips. Once checked, it is an array of doubles, or a CSR array of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...graph.by_label import aligned
from ...runtime import Array, memory
from ...runtime.optional import LazyModule

sparse = LazyModule("scipy.sparse")

# A side is the number of rows or columns, and a function that gives their ids.
Side = tuple[int, Callable[[], Array]]


def checked_matrix(demand: Any, rows: Side, columns: Side, sides: str) -> Any:
    """`sides` names what the rows and the columns stand for, as in "sources × targets"."""
    if hasattr(demand, "iloc") and demand.ndim == 2:
        demand = _of_frame(demand, rows, columns)
    if hasattr(demand, "mask") and np.ma.is_masked(demand):
        raise ValueError("demand has masked entries; .filled(0) gives them no trips")
    matrix = demand if sparse.issparse(demand) else np.asarray(demand)
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"demand must be a matrix of numbers, not of {matrix.dtype}")
    if matrix.shape != (rows[0], columns[0]):
        raise ValueError(
            f"demand must have the shape of {sides}, which is {rows[0]:,} × {columns[0]:,}, and "
            f"has the shape {matrix.shape}"
        )
    memory.require_indexable(matrix.size, "entries of demand")
    if sparse.issparse(matrix):
        # The type comes first, since repeated entries are added up in it.
        matrix = sparse.csr_array(matrix.astype(np.float64, copy=False))
        matrix.check_format()
    else:
        matrix = np.ascontiguousarray(matrix, np.float64)
    _require_trips(matrix, rows, columns)
    return matrix


def _of_frame(frame: Any, rows: Side, columns: Side) -> Any:
    for title, dtype in frame.dtypes.items():
        if dtype.kind not in "biuf":
            raise TypeError(
                f"demand must be a matrix of numbers, but its column {title!r} has {dtype}; "
                "any ids belong in its index"
            )
    # NumPy would make objects of pandas' nullable numbers.
    frame = frame.astype(np.float64)
    if all(map(_is_unlabelled, frame.axes)):
        return frame
    frame = _by_ids(frame, rows[1](), "demand")
    return _by_ids(frame.T, columns[1](), "demand's columns").T


def _is_unlabelled(axis: Any) -> bool:
    """Tell the range that pandas gives an axis by default."""
    return axis.name is None and getattr(axis, "start", None) == 0 and axis.step == 1


def _by_ids(frame: Any, ids: Array, what: str) -> Any:
    if ids.dtype.kind in "iu":
        # A file's header gives numbered zones as text.
        frame = frame.rename(index={str(id): id for id in ids.tolist()})
        # `aligned` would take the ids 0..n-1 for positions, and `pivot` sorts ids into that order.
        if len(frame) == len(ids) and frame.index.is_unique and set(frame.index) == set(ids):
            return frame.loc[ids]
    return aligned(frame, ids, what, numbers_are_ids=True)


def _require_trips(matrix: Any, rows: Side, columns: Side) -> None:
    trips = trips_in(matrix)
    with np.errstate(over="ignore", invalid="ignore"):
        if trips.min(initial=0) >= 0 and trips.sum() < np.inf:
            return
    is_bad = ~((trips >= 0) & (trips < np.inf))
    if not is_bad.any():
        raise ValueError("the trips add up to more than a float64 holds; scale demand down")
    entry = is_bad.argmax()
    row, column = cells_of(matrix, entry)
    raise ValueError(
        f"demand must be finite and not negative, but from {rows[1]()[row]} to "
        f"{columns[1]()[column]} it is {trips[entry]:g}"
    )


def trips_in(matrix: Any) -> Array:
    """The entries, row by row. Some may be zero."""
    trips: Array = matrix.data if sparse.issparse(matrix) else matrix.reshape(-1)
    return trips


def offsets_in(matrix: Any) -> Array:
    """The entry at which each row starts, and then their number."""
    if sparse.issparse(matrix):
        return np.asarray(matrix.indptr, np.int32)
    return np.arange(len(matrix) + 1, dtype=np.int32) * matrix.shape[1]


def cells_of(matrix: Any, entries: Any) -> tuple[Array, Array]:
    """The row and the column of each of these entries."""
    if sparse.issparse(matrix):
        return np.searchsorted(matrix.indptr, entries, "right") - 1, matrix.indices[entries]
    rows, columns = np.divmod(entries, max(matrix.shape[1], 1))
    return rows, columns

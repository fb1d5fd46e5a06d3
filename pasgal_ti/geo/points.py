"""Points and their ids, from whatever a user has them in."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import arrow_of
from ..graph.tabular.column_names import listing
from ..graph.tabular.frames import find_column
from ..io.tables.places import usable_points
from ..runtime import Array, Floats
from .features import Features, is_frame


@dataclass(frozen=True)
class Points:
    """Longitudes and latitudes, which are NaN where they are missing."""

    degrees: Floats
    ids: Array

    def __post_init__(self) -> None:
        is_beyond = (np.abs(self.degrees) > 360).any(axis=1)
        if is_beyond.any():
            x, y = self.degrees[is_beyond][0]
            raise ValueError(
                f"{x:g}, {y:g} is no longitude and latitude; projected points must come with their "
                "projection, as in a GeoDataFrame"
            )


def points_of(given: Any) -> Points:
    if isinstance(given, Points):
        return given
    if is_frame(given):
        degrees = Features.of_frame(given).points()
    elif _is_one_row(given):
        return Points(_degrees_in_table(given, list(given.index)), np.arange(1))
    elif (names := _column_names(given)) is not None:
        degrees = _degrees_in_table(given, names)
    else:
        degrees = _degrees_in_array(given)
        return Points(degrees, np.arange(len(degrees)))
    ids = _ids_in(given.index) if _is_of_pandas(given) else np.arange(len(degrees))
    return Points(degrees, ids)


def column_of(table: Any, name: str) -> Any:
    names = _column_names(table)
    if names is None:
        raise TypeError(f"values names the column {name!r}, but the destinations are no table")
    return table[names[find_column(names, name)]]


def floats_of(values: Any) -> Floats:
    """Return a copy in doubles, with NaN for masked entries."""
    floats = np.array(values, np.float64)
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):
        floats[values.mask] = np.nan
    return floats


def spelt_id(ids: Array, position: int) -> str:
    """Return one id as a message shows it."""
    id = ids[position]
    return repr(str(id)) if isinstance(id, str) else str(id)


def arrow_ids(ids: Array) -> Any:
    """Return ids as an Arrow array. Those of mixed or unusual types become text."""
    if ids.dtype.kind in "biufU":
        return arrow_of(ids)
    if ids.dtype == object and all(isinstance(id, str) for id in ids):
        return arrow_of(ids)
    try:
        converted = pa.array(ids, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        converted = None
    if converted is None or pa.types.is_nested(converted.type):
        return arrow_of(np.array([str(id) for id in ids], object))
    return converted


def _is_of_pandas(value: Any) -> bool:
    return hasattr(value, "iloc")


def _is_one_row(value: Any) -> bool:
    """Tell a row of a DataFrame, whose index names the columns."""
    is_a_series = _is_of_pandas(value) and value.ndim == 1
    return is_a_series and bool(usable_points(list(map(str, value.index)), geographic=True))


def _ids_in(index: Any) -> Array:
    """Nullable integers with a gap stay integers, as doubles would round the long ones."""
    if index.dtype.kind in "iu" and index.hasnans:
        return index.to_numpy(object, na_value=None)
    return index.to_numpy(copy=True)


def _column_names(table: Any) -> list[Any] | None:
    if isinstance(table, dict):
        return list(table)
    names = getattr(table, "column_names", None) or getattr(table, "columns", None)
    return None if names is None else list(names)


def _degrees_in_table(table: Any, names: list[Any]) -> Floats:
    found = usable_points([str(name) for name in names], geographic=True)
    found = [point for point in found if not point.subject] or found
    if len(found) != 1:
        problem = "several pairs of columns" if found else "no columns"
        raise ValueError(
            f"the table has {problem} for latitude and longitude, among {listing(names)}; "
            "call those to use lat and lon"
        )
    axes = [
        _numbers(table[names[at]], f"the column {names[at]!r}") for at in (found[0].x, found[0].y)
    ]
    return np.column_stack(axes)


def _degrees_in_array(given: Any) -> Floats:
    degrees = _numbers(given, "points")
    if degrees.shape in ((0,), (2,)):
        degrees = degrees.reshape(-1, 2)
    if degrees.ndim != 2 or degrees.shape[1] != 2:
        raise ValueError(
            f"points must be n × 2 longitudes and latitudes, and have shape {degrees.shape}"
        )
    return degrees


def _numbers(values: Any, what: str) -> Floats:
    try:
        return floats_of(values)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"{what} must hold longitudes and latitudes as numbers, or be a GeoDataFrame ({error})"
        ) from None

"""The columns of a pandas, Polars or Arrow table, or of a dict, as Arrow's arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrow_arrays import arrow_of, numpy_of
from .column_names import listing

Ids = list[Any]
"""A column in pieces: NumPy arrays of integers, or Arrow arrays of text."""
Key = str | int
"""A column's name, or its position from 0."""


class Frame:
    """A pandas, Polars or Arrow table, or a dict, whose columns become Arrow's as they are used."""

    def __init__(self, table: Any, *keys: Key | None) -> None:
        """The `keys` may name levels of the table's index, which then count as columns."""
        if not hasattr(table, "columns") and not isinstance(table, dict):
            if not hasattr(table, "__arrow_c_stream__"):
                raise TypeError(f"expected a table, not {type(table).__name__}")
            table = pa.table(table)
        self._table = table = _with_index_as_columns(table, *keys)
        self.names = list(getattr(table, "column_names", None) or getattr(table, "columns", table))
        self._columns: dict[int, Any] = {}

    def column(self, place: int) -> Any:
        name = self.names[place]
        if self.names.count(name) > 1:
            raise ValueError(f"the table has more than one column {name!r}")
        if place not in self._columns:
            self._columns[place] = arrow_column(self._table[name], name)
            if len(set(map(len, self._columns.values()))) > 1:
                raise ValueError("the table's columns differ in length")
        return self._columns[place]

    def cells(self, place: int) -> Any:
        """Return a column, or else its values as a list, if they are not of one type."""
        try:
            return self.column(place)
        except _MixedTypesError:
            return list(self._table[self.names[place]])

    def holds_numbers(self, place: int) -> bool:
        cells = self.cells(place)
        return not isinstance(cells, list) and (is_numeric(cells.type) or cells.type == pa.null())


def is_numeric(kind: Any) -> bool:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
    return any(test(kind) for test in tests)


def listed_ids(vertices: Any) -> Ids:
    if isinstance(vertices, (set, frozenset, range)) or hasattr(vertices, "__next__"):
        vertices = list(vertices)
    return [] if vertices is None else ids_in(arrow_column(vertices, "vertices"), "vertices")


def _with_index_as_columns(table: Any, *keys: str | int | None) -> Any:
    """OSMnx keeps u and v in a frame's index. They go last, so that positions stay as they are."""
    levels = getattr(getattr(table, "index", None), "names", ())
    wanted = {key.casefold() for key in keys if isinstance(key, str)}
    wanted -= {str(name).casefold() for name in getattr(table, "columns", ()) if levels}
    found = [level for level in levels if isinstance(level, str) and level.casefold() in wanted]
    return table.assign(**{n: table.index.get_level_values(n) for n in found}) if found else table


def find_column(names: Sequence[Any], key: str | int) -> int:
    """By exact name, else by position, else by name in any letter case. A year may be a name."""
    if key in names:
        return list(names).index(key)
    if isinstance(key, int) and 0 <= key < len(names):
        return key
    wanted = str(key).strip().casefold()
    alike = [i for i, name in enumerate(names) if str(name).strip().casefold() == wanted]
    if len(alike) == 1:
        return alike[0]
    raise _NoColumnError(f"no column {key!r} among {listing(names)}")


class _NoColumnError(KeyError, ValueError):
    def __str__(self) -> str:
        return str(self.args[0])


class _MixedTypesError(ValueError):
    pass


def arrow_column(values: Any, name: Any) -> Any:
    try:
        if hasattr(values, "to_arrow"):
            values = values.to_arrow()
        if _holds_plain_numbers(values):
            values = arrow_of(values)
        elif not isinstance(values, (pa.Array, pa.ChunkedArray)):
            try:
                values = pa.array(values)
            except OverflowError:
                values = pa.array(values, pa.uint64())
    except (pa.ArrowException, OverflowError) as error:
        raise _MixedTypesError(
            f"column {name!r} does not hold values of one type: {error}"
        ) from None
    if isinstance(values, pa.Array):
        values = pa.chunked_array([values])
    if pa.types.is_dictionary(values.type):
        plain = [piece.dictionary for piece in values.chunks]
        plain = [words.cast(pa.large_string()) if is_text(words) else words for words in plain]
        pieces = [
            words.take(piece.indices) for words, piece in zip(plain, values.chunks, strict=True)
        ]
        values = pa.chunked_array(pieces, None if pieces else pa.int64())
    return values


def _holds_plain_numbers(values: Any) -> bool:
    is_column = type(values) is np.ndarray and values.ndim == 1
    return is_column and values.dtype.isnative and values.dtype.char in "bhilqBHILQfd"


def is_text(values: Any) -> bool:
    return values.type in (pa.string(), pa.large_string(), pa.string_view())


def ids_in(values: Any, name: Any) -> Ids:
    """Take a chunked Arrow column of text or whole numbers."""
    if values.null_count:
        row = int(np.argmax(numpy_of(values.is_null())))
        raise ValueError(f"column {name!r} has no value (null or NaN) in row {row}")
    if not len(values):
        return []
    if is_text(values):
        return list(values.cast(pa.large_string()).chunks)
    if pa.types.is_integer(values.type):
        return [numpy_of(piece) for piece in values.chunks]
    if not pa.types.is_floating(values.type):
        raise TypeError(f"column {name!r} holds {values.type}; ids are integers or text")
    floats = numpy_of(values)
    exact = 2.0 ** (np.finfo(floats.dtype).nmant + 1)
    if (bad := (floats != np.rint(floats)) | (np.abs(floats) >= exact)).any():
        raise ValueError(
            f"column {name!r} holds the float {floats[bad.argmax()]} in row {bad.argmax()}, which "
            "is no whole number or may have been rounded; give ids as integers or text"
        )
    return [floats.astype(np.int64)]

"""A table of places: labels or coordinates, and perhaps ids and values beside them."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import pc
from ...graph.messages import either, option
from ...graph.tabular.column_names import folded, listing, names_ids
from ...graph.tabular.frames import Key, find_column, is_text
from ...graph.tabular.table_edges import Numbers
from ...runtime import Array, Floats, memory
from ..errors import GraphFormatError, excerpt
from ..fields import Fields, as_text, joined, matches
from ..source import Source
from .axes import PointColumns, point_columns
from .dialect import labels_as_meant
from .ids import TOTAL
from .names import names_a_label, names_a_vertex, names_no_amount
from .numbers import Notation
from .opening import table_in
from .sample import MOST_COLUMNS, Row
from .table import FileTable, Subject

IsLabel = Callable[[str], bool]  # This tells whether a text names a vertex of the caller's graph.

_CODE = re.compile(r"0\d[\d ]*|\+\d[\d ]{7,}|\d+(-\d+)+")  # Postcodes, phones and dates look so.
_CELL_BYTES = 48  # A cell takes so much memory on its way to a value.
_MOST_TOTALS = 3  # So many of the last rows may be sums or means.


@contextmanager
def places_in(source: Source, is_label: IsLabel = lambda text: False) -> Iterator["PlaceTable"]:
    """Read a table of places.

    `is_label` helps to tell a header from a row, and a label with spaces from two fields.
    Among the options, `source` names the column of labels, and `default_weight` fills in values.
    """
    asked = source.options.source

    def is_header(row: Row) -> bool:
        has_asked = isinstance(asked, str) and folded(asked) in map(folded, row)
        has_vertices = any(names_a_vertex(name) and not is_label(name) for name in row)
        return has_asked or has_vertices or bool(point_columns(row))

    with table_in(source, Subject(is_header, is_label)) as table:
        yield PlaceTable(table, is_label)


class PlaceTable:
    """A row for each place. Columns are given by their positions, which `column` finds."""

    def __init__(self, table: FileTable, is_label: IsLabel = lambda text: False) -> None:
        self.source = table.source
        self.names = table.names
        self.title = table.title
        self._table = table
        self._is_label = is_label
        self._chunks = []
        cells = 0
        for chunk in table.chunks(None):
            self._chunks.append(chunk)
            cells += len(chunk.lines) * min(len(self.names), MOST_COLUMNS)
            memory.require(_CELL_BYTES * cells, "holding the table")
        self.lines = joined([chunk.lines for chunk in self._chunks], np.int64)
        self.lines = self.lines[: len(self.lines) - self._count_totals()]

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, key: Key) -> int:
        """Find a column by name, or by position from 0."""
        return find_column(self.names, key)

    def texts(self, column: int) -> list[str]:
        return list(self._texts(column).to_pylist())

    def cells(self, column: int) -> list[Any]:
        """Return integers if that loses nothing and the file does not call them text, else text."""
        texts = self._texts(column)
        is_exact = self._table.has_exact_ids and is_text(self._cells(column).values)
        if not is_exact and matches(texts, r"^(0|-?[1-9]\d{0,17})$").all():
            texts = texts.cast(pa.int64())
        return list(texts.to_pylist())

    def vertex_column(self) -> int | None:
        """Find the column whose name says that it holds a graph's labels, such as node_id."""
        return next((i for i, name in enumerate(self.names) if names_a_vertex(name)), None)

    def label_column(self) -> int:
        """Find the column of the graph's labels, or raise if there are two that could be it."""
        first = int(len(self.names) > 1 and not self.names[0] and any(self.names))
        columns = range(first, min(len(self.names), MOST_COLUMNS))
        plain = [i for i, name in enumerate(self.names) if names_a_vertex(name)]
        likely = plain or [i for i, name in enumerate(self.names) if names_a_label(name)] or [first]
        # A column such as shop_id has the places' own ids, unless no other has labels.
        name = self.names[likely[0]]
        is_own = not plain and folded(name) != "id" and names_ids(name)
        samples = {i: self._table.first_cells(i) for i in (columns if is_own else likely)}
        fitting = [i for i, cells in samples.items() if cells and all(map(self._is_label, cells))]
        if len(fitting) > 1:
            raise GraphFormatError(
                f"any of the columns {listing([self.title(i) for i in fitting])} could hold the "
                "graph's labels; name one, as " + option("source", self.title(fitting[1]))
            )
        return fitting[0] if fitting and fitting[0] in likely else likely[0]

    def point_columns(self, *, geographic: bool) -> PointColumns | None:
        """Find the columns of each place's point. Plain names, such as lat, win over others."""
        points = usable_points(self.names, geographic=geographic)
        points = [point for point in points if not point.subject] or points
        if len(points) > 1:
            x, y = (self.names[axis] for axis in (points[0].x, points[0].y))
            other_x, other_y = (self.names[axis] for axis in (points[1].x, points[1].y))
            raise GraphFormatError(
                f"the points may be in {x!r} and {y!r}, or in {other_x!r} and {other_y!r}; name "
                "them, as " + option("x_column", other_x) + " " + option("y_column", other_y)
            )
        return points[0] if points else None

    def points(self, columns: PointColumns, *, geographic: bool) -> Floats:
        """Return a row of x and y, or of longitude and latitude, for each place.

        A place that lacks both has NaN. To lack only one is an error.
        """
        x, y = (self._axis(column, geographic) for column in (columns.x, columns.y))
        for axis, other in ((x, y), (y, x)):
            self._refuse(axis.gaps & ~other.gaps, f"{axis.name!r} is missing")
        points = np.column_stack([x.values, y.values]).astype(float)
        points[x.gaps] = np.nan
        return points

    def numbers(self, column: int) -> Array:
        numbers = self._table.notation.numbers(self.title(column), [self._cells(column)])
        numbers = numbers.filled(self.source.options.default_weight)
        advice = option("default_weight", 0) + " fills such gaps"
        self._refuse(numbers.gaps, f"{numbers.name!r} has no value; " + advice)
        return numbers.values.astype(float)

    def values(self, keys: Sequence[Key]) -> dict[str, Array]:
        """Read these columns of numbers, by distinct names."""
        values: dict[str, Array] = {}
        for column in dict.fromkeys(map(self.column, keys)):
            values[unlike(self.title(column), list(values))] = self.numbers(column)
        return values

    def amount_columns(self, taken: Sequence[int] = ()) -> list[int]:
        """Find the columns of numbers that could be added up, other than those `taken`."""
        axes = {axis for point in point_columns(self.names) for axis in (point.x, point.y)}
        free = (i for i in range(len(self.names)) if i not in axes and i not in taken)
        return [column for column in free if self._holds_amounts(column)]

    def _holds_amounts(self, column: int) -> bool:
        name, cells = self.names[column], self._table.first_values(column)
        is_index = not name and any(self.names)
        if is_index or names_no_amount(name) or any(map(_CODE.fullmatch, cells)):
            return False
        return self._table.holds_amounts(column)

    def _count_totals(self) -> int:
        """Count the last rows that are to be left out, since they are called Total or the like."""
        choice = self.source.options.stray_ids
        if choice == "keep" or self._table.is_typed or len(self) < 2:
            return 0
        start = max(len(self) - _MOST_TOTALS, 1)
        words = np.full(len(self) - start, "", object)
        for column in range(min(len(self.names), MOST_COLUMNS)):
            for row, text in enumerate(self._cells(column).values[start:].to_pylist()):
                is_unique = self._table.first_cells(column).count(text) < 2
                if re.match(TOTAL, text) and is_unique and not self._is_label(text):
                    words[row] = text
        count = len(words) - len(np.trim_zeros(words == "", "b"))
        if count and choice is None:
            raise GraphFormatError(
                f"the row {excerpt(words[-count])} may be a place, or sum up the others; "
                + either("stray_ids", "keep", "skip"),
                line=self.lines[-count],
            )
        return count

    def _axis(self, column: int, geographic: bool) -> Numbers:
        cells, notation = self._cells(column), self._table.notation
        if geographic and is_text(cells.values):
            # Degrees have no thousands, so either mark is the decimal one.
            texts = pc.replace_substring_regex(cells.values, r"^([^.,]*),(\d*)°?$", r"\1.\2")
            cells = replace(cells, values=pc.replace_substring_regex(texts, "°$", ""))
            notation = Notation(".")
        return notation.numbers(self.title(column), [cells])

    def _refuse(self, bad: Array, reason: str) -> None:
        if bad.any():
            raise GraphFormatError(reason, line=self.lines[bad.argmax()])

    def _texts(self, column: int) -> Any:
        return labels_as_meant(as_text(self._cells(column).values), self._table.dialect)

    def _cells(self, column: int) -> Fields:
        pieces = [chunk.column(column) for chunk in self._chunks]
        if len(pieces) != 1:  # Only text comes in several chunks, or in none.
            texts = pa.chunked_array([piece.values for piece in pieces], pa.large_string())
            return Fields(texts[: len(self)], self.lines)
        return pieces[0].where(np.arange(len(self)))


def usable_points(names: Sequence[str], *, geographic: bool) -> list[PointColumns]:
    """A geographic graph takes degrees, or else x and y. Any other takes only x and y."""
    points = point_columns(names)
    degrees = [point for point in points if point.in_degrees]
    planar = [point for point in points if not point.in_degrees]
    return (degrees or planar) if geographic else planar


def refuse_degrees(names: Sequence[str], *, has_coordinates: bool) -> None:
    """Raise if the table has plain latitudes and longitudes, which the graph cannot use."""
    if any(point.in_degrees and not point.subject for point in point_columns(names)):
        lack = "x and y in a plane, not degrees" if has_coordinates else "no coordinates"
        raise GraphFormatError(f"the graph has {lack}; name the labels with " + option("source"))


def unlike(name: str, others: Sequence[str]) -> str:
    """Return the name, with a number after it if it is among the others."""
    spellings = (name, *(f"{name}_{number}" for number in range(2, len(others) + 2)))
    return next(spelling for spelling in spellings if spelling not in others)

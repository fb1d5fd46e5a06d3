"""A table of places: labels or coordinates, and perhaps ids and values beside them.

    with opened_places("shops.xlsx", Options()) as table:
        points = table.points(table.point_columns(geographic=True), geographic=True)
        names = table.texts(table.column("name"))
        values = table.values(["floor area"])

The table knows no graph. Errors that are raised within the block get the file's name.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...graph.arrow_arrays import pc
from ...graph.frames import listing
from ...runtime import Array, Floats
from ..errors import GraphFormatError, option
from ..fields import NUMBER, WRITTEN_NUMBER, Fields, matches
from ..options import Options
from ..source import Source
from .axes import PointColumns, point_columns
from .columns import column_of_key
from .names import names_a_label, names_a_vertex, names_no_amount
from .sample import SAMPLE_ROWS
from .sheet import (
    IsLabel,
    Sheet,
    columnar_sheet,
    is_columnar,
    opened_table,
    sheet_layout,
    table_within,
    text_sheet,
)
from .weights import MISSING, WeightParser, decimal_marks_in

_CODE = r"^(0\d[\d ]*|\+\d[\d ]{7,}|\d+(-\d+)+)$"  # Postcodes, phone numbers and dates look so.
_WITH_A_UNIT = r"^[A-Z]{0,2}\p{Sc} ?\d[\d., ]*$|^\d[\d., ]*(\p{Sc}|%)$"


@contextmanager
def opened_places(
    path: Any, options: Options, is_label: IsLabel = lambda text: False
) -> Iterator["PlaceTable"]:
    """Open a table of places.

    `is_label` helps to tell a header from a row, and a label with spaces from two fields.

    Among the options, `source` names the column of labels, and `default_weight` fills in values.
    """
    with opened_table(path, replace(options, weight=False, holds_a_graph=False)) as source:
        yield _place_table(source, is_label)


@contextmanager
def places_in(source: Source) -> Iterator["PlaceTable"]:
    """Read a file that is open already, and whose places are no labels of a graph."""
    with table_within(source) as table:
        yield _place_table(table, lambda text: False)


def _place_table(source: Source, is_label: IsLabel) -> "PlaceTable":
    if is_columnar(source):
        return PlaceTable(source, columnar_sheet(source))
    return PlaceTable(source, text_sheet(source, sheet_layout(source, is_label), is_label))


class PlaceTable:
    """A row for each place. Columns are given by their positions, which `column` finds."""

    def __init__(self, source: Source, sheet: Sheet) -> None:
        self.source = source
        self.names = sheet.names
        self.lines = sheet.rows.lines
        self._sheet = sheet

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, key: str | int) -> int:
        """Find a column by name, or by position from 0."""
        return column_of_key(self.names, key)

    def title(self, column: int) -> str:
        return self.names[column] or f"column_{column}"

    def texts(self, column: int) -> list[str]:
        return list(self._cells(column).values.to_pylist())

    def type_of(self, column: int) -> Any:
        """Return a column's Arrow type, or None if the file states none."""
        return self._sheet.types[column] if self._sheet.types else None

    def vertex_column(self) -> int | None:
        """Find the column whose name says that it holds a graph's labels, such as node_id."""
        return next((i for i, name in enumerate(self.names) if names_a_vertex(name)), None)

    def id_column(self) -> int:
        """Find the column that is likeliest to name each place."""
        likely = (i for i, name in enumerate(self.names) if names_a_label(name))
        has_index = len(self.names) > 1 and not self.names[0] and any(self.names)
        return next(likely, int(has_index))

    def point_columns(self, *, geographic: bool) -> PointColumns | None:
        """Find the columns of each place's point. Of several, the plainest names win."""
        points = usable_points(self.names, geographic=geographic)
        plain = [point for point in points if not point.subject]
        points = plain or points
        if len(points) > 1:
            x, y = self.names[points[0].x], self.names[points[0].y]
            self.source.doubt(
                f"the points are in {x!r} and {y!r}; for others, say "
                f"{option('x_column', self.names[points[1].x])} "
                f"{option('y_column', self.names[points[1].y])}"
            )
        return points[0] if points else None

    def points(self, columns: PointColumns, *, geographic: bool) -> Floats:
        """Return a row of x and y, or of longitude and latitude, for each place."""
        axes = []
        for column in (columns.x, columns.y):
            cells = self._cells(column)
            cells.refuse(matches(cells.values, MISSING), f"{self.title(column)!r} is missing")
            if geographic:  # Degrees have no thousands, so either mark is the decimal one.
                texts = pc.replace_substring_regex(cells.values, r"^([^.,]*),(\d*)$", r"\1.\2")
                texts = pc.replace_substring_regex(texts, "°$", "")
                axes.append(self._parsed(column, Fields(texts, cells.lines), "."))
            else:
                axes.append(self._parsed(column, cells, self._decimal_mark(column)))
        return np.column_stack(axes).astype(float)

    def numbers(self, column: int) -> Array:
        cells, default = self._cells(column), self.source.options.default_weight
        missing = matches(cells.values, MISSING)
        if default is None:
            advice = f"{option('default_weight', 0)} fills such gaps"
            cells.refuse(missing, f"{self.title(column)!r} has no value; {advice}")
        numbers = np.full(len(cells), default or 0, float)
        numbers[~missing] = self._parsed(column, cells.where(~missing), self._decimal_mark(column))
        return numbers

    def values(self, keys: Sequence[str | int] = (), taken: Sequence[int] = ()) -> dict[str, Array]:
        """Read the columns `keys`, or else, with a warning, all amounts that are not `taken`."""
        columns = [self.column(key) for key in keys] or self._guess_amounts(taken)
        values: dict[str, Array] = {}
        for column in dict.fromkeys(columns):
            values[unlike(self.title(column), list(values))] = self.numbers(column)
        return values

    def _guess_amounts(self, taken: Sequence[int]) -> list[int]:
        axes = {axis for point in point_columns(self.names) for axis in (point.x, point.y)}
        numeric = [i for i in self._numeric_columns if i not in axes and i not in taken]
        amounts = [i for i in numeric if self._holds_amounts(i)]
        if others := [self.names[i] for i in numeric if i not in amounts and self.names[i]]:
            self.source.assume(f"the numbers in {listing(others)} are ids or codes, not values")
        for column, name in enumerate(self.names):
            if column not in numeric and matches(self._sample(column), _WITH_A_UNIT).any():
                self.source.doubt(f"{name!r} is not added up, as its numbers have units")
        if amounts:
            titles = listing([self.title(i) for i in amounts])
            self.source.doubt(f"the values are those in {titles}; {option('value_column')} chooses")
        return amounts

    def _holds_amounts(self, column: int) -> bool:
        name = self.names[column]
        if not name and any(self.names):  # This is a data frame's index.
            return False
        return not names_no_amount(name) and not matches(self._sample(column), _CODE).any()

    @cached_property
    def _numeric_columns(self) -> list[int]:
        """The columns in which numbers are at least as common as words."""
        columns = []
        for column in range(len(self.names)):
            sample = self._sample(column)
            if len(sample) and 2 * matches(sample, WRITTEN_NUMBER).sum() >= len(sample):
                columns.append(column)
        return columns

    def _decimal_mark(self, column: int) -> str | None:
        """Take the decimal mark from the caller, else from this column, else from the others."""
        if self.source.options.decimal:
            return self.source.options.decimal
        cells = self._cells(column)
        if own := decimal_marks_in(cells.values):
            return max(own)  # With both, the point is taken and the comma is refused.
        marks = self._marks_shown
        unclear = matches(cells.values, r"\.")
        advice = f"say {option('decimal', ',')} or {option('decimal', '.')}"
        if len(marks) > 1:
            cells.refuse(unclear, f"the point in {{}} may mark decimals or thousands; {advice}")
        if unclear.any() and (marks == {","} or (not marks and self._sheet.delimiter == ";")):
            example = cells.values[int(unclear.argmax())].as_py()
            meaning = "thousands" if marks else "decimals"
            self.source.doubt(f"the point in {example!r} is taken to mark {meaning}; {advice}")
        return min(marks) if len(marks) == 1 else None

    @cached_property
    def _marks_shown(self) -> set[str]:
        marks: set[str] = set()
        for column in self._numeric_columns:
            if not names_no_amount(self.names[column]):
                marks |= decimal_marks_in(self._sample(column))
        for point in point_columns(self.names):
            for column in (point.x, point.y) if point.in_degrees else ():
                sample = self._sample(column)
                marks |= {mark for mark in ".," if matches(sample, rf"\d[{mark}]\d").any()}
        return marks

    def _parsed(self, column: int, cells: Fields, decimal: str | None) -> Array:
        reason = f"column {self.title(column)!r} needs a number, not {{}}"
        cells.refuse(~matches(cells.values, WRITTEN_NUMBER), reason)
        parser = WeightParser(self.source, self._sheet.delimiter, "value")
        parser.decimal = decimal
        plain = parser.with_points(cells)
        plain.refuse(~matches(plain.values, NUMBER), reason)
        return plain.weights()

    def _cells(self, column: int) -> Fields:
        return self._sheet.rows.column_or_blank(column)

    def _sample(self, column: int) -> Any:
        """Return the first cells that are not missing."""
        cells = self._cells(column)
        return cells.where(np.flatnonzero(~matches(cells.values, MISSING))[:SAMPLE_ROWS]).values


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
        raise GraphFormatError(f"the graph has {lack}; name the labels with {option('source')}")


def unlike(name: str, others: Sequence[str]) -> str:
    """Return the name, with a number after it if it is among the others."""
    spellings = (name, *(f"{name}_{number}" for number in range(2, len(others) + 2)))
    return next(spelling for spelling in spellings if spelling not in others)

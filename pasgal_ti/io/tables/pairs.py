"""A table of origins and destinations, as labels or as points."""

from dataclasses import dataclass, replace
from typing import Any

from ...graph.messages import option
from ...runtime import Floats, Longs
from ..errors import GraphFormatError
from ..options import Options, checked
from ..source import opened
from .axes import PointColumns, named_trip, point_columns
from .columns import ends_of, of_edges
from .names import named_ends
from .opening import table_in
from .places import PlaceTable, usable_points
from .table import FileTable, Subject
from .unnamed import is_labelled_matrix


@dataclass(frozen=True)
class Listed:
    """One end of each pair, in the file's order: either labels or points."""

    path: str
    lines: Longs
    labels: list[Any] | None = None
    points: Floats | None = None


def read_pairs(path: Any, options: Options, *, geographic: bool | None = None) -> list[Listed]:
    """Read the origins and the destinations. `geographic` is None if points are of no use."""
    names_the_ends = of_edges(options).is_header
    subject = Subject(lambda row: names_the_ends(row) or bool(point_columns(row)))
    takes_points = geographic is not None and options.source is None and options.target is None
    options = checked(replace(options, holds_a_graph=False))
    with opened(path, options) as source, table_in(source, subject) as table:
        refuse_matrix(table)
        trip = _trip_columns(table, bool(geographic)) if takes_points else None
        ends = () if trip else ends_of(table)
        rows = PlaceTable(table)
        if trip:
            points = (rows.points(columns, geographic=bool(geographic)) for columns in trip)
            return [Listed(source.name, rows.lines, points=own) for own in points]
        return [Listed(source.name, rows.lines, rows.cells(column)) for column in ends]


def refuse_matrix(table: FileTable) -> None:
    if table.source.options.source is None and is_labelled_matrix(table):
        raise GraphFormatError(
            "its rows are labelled as its columns are, so it may be a matrix; list a pair "
            "in each row, or name the columns with " + option("source") + " and " + option("target")
        )


def _trip_columns(table: FileTable, geographic: bool) -> tuple[PointColumns, PointColumns] | None:
    names = table.names
    points = usable_points(names, geographic=geographic)
    if trip := named_trip(points):
        return trip
    if len(points) != 2 or named_ends(names, plain=True):
        return None
    table.source.assume(f"the origins are the first points, in {names[points[0].x]!r}")
    return points[0], points[1]

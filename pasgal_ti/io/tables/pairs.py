"""A table of origins and destinations, as labels or as points."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...runtime import Floats, Longs
from ..options import Options
from ..source import Source
from .axes import PointColumns, named_trip
from .columns import columns_by_name
from .layout import layout_of
from .names import named_ends
from .places import PlaceTable, usable_points
from .rows import read_rows
from .sheet import (
    columnar_sheet,
    is_columnar,
    layout_with_points,
    opened_table,
    sample_of_table,
    text_sheet,
)


@dataclass(frozen=True)
class Listed:
    """One end of each pair, in the file's order: either labels or points."""

    path: str
    lines: Longs
    labels: list[Any] | None = None
    points: Floats | None = None


def read_pairs(path: Any, options: Options, *, geographic: bool | None = None) -> list[Listed]:
    """Read the origins and the destinations. `geographic` is None if points are of no use."""
    if options.source is not None or options.target is not None:
        geographic = None
    with opened_table(path, replace(options, weight=False, holds_a_graph=False)) as source:
        if is_columnar(source):
            table = PlaceTable(source, columnar_sheet(source))
            trip = _trip_columns(source, table.names, geographic)
            return _points(table, trip, bool(geographic)) if trip else _labels_in_columns(table)
        layout = layout_with_points(source, sample_of_table(source))
        if layout and (trip := _trip_columns(source, layout.names, geographic)):
            table = PlaceTable(source, text_sheet(source, layout, lambda text: False))
            return _points(table, trip, bool(geographic))
        return _labels_in_text(source)


def _trip_columns(
    source: Source, names: list[str], geographic: bool | None
) -> tuple[PointColumns, PointColumns] | None:
    if geographic is None:
        return None
    points = usable_points(names, geographic=geographic)
    if trip := named_trip(points):
        return trip
    if len(points) != 2 or named_ends(names, plain=True):
        return None
    first, second = (f"{names[point.x]!r} and {names[point.y]!r}" for point in points)
    source.doubt(f"the origins are in {first}, and the destinations in {second}")
    return points[0], points[1]


def _points(table: PlaceTable, trip: tuple[PointColumns, ...], geographic: bool) -> list[Listed]:
    ends = [table.points(columns, geographic=geographic) for columns in trip]
    return [Listed(table.source.name, table.lines, points=points) for points in ends]


def _labels_in_columns(table: PlaceTable) -> list[Listed]:
    columns = columns_by_name(table.source, table.names)
    ends = table.texts(columns.source), table.texts(columns.target)
    return [Listed(table.source.name, table.lines, labels) for labels in ends]


def _labels_in_text(source: Source) -> list[Listed]:
    table = read_rows(source, layout_of(source), with_lines=True)
    lines = np.concatenate([np.empty(0, np.int64), *table.lines])
    return [
        Listed(source.name, lines, [id_ for piece in ids for id_ in piece.tolist()])
        for ids in (table.sources, table.targets)
    ]

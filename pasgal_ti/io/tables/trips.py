"""A table with an origin's id, a destination's id and a number of trips in each row."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...graph.messages import option
from ...graph.tabular.column_names import listing, words_of
from ...graph.tabular.frames import find_column
from ...runtime import Floats, Longs
from ..errors import GraphFormatError
from ..options import Options, checked
from ..source import opened
from .columns import ends_of, of_edges
from .opening import table_in
from .pairs import refuse_matrix
from .places import PlaceTable
from .table import FileTable

_TRIPS = re.compile("trips?|demand|flows?|volume|count|journeys|vehicles|commuters")
_MEASURE = re.compile("dist(ance)?|length|km|miles|met(re|er)s|time|duration|minutes|seconds|cost")


@dataclass(frozen=True)
class TripRows:
    path: str
    lines: Longs
    origins: list[str]
    destinations: list[str]
    trips: Floats
    # These are the titles of the columns of the origins, the destinations and any trips.
    titles: list[str]


def read_trips(path: Any, options: Options) -> TripRows:
    """Among the options, `weight` names the column of the trips."""
    options = checked(replace(options, holds_a_graph=False))
    with opened(path, options) as source, table_in(source, of_edges(options)) as table:
        refuse_matrix(table)
        column = _named_column(table)
        ends = ends_of(table, column)
        _refuse_zones_as_names(table, ends)
        rows = PlaceTable(table)
        if column is None:
            column = _only_amounts(rows, ends)
        if len({*ends, column}) < 3:
            raise GraphFormatError("the origins, destinations and trips must be different columns")
        if column is None:
            trips = np.full(len(rows), options.default_weight, float)
        else:
            trips = rows.numbers(column)
        if (is_bad := ~((trips >= 0) & (trips < np.inf))).any():
            raise GraphFormatError(
                f"the trips must be finite and not negative, but are {trips[is_bad][0]:g}",
                line=rows.lines[is_bad.argmax()],
            )
        origins, destinations = map(rows.texts, ends)
    source.warn()
    titles = [table.title(own) for own in (*ends, column) if own is not None]
    return TripRows(source.name, rows.lines, origins, destinations, trips, titles)


def _named_column(table: FileTable) -> int | None:
    """Find the column that is asked for, or the only one that is plainly named as trips."""
    if (asked := table.source.options.weight) is not None:
        return find_column(table.names, asked)
    words = map(words_of, table.names)
    named = [i for i, own in enumerate(words) if len(own) == 1 and _TRIPS.fullmatch(own[0])]
    return named[0] if len(named) == 1 else None


def _refuse_zones_as_names(table: FileTable, ends: tuple[int, int]) -> None:
    """A matrix from some zones to two others has the shape of a list of trips."""
    if table.source.options.source is None and table.names[ends[1]].isdecimal():
        raise GraphFormatError(
            "its header may be that of a matrix; list a pair in each row, or name the columns with "
            + option("source")
            + " and "
            + option("target")
        )


def _only_amounts(rows: PlaceTable, ends: tuple[int, int]) -> int | None:
    """Find the one column that may hold trips. Without any, each row has the default number."""
    amounts = rows.amount_columns(ends)
    columns = [own for own in amounts if not _names_a_measure(rows.names[own])]
    if not columns and rows.source.options.default_weight:
        return None
    if not columns:
        raise GraphFormatError(
            "no column seems to have the number of trips; name it with "
            + option("weight")
            + ", or count each row with "
            + option("default_weight", 1)
        )
    if len(columns) > 1:
        titles = [rows.title(column) for column in columns]
        raise GraphFormatError(
            f"the trips may be in any of the columns {listing(titles)}; name one, as "
            + option("weight", titles[0])
        )
    return columns[0]


def _names_a_measure(name: str) -> bool:
    words = words_of(name)
    return any(map(_MEASURE.fullmatch, words)) and not any(map(_TRIPS.fullmatch, words[-1:]))

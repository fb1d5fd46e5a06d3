"""A file of points with their ids and values, which is a table or the layer of a GIS."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.frames import listing
from ..runtime import Array, Floats
from .errors import GraphFormatError, excerpt, option
from .gis import Features, features_in, holds_features
from .options import Options
from .source import Source, opened
from .tables.axes import PointColumns
from .tables.own_ids import id_candidates
from .tables.places import PlaceTable, places_in, unlike
from .tables.table import column_of_key

Key = str | int
_WKT_POINT = re.compile(r"POINT ?Z? ?\( ?([-+.\de]+) ([-+.\de]+)( [-+.\de]+)? ?\)", re.I)
_WITH_LAYERS = b"SQLite", b"PK"


@dataclass(frozen=True)
class Choices:
    """What the user has said about one file.

    Attributes
    ----------
    said
        Any of id_column, lat_column, lon_column, layer and crs.
    shared
        Those that were said once for two files. They are left out where they do not fit.
    unused
        Reading notes here which of those it has left out.
    """

    said: dict[str, Any]
    shared: frozenset[str] = frozenset()
    unused: set[str] = field(default_factory=set)

    def take(self, name: str, *, fits: bool = True) -> Any:
        if name in self.shared and not fits:
            self.unused.add(name)
            return None
        return self.said.get(name)

    def column(self, name: str, names: Sequence[str]) -> int | None:
        if name not in self.said:
            return None
        try:
            return column_of_key(names, self.said[name])
        except KeyError:
            if name not in self.shared:
                raise
        self.unused.add(name)
        return None


@dataclass(frozen=True)
class PointFile:
    """A file has either `degrees`, which are longitudes and latitudes, or else `features`."""

    degrees: Floats | None
    features: Features | None
    ids: Array
    # This is None where the ids are positions.
    id_column: str | None
    values: dict[str, Array]


def read_points(
    path: Any, options: Options, choices: Choices, value_keys: Sequence[Key] = ()
) -> PointFile:
    """Read a file of points, with the numbers in the columns `value_keys`."""
    with opened(path, options) as source:
        if source.suffix != ".xlsx" and holds_features(source):
            found = _of_layer(source, choices, value_keys)
        else:
            with places_in(source) as table:
                found = _of_table(table, choices, value_keys)
        if not len(found.ids):
            raise GraphFormatError("it has no points")
    source.warn()
    return found


def _of_table(table: PlaceTable, choices: Choices, value_keys: Sequence[Key]) -> PointFile:
    if choices.take("layer", fits=False) is not None:
        raise GraphFormatError(f"{option('layer')} does not apply to a table")
    named = _named_axes(choices, table.names)
    columns = named or table.point_columns(geographic=True)
    if columns:
        taken = [columns.x, columns.y]
        crs = choices.take("crs", fits=bool(named) or not columns.in_degrees)
        points = table.points(columns, geographic=crs is None)
    else:
        taken = [_wkt_column(table)]
        crs = choices.take("crs")
        points = _wkt_points(table, taken[0])
    degrees = _in_degrees(points, crs, table.lines)

    taken += [table.column(key) for key in value_keys]
    ids, title = _ids(table.source, choices, table.names, table.cells, taken, len(table))
    values = table.values(value_keys) if value_keys else {}
    return PointFile(degrees, None, ids, title, values)


def _of_layer(source: Source, choices: Choices, value_keys: Sequence[Key]) -> PointFile:
    layer = choices.take("layer", fits=source.head.startswith(_WITH_LAYERS))
    features = features_in(source, "Point", layer, None)
    crs = choices.take("crs", fits=features.crs is None)
    names = features.names
    degrees = None
    if axes := _named_axes(choices, names):
        points = np.column_stack([_numbers(features, at, np.nan) for at in (axes.x, axes.y)])
        degrees = _in_degrees(points, crs, None)
    elif not (crs or features.crs):
        raise GraphFormatError(
            f"it states no projection; give one, as {option('crs', 'EPSG:4326')}"
        )
    features = Features(features.geometries, crs or features.crs, features.attributes)

    taken = [column_of_key(names, key) for key in value_keys]
    values: dict[str, Array] = {}
    for column in dict.fromkeys(taken):
        numbers = _numbers(features, column, source.options.default_weight)
        values[unlike(names[column], list(values))] = numbers
    taken += [axes.x, axes.y] if axes else []
    ids, title = _ids(source, choices, names, features.column, taken, len(features.geometries))
    return PointFile(degrees, None if axes else features, ids, title, values)


def _named_axes(choices: Choices, names: Sequence[str]) -> PointColumns | None:
    x = choices.column("lon_column", names)
    y = choices.column("lat_column", names)
    if x is None and y is None:
        return None
    if x is None or y is None or x == y:
        raise GraphFormatError(
            f"{option('lat_column')} and {option('lon_column')} must name two of its columns, "
            f"which are {listing(names)}"
        )
    return PointColumns(x, y, in_degrees=True)


def _wkt_column(table: PlaceTable) -> int:
    for column in range(len(table.names)):
        if any(map(_WKT_POINT.fullmatch, table.texts(column)[:1])):
            return column
    among = f"among {listing(table.names)}" if any(table.names) else "as it has no header"
    raise GraphFormatError(
        f"no columns are called latitude and longitude, {among}; give their names, or positions "
        f"from 0, with {option('lat_column')} {option('lon_column')}"
    )


def _wkt_points(table: PlaceTable, column: int) -> Floats:
    points = np.empty((len(table), 2))
    for row, text in enumerate(table.texts(column)):
        found = _WKT_POINT.fullmatch(text)
        if not found:
            raise GraphFormatError(f"{excerpt(text)} is no POINT (x y)", line=table.lines[row])
        points[row] = float(found[1]), float(found[2])
    return points


def _in_degrees(points: Floats, crs: str | None, lines: Array | None) -> Floats:
    if crs is not None:
        return Features(np.empty(0, object), crs, pa.table({})).in_degrees(points)
    is_beyond = (np.abs(points) > (360, 90)).any(axis=1)
    if is_beyond.any():
        row = int(is_beyond.argmax())
        x, y = points[row]
        advice = f"projected points need their projection, as {option('crs', 'EPSG:32633')}"
        if abs(x) <= 90 and abs(y) <= 360:
            advice = "the two look swapped"
        raise GraphFormatError(
            f"lat={y:.10g}, lon={x:.10g} is not on the Earth; {advice}",
            line=None if lines is None else lines[row],
        )
    return points


def _numbers(features: Features, column: int, default: Any) -> Floats:
    name = features.names[column]
    numbers = np.empty(len(features.geometries))
    for row, cell in enumerate(features.column(column)):
        is_missing = cell in (None, "") or cell != cell
        if is_missing and default is None:
            advice = f"{option('default_weight', 0)} fills such gaps"
            raise GraphFormatError(f"feature {row + 1} has no value for {name!r}; {advice}")
        try:
            numbers[row] = float(default if is_missing else cell)
        except (TypeError, ValueError):
            reason = f"feature {row + 1} needs a number for {name!r}, not {excerpt(cell)}"
            raise GraphFormatError(reason) from None
    return numbers


def _ids(
    source: Source, choices: Choices, names: list[str], cells: Any, taken: list[int], count: int
) -> tuple[Array, str | None]:
    """Return the ids and their column's name. `cells` gives a column's values, by its position."""
    column = choices.column("id_column", names)
    if column is None:
        column = next(id_candidates(names, cells, taken), None)
    if column is None:
        return np.arange(count), None
    title = names[column] or f"column_{column}"
    found = cells(column)
    if all(type(id) is int and abs(id) < 2**63 for id in found):
        ids = np.array(found, np.int64)
    else:
        ids = np.array(["" if id is None else str(id) for id in found], object)
    counts = Counter(ids.tolist())
    if len(counts) < count or "" in counts:
        problem = "gaps" if "" in counts else f"{counts.most_common(1)[0][0]!r} more than once"
        source.doubt(f"the ids in {title!r} have {problem}; {option('id_column')} chooses others")
    return ids, title

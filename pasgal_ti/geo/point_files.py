"""A file of places with their values, which is a table or the layer of a GIS."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.messages import option
from ..graph.tabular.column_names import listing
from ..graph.tabular.frames import Key, find_column
from ..io.errors import GraphFormatError, excerpt
from ..io.options import Options
from ..io.source import Source, opened
from ..io.tables.axes import PointColumns
from ..io.tables.names import names_no_amount
from ..io.tables.own_ids import id_candidates
from ..io.tables.places import PlaceTable, places_in, refuse_degrees, unlike
from ..runtime import Array, Floats, Longs
from .features import Features, features_in, holds_features, shapely

_WKT_POINT = re.compile(r"POINT ?Z? ?\(", re.I)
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
            return find_column(names, self.said[name])
        except KeyError:
            if name not in self.shared:
                raise
        self.unused.add(name)
        return None


@dataclass(frozen=True)
class Ground:
    """What the places are to lie on. The defaults are those of streets."""

    # This tells the labels of a graph.
    is_label: Callable[[str], bool] | None = None
    # This is None for a graph without coordinates.
    geographic: bool | None = True


@dataclass(frozen=True)
class PlaceFile:
    """Places have points, or a graph's labels, or both."""

    name: str
    lines: Longs
    points: Floats | None
    labels: list[Any] | None
    ids: Array
    # This names the column of the ids, which is None where those are positions.
    id_column: str | None = None
    values: dict[str, Array] = field(default_factory=dict)
    # These are the names of the columns of numbers that could be added up.
    amounts: Sequence[str] = ()
    assumptions: Sequence[str] = ()


def read_places(
    path: Any, options: Options, choices: Choices, ground: Ground, value_keys: Sequence[Key] = ()
) -> PlaceFile:
    """Read a file of places, with the numbers in the columns `value_keys`."""
    with opened(path, options) as source:
        if source.suffix != ".xlsx" and holds_features(source):
            found = _of_layer(source, choices, ground, value_keys)
        else:
            with places_in(source, ground.is_label or (lambda text: False)) as table:
                found = _of_table(table, choices, ground, value_keys)
        if not len(found.ids) and not ground.is_label:
            raise GraphFormatError("it has no points")
        source.require_one_reading(found.labels or found.ids)
    source.warn()
    notes = [note for note in source.assumptions if note not in source.doubts]
    return replace(found, assumptions=notes)


def _of_table(
    table: PlaceTable, choices: Choices, ground: Ground, value_keys: Sequence[Key]
) -> PlaceFile:
    if choices.take("layer", fits=False) is not None:
        raise GraphFormatError(option("layer") + " does not apply to a table")
    named = _named_axes(choices, table.names)
    labelled = choices.column("id_column", table.names) if ground.is_label else None
    if named and (labelled is not None or ground.geographic is None):
        raise GraphFormatError(
            option("x_column")
            + " "
            + option("y_column")
            + " need a graph with coordinates, and no "
            + option("source")
        )
    points, taken = (
        (None, []) if labelled is not None else _points_in(table, named, choices, ground)
    )
    taken += [table.column(key) for key in value_keys]

    labels = None
    if not ground.is_label:
        ids, title = _ids(table.source, choices, table.names, table.cells, taken, len(table))
    else:
        if labelled is None and not named:
            labelled = table.vertex_column() if points is not None else _label_column(table, ground)
        ids, title = np.arange(len(table)), None
        if labelled is not None:
            labels, title = table.texts(labelled), table.title(labelled)
            taken.append(labelled)
    amounts = [table.title(column) for column in table.amount_columns(taken)]
    values = table.values(value_keys)
    return PlaceFile(table.source.name, table.lines, points, labels, ids, title, values, amounts)


def _points_in(
    table: PlaceTable, named: PointColumns | None, choices: Choices, ground: Ground
) -> tuple[Floats | None, list[int]]:
    """Return any points, and the columns that have them."""
    if ground.geographic is None:
        return None, []
    columns = named or table.point_columns(geographic=ground.geographic)
    if not ground.geographic:
        if columns:
            return table.points(columns, geographic=False), [columns.x, columns.y]
    elif columns:
        crs = choices.take("crs", fits=bool(named) or not columns.in_degrees)
        points = table.points(columns, geographic=crs is None)
        return _in_degrees(points, crs, table.lines), [columns.x, columns.y]
    elif (column := _wkt_column(table)) is not None:
        return _in_degrees(_wkt_points(table, column), choices.take("crs"), table.lines), [column]
    if ground.is_label:
        return None, []
    among = f"among {listing(table.names)}" if any(table.names) else "as it has no header"
    raise GraphFormatError(
        f"no columns are called latitude and longitude, {among}; give their names, or positions "
        "from 0, with " + option("y_column") + " " + option("x_column")
    )


def _label_column(table: PlaceTable, ground: Ground) -> int:
    if table.vertex_column() is None:
        refuse_degrees(table.names, has_coordinates=ground.geographic is not None)
    return table.label_column()


def _of_layer(
    source: Source, choices: Choices, ground: Ground, value_keys: Sequence[Key]
) -> PlaceFile:
    layer = choices.take("layer", fits=source.head.startswith(_WITH_LAYERS))
    features = features_in(source, "Point", layer, None)
    names, count = features.names, len(features.geometries)
    taken = [find_column(names, key) for key in value_keys]
    values: dict[str, Array] = {}
    for column in dict.fromkeys(taken):
        numbers = _numbers(features, column, source.options.default_weight)
        values[unlike(names[column], list(values))] = numbers
    axes = _named_axes(choices, names)
    taken += [axes.x, axes.y] if axes else []

    points = labels = None
    ids, title = _ids(source, choices, names, features.column, taken, count)
    if ground.is_label and choices.column("id_column", names) is not None:
        labels = ids.tolist()
    elif not ground.geographic:
        raise GraphFormatError(
            "the graph is not in degrees; name its labels with " + option("source")
        )
    else:
        points = _points_of_layer(features, axes, choices.take("crs", fits=features.crs is None))
    amounts = [
        name
        for column, name in enumerate(names)
        if column not in taken and name != title and not names_no_amount(name)
        if any(type(cell) in (int, float) for cell in features.column(column))
    ]
    return PlaceFile(source.name, np.arange(count) + 1, points, labels, ids, title, values, amounts)


def _points_of_layer(features: Features, axes: PointColumns | None, crs: str | None) -> Floats:
    if axes:
        points = np.column_stack([_numbers(features, at, np.nan) for at in (axes.x, axes.y)])
        return _in_degrees(points, crs, None)
    if not (crs or features.crs):
        raise GraphFormatError(
            "it states no projection; give one, as " + option("crs", "EPSG:4326")
        )
    return replace(features, crs=crs or features.crs).points()


def _named_axes(choices: Choices, names: Sequence[str]) -> PointColumns | None:
    x = choices.column("lon_column", names)
    y = choices.column("lat_column", names)
    if x is None and y is None:
        return None
    if x is None or y is None or x == y:
        raise GraphFormatError(
            option("y_column")
            + " and "
            + option("x_column")
            + f" must name two of its columns, which are {listing(names)}"
        )
    return PointColumns(x, y, in_degrees=True)


def _wkt_column(table: PlaceTable) -> int | None:
    for column in range(len(table.names)):
        # The first text may be a unit, for which the error should name the line.
        first_texts = islice(filter(None, table.texts(column)), 2)
        if any(map(_WKT_POINT.match, first_texts)):
            return column
    return None


def _wkt_points(table: PlaceTable, column: int) -> Floats:
    texts = table.texts(column)
    written = [text if _WKT_POINT.match(text) else None for text in texts]
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.from_wkt(written, on_invalid="ignore")
    points = np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes)])
    for row in np.flatnonzero(~np.isfinite(points).all(axis=1)):
        if texts[row].upper() not in ("", "POINT EMPTY"):
            reason = f"{excerpt(texts[row])} is no POINT (x y)"
            raise GraphFormatError(reason, line=table.lines[row])
    return points


def _in_degrees(points: Floats, crs: str | None, lines: Array | None) -> Floats:
    if crs is not None:
        return Features(np.empty(0, object), crs, pa.table({})).in_degrees(points)
    is_beyond = (np.abs(points) > (360, 90)).any(axis=1)
    if is_beyond.any():
        row = int(is_beyond.argmax())
        x, y = points[row]
        advice = "projected points need their projection, as " + option("crs", "EPSG:32633")
        if abs(x) <= 90 and abs(y) <= 360:
            advice = "the two look swapped"
        raise GraphFormatError(
            f"lat={y:.10g}, lon={x:.10g} is not on the Earth; " + advice,
            line=None if lines is None else lines[row],
        )
    return points


def _numbers(features: Features, column: int, default: Any) -> Floats:
    name = features.names[column]
    numbers = np.empty(len(features.geometries))
    for row, cell in enumerate(features.column(column)):
        is_missing = cell in (None, "") or cell != cell
        if is_missing and default is None:
            advice = option("default_weight", 0) + " fills such gaps"
            raise GraphFormatError(f"feature {row + 1} has no value for {name!r}; " + advice)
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
        source.doubt(
            f"the ids in {title!r} have {problem}; " + option("id_column") + " chooses others"
        )
    return ids, title

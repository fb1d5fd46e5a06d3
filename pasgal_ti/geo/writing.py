"""Writing an Arrow table whose column `geometry` is GeoArrow in longitude and latitude."""

import json
import math
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain, count
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import arrow_of, arrow_texts
from ..io.writing import replacing, require_writable
from ..lazy import importing
from ..runtime import Array, Floats, meter
from .features import geometries_of, library, shapely, wkb_of
from .geoarrow import geometry_field

# So many rows become Python's objects at a time. More take more memory, and fewer more calls.
ROWS_AT_ONCE = 1 << 14
SQLITE_BUSY = 5
_KINDS = {"point": "Point", "linestring": "LineString", "wkb": "MultiPolygon"}


def with_points(table: pa.Table, points: Floats) -> pa.Table:
    """Add a point to each row."""
    shapes = _arrow_points(points)
    return table.append_column(geometry_field(shapes, "point"), shapes)


def with_lines(table: pa.Table, lines: Any) -> pa.Table:
    """Add a line to each row. The lines are a list of arrays of points, or one array of all."""
    offsets = np.cumsum([0, *map(len, lines)], dtype=np.int64)
    points = lines if isinstance(lines, np.ndarray) else np.concatenate([np.empty((0, 2)), *lines])
    shapes = pa.LargeListArray.from_arrays(arrow_of(offsets), _arrow_points(points))
    return table.append_column(geometry_field(shapes, "linestring"), shapes)


def as_plain_columns(table: pa.Table) -> dict[str, Any]:
    """Return columns for a format without lists or geometry, in which both become text."""
    columns = _attributes(table)
    if "geometry" in table.column_names:
        parts = (shapely.to_wkt(_shapes(part), rounding_precision=-1) for part in _parts(table))
        columns["geometry"] = arrow_texts(list(chain.from_iterable(parts)))
    return columns


def write_geojson(tables: Iterable[pa.Table], path: str, credit: str) -> None:
    collection = {"type": "FeatureCollection"} | ({"attribution": credit} if credit else {})
    # The object is left open, so that the features can be written one at a time.
    opening = json.dumps(collection).removesuffix("}")
    with replacing(path) as file:
        file.write(f'{opening}, "features": ['.encode())
        separator = "\n"
        for part in chain.from_iterable(map(_parts, tables)):
            rows = part.drop_columns("geometry").to_pylist()
            for row, shape in zip(rows, shapely.to_geojson(_shapes(part)), strict=True):
                properties = json.dumps({name: _finite(value) for name, value in row.items()})
                members = f'"geometry": {shape or "null"}, "properties": {properties}'
                file.write(f'{separator}{{"type": "Feature", {members}}}'.encode())
                separator = ",\n"
        file.write(b"\n]}\n")


def write_geoparquet(table: pa.Table, path: str) -> None:
    with importing:
        from pyarrow import parquet

    # Without a projection GeoParquet means longitude and latitude, and without types any type.
    column = {"encoding": "WKB", "geometry_types": []}
    about = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    stored = table.drop_columns("geometry").append_column("geometry", _wkb(table))
    with replacing(path) as file:
        parquet.write_table(stored.replace_schema_metadata({"geo": json.dumps(about)}), file)


def write_geopackage(layers: dict[str, pa.Table], path: str, credit: str) -> None:
    """Write these layers. The other layers of a file that exists stay."""
    has_layers = Path(path).is_file() and Path(path).stat().st_size > 0
    # They are added to a draft, which is copied into place when it is complete.
    with tempfile.TemporaryDirectory(prefix="pasgal-ti-") as folder:
        draft = Path(folder, "draft.gpkg")
        try:
            if has_layers:
                require_writable(path)
                _copy_geopackage(path, draft)
            for name, table in layers.items():
                _write_layer(table, draft, name, credit)
            if has_layers:
                _copy_geopackage(draft, path)
            else:
                with open(draft, "rb") as content, replacing(path) as file:
                    shutil.copyfileobj(content, file)
        except (RuntimeError, sqlite3.Error) as error:
            raise ValueError(f"cannot write the GeoPackage {path!r}: {error}") from None


def _copy_geopackage(source: str | Path, target: str | Path) -> None:
    """SQLite copies in one transaction, which is safe while a GIS has either file open."""

    def refuse_waiting(status: int, *_: int) -> None:
        if status == SQLITE_BUSY:
            raise RuntimeError("another program has locked it")

    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.execute("SELECT count(*) FROM gpkg_contents").fetchall()  # Only these have it.
        original.backup(copy, progress=refuse_waiting)


def _write_layer(table: pa.Table, path: Path, layer: str, credit: str) -> None:
    # The names of columns must differ by more than their letter case.
    columns: dict[str, Any] = {}
    for name, column in _attributes(table).items():
        columns[_unused(name, columns)] = column
    own_names = {"FID": _unused("fid", columns), "GEOMETRY_NAME": _unused("geom", columns)}
    columns[own_names["GEOMETRY_NAME"]] = _wkb(table)
    library("pyogrio").write_arrow(
        pa.Table.from_arrays(list(columns.values()), list(columns)),
        path,
        layer=layer,
        driver="GPKG",
        geometry_name=own_names["GEOMETRY_NAME"],
        geometry_type=_KINDS[_encoding_of(table)],
        crs="EPSG:4326",
        layer_options={"DESCRIPTION": credit, **own_names},
    )


def _unused(name: str, others: Iterable[str]) -> str:
    taken = {other.lower() for other in others}
    spellings = chain([name], (f"{name}_{number}" for number in count(2)))
    return next(spelling for spelling in spellings if spelling.lower() not in taken)


def _arrow_points(points: Floats) -> Any:
    return pa.FixedSizeListArray.from_arrays(arrow_of(points.ravel()), 2)


def _encoding_of(table: pa.Table) -> str:
    name = table.schema.field("geometry").metadata[b"ARROW:extension:name"]
    return str(name.decode().removeprefix("geoarrow."))


def _parts(table: pa.Table) -> Iterator[pa.Table]:
    for start in range(0, len(table), ROWS_AT_ONCE):
        meter.report("writing", start, len(table))
        yield table.slice(start, ROWS_AT_ONCE)


def _attributes(table: pa.Table) -> dict[str, Any]:
    """Return all columns but the geometry. A list becomes text, with spaces between its items."""
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name == "geometry":
            continue
        if pa.types.is_nested(column.type):
            columns[name] = arrow_texts([" ".join(map(str, items)) for items in column.to_pylist()])
        else:
            columns[name] = column.combine_chunks()
    return columns


def _finite(value: Any) -> Any:
    """JSON has no infinity, so that becomes None."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _shapes(table: pa.Table) -> Array:
    """Return shapely's geometries, with None for those that are missing, wholly or in part."""
    encoding = _encoding_of(table)
    with np.errstate(invalid="ignore"):
        shapes = geometries_of(table["geometry"], encoding)
    if encoding == "wkb":
        # These are areas, which all become multipolygons whose outlines run anticlockwise.
        for row, area in enumerate(shapely.reverse(shapely.normalize(shapes))):
            shapes[row] = None if area.is_empty else shapely.multipolygons(shapely.get_parts(area))
        return shapes
    points, rows = shapely.get_coordinates(shapes, return_index=True)
    shapes[rows[np.isnan(points[:, 0])]] = None
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def _wkb(table: pa.Table) -> Any:
    return pa.chunked_array([wkb_of(_shapes(part)) for part in _parts(table)], pa.large_binary())

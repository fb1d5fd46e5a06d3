"""The features of a GIS file or a GeoDataFrame. pyogrio, shapely and pyproj do the work."""

import json
import os
import re
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import arrow_of, arrow_texts, numpy_of, table_of
from ..graph.messages import option
from ..graph.tabular.column_names import listing
from ..graph.tabular.frames import find_column
from ..graph.warning import warn
from ..io.archives import files_in, unzipping
from ..io.errors import GraphFormatError
from ..io.source import Source
from ..lazy import importing
from ..runtime import Array, Floats
from ..runtime.optional import LazyModule, optional

shapely: Any = LazyModule("shapely")

# GDAL also opens formats that name other files or servers, so it is given only these.
_OPENINGS = re.compile(
    rb"SQLite format 3\0|\0\0\x27\x0a|fgb\x03|"
    rb'(\xef\xbb\xbf)?\s*\x1e?\{.*"type"\s*:\s*"(Feature|(Multi)?(Point|LineString|Polygon))',
    re.S,
)
_OF_A_SHAPEFILE = ".shp", ".shx", ".dbf", ".prj", ".cpg"
# pyogrio reads a path as a URI, and would open another file for one with these characters.
_SPECIAL_IN_URIS = re.compile(r"[!;?#]")


def library(name: str) -> Any:
    return optional(name, "gis", "working with a GIS's files and projections", "pyogrio pyproj")


@dataclass(frozen=True)
class Features:
    """Shapely geometries in the projection `crs`, with a table of their attributes."""

    geometries: Array
    crs: Any
    attributes: Any

    @staticmethod
    def of_frame(frame: Any) -> "Features":
        """Take a GeoDataFrame or a GeoSeries."""
        attributes = frame if hasattr(frame, "columns") else pa.table({})
        return Features(np.asarray(frame.geometry.values, object), frame.crs, attributes)

    @property
    def names(self) -> list[Any]:
        is_arrow = isinstance(self.attributes, pa.Table)
        return list(self.attributes.column_names if is_arrow else self.attributes.columns)

    def column(self, key: str | int) -> list[Any]:
        """Return a column, by name in any letter case or by position, with None for gaps."""
        place = find_column(self.names, key)
        if isinstance(self.attributes, pa.Table):
            return list(self.attributes.column(place).to_pylist())
        values = self.attributes.iloc[:, place]
        return list(values.astype(object).where(values.notna(), None))

    def any_column(self, name: str) -> list[Any]:
        """Return the column of this name in any letter case, or else gaps."""
        names = [str(own).strip().lower() for own in self.names]
        return self.column(names.index(name)) if name in names else [None] * len(self.geometries)

    def points(self) -> Floats:
        """Return each feature's point in degrees. A shape stands for a point within it."""
        if shapes := int((shapely.get_num_coordinates(self.geometries) > 1).sum()):
            warn(f"{shapes:,} of the places are lines or areas; a point on each is taken")
        inner = shapely.point_on_surface(self.geometries)
        coordinates, owners = shapely.get_coordinates(inner, return_index=True)
        points = np.full((len(self.geometries), 2), np.nan)
        points[owners] = coordinates
        return self.in_degrees(points)

    def in_degrees(self, points: Floats) -> Floats:
        """Convert some of the features' coordinates to longitude and latitude."""
        if self.crs is None:
            raise ValueError(
                "the geometry has no projection; give it one, as with set_crs(4326) for "
                "longitude and latitude, or for a file with " + option("crs", "EPSG:4326")
            )
        pyproj = library("pyproj")
        try:
            transformer = pyproj.Transformer.from_crs(self.crs, "OGC:CRS84", always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise ValueError(f"the projection is unknown, or not of the Earth ({error})") from None
        degrees = np.column_stack(transformer.transform(*points.T.tolist()))
        is_off = ~(np.abs(degrees) <= (360, 90)).all(axis=1) & ~np.isnan(points).any(axis=1)
        if is_off.any():
            x, y = points[is_off][0]
            name = pyproj.CRS(self.crs).name
            raise ValueError(f"x={x:g}, y={y:g} is not on the Earth in the projection {name}")
        return degrees


def is_frame(value: Any) -> bool:
    """Tell a GeoDataFrame or a GeoSeries, without importing GeoPandas."""
    return all(hasattr(type(value), name) for name in ("crs", "to_crs", "geometry"))


def holds_features(source: Source) -> bool:
    """Tell whether a file is of a GIS. A Parquet file or a .zip may just as well hold a table."""
    if source.head.startswith(b"PAR1"):
        with source.on_disk() as path:
            return b"geo" in _parquet_metadata(path)
    if source.head.startswith(b"PK\3\4"):
        with source.on_disk() as path, suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as file:
            return any(name.lower().endswith((".shp", ".gpkg")) for name in file.namelist())
    return bool(_OPENINGS.match(source.head))


def features_in(source: Source, kind: str, layer: str | int | None, crs: Any) -> Features:
    """Read a layer. Without a name, it is the one whose geometry is of the `kind`, as "Point".

    A `crs` overrides the file's own projection.
    """
    if not source.head.startswith(b"PAR1"):
        with _staged(source) as path:
            found = _read_by_gdal(source, path, kind, layer)
    elif layer is None:
        with source.on_disk() as path:
            found = _read_parquet(path)
    else:
        raise GraphFormatError("a GeoParquet file has no layers")
    return Features(found.geometries, crs or found.crs, found.attributes)


@contextmanager
def _staged(source: Source) -> Iterator[str]:
    """Give a path that GDAL takes literally. It opens a folder's Shapefiles as layers."""
    with tempfile.TemporaryDirectory(prefix="pasgal-ti-") as folder:
        if source.head.startswith(b"PK"):
            yield _unzipped(source, Path(folder))
            return
        with source.on_disk() as path:
            if not _SPECIAL_IN_URIS.search(path):
                yield path
                return
            for file in Path(path).parent.iterdir():
                is_companion = file.suffix.lower() in (*_OF_A_SHAPEFILE, ".gpkg-wal")
                if file == Path(path) or (is_companion and file.stem == Path(path).stem):
                    shutil.copyfile(file, Path(folder, _plain(file.name)))
        yield os.path.join(folder, _plain(Path(path).name))


def _unzipped(source: Source, folder: Path) -> str:
    """Unpack the Shapefiles of an archive, from any of its folders, or else its GeoPackage."""
    with unzipping(source) as archive:
        members = {PurePosixPath(name.replace("\\", "/")): name for name in files_in(archive)}
        wanted = _parts_of_layers(list(members))
        source.check_expansion(sum(archive.getinfo(members[part]).file_size for part in wanted))
        for part in wanted:
            path = folder / _plain(part.name)
            with archive.open(members[part]) as packed, open(path, "wb") as file:
                head = packed.read(16)
                if part.suffix.lower() in (".shp", ".gpkg") and not _OPENINGS.match(head):
                    raise GraphFormatError(f"its member {part} is truncated or corrupt")
                file.write(head)
                shutil.copyfileobj(packed, file)
    return str(path if path.suffix.lower() == ".gpkg" else folder)


def _parts_of_layers(members: list[PurePosixPath]) -> list[PurePosixPath]:
    visible = [member for member in members if not member.name.startswith(".")]
    shapes = [member.with_suffix("") for member in visible if member.suffix.lower() == ".shp"]
    packages = [member for member in visible if member.suffix.lower() == ".gpkg"]
    if shapes and len({shape.name.lower() for shape in shapes}) == len(shapes):
        parts = (member for member in visible if member.suffix.lower() in _OF_A_SHAPEFILE)
        return [part for part in parts if part.with_suffix("") in shapes]
    if shapes or len(packages) != 1:
        names = listing([str(member) for member in shapes or packages or members])
        raise GraphFormatError(f"it holds {names}; unpack the one that you need")
    return packages


def _plain(name: str) -> str:
    """On Windows, a colon would name a drive."""
    return _SPECIAL_IN_URIS.sub("_", name).replace(":", "_")


@contextmanager
def _corrupt_on(*errors: type[Exception]) -> Iterator[None]:
    try:
        yield
    except errors as error:
        raise GraphFormatError(f"it is truncated or corrupt ({error})") from None


def _read_by_gdal(source: Source, path: str, kind: str, layer: str | int | None) -> Features:
    pyogrio = library("pyogrio")
    errors = pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, OSError
    with _corrupt_on(*errors, shapely.errors.GEOSException), warnings.catch_warnings():
        # GDAL complains of a temporary copy's suffix, and of measures, which are not needed.
        warnings.filterwarnings("ignore", ".*(non conformant file extension|Measured)")
        layers = {name: shape or "" for name, shape in pyogrio.list_layers(path)}
        chosen = _chosen_layer(source, layers, kind, layer)
        # Unlike the reader for Arrow, this one turns curves into lines, and decodes old texts.
        about, ids, blobs, columns = pyogrio.raw.read(
            path, layer=chosen, return_fids=True, datetime_as_string=True
        )
        if blobs is None:
            raise GraphFormatError("its layer has no geometry")
        geometries = shapely.from_wkb(blobs)
    attributes = {
        name: _arrow_column(column, about["encoding"])
        for name, column in zip(about["fields"], columns, strict=True)
    }
    # The features' own numbers are of use as ids, unless they are positions.
    if not np.array_equal(ids, np.arange(len(ids))):
        attributes.setdefault("fid", arrow_of(ids))
    return Features(geometries, about["crs"], table_of(attributes))


def _arrow_column(values: Array, encoding: str) -> Any:
    if values.dtype != object:
        return arrow_of(np.ma.masked_invalid(values) if values.dtype.kind == "f" else values)
    texts = [_text_of(value) for value in values]
    if encoding == "ISO-8859-1":  # A Shapefile that states no encoding may well be in UTF-8.
        with suppress(UnicodeError):
            texts = [text and text.encode(encoding).decode() for text in texts]
    return arrow_texts(texts)


def _text_of(value: Any) -> str | None:
    if isinstance(value, (list, np.ndarray)):
        return ";".join(map(str, value))
    return None if value is None else str(value)


def _chosen_layer(
    source: Source, layers: dict[str, str], kind: str, wanted: str | int | None
) -> str:
    names = list(layers)
    if wanted is not None:
        if wanted not in names and wanted not in range(len(names)):
            raise GraphFormatError(f"it has no layer {wanted!r}, only {listing(names)}")
        return names[wanted] if isinstance(wanted, int) else wanted
    if len(names) == 1:
        return names[0]
    fitting = [name for name, shape in layers.items() if kind in shape]
    if len(fitting) != 1:
        among = listing(fitting or names)
        raise GraphFormatError(f"it has the layers {among}; choose one with " + option("layer"))
    source.doubt(
        f"of its {len(names)} layers, only {fitting[0]!r} holds {kind}s, and is taken; "
        + option("layer")
        + " chooses"
    )
    return fitting[0]


def _parquet_metadata(path: str) -> dict[bytes, bytes]:
    with importing:
        from pyarrow import parquet

    with _corrupt_on(pa.ArrowException, OSError):
        return dict(parquet.read_metadata(path).metadata or {})


def _read_parquet(path: str) -> Features:
    with importing:
        from pyarrow import parquet

    with _corrupt_on(pa.ArrowException, OSError, KeyError, shapely.errors.GEOSException):
        about = json.loads(_parquet_metadata(path)[b"geo"])
        name = about["primary_column"]
        table = parquet.ParquetFile(path).read()
        geometries = geometries_of(table[name], about["columns"][name]["encoding"])
    # GeoParquet leaves the key out for longitude and latitude, and sets it to null if unknown.
    crs = about["columns"][name].get("crs", "OGC:CRS84")
    return Features(geometries, crs, table.drop_columns(name))


def geometries_of(column: Any, encoding: str) -> Array:
    """Make shapely geometries of a GeoArrow column, whose encoding is "wkb" or as "linestring"."""
    if encoding.lower() == "wkb":
        return shapely.from_wkb(_binary(column))
    values = _storage(column)
    is_missing = numpy_of(values.is_null())
    offsets = []
    while pa.types.is_list(values.type) or pa.types.is_large_list(values.type):
        bounds = numpy_of(values.offsets).astype(np.int64)
        offsets.append(bounds - bounds[0])
        values = values.values[bounds[0] : bounds[-1]]
    if pa.types.is_struct(values.type):
        points = np.column_stack([numpy_of(values.field(axis)) for axis in "xy"])
    else:
        points = numpy_of(values.values).reshape(-1, values.type.list_size)[values.offset :]
    kind = shapely.GeometryType[encoding.upper()]
    if len(values):
        found = shapely.from_ragged_array(kind, points[: len(values)], tuple(offsets[::-1]) or None)
    else:  # shapely fails on lines that are all empty.
        found = shapely.empty(len(is_missing), kind)
    found[is_missing] = None
    return found


def wkb_of(geometries: Array) -> Any:
    """Return shapely geometries as an Arrow array of well-known binary."""
    blobs = shapely.to_wkb(geometries)
    sizes = [len(blob or b"") for blob in blobs]
    is_present = arrow_of(np.array(sizes, bool))
    offsets = np.cumsum([0, *sizes], dtype=np.int64)
    data = pa.py_buffer(b"".join(filter(None, blobs)))
    buffers = [is_present.buffers()[1], pa.py_buffer(offsets), data]
    return pa.Array.from_buffers(pa.large_binary(), len(blobs), buffers)


def _storage(column: Any) -> Any:
    values = column.combine_chunks()
    return getattr(values, "storage", values)


def _binary(column: Any) -> Array:
    return np.array(_storage(column).to_pylist(), object)

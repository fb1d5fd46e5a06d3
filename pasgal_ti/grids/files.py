"""Rasters in files: whatever GDAL reads, GeoTIFF to write, and NumPy's .npy for both."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..graph import validate
from ..io.errors import GraphFormatError
from ..io.source import refuse_an_output
from ..io.writing import replacing, replacing_path
from ..runtime import Array, meter
from .frame import Frame, float_for, real_array, require_real
from .placement import Placement, library

# So many rows are written at a time, which is the height of a GeoTIFF's tiles.
ROWS_AT_ONCE = 256
# A GIS keeps a raster's statistics, overviews and mask in these files beside it.
SIDECARS = ".aux.xml", ".ovr", ".msk"
# rasterio hands on no-data as a double, and garbles integers that are larger than this.
MOST_NODATA = 2**53


@dataclass(frozen=True)
class Raster:
    """One band, with its cells of no data masked."""

    values: Array
    placement: Placement
    nodata: float | None = None


def is_npy(path: Any) -> bool:
    return Path(os.fsdecode(path)).suffix.lower() == ".npy"


def read_raster(path: Any, band: int = 1, crs: Any = None) -> Raster:
    name = os.fsdecode(path)
    band = validate.count(band, "band")
    _refuse_outputs([name])
    if is_npy(name):
        if crs is not None:
            raise GraphFormatError("it has no coordinates, so a projection cannot place it", name)
        return _read_npy(name, band)
    rasterio = library("rasterio")
    try:
        with _placed_or_not(rasterio), rasterio.open(name) as dataset:
            # A mosaic, or a part of a file, has its cells in files with other names.
            _refuse_outputs(_files_behind(rasterio, dataset))
            return _read_band(dataset, name, band, crs)
    except rasterio.errors.RasterioError as error:
        os.stat(name)  # A file that is absent gets the usual error.
        reason = f"it cannot be read as a raster: {error.__cause__ or error}"
        raise GraphFormatError(reason, name) from None


def _files_behind(rasterio: Any, dataset: Any) -> list[str]:
    """GDAL lists a mosaic's files, but not those of the mosaics among them."""
    names = list(dataset.files)
    for name in names:  # The loop also reaches the names that it adds.
        if name.lower().endswith(".vrt") and os.path.isfile(name):
            with rasterio.open(name) as mosaic:
                known = set(map(os.path.realpath, names))
                names += [own for own in mosaic.files if os.path.realpath(own) not in known]
    return names


def _refuse_outputs(names: list[str]) -> None:
    for name in filter(os.path.isfile, names):
        with open(name, "rb") as file:
            refuse_an_output(file, name)


def _read_npy(name: str, band: int) -> Raster:
    try:
        values = np.lib.format.open_memmap(name, mode="r")
        require_real(values, "it")
    except (ValueError, TypeError) as error:
        raise GraphFormatError(f"it cannot be read as a raster: {error}", name) from None
    if band != 1:
        raise GraphFormatError(f"it has no band {band}, since a .npy file is one array", name)
    return Raster(np.asarray(values), Placement(values.shape))


def _read_band(dataset: Any, name: str, band: int, crs: Any) -> Raster:
    if band not in dataset.indexes:
        parts = ", ".join(dataset.subdatasets)
        offer = f"name one of {parts}" if parts else f"it has {dataset.count}, numbered from 1"
        raise GraphFormatError(f"it has no band {band}; {offer}", name)
    kind, nodata = dataset.dtypes[band - 1], dataset.nodatavals[band - 1]
    if kind.startswith("complex"):
        raise GraphFormatError("its cells are complex numbers", name)
    scale, offset = dataset.scales[band - 1], dataset.offsets[band - 1]
    is_scaled = (scale, offset) != (1, 0)
    Frame(dataset.shape).require_room(np.dtype(kind).itemsize + 2 + 8 * is_scaled, "a raster")
    placement = _placement_of(dataset, crs)
    meter.report("reading")
    values = _masked_band(dataset, band)
    if is_scaled:
        values = values.astype(np.float64)
        np.multiply(values.data, scale, out=values.data)
        np.add(values.data, offset, out=values.data)
    is_kept = nodata is not None and not is_scaled and _can_mark(nodata, values.dtype)
    return Raster(values, placement, nodata if is_kept else None)


def _masked_band(dataset: Any, band: int) -> Any:
    """GDAL heeds only one of a mask, a no-data value and an alpha band, and few types of alpha."""
    values = dataset.read(band, masked=True)
    if (nodata := dataset.nodatavals[band - 1]) is not None:
        values[values.data == nodata] = np.ma.masked
    for other, meaning in zip(dataset.indexes, dataset.colorinterp, strict=True):
        if meaning.name == "alpha" and other != band:
            values[dataset.read(other) == 0] = np.ma.masked
    return values


def _can_mark(nodata: float, dtype: Any) -> bool:
    return dtype.kind == "f" or (float(nodata).is_integer() and abs(nodata) <= MOST_NODATA)


def _placement_of(dataset: Any, crs: Any) -> Placement:
    affine = dataset.transform
    # GDAL gives the identity for a raster that has no place.
    if affine.is_identity or affine.is_degenerate:
        return Placement(dataset.shape)
    try:
        crs = dataset.crs if crs is None else library("rasterio").CRS.from_user_input(crs)
    except ValueError:
        raise ValueError(f"{crs!r} is no projection; name one such as EPSG:32633") from None
    return Placement(dataset.shape, tuple(affine)[:6], crs.to_wkt() if crs else None)


def require_raster_path(path: Any, axes: int = 2) -> None:
    """Refuse a path that an array with so many axes cannot be written to."""
    name = os.fsdecode(path)
    if not is_npy(name):
        if Path(name).suffix.lower() not in (".tif", ".tiff"):
            raise ValueError(f"a raster is written to a .tif or .npy file, not to {name!r}")
        if axes != 2:
            raise ValueError(f"a GeoTIFF has two axes, so write a volume to .npy, not to {name!r}")
        library("rasterio")


def write_raster(path: Any, values: Any, placement: Placement, nodata: float | None) -> None:
    """Write an array, which may be masked or Dask's, whole or not at all."""
    require_raster_path(path, values.ndim)
    name = os.fsdecode(path)
    if is_npy(name):
        _write_npy(name, values)
        return
    dtype = _stored_type(values.dtype)
    if nodata is None and dtype.kind == "f":
        nodata = np.nan
    if nodata is not None and not _can_mark(nodata, dtype):
        raise ValueError(f"nodata for {dtype} must be a whole number within ±2**53, not {nodata}")
    with replacing_path(name) as draft:
        _write_geotiff(draft, values, dtype, placement, nodata)
    # Those of an older file would show in a GIS in place of the new values.
    for suffix in SIDECARS:
        Path(name + suffix).unlink(missing_ok=True)
        if os.path.exists(own := f"{draft}{suffix}"):
            os.replace(own, name + suffix)


def _write_npy(name: str, values: Any) -> None:
    """The format has no mask, so masked cells become NaN, and the array then one of floats."""
    dtype = values.dtype
    if dtype.kind != "f" and any(np.ma.is_masked(part) for _, part in _parts_of(values)):
        dtype = np.dtype(float_for(dtype))
    header = {"descr": dtype.str, "fortran_order": False, "shape": tuple(map(int, values.shape))}
    with replacing(name) as file:
        np.lib.format.write_array_header_1_0(file, header)
        for _, part in _parts_of(values):
            plain = np.ma.filled(part.astype(dtype), np.nan) if np.ma.is_masked(part) else part
            file.write(np.ascontiguousarray(plain, dtype).data)


def _parts_of(values: Any) -> Iterator[tuple[int, Array]]:
    """Yield runs of rows, each with its first row. A Dask array is computed a run at a time."""
    rows = getattr(values, "chunksize", [ROWS_AT_ONCE])[0]
    for first in range(0, len(values), rows):
        meter.report("writing", first, len(values))
        yield first, real_array(values[first : first + rows], "values")


def _stored_type(dtype: Any) -> Any:
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return np.dtype(np.uint8) if dtype.kind == "b" else dtype.newbyteorder("=")


def _write_geotiff(
    path: Path, values: Any, dtype: Any, placement: Placement, nodata: float | None
) -> None:
    rasterio = library("rasterio")
    height, width = values.shape
    profile = {
        "driver": "GTiff",
        "height": height,
        "width": width,
        "count": 1,
        "dtype": dtype,
        "nodata": nodata,
        "crs": placement.wkt,
        "transform": placement.affine and rasterio.Affine(*placement.affine),
        "tiled": True,
        "compress": "deflate",
        "zlevel": 1,
        "bigtiff": "if_safer",
    }
    # Whether a Dask array has masked cells shows only once it is computed.
    needs_mask = nodata is None and (hasattr(values, "dask") or np.ma.is_masked(values))
    with (
        _placed_or_not(rasterio),
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.open(path, "w", **profile) as dataset,
    ):
        for first, part in _parts_of(values):
            part = np.ma.masked_invalid(part.astype(dtype), copy=False)
            window = (first, first + len(part)), (0, width)
            dataset.write(part.data if nodata is None else part.filled(nodata), 1, window=window)
            if needs_mask:
                dataset.write_mask(~np.ma.getmaskarray(part), window=window)


@contextmanager
def _placed_or_not(rasterio: Any) -> Iterator[None]:
    """A raster without a place is refused only by what needs one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        yield

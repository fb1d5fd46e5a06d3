"""Small GeoTIFFs, written by rasterio itself."""

import warnings

import pytest

rasterio = pytest.importorskip("rasterio")
# These cells are a thousandth of a degree, in Munich.
MUNICH = 0.001, 0, 11.5, 0, -0.001, 48.2


def save(path, values, crs="EPSG:4326", affine=MUNICH, nodata=None, scale=None):
    bands = values.reshape(-1, *values.shape[-2:])
    count, height, width = bands.shape
    place = crs, affine and rasterio.Affine(*affine)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(
            path, "w", "GTiff", width, height, count, *place, values.dtype, nodata
        ) as dataset:
            dataset.write(bands)
            if scale:
                dataset.scales, dataset.offsets = [scale[0]] * count, [scale[1]] * count
    return path


def load(path):
    """Return the first band, masked, and the file's profile."""
    with rasterio.open(path) as dataset:
        return dataset.read(1, masked=True), dataset.profile

"""Where a raster lies on the Earth: the cells of points, and the true lengths of steps."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..runtime import Floats, Longs
from ..runtime.optional import LazyModule, optional
from .spans import Spans, steps_of, steps_taken

ndimage = LazyModule("scipy.ndimage")

# Lengths are first probed at so many places along each axis.
PROBES = 9
# If they differ relatively by less than this along a row, they depend on the row alone.
ALIKE = 1e-6
# Otherwise a zone is as large as it can be while lengths differ relatively by this much within it.
ZONE_TOLERANCE = 2e-5
# More zones follow a projection of the whole world more closely, but take longer to measure.
MOST_ZONES = 1 << 16
# Rounding may put a point on a border just before its cell. This share of a cell makes up for that.
NUDGE = 1e-6


def library(name: str) -> Any:
    return optional(name, "raster", "working with a raster file", "rasterio pyproj")


@dataclass(frozen=True)
class Placement:
    """A raster's shape, its affine map from (column, row) to (x, y), and its projection as WKT."""

    shape: tuple[int, ...]
    affine: tuple[float, ...] | None = None
    wkt: str | None = None

    @cached_property
    def crs(self) -> Any:
        if self.wkt is None or self.affine is None:
            raise ValueError("the grid has no projection, so no point can be placed on it")
        return library("pyproj").CRS(self.wkt).to_2d()

    @cached_property
    def has_degrees(self) -> bool:
        """A site's own coordinates have no longitudes and latitudes, and nor has another planet."""
        try:
            self.degrees_of([[0, 0]])
        except ValueError:
            return False
        return True

    @property
    def _matrix(self) -> Floats:
        if self.affine is None:
            raise ValueError("the grid has no coordinates, so no point can be placed on it")
        return np.reshape(self.affine, (2, 3))

    def xy_of(self, cells: Any) -> Floats:
        """Return the centres of cells, in the raster's own coordinates."""
        return (np.asarray(cells)[..., ::-1] + 0.5) @ self._matrix[:, :2].T + self._matrix[:, 2]

    def degrees_of(self, cells: Any) -> Floats:
        return self._converted(self.xy_of(cells), self.crs, "EPSG:4326")

    def cells_of(self, degrees: Floats) -> Floats:
        """Return the cells of longitudes and latitudes. They may be off the grid, or NaN."""
        xy = self._converted(degrees, "EPSG:4326", self.crs)
        if self.crs.is_geographic:
            # A raster may run from 0 to 360 degrees, or across the antimeridian.
            turn = 2 * math.pi / self.crs.axis_info[0].unit_conversion_factor
            middle = self.xy_of(np.divide(self.shape, 2) - 0.5 - NUDGE)[0]
            xy[:, 0] -= turn * np.floor((xy[:, 0] - middle) / turn + 0.5)
        return self.cells_at(xy)

    def cells_at(self, xy: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            across = (xy - self._matrix[:, 2]) @ np.linalg.inv(self._matrix[:, :2]).T
        return np.floor(across[:, ::-1] + NUDGE)

    def first_off(self, cells: Floats) -> int | None:
        is_on = ((cells >= 0) & (cells < self.shape)).all(axis=1)
        return None if is_on.all() else int(is_on.argmin())

    def difference_from(self, other: "Placement") -> str | None:
        """Say why the two do not have the same cells. What either leaves unsaid may be anything."""
        if self.shape != other.shape:
            return f"its shape is {self.shape}, not {other.shape}"
        if self.affine is None or other.affine is None:
            return None
        if self.wkt and other.wkt and not self.crs.equals(other.crs, ignore_axis_order=True):
            return f"its projection is {self.crs.name}, not {other.crs.name}"
        corners = np.array([[0, 0], [0, 1], [1, 0]]) * self.shape
        shift = np.abs(self.xy_of(corners) - other.xy_of(corners)).max()
        is_shifted = shift > 0.01 * np.abs(self._matrix[:, :2]).max()
        return "its cells lie elsewhere, or have another size" if is_shifted else None

    def aspect(self) -> float:
        """Return about how many times as high as it is wide a cell is, for a picture."""
        if self.affine is None:
            return 1.0
        width, height = np.hypot(*self._matrix[:, :2])
        if self.wkt and self.crs.is_geographic:
            latitude = self.xy_of(np.divide(self.shape, 2))[1]
            width *= math.cos(math.radians(min(abs(latitude), 85)))
        return float(height / width)

    def spans(self) -> Spans:
        """Return the lengths of steps in metres, along the ellipsoid."""
        if self.crs.geodetic_crs is None:
            # A site's own coordinates are on no ellipsoid, and are true as they stand.
            moves = steps_of(2)[:, ::-1] @ self._matrix[:, :2].T
            metres = np.hypot(*moves.T) * self.crs.axis_info[0].unit_conversion_factor
            return Spans.from_table(metres)
        row_bits, column_bits = bits = self._zone_bits()
        lengths = self._lengths_at(*map(_middles, self.shape, bits))
        if lengths.shape[:2] == (self.shape[0] + 2, 1):
            _make_symmetric(lengths[:, 0])
        return Spans.from_table(
            lengths,
            zoned=True,
            row_bits=row_bits,
            column_bits=column_bits,
            zones_across=lengths.shape[1],
            width=self.shape[1] + 2,
        )

    def _zone_bits(self) -> tuple[int, int]:
        """Return the powers of two that are a zone's height and width."""
        places = [np.linspace(0, length - 1, PROBES) for length in self.shape]
        logs = np.log(np.maximum(self._lengths_at(*places), 1e-9))
        changes = [np.abs(np.diff(logs, axis=axis)).max() * (PROBES - 1) for axis in (0, 1)]
        if changes[1] < ALIKE:
            return 0, (self.shape[1] + 2).bit_length()
        wanted = np.maximum(np.divide(changes, ZONE_TOLERANCE), 1)
        wanted = np.minimum(wanted, self.shape)
        wanted /= max(math.sqrt(wanted.prod() / MOST_ZONES), 1)
        row_bits, column_bits = np.rint(np.log2(np.divide(self.shape, wanted))).astype(int).tolist()
        return row_bits, column_bits

    def _lengths_at(self, rows: Floats, columns: Floats) -> Floats:
        """Measure each step from each of these rows and columns."""
        starts = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=-1)
        lengths = np.ones((len(rows), len(columns), len(steps_of(2))))
        taken = steps_taken(2, True)
        cells = np.array([starts, *(starts + step for step in steps_of(2)[taken])])
        globe = self.crs.geodetic_crs
        # Latitudes from a rotated pole, as climate models have them, are not the ellipsoid's.
        globe = globe.source_crs if globe.is_derived else globe
        unit = math.degrees(globe.axis_info[0].unit_conversion_factor)
        here, *others = self._converted(self.xy_of(cells), self.crs, globe) * unit
        if not (np.abs(here[..., 1]) <= 90).any():
            raise ValueError(
                f"the raster's coordinates lie outside its projection, {self.crs.name}"
            )
        for step, there in zip(taken, others, strict=True):
            ends = *np.moveaxis(here, -1, 0), *np.moveaxis(there, -1, 0)
            lengths[..., step] = _without_gaps(self.crs.get_geod().inv(*ends)[2])
        return lengths

    @staticmethod
    def _converted(points: Floats, source: Any, target: Any) -> Floats:
        pyproj = library("pyproj")
        try:
            transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise ValueError("the grid's projection has no longitudes and latitudes") from None
        return np.stack(transformer.transform(points[..., 0], points[..., 1]), axis=-1)


def _middles(length: int, bits: int) -> Floats:
    """Return the middle of each zone along one axis. Zones start at the frame, which is at -1."""
    firsts: Longs = np.arange(-1, length + 1, 1 << bits)
    return (firsts.clip(0, length - 1) + (firsts + (1 << bits) - 1).clip(0, length - 1)) / 2


def _without_gaps(lengths: Floats) -> Floats:
    """Beyond a pole or the map's outline, use the nearest length that could be measured."""
    is_gap = ~np.isfinite(lengths)
    if not is_gap.any():
        return lengths
    if is_gap.all():
        # Such a step only ever leads off the grid.
        return np.ones_like(lengths)
    nearest = ndimage.distance_transform_edt(is_gap, return_distances=False, return_indices=True)
    return lengths[tuple(nearest)]


def _make_symmetric(lengths: Floats) -> None:
    """Give each step the very length of the step back. They are indexed by row and step."""
    lengths[:, 3] = lengths[:, 5]
    lengths[1:, :3] = lengths[:-1, :5:-1]

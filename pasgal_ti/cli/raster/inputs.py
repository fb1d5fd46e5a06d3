"""Reading the grid of a command, and the cells that it names."""

import re
from pathlib import Path

import numpy as np

from ...grids.files import is_npy, read_raster
from ...grids.frame import cell_in, spelt_cell
from ...grids.grid import Grid, terrain_of
from ...io.errors import GraphFormatError
from ...runtime import Floats, Longs
from ..inputs.places import PlacesReading
from ..inputs.points import SPELLING, point_in
from .flags import FrictionReading

# A file of sources with another suffix is taken for points.
RASTER_SUFFIXES = (
    *(".tif", ".tiff", ".vrt", ".img", ".asc", ".nc", ".bil", ".jp2", ".png"),
    *(".rst", ".sdat", ".grd", ".map"),
)


def read_grid(path: str, reading: FrictionReading) -> Grid:
    spacing = None
    if reading.spacing is not None:
        try:
            spacing = np.squeeze([float(part) for part in reading.spacing.split(",")]).tolist()
        except ValueError:
            raise ValueError(f"--spacing takes numbers, not {reading.spacing!r}") from None
    return Grid.read(
        path,
        band=reading.band,
        crs=reading.crs,
        spacing=spacing,
        diagonals=reading.diagonals,
        step=reading.step,
    )


def read_sources(
    path: str, grid: Grid, places: PlacesReading, crs: str | None
) -> tuple[Longs, list[str]]:
    """Return the sources' cells, and what was assumed in reading them."""
    if is_npy(path) or Path(path).suffix.lower() in RASTER_SUFFIXES:
        return _marked_cells(path, grid, crs), []
    from ...geo.point_files import Ground
    from ...geo.points import Points

    [file] = places.read([path], Ground(), None)
    assert file.points is not None
    try:
        cells = grid.cells(Points(file.points, file.ids))
    except ValueError as error:
        raise GraphFormatError(str(error), path) from None
    terrain = terrain_of(grid)
    is_walled = terrain.values[terrain.frame.numbers(cells)] == np.inf
    if is_walled.any():
        at = int(is_walled.argmax())
        cell = spelt_cell(cells[at])
        raise GraphFormatError(
            f"the point {file.ids[at]} is in the cell {cell}, which has no data", path
        )
    return cells, list(file.assumptions)


def _marked_cells(path: str, grid: Grid, crs: str | None) -> Longs:
    # A raster that was made from the costs has the same wrong projection, if they have one.
    marks = read_raster(path, crs=None if is_npy(path) else crs)
    if difference := marks.placement.difference_from(grid._placement):
        raise GraphFormatError(f"it must have the same cells as the costs, but {difference}", path)
    cells = np.argwhere(np.ma.filled(np.ma.masked_invalid(marks.values), 0))
    if not len(cells):
        raise GraphFormatError("it has no sources, since each cell is 0 or has no data", path)
    return cells


def typed_cell(text: str, name: str, grid: Grid) -> Longs:
    """Return the cell of a point in degrees or in the raster's coordinates, or of its indices."""
    if indices := re.fullmatch(r"cell=(-?\d{1,18}(?:,-?\d{1,18})*)", text, re.I):
        return cell_in(grid.shape, [int(index) for index in indices[1].split(",")], name)
    point = point_in(text) or {}
    placement = grid._placement
    cells: Floats
    if point.keys() == {"lat", "lon"}:
        cells = placement.cells_of(np.array([[point["lon"], point["lat"]]]))
    elif point.keys() == {"x", "y"}:
        cells = placement.cells_at(np.array([[point["x"], point["y"]]]))
    else:
        raise ValueError(f"{name} must be like {SPELLING}, x=3,y=4 or cell=120,75, not {text!r}")
    if placement.first_off(cells) is not None:
        raise ValueError(f"{name} {text} is off the grid")
    return cells[0].astype(np.int64)

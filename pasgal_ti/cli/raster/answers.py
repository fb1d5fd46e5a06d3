"""Putting each question to a raster, and saying, saving and drawing its answer."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import registry
from ...grids.files import read_raster, require_raster_path, write_raster
from ...grids.filling import fill_depressions
from ...grids.frame import spelt_shape
from ...grids.grid import Grid, priced
from ...grids.spans import steps_between
from ...io.source import protecting_inputs
from ...runtime import Array, Ints
from ..flags import Outputs
from ..inputs.places import PlacesReading
from ..outputs.paths import check_writable
from ..outputs.report import Report
from ..wording import counted
from .flags import Drawing, FrictionReading
from .inputs import read_grid, read_sources, typed_cell

if TYPE_CHECKING:
    from .picture import RasterPicture


@dataclass(frozen=True)
class _Mapped:
    """A result on a map. Its parts are made only if they are asked for."""

    draw: Callable[[], Any]
    layers: Callable[[], dict[str, Any]] = dict
    credit: str = ""

    def tables(self) -> dict[str, Any]:
        return self.layers()

    def picture(self) -> Any:
        return self.draw()


def cost(
    friction: str,
    sources: str,
    reading: FrictionReading,
    places: PlacesReading,
    flags: Drawing,
    limit: float | None,
    out: str | None,
    nearest: str | None,
) -> Report:
    written = [path for path in (out, nearest) if path]
    if len(set(map(os.path.realpath, written))) < len(written):
        raise ValueError("-o and --nearest name the same file")
    for path in written:
        check_writable(path, flags.json)
        require_raster_path(path)
    with protecting_inputs(*written, *filter(None, [flags.plot])):
        grid = read_grid(friction, reading)
        cells, assumptions = read_sources(sources, grid, places, reading.crs)
    report = _report_on(grid.shape, written, flags.plot)
    result = registry.solve("sssp", grid, source=cells, limit=limit, parents=bool(nearest))
    report.stats = result.stats
    report.say_count("sources", sources=len(cells))
    for assumption in assumptions:
        report.say("assumed", assumption)
    is_reached = result.distances < np.inf
    reached = int(np.count_nonzero(is_reached))
    share = reached / is_reached.size
    report.say("reached", f"{counted(reached, 'cell')} ({share:.1%})", reached=reached)
    farthest = float(result.distances.max(where=is_reached, initial=0))
    report.say("farthest", f"{farthest:,.6g}", max_distance=farthest)
    if out:
        grid.write(out, result.distances)
        report.say("written", out, output=out)
    if nearest:
        grid.write(nearest, result.nearest_source, nodata=-1)
        report.say("written", nearest, nearest=nearest)

    def draw() -> "RasterPicture":
        picture = _picture(grid._placement)
        picture.shade(result.distances, "cost from the nearest source")
        if nearest:
            picture.outline(result.nearest_source)
        picture.points(cells, "source")
        return picture

    report.mapped = _Mapped(draw)
    return report


def path(friction: str, start: str, end: str, reading: FrictionReading, flags: Outputs) -> Report:
    grid = read_grid(friction, reading)
    report = _report_on(grid.shape, [], flags.plot)
    placement = grid._placement
    if flags.gis_file and not placement.has_degrees:
        raise ValueError(
            f"{friction} has no projection on the Earth, so {flags.gis_file} would have no place"
        )
    ends = np.array([typed_cell(start, "FROM", grid), typed_cell(end, "TO", grid)])
    terrain = grid._cached(priced)
    terrain.open_numbers(ends[:1], "FROM")
    terrain.open_numbers(ends[1:], "TO")
    result = registry.solve("path", grid, source=ends[0], target=ends[1])
    report.stats = result.stats
    cells = result.path
    report.say("cost", f"{result.distance:,.6g}", distance=result.distance)
    text = counted(len(cells), "cell") if len(cells) else "there is none"
    report.say("path", text, path=cells)
    report.rows = lambda: _rows_of(grid, cells)

    def draw() -> "RasterPicture":
        picture = _picture(placement)
        picture.shade(terrain.frame.inside(terrain.values), "cost of a cell", is_backdrop=True)
        picture.line(cells, "path")
        picture.points(ends, "end")
        return picture

    report.mapped = _Mapped(draw, lambda: {"path": _line_of(grid, cells, result.distance)})
    return report


def _rows_of(grid: Grid, cells: Ints) -> dict[str, Array]:
    terrain = grid._cached(priced)
    numbers = terrain.frame.numbers(cells)
    costs = terrain.cost_of(numbers[:-1], numbers[1:], steps_between(cells))
    rows = dict(zip(("layer", "row", "column")[-cells.shape[1] :], cells.T.copy(), strict=True))
    if grid._placement.has_degrees:
        rows["lon"], rows["lat"] = grid._placement.degrees_of(cells).T.copy()
    return rows | {"cost": np.cumsum(np.append(0.0, costs))[: len(cells)]}


def _line_of(grid: Grid, cells: Ints, distance: float) -> Any:
    from ...geo.writing import with_lines
    from ...graph.arrow_arrays import table_of

    # A line has at least two points.
    points = grid._placement.degrees_of(cells.repeat(2, axis=0) if len(cells) == 1 else cells)
    lines = [points] if len(cells) else []
    return with_lines(table_of({"cost": np.full(len(lines), distance)}), lines)


def fill(elevation: str, band: int, diagonals: bool, flags: Drawing, out: str | None) -> Report:
    if out:
        require_raster_path(out)
    raster = read_raster(elevation, band)
    heights = raster.values
    report = _report_on(heights.shape, [out] if out else [], flags.plot)
    filled = fill_depressions(heights, diagonals=diagonals)
    is_raised = np.ma.filled(filled > heights, False)
    depths = np.ma.getdata(filled[is_raised].astype(np.float64) - heights[is_raised])
    share = len(depths) / heights.size
    report.say("raised", f"{counted(len(depths), 'cell')} ({share:.1%})", raised=len(depths))
    deepest = float(depths.max(initial=0))
    report.say("deepest", f"{deepest:,.6g}", max_depth=deepest)
    if out:
        write_raster(out, filled, raster.placement, raster.nodata)
        report.say("written", out, output=out)

    def draw() -> "RasterPicture":
        picture = _picture(raster.placement)
        picture.shade(filled, "height", is_backdrop=True)
        water = np.full(heights.shape, np.nan, np.float32)
        water[is_raised] = depths
        picture.shade(water, "raised by")
        return picture

    report.mapped = _Mapped(draw)
    return report


def _report_on(shape: tuple[int, ...], written: list[str], plot: str | None) -> Report:
    """Start a report, once it is sure that a volume need not go into a GeoTIFF or a picture."""
    for path in written:
        require_raster_path(path, len(shape))
    if plot and len(shape) > 2:
        raise ValueError("--plot draws a raster of two axes, and this is a volume")
    report = Report()
    report.say("grid", f"{spelt_shape(shape)} cells", shape=shape)
    return report


def _picture(placement: Any) -> "RasterPicture":
    from .picture import RasterPicture

    return RasterPicture(placement)

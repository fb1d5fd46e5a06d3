"""The public `Grid`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..graph import Graph
from ..graph.messages import option
from ..lazy import importing
from ..runtime import Longs
from ..runtime.once import once
from ..runtime.threads import with_fixed_workers
from .frame import Frame, float_for, real_array, require_real, spelt_shape
from .placement import Placement
from .spans import Spans
from .terrain import Terrain, stored_edges
from .tiles import Tiled

if TYPE_CHECKING:
    from .files import Raster

T = TypeVar("T")


class Grid:
    """A graph whose vertices are the cells of an array, and whose edges are never stored.

    `sssp`, `bfs`, `shortest_path`, `propagate` and `compare` take it. A cell is a tuple of indices,
    and sources are one cell, rows of indices, or a Boolean mask.

    Parameters
    ----------
    costs : array of 2 or 3 dimensions
        Real or Boolean, and copied. A cell that is inf, NaN, masked or False cannot be entered, and
        True costs 1. A Dask array is not copied, and `sssp` searches it tile by tile.
    spacing : float or sequence of float
        The distance between cells, for all axes or for each. It is 1 unless given.
    diagonals : bool
        With them a cell has 8 or 26 neighbours, and without 4 or 6. A diagonal step may pass
        between two walls that touch at a corner.
    step : str
        With "mean", a step costs its length times the mean of its two cells. With "enter" it costs
        the cell entered, and `spacing` is refused.

    Examples
    --------
    >>> grid = pg.Grid([[1, 1, 9], [1, 9, 1]], diagonals=False)
    >>> pg.sssp(grid, (0, 0)).distances.tolist()
    [[0.0, 1.0, 6.0], [1.0, 6.0, 11.0]]
    """

    @with_fixed_workers
    def __init__(
        self,
        costs: ArrayLike,
        *,
        spacing: ArrayLike = 1,
        diagonals: bool = True,
        step: str = "mean",
    ) -> None:
        is_tiled = hasattr(costs, "to_delayed")
        array: Any = costs if is_tiled else real_array(costs, "costs")
        if is_tiled and np.isnan(array.size):
            raise ValueError("the Dask array's shape is unknown; call its compute_chunk_sizes")
        require_real(array, "costs")
        if step not in ("mean", "enter"):
            raise ValueError(f"step must be 'mean' or 'enter', not {step!r}")
        spans = Spans.even(array.ndim, spacing)
        if step == "enter" and np.any(np.not_equal(spacing, 1)):
            raise ValueError("with " + option("step", "enter") + ", a spacing has no meaning")
        self._step = step
        self._placement = Placement(array.shape)
        self._cache: dict[Any, Any] = {}
        self._cells: Terrain | Tiled
        if is_tiled:
            self._cells = Tiled(array, spans, bool(diagonals), step)
        else:
            Frame(array.shape).require_room(np.dtype(float_for(array.dtype)).itemsize, "a grid")
            self._cells = Terrain.of(array, spans, bool(diagonals))

    @staticmethod
    def read(
        path: Any,
        *,
        band: int = 1,
        crs: Any = None,
        spacing: ArrayLike | None = None,
        diagonals: bool = True,
        step: str = "mean",
    ) -> "Grid":
        """Read a GeoTIFF, another raster that GDAL reads, or a .npy file.

        Parameters
        ----------
        path : path-like
            Any but a .npy file needs the extra `raster`. Cells of no data cannot be entered, and
            the band's scale and offset are applied.
        band : int
            The band, counted from 1.
        crs : str, optional
            The projection, such as "EPSG:32633", in place of the file's.
        spacing : float or sequence of float, optional
            By default, lengths are true metres in any projection, so costs are per metre. A raster
            without a projection needs this or `crs`. In a .npy file it is 1.
        diagonals, step
            As for `Grid`.

        Returns
        -------
        Grid
            A grid that knows its place, for `cells` and `write`.
        """
        with importing:
            from .files import is_npy, read_raster

        raster = read_raster(path, band, crs)
        if spacing is None and step == "mean" and not (raster.placement.wkt or is_npy(path)):
            remedy = option("spacing")
            if raster.placement.affine:
                remedy = option("crs") + " or " + remedy
            raise ValueError(f"{path} has no projection, so its cells have no size; give " + remedy)
        return _placed(raster, spacing, diagonals, step)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of cells along each axis."""
        return self._placement.shape

    @property
    def num_vertices(self) -> int:
        """The number of cells, walls included."""
        return int(np.prod(self.shape, dtype=np.int64))

    def cells(self, points: Any) -> Longs:
        """Find the cell of each point. The grid must have been read with a projection.

        Parameters
        ----------
        points : array, table or GeoDataFrame
            Rows of longitude and latitude, a table with such columns, or a GeoDataFrame in any
            projection. A point off the grid is a ValueError.

        Returns
        -------
        numpy.ndarray
            A row of indices for each point.
        """
        with importing:
            from ..geo.points import points_of, spelt_id

        given = points_of(points)
        cells = self._placement.cells_of(given.degrees)
        if (off := self._placement.first_off(cells)) is not None:
            lon, lat = given.degrees[off]
            where = f"at lat={lat:g},lon={lon:g} is off the grid"
            problem = "has no coordinates" if np.isnan(lon + lat) else where
            raise ValueError(f"the point {spelt_id(given.ids, off)} {problem}")
        return cells.astype(np.int64)

    def write(self, path: Any, values: ArrayLike, *, nodata: float | None = None) -> None:
        """Write an array of the grid's shape as a GeoTIFF, with the grid's place and projection.

        Parameters
        ----------
        path : path-like
            It ends in .tif, or in .npy for the bare array, with NaN in masked cells.
        values : array
            Cells that are masked, NaN or infinite become no-data. A Dask array is written in parts.
        nodata : float, optional
            The value that stands for no data, such as -1 for `nearest_source`. For floats it is NaN
            unless given.

        Returns
        -------
        None
            The file is complete when the call returns. After an error, any older file is unchanged.
        """
        with importing:
            from .files import write_raster

        array: Any = values if hasattr(values, "to_delayed") else real_array(values, "values")
        if array.shape != self.shape:
            raise ValueError(f"values have shape {array.shape}, and the grid has {self.shape}")
        write_raster(path, array, self._placement, nodata)

    @with_fixed_workers
    def to_graph(self) -> Graph:
        """Store the edges, for the calls that take no grid.

        Returns
        -------
        Graph
            Its vertices are the cells in C order, and a wall has no edges. It is undirected, unless
            `step` is "enter" or a projection makes lengths differ along a row.
        """
        terrain = self._cached(priced)
        return stored_edges(terrain, self._step == "enter" or not terrain.spans.are_symmetric)

    def __repr__(self) -> str:
        return f"<Grid: {spelt_shape(self.shape)} cells>"

    def __getstate__(self) -> dict[str, Any]:
        """Every later release must open this, so it names none of our classes."""
        cells = self._cells
        return {
            "costs": cells.costs if isinstance(cells, Tiled) else cells.frame.inside(cells.values),
            "diagonals": cells.diagonals,
            "step": self._step,
            "spans": vars(cells.spans),
            "affine": self._placement.affine,
            "wkt": self._placement.wkt,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Grid.__init__(self, state["costs"], diagonals=state["diagonals"], step=state["step"])
        self._cells = replace(self._cells, spans=Spans(**state["spans"]))
        self._placement = Placement(self.shape, state["affine"], state["wkt"])

    @staticmethod
    def _problem_for(problem: str) -> str:
        """The registry asks this which of its problems a call poses on a grid."""
        if problem.removeprefix("grid-") not in ("sssp", "bfs", "path", "propagate"):
            raise TypeError(f"{problem} takes no Grid; grid.to_graph() stores its edges")
        return "grid-" + problem.removeprefix("grid-")

    def _cached(self, make: Callable[["Grid"], T]) -> T:
        return once(self._cache, make, lambda: make(self))

    def _tiny_twin(self) -> "Grid":
        """A comparison prepares this first, so that importing and compiling are not timed."""
        return Grid(np.ones((2,) * len(self.shape)), step=self._step)


def _placed(raster: "Raster", spacing: ArrayLike | None, diagonals: bool, step: str) -> Grid:
    given = 1 if spacing is None else spacing
    grid = Grid(raster.values, spacing=given, diagonals=diagonals, step=step)
    grid._placement = raster.placement
    if spacing is None and raster.placement.wkt:
        grid._cells = replace(grid._cells, spans=raster.placement.spans())
    return grid


def terrain_of(grid: Grid) -> Terrain:
    if isinstance(grid._cells, Tiled):
        raise TypeError(
            "a grid of a Dask array gives only the distances of sssp; for more, compute the array"
        )
    return grid._cells


def priced(grid: Grid) -> Terrain:
    return terrain_of(grid).priced(grid._step)


def counting_steps(grid: Grid) -> Terrain:
    return terrain_of(grid).counting_steps()

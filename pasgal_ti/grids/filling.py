"""Filling the depressions of a terrain.

A path costs as much as its highest cell, and a cell is filled to the cost of its best path from an
outlet. That is Priority-Flood (Barnes, Lehman and Mulla, 2014), by stepping in place of a heap.
"""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..frontier.rules import Lowering
from ..parallel.primitives import spread
from ..parallel.vectors import greatest
from ..runtime import Array, Ints, func, prefetch, prefetch_to_write
from ..runtime.threads import with_fixed_workers
from ..search.settling import settle
from .frame import Frame, float_for, real_array, with_walls
from .spans import Spans
from .terrain import SAMPLE_SIZE, Terrain, window_for

# This share of a round's work may be rework. More buys fewer rounds on smooth terrain.
REWORK_TOLERANCE = 0.5


class _Flood(Lowering):
    default_tau: ClassVar[int] = 1 << 14
    heights: Array

    @func
    def prefetch_vertex(self, vertex: int) -> None:
        prefetch_to_write(self.words, vertex)
        prefetch(self.heights, vertex)

    @func
    def along(self, offer: Any, arc: int, target: int) -> Any:
        return greatest(offer, self.heights[target])


@with_fixed_workers
def fill_depressions(
    elevation: ArrayLike, *, outlets: ArrayLike | None = None, diagonals: bool = True
) -> Array:
    """Raise each cell to the least height from which water can leave.

    Parameters
    ----------
    elevation : array of 2 or 3 dimensions
        A cell that is masked, NaN or infinite is missing.
    outlets : Boolean array, optional
        Where water leaves. By default that is the edge of the array and the cells beside missing
        ones. A missing cell in this mask, such as the sea, drains the cells beside it.
    diagonals : bool
        Whether water flows between cells that touch only at a corner.

    Returns
    -------
    numpy.ndarray
        A new array of the same type. Missing cells stay as they are, and so do cells that missing
        ones cut off from every outlet.

    Examples
    --------
    >>> pg.fill_depressions([[5, 5, 5], [5, 1, 3], [5, 5, 5]]).tolist()
    [[5, 5, 5], [5, 3, 3], [5, 5, 5]]
    """
    heights = real_array(elevation, "elevation")
    frame = Frame(heights.shape)
    # rasterio's `read()` gives a raster of one band the shape (1, rows, columns).
    is_one_band = heights.ndim == 3 and heights.squeeze().ndim == 2
    if outlets is None and is_one_band and min(heights.squeeze().shape) > 2:
        raise ValueError(
            f"elevation of shape {heights.shape} is a volume with every cell on its edge, so "
            "nothing would be filled; .squeeze() makes a raster of it"
        )
    mask = None if outlets is None else _checked_outlets(outlets, heights.shape)
    width = np.dtype(float_for(heights.dtype)).itemsize
    frame.require_room(2 * width + heights.itemsize + 3, "filling a terrain")
    filled = heights.copy(order="C")
    if _fits_doubles(heights):
        levels = _levels(frame, heights, mask, bool(diagonals))
        np.copyto(np.ma.getdata(filled), levels, casting="unsafe", where=levels < np.inf)
    else:
        # Only the order of heights matters, so their ranks can stand for them.
        distinct, ranks = np.unique(np.ma.getdata(heights), return_inverse=True)
        missing = np.ma.getmaskarray(np.ma.masked_invalid(heights))
        levels = _levels(
            frame, np.ma.array(ranks.reshape(frame.shape), mask=missing), mask, diagonals
        )
        drains = levels < np.inf
        np.ma.getdata(filled)[drains] = distinct[levels[drains].astype(np.int64)]
    return filled


def _checked_outlets(outlets: ArrayLike, shape: tuple[int, ...]) -> Array:
    mask = np.asarray(np.ma.filled(outlets, False))
    if mask.dtype != np.bool_ or mask.shape != shape:
        raise ValueError(
            f"outlets must be a Boolean mask of shape {shape}, not {mask.dtype} of {mask.shape}"
        )
    if not mask.any():
        raise ValueError("outlets is empty, so no water can leave")
    return mask


def _fits_doubles(heights: Array) -> bool:
    if heights.dtype.kind == "f" or heights.itemsize < 8:
        return heights.itemsize <= 8
    plain = np.ma.getdata(heights)
    return max(-int(plain.min()), int(plain.max())) <= 2**53


def _levels(frame: Frame, heights: Array, outlets: Array | None, diagonals: bool) -> Array:
    """Return the level of the water in each cell, or inf where it has no way out."""
    values, _ = with_walls(frame, heights)
    terrain = Terrain(frame, values, Spans.ones(heights.ndim), diagonals)
    seeds = _shore(terrain, outlets)
    levels = frame.full(np.inf, values.dtype)
    levels[seeds] = values[seeds]
    places = spread(SAMPLE_SIZE, frame.size - 1)
    with np.errstate(invalid="ignore", over="ignore"):
        policy = window_for(np.abs(values[places + 1] - values[places]), REWORK_TOLERANCE)
    settle(
        terrain.lines(), _Flood(levels, float(np.finfo(values.dtype).max), values), seeds, policy
    )
    return frame.inside(levels)


def _shore(terrain: Terrain, outlets: Array | None) -> Ints:
    """Return the cells from which water leaves at once. The frame counts as missing."""
    is_missing = terrain.values == np.inf
    if outlets is None:
        leaves = _beside(terrain, is_missing)
    else:
        leaves = terrain.frame.around(outlets, False, np.bool_)
        leaves |= _beside(terrain, leaves & is_missing)
    return np.flatnonzero(leaves > is_missing).astype(np.int32)


def _beside(terrain: Terrain, marked: Array) -> Array:
    """Mark the neighbours of marked cells too. Diagonal ones are reached an axis at a time."""
    grown = marked.copy()
    for stride in terrain.frame.strides:
        before = grown.copy() if terrain.diagonals else marked
        grown[stride:] |= before[:-stride]
        grown[:-stride] |= before[stride:]
    return grown

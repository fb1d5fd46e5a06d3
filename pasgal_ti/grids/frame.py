"""The numbering of cells. A frame of walls surrounds them, so that no step needs a bounds check."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..parallel.primitives import fill
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Ints, Longs, func, memory, ti

# So many cells are moved at a time when the frame is taken off. They then stay in the cache.
MOVED_AT_ONCE = 1 << 15
# An array in Fortran order is copied so many columns at a time, which is three times as quick.
COLUMNS = 16
NONE = np.iinfo(np.int32).max


@dataclass(frozen=True)
class Frame:
    """Framed arrays are flat, in C order, with one more cell at both ends of each axis."""

    shape: tuple[int, ...]

    @cached_property
    def outer(self) -> tuple[int, ...]:
        return tuple(length + 2 for length in self.shape)

    @property
    def size(self) -> int:
        # The stencil's last vector reads one cell more than it needs.
        return math.prod(self.outer) + 1

    @cached_property
    def strides(self) -> Longs:
        return np.cumprod([1, *self.outer[:0:-1]], dtype=np.int64)[::-1]

    def require_room(self, bytes_per_cell: int, purpose: str) -> None:
        memory.require_indexable(self.size, "cells, with a border around them,")
        memory.require(bytes_per_cell * self.size, f"{purpose} of {spelt_shape(self.shape)} cells")

    def full(self, value: float, dtype: Any = np.float64) -> Array:
        return fill(np.empty(self.size, dtype), value)

    def inside(self, framed: Array) -> Array:
        """Return a view of a framed array without its frame."""
        return framed[:-1].reshape(self.outer)[(slice(1, -1),) * len(self.shape)]

    def around(self, values: Array, wall: float = np.inf, dtype: Any = np.float64) -> Array:
        """Return a framed copy."""
        framed = self.full(wall, dtype)
        inside = self.inside(framed)
        is_transposed = abs(values.strides[0]) < abs(values.strides[-1]) and len(values) > COLUMNS
        width = COLUMNS if is_transposed else self.shape[-1]
        for first in range(0, self.shape[-1], width):
            inside[..., first : first + width] = values[..., first : first + width]
        return framed

    def taken_off(self, framed: Array) -> Array:
        """Close the cells up into a contiguous array of the grid's shape, in the same memory."""
        inside = self.inside(framed)
        plain = framed[: inside.size].reshape(self.shape)
        rows = max(MOVED_AT_ONCE // inside[0].size, 1)
        for first in range(0, len(plain), rows):
            plain[first : first + rows] = inside[first : first + rows]
        return plain

    def vertices(self) -> Ints:
        """Return each cell's place in C order, framed."""
        places = np.arange(math.prod(self.shape), dtype=np.int32)
        return self.around(places.reshape(self.shape), -1, np.int32)

    def numbers(self, cells: Array) -> Ints:
        """Return the numbers of cells that are given as rows of indices."""
        return ((cells + 1) @ self.strides).astype(np.int32)

    def cells(self, numbers: Any) -> Ints:
        indices = np.unravel_index(np.asarray(numbers, np.int64), self.outer)
        return (np.stack(indices, axis=-1) - 1).astype(np.int32)


def real_array(given: Any, what: str) -> Array:
    """Return an array, masked or not, that can be a grid."""
    if hasattr(given, "to_delayed"):
        # NumPy's conversion of a Dask array would drop its mask.
        given = given.compute()
    array = given if np.ma.isMaskedArray(given) else np.asarray(given)
    require_real(array, what)
    return array


def require_real(array: Any, what: str) -> None:
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{what} must be an array of real numbers or Booleans, not {array.dtype}")
    if array.ndim not in (2, 3) or not array.size:
        raise ValueError(f"{what} must have cells along 2 or 3 axes, and has shape {array.shape}")


def float_for(dtype: Any) -> type:
    """The narrowest type in which kernels can hold these values."""
    return np.float32 if np.can_cast(dtype, np.float32) else np.float64


def with_walls(frame: Frame, array: Array) -> tuple[Array, Ints | None]:
    """Return a framed copy that is inf wherever a cell is masked or not finite.

    Also return the first negative cell, if there is one.
    """
    values = frame.around(np.ma.getdata(array), dtype=float_for(array.dtype))
    if np.ma.is_masked(array):
        np.copyto(frame.inside(values), np.inf, where=np.ma.getmask(array))
    negative = sweep(_build_walls, frame.size, values).min()
    return values, None if negative == NONE else frame.cells(negative)


@func
def _build_walls(values: Array, span: Span) -> None:
    """The span's result is its first negative cell."""
    negative = NONE
    for cell in range(span.begin, span.end):
        value = values[cell]
        negative = ti.min(negative, ti.select(value < 0, cell, NONE))
        values[cell] = ti.select(value > -np.inf, value, np.inf)
    span.result = ti.i64(negative)


def cells_in(shape: tuple[int, ...], given: Any, what: str) -> Longs:
    """Return one cell, rows of indices or a Boolean mask as rows of indices."""
    if isinstance(given, tuple) and len(given) == len(shape):
        if all(isinstance(part, np.ndarray) and part.ndim == 1 for part in given):
            raise TypeError(
                f"{what} may be cells, or an index for each axis as np.nonzero gives; "
                "give a list of cells, as np.argwhere does"
            )
    if not hasattr(given, "dask"):
        given = np.ma.filled(given, False) if _is_mask(given) else np.asarray(given)
    if _is_mask(given):
        if given.shape != shape:
            raise ValueError(f"{what} is a mask of shape {given.shape}, and the grid has {shape}")
        given = np.argwhere(given)
    cells = np.asarray(given)
    if not cells.size:
        raise ValueError(f"{what} is empty: give at least one cell")
    if cells.ndim not in (1, 2) or cells.shape[-1] != len(shape):
        raise ValueError(
            f"{what} must be a cell of {len(shape)} indices, rows of such, or a Boolean mask, "
            f"and has shape {cells.shape}"
        )
    if cells.dtype.kind not in "iu":
        raise TypeError(
            f"{what} must hold integers, not {cells.dtype}; grid.cells turns points into cells"
        )
    cells = cells.reshape(-1, len(shape))
    is_off = ((cells < 0) | (cells >= shape)).any(axis=1)
    if is_off.any():
        cell = spelt_cell(cells[is_off.argmax()])
        raise ValueError(f"{what} {cell} is off the grid of {spelt_shape(shape)} cells")
    return cells.astype(np.int64)


def cell_in(shape: tuple[int, ...], given: Any, what: str) -> Longs:
    cells = cells_in(shape, given, what)
    if len(cells) > 1:
        raise ValueError(f"{what} must be one cell, not {len(cells):,}")
    return cells[0]


def _is_mask(given: Any) -> bool:
    return getattr(given, "dtype", None) == np.bool_


def spelt_cell(cell: Any) -> str:
    return str(tuple(map(int, cell)))


def spelt_shape(shape: tuple[int, ...]) -> str:
    return " × ".join(f"{length:,}" for length in shape)

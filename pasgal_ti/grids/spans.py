"""The steps from a cell to its neighbours, and their lengths.

The 9 or 27 steps are numbered in C order. The one in the middle, to the cell itself, is not taken.
"""

import itertools
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..runtime import Array, Bundle, Floats, Longs, func, ti


@cache
def steps_of(axes: int) -> Longs:
    """Return how each step changes a cell's indices."""
    return np.array(list(itertools.product((-1, 0, 1), repeat=axes)), np.int64)


@cache
def steps_taken(axes: int, diagonals: bool) -> Longs:
    """Return the numbers of the steps that lead to a cell's neighbours."""
    moves = np.abs(steps_of(axes))
    return np.flatnonzero((moves.max(axis=1) == 1) & (diagonals | (moves.sum(axis=1) == 1)))


def steps_between(cells: Array) -> Longs:
    """Return the numbers of the steps along a path, which is given as rows of indices."""
    return np.ravel_multi_index(tuple(np.diff(cells, axis=0).T + 1), (3,) * cells.shape[1])


class Spans(Bundle):
    """The length of each step. An arc's number is its place in `lengths`.

    On a map, lengths differ from place to place. The framed grid is then cut into zones of
    2^row_bits × 2^column_bits cells, and each zone has its own `steps` lengths.
    """

    lengths: Floats
    steps: int
    zoned: bool = False
    row_bits: int = 0
    column_bits: int = 0
    zones_across: int = 1
    # These are the framed width of the window that is searched, and where it starts in the grid.
    width: int = 1
    top: int = 0
    left: int = 0

    @staticmethod
    def from_table(lengths: Floats, **zones: Any) -> "Spans":
        """The last axis of `lengths` is that of the steps. The last vector reads one more."""
        return Spans(np.append(lengths, 0.0), lengths.shape[-1], **zones)

    @staticmethod
    def even(axes: int, spacing: Any) -> "Spans":
        """Return the lengths on a grid with one spacing, or one for each axis."""
        given = np.asarray(spacing)
        is_fit = given.dtype.kind in "iuf" and given.shape in ((), (axes,))
        if not is_fit or not ((given > 0) & (given < np.inf)).all():
            raise ValueError(
                f"spacing must be a positive length, or one for each of {axes} axes, "
                f"not {spacing!r}"
            )
        moves = steps_of(axes) * given.astype(np.float64)
        return Spans.from_table(np.sqrt((moves**2).sum(axis=1)))

    @staticmethod
    def ones(axes: int) -> "Spans":
        return Spans.from_table(np.ones(3**axes))

    @property
    def are_symmetric(self) -> bool:
        """Whether each step is exactly as long as the step back."""
        return self.zones_across == 1 and self.row_bits == 0

    def in_window(self, low: Longs, width: int) -> "Spans":
        return replace(self, width=width, top=int(low[0]), left=int(low[1]))

    def of(self, cells: Array, step: Any) -> Floats:
        """Return the length of a step from each of these numbered cells."""
        if not self.zoned:
            return self.lengths[step]
        return self.lengths[self._first_arc_at(*np.divmod(cells, self.width)) + step]

    @func
    def first_arc(self, cell: int) -> int:
        first = 0
        if ti.static(self.zoned):
            row = ti.i32(ti.u32(cell) // ti.u32(self.width))
            first = self._first_arc_at(row, cell - row * self.width)
        return first

    def _first_arc_at(self, row: Any, column: Any) -> Any:
        """Both NumPy and kernels run this."""
        band = (row + self.top) >> self.row_bits
        return (band * self.zones_across + ((column + self.left) >> self.column_bits)) * self.steps

"""A raster drawn with marks on it. Needs matplotlib."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from ...geo.colours import RED
from ...geo.picture import INCHES, scale_of
from ...grids.placement import Placement
from ...io.writing import replacing
from ...runtime import Array
from ..wording import printable

# A longer raster is thinned to about so many cells, which is as many as the picture has dots.
MOST_CELLS = 1200
# More marks than this would hide the raster.
MOST_POINTS = 5000


class RasterPicture:
    """A picture whose coordinates are the raster's columns and rows."""

    def __init__(self, placement: Placement) -> None:
        self._axes: Any = Figure((INCHES, INCHES), dpi=150, layout="compressed").subplots()
        self._placement = placement
        self._stride = -(-max(placement.shape) // MOST_CELLS)

    def shade(self, values: Array, meaning: str, *, is_backdrop: bool = False) -> None:
        """Colour the cells whose values are finite. A backdrop is grey."""
        shown = np.ma.masked_invalid(self._thinned(values).astype(np.float64))
        if shown.count():
            style = scale_of(shown.compressed())
            image = self._show(shown, **style | ({"cmap": "Greys"} if is_backdrop else {}))
            bar = self._axes.figure.colorbar(image, shrink=0.5, aspect=30, pad=0.02, label=meaning)
            bar.outline.set_visible(False)

    def outline(self, classes: Array) -> None:
        """Draw the borders between classes."""
        shown = self._thinned(classes)
        is_border = np.zeros(shown.shape, bool)
        is_border[1:] = shown[1:] != shown[:-1]
        is_border[:, 1:] |= shown[:, 1:] != shown[:, :-1]
        self._show(np.ma.masked_equal(is_border, False), cmap=ListedColormap(["white"]), alpha=0.6)

    def line(self, cells: Array, name: str) -> None:
        self._axes.plot(cells[:, 1], cells[:, 0], color=RED, lw=2, label=name)

    def points(self, cells: Array, name: str) -> None:
        if len(cells) <= MOST_POINTS:
            size = min(3000 / len(cells), 45)
            style = {"edgecolors": "white", "lw": 0.6 * size / 45, "zorder": 3, "label": name}
            self._axes.scatter(cells[:, 1], cells[:, 0], size, RED, **style)

    def save(self, title: str, credit: str, path: str) -> None:
        axes, placement = self._axes, self._placement
        height, width = placement.shape
        is_south_up = placement.affine is not None and placement.affine[4] > 0
        rows = (-0.5, height - 0.5) if is_south_up else (height - 0.5, -0.5)
        axes.set(xlim=(-0.5, width - 0.5), ylim=rows, aspect=placement.aspect())
        if axes.get_legend_handles_labels()[0]:
            axes.legend(frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(0, 0))
        axes.set_axis_off()
        axes.set_title(printable(title), loc="left", fontsize=11, parse_math=False)
        with replacing(path) as file:
            axes.figure.savefig(file, format=Path(path).suffix[1:].lower(), bbox_inches="tight")

    def _thinned(self, values: Array) -> Array:
        return values[:: self._stride, :: self._stride]

    def _show(self, thinned: Array, **style: Any) -> Any:
        height, width = np.multiply(thinned.shape, self._stride) - 0.5
        extent = -0.5, width, height, -0.5
        return self._axes.imshow(thinned, extent=extent, interpolation="nearest", **style)

"""A result drawn over its streets. Needs matplotlib."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ..graph.arrow_arrays import numpy_of
from ..io.gis import geometries_of, library
from ..runtime import Array, Floats
from .picture import ACCENTS, INCHES, LINES_PER_PATH, as_text, frame, save_picture, trace

STREET_COLOUR = "#b4bcc4"
_MARKERS = {"origins": ("o", ACCENTS[1]), "destinations": ("^", "#e08e0b")}


class StreetPicture:
    """A picture to which marks are added. Its view fits them, and its legend names them."""

    def __init__(self, edges: Any) -> None:
        """`edges` is an Arrow table whose geometry is the streets."""
        self._axes: Any = Figure((INCHES, INCHES), dpi=150).subplots()
        self._shown: list[Floats] = []
        self._legend: list[Any] = []
        streets = _lines_in(edges)
        self._corners = np.concatenate(streets)
        # The more streets there are, the thinner their lines.
        width = min(max(80 / math.sqrt(len(streets)), 0.15), 1)
        for first in range(0, len(streets), LINES_PER_PATH):
            trace(self._axes, streets[first : first + LINES_PER_PATH], STREET_COLOUR, width)

    def routes(self, table: Any) -> None:
        self.lines(_lines_in(table), "route", 2.5)

    def lines(self, lines: Any, name: str, width: float) -> None:
        if len(lines):
            trace(self._axes, lines, ACCENTS[0], width, zorder=3, label=name)
            self._legend.append(self._axes.lines[-1])
            self._shown.append(np.concatenate(lines))

    def places(self, points: Floats, role: str, name: str = "") -> None:
        """Mark the origins or the destinations, as `role` says."""
        marker, colour = _MARKERS[role]
        self._legend.append(self._scatter(points, colour, marker=marker, label=name or role))

    def shaded_origins(self, points: Floats, values: Array, meaning: str) -> None:
        """Mark the origins in the colours of their values. Those without one are crosses."""
        has_value = np.isfinite(values)
        if has_value.any():
            marks = self._scatter(points[has_value], values[has_value], label="origins", zorder=5)
            self._legend.append(marks)
            bar = self._axes.figure.colorbar(marks, ax=self._axes, shrink=0.5, aspect=30, pad=0.02)
            bar.set_label(as_text(meaning), parse_math=False)
            bar.outline.set_visible(False)
        if not has_value.all():
            others = points[~has_value]
            self._legend.append(self._scatter(others, ACCENTS[0], marker="X", label="no route"))

    def areas(self, table: Any, unit: str) -> None:
        """Fill what is within each limit of any origin. The streets show through."""
        shapely = library("shapely")
        areas = geometries_of(table["geometry"], "wkb")
        limits = numpy_of(table["limit"])
        distinct = np.unique(limits)
        shades = np.linspace(0.6, 0.2, len(distinct))
        for rank, (limit, shade) in enumerate(zip(distinct, shades, strict=True)):
            # Holes stay open only if they wind against their outline, as they do in normal form.
            whole = shapely.normalize(shapely.union_all(areas[limits == limit]))
            rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(whole)))
            outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            colour = colormaps["YlGnBu"](shade)
            self._axes.add_artist(PathPatch(outline, facecolor=colour, linewidth=0, zorder=-rank))
            self._legend.append(Patch(facecolor=colour, label=f"within {limit:,.10g} {unit}"))
            self._shown.append(np.asarray(outline.vertices))

    def save(self, title: str, credit: str, path: str) -> None:
        shown = np.concatenate(self._shown)
        # A point may lie beyond the streets, and must be in view too.
        frame(self._axes, shown, np.concatenate([shown, self._corners]), geographic=True)
        self._axes.legend(
            handles=self._legend, loc="upper left", bbox_to_anchor=(0, 0), frameon=False, fontsize=9
        )
        save_picture(self._axes, title, credit, path)

    def _scatter(self, points: Floats, colours: Any, **style: Any) -> Any:
        size = min(max(6000 / max(len(points), 1), 5), 55)
        self._shown.append(points)
        style = {"zorder": 4, "edgecolors": "white", "linewidths": size / 80, **style}
        return self._axes.scatter(*points.T, size, colours, **style)


def _lines_in(table: Any) -> list[Floats]:
    shapes = table["geometry"].combine_chunks()
    points = numpy_of(shapes.values.values).reshape(-1, 2)
    lines = np.split(points, numpy_of(shapes.offsets)[1:-1])
    return [line for line in lines if len(line)]

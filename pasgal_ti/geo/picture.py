"""A result drawn over its network. Needs matplotlib."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib import path as outlines
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch

from ..io.writing import replacing
from ..runtime import Array, Floats
from .features import shapely

NETWORK_COLOUR = "#c2c9d0"
INCHES = 8
# The view spans at least this share of the network, so that a small result has surroundings.
LEAST_VIEW = 0.15
# Longer paths draw faster, but matplotlib's renderer, Agg, has a limit on the size of one.
LINES_PER_PATH = 20_000


class Picture:
    """A picture to which marks are added. Its view fits them, and its legend names them.

    Lines are a list of arrays of points, or one array of them all.
    """

    def __init__(self, network: Any, *, geographic: bool) -> None:
        self._axes: Any = Figure((INCHES, INCHES), dpi=150).subplots()
        self._geographic = geographic
        self._network = _points_of(network)
        self._shown: list[Floats] = []
        self._legend: list[Any] = []
        # The more lines there are, the thinner they are drawn.
        self._width = min(max(80 / math.sqrt(len(network) + 1), 0.15), 1.2)
        self._trace(network, NETWORK_COLOUR, self._width, zorder=1)

    def lines(self, lines: Any, name: str, colour: str, *, is_route: bool = False) -> None:
        if len(lines):
            self._trace(lines, colour, 2.5 if is_route else 2 * self._width, zorder=3, label=name)
            self._legend.append(self._axes.lines[-1])
            self._shown.append(_points_of(lines))

    def points(self, points: Floats, name: str, colour: str, marker: str = "o") -> None:
        if len(points):
            marks = self._scatter(points, colour, 6000, marker=marker, label=name, zorder=4)
            self._legend.append(marks)

    def shaded(
        self, shapes: Any, values: Array, meaning: str, *, are_classes: bool = False
    ) -> None:
        """Draw points or lines in the colours of their values, if those are finite."""
        shown = np.flatnonzero(np.isfinite(values))
        if not len(shown):
            return
        if are_classes:
            shades, style = _class_shading(values[shown].astype(int))
        else:
            shades, style = values[shown], scale_of(values[shown])
        # The highest shades are drawn last, so that they lie on top.
        order = np.argsort(shades, kind="stable")
        shown, shades = shown[order], shades[order]
        if np.ndim(shapes[0]) == 1:
            drawn = self._scatter(shapes[shown], shades, 30_000, zorder=5, **style)
        else:
            lines = [shapes[line] for line in shown]
            widths = self._width * (0.6 + 3 * np.asarray(style["norm"](shades)).clip(0, 1))
            drawn = LineCollection(
                lines, array=shades, linewidths=widths, capstyle="round", **style
            )
            self._axes.add_collection(drawn)
            self._shown.append(_points_of(lines))
        if not are_classes:
            bar = self._axes.figure.colorbar(drawn, ax=self._axes, shrink=0.5, aspect=30, pad=0.02)
            bar.set_label(_as_text(meaning), parse_math=False)
            bar.outline.set_visible(False)

    def areas(self, areas: Array, limits: Floats, unit: str) -> None:
        """Fill what is within each limit of any origin. The network shows through."""
        distinct = np.unique(limits)
        shades = np.linspace(0.6, 0.2, len(distinct))
        for rank, (limit, shade) in enumerate(zip(distinct, shades, strict=True)):
            # Holes stay open only if they wind against their outline, as they do in normal form.
            whole = shapely.normalize(shapely.union_all(areas[limits == limit]))
            rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(whole)))
            paths = (outlines.Path(ring, closed=True) for ring in rings)
            outline = outlines.Path.make_compound_path(*paths)
            colour = colormaps["YlGnBu"](shade)
            self._axes.add_artist(PathPatch(outline, facecolor=colour, linewidth=0, zorder=-rank))
            self._legend.append(Patch(facecolor=colour, label=f"within {limit:,.10g} {unit}"))
            self._shown.append(np.asarray(outline.vertices))

    def save(self, title: str, credit: str, path: str) -> None:
        """Put the title above the map and the credit below it, and save it whole or not at all."""
        axes = self._axes
        self._frame()
        if self._legend:
            corner = {"loc": "upper left", "bbox_to_anchor": (0, 0)}
            axes.legend(handles=self._legend, frameon=False, fontsize=9, **corner)
        axes.set_axis_off()
        axes.set_title(_as_text(title), loc="left", fontsize=11, parse_math=False)
        style = {"ha": "right", "va": "top", "fontsize": 8, "color": "#555"}
        axes.text(1, -0.01, credit, transform=axes.transAxes, **style)
        with replacing(path) as file:
            axes.figure.savefig(file, format=Path(path).suffix[1:].lower(), bbox_inches="tight")

    def _frame(self) -> None:
        """Centre the view on the marks, with a margin. They may lie beyond the network."""
        shown = np.concatenate(self._shown or [self._network])
        if not len(shown):
            return
        low, high = shown.min(axis=0), shown.max(axis=0)
        whole = np.ptp(np.concatenate([shown, self._network]), axis=0)
        view = np.minimum(1.3 * (high - low).max(), 1.04 * whole)
        view = np.maximum(view, LEAST_VIEW * whole.max() or 1)
        x, y = np.column_stack([low + high - view, low + high + view]) / 2
        # A degree of longitude shrinks with the cosine of the latitude.
        latitude = min(abs(shown[:, 1].mean()), 85) if self._geographic else 0
        self._axes.set(xlim=x, ylim=y, aspect=1 / math.cos(math.radians(latitude)))

    def _trace(self, lines: Any, colour: str, width: float, **style: Any) -> None:
        """Draw lines of one colour as paths with gaps, which is far quicker than a collection."""
        gap = np.full((1, 2), np.nan)
        for first in range(0, len(lines), LINES_PER_PATH):
            some = lines[first : first + LINES_PER_PATH]
            if isinstance(some, np.ndarray):
                gaps = np.broadcast_to(gap, (len(some), 1, 2))
                joined = np.concatenate([some, gaps], axis=1).reshape(-1, 2)
            else:
                joined = np.concatenate([part for line in some for part in (line, gap)])
            self._axes.plot(*joined.T, color=colour, lw=width, solid_capstyle="round", **style)

    def _scatter(self, points: Floats, colours: Any, ink: float, **style: Any) -> Any:
        """The marks share so many square points of `ink`."""
        self._shown.append(points)
        size = min(ink / len(points), 45)
        rim = 0.6 if size == 45 else 0
        return self._axes.scatter(*points.T, size, colours, edgecolors="white", lw=rim, **style)


def _points_of(lines: Any) -> Floats:
    if isinstance(lines, np.ndarray):
        return lines.reshape(-1, 2)
    return np.concatenate([np.empty((0, 2)), *lines])


def _as_text(name: str) -> str:
    """Spell out control characters, which no font has and SVG forbids."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in name)


def _class_shading(classes: Array) -> tuple[Array, dict[str, Any]]:
    """Give the largest class a colour of its own, against which the small ones stand out."""
    largest_first = np.argsort(-np.bincount(classes), kind="stable")
    ranks = np.argsort(largest_first)[classes]
    shades = np.where(ranks, (ranks - 1) % 8 + 1, 0)
    return shades, {"cmap": colormaps["tab10"], "norm": Normalize(0, 10)}


def scale_of(values: Array) -> dict[str, Any]:
    """Choose a colour scale. Where most values are small, a square root spreads them out."""
    low, high = np.percentile(values, [0, 99.9])
    is_skewed = np.median(values) - low < 0.1 * (high - low)
    norm = PowerNorm(0.5 if is_skewed else 1, low, high if high > low else low + 1)
    return {"cmap": colormaps["plasma_r" if is_skewed else "viridis"], "norm": norm}

"""Layers drawn over their network. Needs matplotlib."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure

from ..graph import Graph
from ..graph.inner import extras_of
from ..io.writing import replacing
from ..registry.drawing import Layer
from ..runtime import Array
from .shapes import lines_between

GROUND, ACCENTS, INCHES = "#cfd4d9", ("#d1495b", "#1d3557"), 8
CLASSES = ("component", "cut_class")  # columns whose numbers are only names
LEAST_VIEW = 0.15  # of the network, around a small result


def _trace(axes: Any, lines: Any, colour: str, width: float, **style: Any) -> None:
    """As one path with gaps, which is far quicker than a collection."""
    gap = np.full((1, 2), np.nan)
    if isinstance(lines, np.ndarray):
        joined = np.concatenate([lines, np.broadcast_to(gap, (len(lines), 1, 2))], 1).reshape(-1, 2)
    else:
        joined = np.concatenate([gap, *(part for line in lines for part in (line, gap))])
    axes.plot(*joined.T, color=colour, linewidth=width, solid_capstyle="round", **style)


def _as_text(name: str) -> str:
    """Without control characters, which no font has and SVG forbids."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in name)


def _shading(values: Array, are_classes: bool) -> tuple[Array, dict[str, Any]]:
    """Classes go by size, so that the small ones stand out against the largest."""
    if are_classes:
        ranks = np.argsort(np.argsort(-np.bincount(values.astype(int)), kind="stable"))[
            values.astype(int)
        ]
        return np.where(ranks, (ranks - 1) % 8 + 1, 0), {
            "cmap": colormaps["tab10"],
            "norm": Normalize(0, 10),
        }
    low, high = np.percentile(values, [0, 99.9])
    is_skewed = np.median(values) - low < 0.1 * (high - low)
    norm = PowerNorm(0.5 if is_skewed else 1, low, high if high > low else low + 1, clip=True)
    return values, {"cmap": colormaps["plasma_r" if is_skewed else "viridis"], "norm": norm}


def _draw(axes: Any, graph: Graph, layer: Layer, accent: str, width: float) -> Array:
    """Returns the vertices that it shows."""
    points, name = np.asarray(graph.coordinates), next(iter(layer.columns), "")
    if not name or layer.is_one_line:
        if len(layer.ends) == 2:
            thick = 2.5 if layer.is_one_line else 2 * width
            _trace(axes, lines_between(graph, *layer.ends), accent, thick, label=layer.name)
        else:
            size = 45 if len(layer.ends[0]) < 20 else 6 * width**2
            axes.scatter(
                *points[layer.ends[0]].T, size, accent, linewidths=0, zorder=3, label=layer.name
            )
        return np.concatenate(layer.ends)
    values: Array = np.ma.filled(np.ma.asarray(layer.columns[name], float), np.nan)
    shown = np.flatnonzero(np.isfinite(values) & ((values >= 0) | (name != "distance")))
    if not len(shown):
        return shown
    # A user's column of amounts may have such a name too.
    are_classes = name in CLASSES and layer.columns[name].dtype.kind in "iu"
    shades, style = _shading(values[shown], are_classes)
    order = np.argsort(shades, kind="stable")
    ends, shades = [side[shown[order]] for side in layer.ends], shades[order]
    if len(ends) == 2:
        widths = width * (0.6 + 3 * np.asarray(style["norm"](shades)))
        lines = lines_between(graph, *ends)
        drawn = axes.add_collection(
            LineCollection(
                list(lines), array=shades, linewidths=widths, capstyle="round", zorder=2, **style
            )
        )
    else:
        size = min(60_000 / len(shades), 30)
        drawn = axes.scatter(*points[ends[0]].T, size, shades, linewidths=0, zorder=2, **style)
    if not are_classes:
        bar = axes.figure.colorbar(drawn, ax=axes, shrink=0.5, aspect=30, pad=0.02)
        bar.set_label(_as_text(name), parse_math=False)
        bar.outline.set_visible(False)
    return np.concatenate(ends)


def draw_map(graph: Graph, layers: Sequence[Layer], title: str, path: str) -> None:
    points, extras = np.asarray(graph.coordinates), extras_of(graph)
    figure = Figure((INCHES, INCHES), dpi=150)
    axes, width = figure.subplots(), min(max(70 / math.sqrt(len(points)), 0.15), 1.2)
    streets = lines_between(graph, *graph.to_undirected().edges())
    for first in range(0, len(streets), 20_000):  # Agg has a limit on one path
        _trace(axes, streets[first : first + 20_000], GROUND, width, zorder=1)
    drawn = [_draw(axes, graph, layer, ACCENTS[i % 2], width) for i, layer in enumerate(layers)]
    shown = points[np.concatenate(drawn)] if sum(map(len, drawn)) else points
    stretch = (
        1 / math.cos(math.radians(min(abs(shown[:, 1].mean()), 85))) if extras.geographic else 1
    )
    low, high, whole = shown.min(axis=0), shown.max(axis=0), np.ptp(points, axis=0)
    view = np.maximum(
        np.minimum(1.3 * (high - low).max(), 1.04 * whole), LEAST_VIEW * whole.max() or 1
    )
    x, y = np.column_stack([low + high - view, low + high + view]) / 2
    axes.set(xlim=x, ylim=y, aspect=stretch)
    axes.set_axis_off()
    axes.set_title(_as_text(title), loc="left", fontsize=11, parse_math=False)
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(0, 0), frameon=False, fontsize=9)
    axes.text(
        1,
        -0.01,
        extras.credit,
        transform=axes.transAxes,
        ha="right",
        va="top",
        fontsize=8,
        color="#555",
    )
    with replacing(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), bbox_inches="tight")

"""Layers drawn over their network. Needs matplotlib."""

import math
from collections.abc import Sequence
from itertools import cycle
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

NETWORK_COLOUR = "#cfd4d9"
# Layers without values take these colours in turn.
ACCENTS = ("#d1495b", "#1d3557")
INCHES = 8
# The numbers in these columns only name classes, so they get distinct colours and no scale.
CLASSES = ("component", "cut_class")
# The view spans at least this share of the network, so that a small result has surroundings.
LEAST_VIEW = 0.15
# Longer paths draw faster, but matplotlib's renderer, Agg, has a limit on the size of one.
LINES_PER_PATH = 20_000


def trace(axes: Any, lines: Any, colour: str, width: float, **style: Any) -> None:
    """Draw lines of one colour as one path with gaps, which is far quicker than a collection."""
    gap = np.full((1, 2), np.nan)
    if isinstance(lines, np.ndarray):
        gaps = np.broadcast_to(gap, (len(lines), 1, 2))
        joined = np.concatenate([lines, gaps], axis=1).reshape(-1, 2)
    else:
        joined = np.concatenate([gap, *(part for line in lines for part in (line, gap))])
    axes.plot(*joined.T, color=colour, linewidth=width, solid_capstyle="round", **style)


def as_text(name: str) -> str:
    """Spell out control characters, which no font has and SVG forbids."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in name)


def _class_shading(classes: Array) -> tuple[Array, dict[str, Any]]:
    """Give the largest class a colour of its own, against which the small ones stand out."""
    largest_first = np.argsort(-np.bincount(classes), kind="stable")
    ranks = np.argsort(largest_first)[classes]
    shades = np.where(ranks, (ranks - 1) % 8 + 1, 0)
    return shades, {"cmap": colormaps["tab10"], "norm": Normalize(0, 10)}


def _scale_of(values: Array) -> dict[str, Any]:
    """Choose a colour scale. Where most values are small, a square root spreads them out."""
    low, high = np.percentile(values, [0, 99.9])
    is_skewed = np.median(values) - low < 0.1 * (high - low)
    norm = PowerNorm(0.5 if is_skewed else 1, low, high if high > low else low + 1, clip=True)
    return {"cmap": colormaps["plasma_r" if is_skewed else "viridis"], "norm": norm}


def _draw_plain(axes: Any, graph: Graph, layer: Layer, colour: str, width: float) -> Array:
    """Draw a layer in one colour, and return the vertices that it shows."""
    if len(layer.ends) == 2:
        thickness = 2.5 if layer.is_one_line else 2 * width
        trace(axes, lines_between(graph, *layer.ends), colour, thickness, label=layer.name)
    else:
        x, y = np.asarray(graph.coordinates)[layer.ends[0]].T
        size = 45 if len(x) < 20 else 6 * width**2
        axes.scatter(x, y, size, colour, linewidths=0, zorder=3, label=layer.name)
    return np.concatenate(layer.ends)


def _draw_shaded(axes: Any, graph: Graph, layer: Layer, name: str, width: float) -> Array:
    """Draw a layer coloured by its column `name`, and return the vertices that it shows."""
    values: Array = np.ma.filled(np.ma.asarray(layer.columns[name], float), np.nan)
    has_value = np.isfinite(values)
    if name == "distance":
        has_value &= values >= 0  # A negative count of hops means that a vertex was not reached.
    shown = np.flatnonzero(has_value)
    if not len(shown):
        return shown
    # A user's column of amounts may have the name of a column of classes, so its type counts too.
    are_classes = name in CLASSES and layer.columns[name].dtype.kind in "iu"
    if are_classes:
        shades, style = _class_shading(values[shown].astype(int))
    else:
        shades = values[shown]
        style = _scale_of(shades)
    # The highest shades are drawn last, so that they lie on top.
    order = np.argsort(shades, kind="stable")
    ends = [side[shown[order]] for side in layer.ends]
    shades = shades[order]
    if len(ends) == 2:
        widths = width * (0.6 + 3 * np.asarray(style["norm"](shades)))
        lines = list(lines_between(graph, *ends))
        drawn = LineCollection(
            lines, array=shades, linewidths=widths, capstyle="round", zorder=2, **style
        )
        axes.add_collection(drawn)
    else:
        x, y = np.asarray(graph.coordinates)[ends[0]].T
        size = min(60_000 / len(shades), 30)
        drawn = axes.scatter(x, y, size, shades, linewidths=0, zorder=2, **style)
    if not are_classes:
        bar = axes.figure.colorbar(drawn, ax=axes, shrink=0.5, aspect=30, pad=0.02)
        bar.set_label(as_text(name), parse_math=False)
        bar.outline.set_visible(False)
    return np.concatenate(ends)


def frame(axes: Any, shown: Array, points: Array, geographic: bool) -> None:
    """Centre the view on the points that are `shown`, with a margin, within the whole network."""
    low, high = shown.min(axis=0), shown.max(axis=0)
    whole = np.ptp(points, axis=0)
    view = np.minimum(1.3 * (high - low).max(), 1.04 * whole)
    view = np.maximum(view, LEAST_VIEW * whole.max() or 1)
    x, y = np.column_stack([low + high - view, low + high + view]) / 2
    stretch = 1.0
    if geographic:
        # A degree of longitude shrinks with the cosine of the latitude.
        latitude = min(abs(shown[:, 1].mean()), 85)
        stretch = 1 / math.cos(math.radians(latitude))
    axes.set(xlim=x, ylim=y, aspect=stretch)


def draw_map(graph: Graph, layers: Sequence[Layer], title: str, path: str) -> None:
    """Draw the network in grey and the layers over it, and save the picture at `path`."""
    points = np.asarray(graph.coordinates)
    extras = extras_of(graph)
    figure = Figure((INCHES, INCHES), dpi=150)
    axes = figure.subplots()
    # The more vertices there are, the thinner the lines.
    width = min(max(70 / math.sqrt(len(points)), 0.15), 1.2)
    streets = lines_between(graph, *graph.to_undirected().edges())
    for first in range(0, len(streets), LINES_PER_PATH):
        trace(axes, streets[first : first + LINES_PER_PATH], NETWORK_COLOUR, width, zorder=1)
    drawn = []
    for layer, accent in zip(layers, cycle(ACCENTS)):
        column = next(iter(layer.columns), "")
        if column and not layer.is_one_line:
            drawn.append(_draw_shaded(axes, graph, layer, column, width))
        else:
            drawn.append(_draw_plain(axes, graph, layer, accent, width))
    shown = points[np.concatenate(drawn)] if sum(map(len, drawn)) else points
    frame(axes, shown, points, extras.geographic)
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(0, 0), frameon=False, fontsize=9)
    save_picture(axes, title, extras.credit, path)


def save_picture(axes: Any, title: str, credit: str, path: str) -> None:
    """Put the title above a map and the credit below it, and save it whole or not at all."""
    axes.set_axis_off()
    axes.set_title(as_text(title), loc="left", fontsize=11, parse_math=False)
    axes.text(
        1,
        -0.01,
        credit,
        transform=axes.transAxes,
        ha="right",
        va="top",
        fontsize=8,
        color="#555",
    )
    with replacing(path) as file:
        axes.figure.savefig(file, format=Path(path).suffix[1:].lower(), bbox_inches="tight")

"""Points, where a command takes a label: lat=-30.03,lon=-51.23, or x=3,y=4 in a plane."""

import re
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.inner import extras_of
from ...graph.nearest import Extent
from ...io.tables.axes import AXES
from ...runtime import Floats, Ints

SPELLING = "lat=-30.03,lon=-51.23"
_PART = rf"\s*({'|'.join(AXES.values())})\s*=\s*([+-]?[\d.]+(?:e[+-]?\d+)?)\s*"
_POINT = re.compile(rf"{_PART}[,; ]{_PART}", re.I)


class EntryError(ValueError):
    """An error in the entry at `position` of a list of labels or points."""

    def __init__(self, reason: str, position: int) -> None:
        super().__init__(reason)
        self.position = position


def axis_named(word: str) -> str | None:
    return next((axis for axis, names in AXES.items() if re.fullmatch(names, word, re.I)), None)


def point_in(text: Any) -> dict[str | None, float] | None:
    """Return the value on each axis if a text spells a point, and otherwise None."""
    found = _POINT.fullmatch(text) if isinstance(text, str) else None
    if not found:
        return None
    try:
        return {axis_named(found[1]): float(found[2]), axis_named(found[3]): float(found[4])}
    except ValueError:
        return None


def axes_of(graph: Graph) -> tuple[str, str]:
    return ("lon", "lat") if extras_of(graph).geographic else ("x", "y")


def xy_of(graph: Graph, point: dict[str | None, float], position: int) -> list[float]:
    """Return a point's x and y, if it is written in the axes that the graph has."""
    if graph.coordinates is None:
        raise EntryError(
            "this graph has no coordinates, so it takes labels and no points", position
        )
    if point.keys() == {"x", "y"}:
        return [point["x"], point["y"]]
    if point.keys() != set(axes_of(graph)):
        example = (
            SPELLING
            if extras_of(graph).geographic
            else "x=3,y=4, as its coordinates are not geographic"
        )
        raise EntryError(f"a point of this graph is written like {example}", position)
    return [point[axis] for axis in axes_of(graph)]


def snapped(graph: Graph, points: Floats) -> Ints:
    """Return the vertex nearest to each point. One far off the map is refused as a mistake."""
    if not len(points):
        return np.empty(0, np.int32)
    if (is_missing := np.isnan(points).any(axis=1)).any():
        raise EntryError("its coordinates are missing", int(is_missing.argmax()))
    geographic = extras_of(graph).geographic
    bounds = (360, 90) if geographic else np.finfo(float).max
    invalid = ~(np.abs(points) <= bounds).all(axis=1)
    if invalid.any():
        raise EntryError("a point has no valid latitude and longitude", int(invalid.argmax()))
    extent = Extent(np.asarray(graph.coordinates), geographic)
    far = extent.is_outside(points)
    if far.any():
        at = int(far.argmax())
        x, y = axes_of(graph)
        low, high = extent.low, extent.high
        raise EntryError(
            f"the point {y}={points[at, 1]:g},{x}={points[at, 0]:g} is far off the map, which "
            f"spans {y}={low[1]:.5g} to {high[1]:.5g} and {x}={low[0]:.5g} to {high[0]:.5g}",
            at,
        )
    return graph.nearest_vertex(*points.T)

"""Points, where a command takes a label: lat=-30.03,lon=-51.23, or x=3,y=4 in a plane."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.extras import great_circle
from ..graph.inner import extras_of
from ..io.tables.axes import AXES
from ..runtime import Floats, Ints

SPELLING = "lat=-30.03,lon=-51.23"
LEAST_MARGIN = 1000  # metres beyond the map within which a point is always taken
_PART = rf"\s*({'|'.join(AXES.values())})\s*=\s*([+-]?[\d.]+(?:e[+-]?\d+)?)\s*"
_POINT = re.compile(rf"{_PART}[,; ]{_PART}", re.I)


class PlacedError(ValueError):
    """Is about one entry of a list."""

    def __init__(self, reason: str, place: int) -> None:
        super().__init__(reason)
        self.place = place


def axis_named(word: str) -> str | None:
    return next((axis for axis, names in AXES.items() if re.fullmatch(names, word, re.I)), None)


def point_in(text: Any) -> dict[str | None, float] | None:
    found = _POINT.fullmatch(text) if isinstance(text, str) else None
    with suppress(ValueError):
        return found and {axis_named(found[i]): float(found[i + 1]) for i in (1, 3)}
    return None


def axes_of(graph: Graph) -> tuple[str, str]:
    return ("lon", "lat") if extras_of(graph).geographic else ("x", "y")


def xy_of(graph: Graph, point: dict[str | None, float], place: int) -> list[float]:
    if graph.coordinates is None:
        raise PlacedError("this graph has no coordinates, so it takes labels and no points", place)
    if point.keys() != set(axes_of(graph)):
        example = (
            SPELLING
            if extras_of(graph).geographic
            else "x=3,y=4, as its coordinates are not geographic"
        )
        raise PlacedError(f"a point of this graph is written like {example}", place)
    return [point[axis] for axis in axes_of(graph)]


def snapped(graph: Graph, points: Floats) -> Ints:
    """The nearest vertices. A point far off the map is more likely a mistake than meant."""
    if not len(points):
        return np.empty(0, np.int32)
    coordinates, geographic = np.asarray(graph.coordinates), extras_of(graph).geographic
    if (
        bad := ~(np.abs(points) <= ((360, 90) if geographic else np.finfo(float).max)).all(axis=1)
    ).any():
        raise PlacedError("a point has no valid latitude and longitude", int(bad.argmax()))
    apart = great_circle if geographic else lambda a, b: np.linalg.norm(a - b, axis=-1)
    low, high = coordinates.min(axis=0), coordinates.max(axis=0)
    margin = max(float(apart(low, high)) / 4, LEAST_MARGIN * geographic)
    if (far := apart(points, np.clip(points, low, high)) > margin).any():
        at, (x, y) = int(far.argmax()), axes_of(graph)
        raise PlacedError(
            f"the point {y}={points[at, 1]:g},{x}={points[at, 0]:g} is far off the map, which "
            f"spans {y}={low[1]:.5g} to {high[1]:.5g} and {x}={low[0]:.5g} to {high[0]:.5g}",
            at,
        )
    return graph.nearest_vertex(*points.T)

"""The speeds and directions that a user gives for lines."""

import numbers
from typing import Any

import numpy as np

from ...graph.warning import warn
from ...io.gis import Features
from ...io.osm.profiles import CYCLING
from ...io.osm.speeds import WALKING
from ...runtime import Array, Floats

USUAL_SPEEDS = {"drive": 30, "bike": CYCLING, "walk": WALKING}
# These say whether a line is open along its direction, and against it. FT is "from-to", and F and
# T are as in OSMnx.
_DIRECTIONS = {
    **dict.fromkeys(("", "no", "n", "false", "0", "b", "both", "none"), (True, True)),
    **dict.fromkeys(("yes", "y", "true", "1", "ft", "f", "forward"), (True, False)),
    **dict.fromkeys(("-1", "reverse", "tf", "t", "backward"), (False, True)),
}


def checked_speed(speed: Any) -> float:
    if np.ndim(speed):
        raise TypeError("speed must be one number of km/h, or the name of a column of the lines")
    is_number = isinstance(speed, numbers.Real) and not isinstance(speed, bool)
    if not (is_number and 0 < speed < np.inf):
        raise ValueError(f"speed must be a number of km/h above 0 here, not {speed!r}")
    return float(speed)


def speeds_by_side(features: Features, mode: str, speed: Any, oneway: str | None) -> Floats:
    """Return a row for each line, with its km/h along it and against it."""
    count = len(features.geometries)
    if isinstance(speed, str):
        speeds = _speeds_in(features, speed)
    else:
        speeds = np.full(count, USUAL_SPEEDS[mode] if speed is None else checked_speed(speed))
    is_open = np.ones((count, 2)) if oneway is None else _directions_in(features, oneway)
    return speeds[:, None] * is_open


def _speeds_in(features: Features, name: str) -> Floats:
    values = features.column(name)
    speeds = np.array([_number(value) for value in values])
    is_bad = ~((speeds >= 0) & (speeds < np.inf))
    if is_bad.any():
        row = int(is_bad.argmax())
        raise ValueError(f"{name!r} needs a speed in km/h, and row {row} has {values[row]!r}")
    return speeds


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan


def _directions_in(features: Features, name: str) -> Array:
    values = features.column(name)
    words = [str(value).strip().lower().removesuffix(".0") for value in values]
    meanings = dict(_DIRECTIONS)
    if {"ft", "tf"} & set(words):  # In ArcGIS's scheme, N means that neither direction is open.
        meanings["n"] = False, False
    for row, word in enumerate(words):
        if word not in meanings:
            raise ValueError(
                f"{name!r} needs yes, no or -1 (against the line), and row {row} has "
                f"{values[row]!r}"
            )
    if words and set(words) <= {"t", "f"}:
        warn(
            f"{name!r} has only T and F, so every line is one-way: F along it, and T against it; "
            "if they mean true and false, write yes and no"
        )
    return np.array([meanings[word] for word in words]).reshape(-1, 2)

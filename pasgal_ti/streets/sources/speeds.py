"""The speeds and directions that a user gives, for lines or for the edges of a map."""

import numbers
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ...geo.features import Features
from ...geo.points import floats_of
from ...graph.by_label import aligned
from ...graph.messages import option
from ...graph.tabular.directions import Role, RowError, Words, direction_columns, one_way_sides
from ...runtime import Array, Floats, Longs
from ..network import Network
from ..osm.profiles import CYCLING
from ..osm.speeds import WALKING, stated_limit

USUAL_SPEEDS = {"drive": 30, "bike": CYCLING, "walk": WALKING}


def checked_speed(speed: Any) -> float:
    if np.ndim(speed):
        raise TypeError("speed must be one number of km/h, or the name of a column of the lines")
    is_number = isinstance(speed, numbers.Real) and not isinstance(speed, bool)
    if not (is_number and 0 < speed < np.inf):
        raise ValueError(f"speed must be a number of km/h above 0 here, not {speed!r}")
    return float(speed)


def speeds_by_side(
    features: Features, rows: Longs, mode: str, speed: Any, oneway: str | bool | None
) -> Floats:
    """Return the km/h along and against the lines in these rows. Other rows may hold anything."""
    if isinstance(speed, str):
        speeds = _speeds_in(features, rows, speed)
    elif speed is not None:
        speeds = np.full(len(rows), checked_speed(speed))
    else:
        limits, classes = features.any_column("maxspeed"), features.any_column("highway")
        speeds = usual_speeds(mode, limits, classes)[rows]
    return speeds[:, None] * _open_sides(features, rows, mode, oneway)


def usual_speeds(mode: str, limits: list[Any], classes: list[Any]) -> Floats:
    """Cars go by OpenStreetMap's `maxspeed`, of which a merged edge may have several."""

    @cache
    def speed_at(limit: str, highway: str) -> float:
        return stated_limit(limit.replace(",", "."), highway) or USUAL_SPEEDS[mode]

    if mode != "drive":
        return np.full(len(limits), float(USUAL_SPEEDS[mode]))
    texts = (";".join(map(str, own)) if isinstance(own, list) else str(own) for own in limits)
    return np.array(list(map(speed_at, texts, map(str, classes))), float)


def _speeds_in(features: Features, rows: Longs, name: str) -> Floats:
    values = features.column(name)
    speeds = np.array([_number(values[row]) for row in rows])
    is_bad = ~((speeds >= 0) & (speeds < np.inf))
    if is_bad.any():
        row = rows[is_bad.argmax()]
        raise ValueError(f"{name!r} needs a speed in km/h, and row {row} has {values[row]!r}")
    return speeds


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan


def _open_sides(features: Features, rows: Longs, mode: str, oneway: str | bool | None) -> Array:
    """Walkers heed a column of one-way streets only if it is named."""
    names = [str(name) for name in features.names]
    if oneway is True:
        raise TypeError("oneway must be the name of a column of the lines, or False")
    if oneway is None and mode != "walk":
        found = direction_columns(names, None).get(Role.ONE_WAY)
        oneway = None if found is None else names[found]
    if oneway is None or oneway is False:
        return np.ones((len(rows), 2))
    values = features.column(oneway)
    try:
        return np.column_stack(one_way_sides(Words([values[row] for row in rows], oneway)))
    except RowError as error:
        advice = option("oneway", False) + " ignores the column"
        raise ValueError(f"row {rows[error.row]}: {error.reason}; " + advice) from None


def at_speeds(network: Network, kmh: Any) -> Network:
    """Return the network with a new speed for each edge, or one for all."""
    metres = network.metres
    speeds = _checked_speeds(kmh, len(metres))
    seconds = np.divide(3.6 * metres, speeds, np.full(len(metres), np.inf), where=speeds > 0)
    network = replace(network, seconds=seconds)
    return network.with_own_pace() if np.ndim(kmh) == 0 else network


def _checked_speeds(kmh: Any, count: int) -> Floats:
    kmh = aligned(kmh, np.arange(count), "kmh")
    speeds = np.asarray(kmh)
    if speeds.dtype.kind not in "iuf":
        raise TypeError(f"speeds must be numbers, not {speeds.dtype}")
    if speeds.shape not in ((), (count,)):
        raise ValueError(f"there are {count:,} edges, but the speeds have shape {speeds.shape}")
    speeds = np.broadcast_to(floats_of(kmh), count)
    is_bad = ~((speeds >= 0) & (speeds < np.inf))
    if is_bad.any():
        edge = is_bad.argmax()
        raise ValueError(f"edge {edge} has the speed {speeds[edge]:g}; it must be 0 or more km/h")
    return speeds

"""Telling from their names which columns of a table hold coordinates."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...graph.tabular.column_names import MOST_NAMES, words_of

AXES = {"lon": "lon|lng|long|longitude", "lat": "lat|latitude", "x": "x", "y": "y"}
_ORIGIN = "origin|orig|o|from|source|src|start|pickup|pu|begin|departure|dep|home|a|1"
_DESTINATION = "destination|dest|d|to|target|dst|end|dropoff|do|arrival|arr|work|b|2"
_PLANAR_WORDS = {"x": ("x", "xcoord", "easting"), "y": ("y", "ycoord", "northing")}
# Only these words may stand beside x and y, because pandas calls merged columns jobs_x and jobs_y.
_BESIDE_PLANAR = re.compile(
    "point|coords?|coordinates?|pos|position|loc|location|centroid|cent(er|re)|geom|geometry|"
    rf"utm|wgs|gps|proj|m|stop|node|place|site|station|\d+|{_ORIGIN}|{_DESTINATION}"
)


@dataclass(frozen=True)
class PointColumns:
    """The positions of the two columns that make a point."""

    x: int
    y: int
    in_degrees: bool  # The names say longitude and latitude.
    subject: tuple[str, ...] = ()  # The other words of both names, as "stop" in stop_lat.


def point_columns(names: Sequence[str]) -> list[PointColumns]:
    """Find each pair of columns whose names differ in the axis alone, from left to right."""
    found: dict[tuple[int, int], PointColumns] = {}
    for x_axis, y_axis in (("lon", "lat"), ("x", "y")):
        xs = _columns_by_subject(names, x_axis)
        ys = _columns_by_subject(names, y_axis)
        for subject in xs:
            for x, y in zip(xs[subject], ys.get(subject, ()), strict=False):
                found.setdefault((x, y), PointColumns(x, y, x_axis == "lon", subject))
    return sorted(found.values(), key=lambda point: min(point.x, point.y))


def named_trip(points: Sequence[PointColumns]) -> tuple[PointColumns, PointColumns] | None:
    """Pick the origin and the destination among the points, if their names tell them apart."""
    origins = [point for point in points if _is_about(point, _ORIGIN)]
    destinations = [point for point in points if _is_about(point, _DESTINATION)]
    if len(origins) == len(destinations) == 1 and origins != destinations:
        return origins[0], destinations[0]
    return None


def _is_about(point: PointColumns, pattern: str) -> bool:
    spellings = *point.subject, "".join(point.subject)
    return any(re.fullmatch(pattern, word) for word in spellings)


def _columns_by_subject(names: Sequence[str], axis: str) -> dict[tuple[str, ...], list[int]]:
    columns: dict[tuple[str, ...], list[int]] = {}
    for column, name in enumerate(names[:MOST_NAMES]):
        for subject in dict.fromkeys(_subjects(words_of(name), axis)):
            columns.setdefault(subject, []).append(column)
    return columns


def _subjects(words: tuple[str, ...], axis: str) -> Iterator[tuple[str, ...]]:
    """Yield what is left of a name, for each way to find the axis in it."""
    for place, word in enumerate(words):
        others = words[:place] + words[place + 1 :]
        if axis in _PLANAR_WORDS:
            if word in _PLANAR_WORDS[axis] and all(map(_BESIDE_PLANAR.fullmatch, others)):
                yield others
            continue
        for spelling in AXES[axis].split("|"):
            if word == spelling:
                yield others
            elif word.endswith(spelling):
                yield (word.removesuffix(spelling), *others)
            elif word.startswith(spelling):
                yield (word.removeprefix(spelling), *others)

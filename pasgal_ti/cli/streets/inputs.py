"""Reading the map and the points of a command, and putting the points on the streets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...graph.warning import warn
from ...io.errors import GraphFormatError, spelling_flags
from ...io.formats.native import STREETS_KEY
from ...io.options import Options, checked
from ...io.point_files import Choices, read_points
from ...io.source import opened, protecting_inputs
from ...runtime import Array
from ...streets import Places, Streets
from ...streets.points import Points, degrees_of
from ..common import column_key, number_or_word
from ..points import SPELLING, point_in
from ..report import gathering_doubts
from .flags import MapReading, PointsReading

# A reader's error may advise an option. This gives the flag that sets it for a file of points.
_FLAGS = {
    "x_column": "lon-column",
    "y_column": "lat-column",
    "default_weight": "default-value",
    **{
        name: f"places-{name}"
        for name in ("layer", "crs", "header", "delimiter", "encoding", "decimal")
    },
}
_CHOICES = "id_column", "lat_column", "lon_column", "layer", "crs"


@dataclass(frozen=True)
class Listed:
    """The points of one file or argument, which messages call `name`."""

    name: str
    points: Points
    id_column: str | None = None
    values: dict[str, Array] = field(default_factory=dict)


def read_map(path: str, reading: MapReading) -> Streets:
    # Prepared streets keep their own network unless one is named.
    network: dict[str, Any] = {} if reading.network is None else {"network": reading.network}
    with spelling_flags({"network": "network"}):
        return Streets.read(
            path,
            **network,
            layer=column_key(reading.layer),
            speed=number_or_word(reading.speed),
            oneway=reading.oneway,
            tolerance=reading.tolerance,
            crs=reading.crs,
            max_expansion=reading.max_expansion,
        )


def refuse_replacing_other_data(path: str, map: str) -> None:
    """Only prepared streets are replaced, as a pattern such as *.osm names a map in their place."""
    # That it would replace the input is said when the map is opened.
    if not Path(path).is_file() or (Path(map).is_file() and Path(path).samefile(map)):
        return
    with protecting_inputs(), opened(path, Options()) as source:
        if source.head and not (source.head.startswith(b"ARROW1") and STREETS_KEY in source.head):
            raise GraphFormatError("it holds no prepared streets, so it is not replaced")


def typed_point(text: str, name: str) -> Listed:
    point = point_in(text)
    if not point or point.keys() != {"lat", "lon"}:
        raise ValueError(f"{name} must name its axes, like {SPELLING}, and is {text!r}")
    if abs(point["lat"]) > 90 or abs(point["lon"]) > 360:
        raise ValueError(f"{name} has no valid latitude and longitude: {text}")
    return Listed(name, Points(np.array([[point["lon"], point["lat"]]]), np.arange(1)))


def read_files(
    paths: Sequence[str],
    reading: PointsReading,
    max_expansion: float | None,
    value_columns: Sequence[str] = (),
    default_value: float | None = None,
) -> list[Listed]:
    """Read the origins and any destinations. The values are those of the last file."""
    found = []
    unused = set(_CHOICES)
    for side, path in enumerate(paths):
        choices = _choices(reading, side, len(paths))
        options = Options(
            weight=False,
            holds_a_graph=False,
            header=reading.places_header,
            delimiter=_said(reading, "delimiter", side, len(paths)),
            encoding=_said(reading, "encoding", side, len(paths)),
            decimal=_said(reading, "decimal", side, len(paths)),
            default_weight=default_value,
            max_expansion=max_expansion,
        )
        keys = [column_key(key) or 0 for key in value_columns] if side == len(paths) - 1 else []
        with spelling_flags(_FLAGS):
            found.append(_listed(path, checked(options), choices, keys))
        unused &= choices.unused
    for name in sorted(unused):
        value = _said(reading, name, 0, len(paths))
        raise ValueError(f"{_flag_of(name)} {value} fits neither {' nor '.join(paths)}")
    return found


def on_streets(streets: Streets, listed: Listed, within: float) -> Places:
    """Snap points. If none is near a street, the map or the coordinates are the wrong ones."""
    with gathering_doubts() as doubts:
        places = streets.snap(listed.points, within=within)
    for doubt in doubts:
        # The order of the axes matters to an array, but here they have names.
        reason = doubt.removesuffix(", and the longitude comes first")
        if len(places) == 1:
            reason = "the point cannot be routed" + reason.rpartition("cannot be routed")[2]
        if not places.found.any():
            raise GraphFormatError(reason, listed.name)
        warn(f"{listed.name}: {reason}")
    return places


def _listed(path: str, options: Options, choices: Choices, keys: list[str | int]) -> Listed:
    file = read_points(path, options, choices, keys)
    degrees = file.degrees
    if file.features is not None:
        try:
            with gathering_doubts() as doubts:
                degrees = degrees_of(file.features)
        except ValueError as error:
            raise GraphFormatError(str(error), path) from None
        for doubt in doubts:
            warn(f"{path}: {doubt}")
    assert degrees is not None
    return Listed(path, Points(degrees, file.ids), file.id_column, file.values)


def _flag_of(name: str) -> str:
    return "--" + _FLAGS.get(name, name).replace("_", "-")


def _given(reading: PointsReading, name: str) -> Sequence[str]:
    return getattr(reading, _FLAGS.get(name, name).replace("-", "_")) or ()


def _said(reading: PointsReading, name: str, side: int, files: int) -> str | None:
    """Return a flag's value for one of the files. An empty text leaves the choice open."""
    values = _given(reading, name)
    if len(values) > files:
        raise ValueError(f"{_flag_of(name)} is given more often than there are files of points")
    return (values[side % len(values)] or None) if values else None


def _choices(reading: PointsReading, side: int, files: int) -> Choices:
    said: dict[str, Any] = {}
    for name in _CHOICES:
        if value := _said(reading, name, side, files):
            said[name] = value if name == "crs" else column_key(value)
    shared = frozenset(name for name in said if len(_given(reading, name)) < files)
    return Choices(said, shared)

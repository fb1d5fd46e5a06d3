"""Reading the map and the points of a command, and putting the points on the streets."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...geo.point_files import Ground, PlaceFile
from ...geo.points import Points
from ...graph.warning import warn
from ...io.errors import GraphFormatError
from ...io.formats.native import STREETS_KEY
from ...io.options import Options
from ...io.source import opened, protecting_inputs
from ...runtime import Floats
from ...streets import Places, Streets
from ...streets.places import Snapping
from ...streets.streets import places_on
from ..flags import column_key, number_or_word
from ..inputs.places import PairsReading, PlacesReading, ValuesReading
from ..inputs.points import SPELLING, point_in
from .flags import MapReading, Routing


def read_map(path: str, reading: MapReading) -> Streets:
    # Prepared streets keep their own network unless one is named.
    network: dict[str, Any] = {} if reading.network is None else {"network": reading.network}
    return Streets.read(
        path,
        **network,
        layer=column_key(reading.layer),
        speed=number_or_word(reading.speed),
        oneway=False if reading.no_oneway else reading.oneway,
        level=reading.level,
        tags=reading.tag or (),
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


def typed_point(text: str, name: str) -> PlaceFile:
    point = point_in(text) or {}
    if point.keys() not in ({"lat", "lon"}, {"x", "y"}):
        raise ValueError(f"{name} must name its axes, like {SPELLING}, and is {text!r}")
    x, y = (point[axis] for axis in (("x", "y") if "x" in point else ("lon", "lat")))
    if abs(y) > 90 or abs(x) > 360:
        raise ValueError(f"{name} has no valid latitude and longitude: {text}")
    return _numbered(name, np.array([[x, y]]))


def read_files(
    paths: Sequence[str],
    places: PlacesReading,
    reading: MapReading,
    values: ValuesReading | None = None,
) -> list[PlaceFile]:
    return places.read(paths, Ground(), reading.max_expansion, values)


def read_pairs(path: str, pairs: PairsReading, reading: MapReading) -> list[PlaceFile]:
    files = []
    for end in pairs.read(path, True, reading.max_expansion):
        points = end.points
        if points is None:
            texts = map(str, end.labels or [])
            points = np.array([points_of(typed_point(text, path))[0] for text in texts])
        if not len(points):
            raise GraphFormatError("it has no pairs", path)
        files.append(_numbered(path, points))
    return files


def points_of(file: PlaceFile) -> Floats:
    assert file.points is not None
    return file.points


def on_streets(streets: Streets, file: PlaceFile, routing: Routing) -> Places:
    """Snap points. If none is near a street, the map or the coordinates are the wrong ones."""
    snapping = Snapping(routing.within, routing.approach or not routing.no_approach)
    places, loss = places_on(streets, Points(points_of(file), file.ids), snapping)
    if not places.found.any():
        raise GraphFormatError(loss, file.name)
    if loss:
        warn(f"{file.name}: {loss}")
    return places


def _numbered(name: str, points: Floats) -> PlaceFile:
    positions = np.arange(len(points))
    return PlaceFile(name, positions + 1, points, None, positions)

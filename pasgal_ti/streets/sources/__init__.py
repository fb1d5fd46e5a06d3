"""Where maps come from. A file's first bytes tell which source reads it."""

import re
import sys
from typing import Any

from ...io.errors import GraphFormatError, option
from ...io.gis import features_in, holds_features
from ...io.options import Options, checked
from ...io.source import Source, opened
from ..atlas import Atlas
from ..network import checked_mode
from ..storing import read_atlas

TOLERANCE = 0.01  # Ends within so many metres join by default, as they differ only by rounding.
_OSM = re.compile(rb".{6}OSMHeader|[^{]*?<osm[\s>]", re.S)


class _Unsaid(str):
    """A default that equals its text, and yet tells that the caller has not chosen it."""


UNSAID = _Unsaid("drive")


def atlas_at(path: Any, network: str, max_expansion: float | None, **given: Any) -> Atlas:
    """`given` has the other keywords of `Streets.read`."""
    options = Options(
        network=checked_mode(network),
        max_expansion=max_expansion,
        memory_map=sys.platform != "win32",
    )
    given = {name: value for name, value in given.items() if value is not None}
    with opened(path, checked(options)) as source:
        atlas = _atlas_in(source, network, given)
    source.warn()
    return atlas


def _atlas_in(source: Source, network: str, given: dict[str, Any]) -> Atlas:
    if source.head.startswith(b"ARROW1"):
        _refuse(given, "stored streets")
        atlas = read_atlas(source.whole())
        if network is not UNSAID and network != atlas.network.mode:
            raise GraphFormatError(f"it holds the network {atlas.network.mode!r}, not {network!r}")
        return atlas
    if _OSM.match(
        source.head.replace(b"\0", b"") if source.head[:1] in b"\xff\xfe" else source.head
    ):
        from .osm import atlas_of_osm

        speed = given.pop("speed", None)
        _refuse(given, "OpenStreetMap")
        return atlas_of_osm(source, speed)
    if holds_features(source):
        from .lines import atlas_of_lines

        features = features_in(source, "LineString", given.get("layer"), given.get("crs"))
        tolerance = given.get("tolerance", TOLERANCE)
        return atlas_of_lines(features, network, given.get("speed"), given.get("oneway"), tolerance)
    raise GraphFormatError(
        "it is no map of streets: those are .osm.pbf, .osm, GeoPackage, Shapefile, GeoJSON and "
        "GeoParquet files, and stored streets; Streets.from_osmnx takes a graph from OSMnx"
    )


def _refuse(given: dict[str, Any], what: str) -> None:
    for name in given:
        raise GraphFormatError(f"{option(name)} does not apply to {what}")

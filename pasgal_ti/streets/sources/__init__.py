"""Where maps come from. A file's first bytes tell which source reads it."""

import re
from collections.abc import Sequence
from typing import Any

from ...geo.features import features_in, holds_features
from ...graph.messages import option
from ...io.errors import GraphFormatError
from ...io.options import Options, checked
from ...io.source import Source, opened
from ...lazy import importing
from ..atlas import Atlas
from ..network import checked_mode
from ..osm.roads import column_for_tag
from ..storing import read_atlas

TOLERANCE = 0.01  # Ends within so many metres join by default, as they differ only by rounding.
_OSM = re.compile(rb".{6}OSMHeader|[^{]*?<osm[\s>]", re.S)


class _Unsaid(str):
    """A default that equals its text, and yet tells that the caller has not chosen it."""


UNSAID = _Unsaid("drive")


def atlas_at(
    path: Any, network: str, tags: Any, max_expansion: float | None, **given: Any
) -> Atlas:
    """`given` has the other keywords of `Streets.read`."""
    options = Options(network=checked_mode(network), max_expansion=max_expansion, memory_map=False)
    given = {name: value for name, value in given.items() if value is not None}
    with opened(path, checked(options)) as source:
        atlas = _atlas_in(source, network, checked_tags(tags), given)
    source.warn()
    return atlas


def checked_tags(tags: Any) -> Sequence[str]:
    keys = [tags] if isinstance(tags, str) else list(() if tags is None else tags)
    if not all(isinstance(key, str) and key for key in keys):
        raise TypeError(f"tags must be names such as 'bridge', not {tags!r}")
    return keys


def _atlas_in(source: Source, network: str, tags: Sequence[str], given: dict[str, Any]) -> Atlas:
    if source.head.startswith(b"ARROW1"):
        _refuse(given, "stored streets")
        atlas = read_atlas(source.whole())
        if network is not UNSAID and network != atlas.network.mode:
            raise GraphFormatError(f"it holds the network {atlas.network.mode!r}, not {network!r}")
        for key in tags:
            if column_for_tag(key) not in atlas.network.details:
                raise GraphFormatError(f"it was prepared without the tag {key!r}")
        return atlas
    if _OSM.match(
        source.head.replace(b"\0", b"") if source.head[:1] in b"\xff\xfe" else source.head
    ):
        with importing:
            from .osm import atlas_of_osm

        speed = given.pop("speed", None)
        _refuse(given, "OpenStreetMap")
        return atlas_of_osm(source, speed, tags)
    if holds_features(source):
        with importing:
            from .lines import LinesReading, atlas_of_lines

        features = features_in(
            source, "LineString", given.pop("layer", None), given.pop("crs", None)
        )
        tolerance = given.pop("tolerance", TOLERANCE)
        return atlas_of_lines(features, LinesReading(network, tags, tolerance, **given))
    raise GraphFormatError(
        "it is no map of streets: those are .osm.pbf, .osm, GeoPackage, Shapefile, GeoJSON and "
        "GeoParquet files, and stored streets; Streets.from_osmnx takes a graph from OSMnx"
    )


def _refuse(given: dict[str, Any], what: str) -> None:
    for name in given:
        raise GraphFormatError(option(name) + f" does not apply to {what}")

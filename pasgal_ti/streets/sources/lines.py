"""Streets from the lines of a GIS."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...connectivity.cc import cc
from ...geo.features import Features, is_frame, library, shapely
from ...graph import Graph
from ...graph.arrow_arrays import arrow_of, taken
from ...graph.messages import option
from ...graph.warning import warn
from ...runtime import Array, Floats, Longs
from ..atlas import Atlas
from ..network import Network, checked_mode
from ..osm.profiles import is_a_tunnel
from ..polylines import Polylines, offsets_of
from ..turning import TurnRules
from .joining import joined
from .speeds import speeds_by_side
from .ways import roads_of, tag_columns, text_of, with_opposites_paired

# If the largest piece has less than this share of the length, the lines probably fail to join.
LEAST_CONNECTED = 0.9


@dataclass(frozen=True)
class LinesReading:
    """The keywords of `Streets.from_lines`."""

    mode: str
    tags: Sequence[str]
    tolerance: float
    speed: Any = None
    oneway: str | bool | None = None
    level: str | None = None

    def __post_init__(self) -> None:
        checked_mode(self.mode)
        if not isinstance(self.tolerance, numbers.Real) or not 0 <= self.tolerance < np.inf:
            raise ValueError(f"tolerance must be 0 or more metres, not {self.tolerance!r}")


def atlas_of_frame(frame: Any, reading: LinesReading) -> Atlas:
    if not is_frame(frame):
        raise TypeError(f"lines must be a GeoDataFrame or GeoSeries, not {type(frame).__name__}")
    return atlas_of_lines(Features.of_frame(frame), reading)


def atlas_of_lines(features: Features, reading: LinesReading) -> Atlas:
    mode = str(reading.mode)
    lines, heights, rows = _lines_in(features)
    speeds = speeds_by_side(features, rows, mode, reading.speed, reading.oneway)
    levels = _levels_in(features, reading.level)[rows]
    roads = roads_of(*joined(lines, heights, levels, reading.tolerance), speeds)

    rows = rows[roads.way_rows]
    tags = tag_columns({key: features.column(key) for key in reading.tags})
    details = {"line": arrow_of(rows), **{name: taken(own, rows) for name, own in tags.items()}}
    network = Network.of(roads, mode, details)
    metres = _lengths_on_the_ellipsoid(network.lines)[network.stretches]
    network = replace(
        network,
        labels=arrow_of(np.arange(network.num_junctions)),
        metres=metres,
        seconds=3.6 * metres / roads.speeds,
    ).sealed(np.array(list(map(is_a_tunnel, features.any_column("tunnel"))))[rows])
    _warn_of_pieces(network)
    return Atlas.of(with_opposites_paired(network), TurnRules())


def _lines_in(features: Features) -> tuple[Polylines, Floats, Longs]:
    """Return the lines in degrees, their points' heights, and their rows, which may repeat."""
    parts, rows = features.geometries, np.arange(len(features.geometries))
    for _ in range(2):  # A collection may hold multilines.
        parts, owners = shapely.get_parts(parts, return_index=True)
        rows = rows[owners]
    is_present = ~shapely.is_empty(parts)
    parts, rows = parts[is_present], rows[is_present]
    if not len(parts):
        raise ValueError("there are no lines")
    is_line = shapely.get_dimensions(parts) == 1
    if not is_line.any():
        raise ValueError(f"streets must be lines, and row {rows[0]} is a {parts[0].geom_type}")
    if missing := len(features.geometries) - np.count_nonzero(np.bincount(rows)):
        warn(f"{missing:,} of the rows have no geometry, and are left out")
    parts, rows = parts[is_line], rows[is_line]
    points = shapely.get_coordinates(parts, include_z=True)
    if np.isnan(points[:, :2]).any():
        raise ValueError("a coordinate of a line is missing")
    offsets = offsets_of(shapely.get_num_coordinates(parts))
    return Polylines(offsets, features.in_degrees(points[:, :2])), points[:, 2], rows


def _levels_in(features: Features, name: str | None) -> Array:
    """Number the levels. A gap is the ground, which is 0 and comes first."""
    if name is None:
        return np.zeros(len(features.geometries), int)
    codes = {"0": 0}
    texts = ((text_of(value) or "").strip() or "0" for value in features.column(name))
    return np.array([codes.setdefault(text, len(codes)) for text in texts])


def _lengths_on_the_ellipsoid(lines: Polylines) -> Floats:
    starts = lines.segments()
    firsts, seconds = lines.points[starts].T.tolist(), lines.points[starts + 1].T.tolist()
    lengths = library("pyproj").Geod(ellps="WGS84").inv(*firsts, *seconds)[2]
    return np.add.reduceat(lengths, offsets_of(lines.counts - 1)[:-1])


def _warn_of_pieces(network: Network) -> None:
    graph = Graph.from_edges(*network.ends.T, num_vertices=network.num_junctions, directed=False)
    lengths = np.bincount(cc(graph).labels[network.sources], network.metres)
    if (share := lengths.max() / lengths.sum()) < LEAST_CONNECTED:
        warn(
            f"the lines fall into {np.count_nonzero(lengths):,} pieces, and the largest has "
            f"{share:.0%} of their length; lines that merely cross do not join, and "
            + option("tolerance", 1)
            + " joins ends that are within a metre"
        )

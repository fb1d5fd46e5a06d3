"""What a graph may remember of where it came from. None of it costs anything where it is absent."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..parallel.csr import Csr
from ..parallel.lookup import arcs_between
from ..runtime import Array, Floats, Ints, Longs

# This is the mean radius, in metres.
EARTH_RADIUS = 6_371_009
OSM_CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True)
class Extras:
    # There is one id for each arc.
    edge_ids: Longs | None = None
    coordinates: Floats | None = None
    geographic: bool = False
    # A picture of the graph owes this credit to its data.
    credit: str = ""
    # This is an Arrow list of points for each edge id. Only commands that draw ask for it.
    shapes: Any = None
    # Unless this is empty, it says why the input leaves the weights open.
    undecided: str = ""
    # Another library's rules hold: an infinite weight closes no edge, and limits are exact.
    literal: bool = False

    def following(
        self,
        old: Csr,
        old_weights: Array | None,
        new: Csr,
        weights: Array | None,
        ways: Sequence[bool],
    ) -> "Extras":
        """Return the extras for rows that hold the old arcs, turned round or not as `ways` says."""
        if self.edge_ids is None:
            return self
        ends = old.sources(), old.targets
        return replace(
            self, edge_ids=least_ids(new, weights, *ends, old_weights, self.edge_ids, ways)
        )

    def among(self, vertices: Ints | slice, arcs: Array | slice) -> "Extras":
        return replace(
            self,
            edge_ids=None if self.edge_ids is None else self.edge_ids[arcs],
            coordinates=None if self.coordinates is None else self.coordinates[vertices],
        )


def least_ids(
    rows: Csr,
    kept: Array | None,
    sources: Ints,
    targets: Ints,
    weights: Array | None,
    ids: Longs,
    ways: Sequence[bool],
) -> Longs:
    """Return, for each arc, the least id among the lightest of the edges that it stands for."""
    least = np.full(rows.num_arcs, np.iinfo(np.int64).max)
    for turned in ways if rows.num_arcs else ():
        arcs = arcs_between(rows, *((targets, sources) if turned else (sources, targets)))
        chosen = arcs >= 0 if kept is None else (arcs >= 0) & (kept[arcs] == weights)
        np.minimum.at(least, arcs[chosen], ids[chosen])
    return least


def checked_coordinates(xy: Any, size: int, geographic: bool | None) -> Floats:
    points = np.array(xy, np.float64, order="C")
    if points.shape != (size, 2) and (size or points.size):
        raise ValueError(f"expected coordinates of shape ({size}, 2), not {points.shape}")
    points = points.reshape(size, 2)
    require_on_map(points, bool(geographic))
    # Degrees with the latitude first are no points of a plane either.
    sizes = np.sort(np.abs(points).max(axis=0, initial=0)) if geographic is None else None
    if sizes is not None and size and (sizes <= (90, 360)).all():
        raise ValueError(
            "these coordinates may be degrees or points of a plane; say geographic=True for "
            "longitude and latitude, or geographic=False"
        )
    return points


def extras_at(points: Any, about: Mapping[str, Any]) -> Extras:
    """Make extras of the nodes' x and y, if all have them, and of OSMnx's graph attributes."""
    try:
        xy = np.array(points, np.float64).reshape(-1, 2)
    except (TypeError, ValueError):
        return Extras()
    if not len(xy) or not np.isfinite(xy).all():
        return Extras()
    crs = str(about.get("crs", "")).lower()
    geographic = (
        bool(re.search(r"\b(4326|4269|4258|longlat|crs84|wgs ?84)\b", crs[:40]))
        and "utm" not in crs
    )
    credit = OSM_CREDIT if "osmnx" in str(about.get("created_with", "")).lower() else ""
    return Extras(None, xy, geographic and bool((np.abs(xy) <= (360, 90)).all()), credit)


def require_on_map(points: Floats, geographic: bool) -> None:
    if not np.isfinite(points).all():
        raise ValueError("a coordinate is missing or infinite")
    if geographic and (beyond := (np.abs(points) > (360, 90)).any(axis=-1)).any():
        x, y = points[beyond][0]
        raise ValueError(
            f"{x:g}, {y:g} is no longitude and latitude; x is the longitude, and coordinates in "
            "a plane need geographic=False"
        )


def in_space(points: Floats, geographic: bool) -> Floats:
    """Place geographic points on the globe, where chords rank as great-circle distances do."""
    if not geographic:
        return points
    longitude, latitude = np.radians(points[..., 0]), np.radians(points[..., 1])
    cos_latitude = np.cos(latitude)
    return EARTH_RADIUS * np.stack(
        [cos_latitude * np.cos(longitude), cos_latitude * np.sin(longitude), np.sin(latitude)], -1
    )


def great_circle(first: Floats, second: Floats) -> Floats:
    """Return the great-circle distances in metres, by the haversine formula."""
    (x1, y1), (x2, y2) = np.radians(first).T, np.radians(second).T
    half = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(half, 1)))

"""Streets from the lines of a GIS."""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from ... import api
from ...graph import Graph
from ...graph.arrow_arrays import arrow_of
from ...graph.extras import great_circle, in_space
from ...graph.warning import warn
from ...io.errors import option
from ...io.gis import Features, is_frame, library
from ...runtime import Floats, Longs
from ..atlas import Atlas
from ..moves import TurnRules
from ..network import NONE, Network, checked_mode
from ..polylines import Polylines, between, offsets_of
from ..segments import SegmentTree
from .speeds import speeds_by_side
from .ways import roads_of, with_opposites_paired

# If the largest piece has less than this share of the length, the lines probably fail to join.
LEAST_CONNECTED = 0.9


def atlas_of_frame(frame: Any, mode: str, speed: Any, oneway: Any, tolerance: float) -> Atlas:
    if not is_frame(frame):
        raise TypeError(f"lines must be a GeoDataFrame or GeoSeries, not {type(frame).__name__}")
    return atlas_of_lines(Features.of_frame(frame), mode, speed, oneway, tolerance)


def atlas_of_lines(
    features: Features, mode: str, speed: Any, oneway: str | None, tolerance: float
) -> Atlas:
    mode = checked_mode(mode)
    if not isinstance(tolerance, numbers.Real) or not 0 <= tolerance < np.inf:
        raise ValueError(f"tolerance must be 0 or more metres, not {tolerance!r}")
    lines, rows = _lines_in(features)
    speeds = speeds_by_side(features, mode, speed, oneway)[rows]
    if tolerance:
        lines = _with_loose_ends_attached(_with_near_ends_merged(lines, tolerance), tolerance)
    coordinates, node_of = _nodes_of(lines)
    roads = roads_of(lines.offsets, node_of, coordinates, speeds)

    network = Network.of(roads, mode, {"line": arrow_of(rows[roads.way_rows])})
    metres = _lengths_on_the_ellipsoid(network.lines)[network.stretches]
    network = replace(
        network,
        labels=arrow_of(np.arange(network.num_junctions)),
        metres=metres,
        seconds=3.6 * metres / roads.speeds,
    )
    _warn_of_pieces(network)
    return Atlas.of(with_opposites_paired(network), TurnRules())


def _lines_in(features: Features) -> tuple[Polylines, Longs]:
    """Return the lines in degrees, and the row of each. A multiline gives several."""
    shapely = library("shapely")
    parts, rows = shapely.get_parts(features.geometries, return_index=True)
    is_present = ~shapely.is_empty(parts)
    parts, rows = parts[is_present], rows[is_present]
    kinds = shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING
    is_other = ~np.isin(shapely.get_type_id(parts), kinds)
    if is_other.any():
        first = is_other.argmax()
        raise ValueError(
            f"streets must be lines, and row {rows[first]} is a {parts[first].geom_type}"
        )
    if not len(parts):
        raise ValueError("there are no lines")
    if missing := len(features.geometries) - np.count_nonzero(np.bincount(rows)):
        warn(f"{missing:,} of the rows have no geometry, and are left out")
    points = shapely.get_coordinates(parts)
    if np.isnan(points).any():
        raise ValueError("a coordinate of a line is missing")
    offsets = offsets_of(shapely.get_num_coordinates(parts))
    return Polylines(offsets, features.in_degrees(points)), rows


def _nodes_of(lines: Polylines) -> tuple[Floats, Longs]:
    """Return the distinct points, and the place of each point among them."""
    distinct, node_of = np.unique(lines.points @ (1, 1j), return_inverse=True)
    return np.column_stack([distinct.real, distinct.imag]), node_of


def _outer_points(lines: Polylines) -> Longs:
    return np.append(lines.offsets[:-1], lines.offsets[1:] - 1)


def _with_near_ends_merged(lines: Polylines, tolerance: float) -> Polylines:
    """Move all ends that are near each other, also by way of others, to the first of them."""
    from scipy.spatial import KDTree

    coordinates, node_of = _nodes_of(lines)
    ends = np.flatnonzero(np.bincount(node_of[_outer_points(lines)]))
    pairs = KDTree(in_space(coordinates[ends], True)).query_pairs(tolerance, output_type="ndarray")
    groups = api.cc(Graph.from_edges(*pairs.T, num_vertices=len(ends), directed=False)).labels
    firsts = np.unique(groups, return_index=True)[1]
    coordinates[ends] = coordinates[ends[firsts[groups]]]
    return Polylines(lines.offsets, coordinates[node_of])


def _with_loose_ends_attached(lines: Polylines, tolerance: float) -> Polylines:
    """Lead the nearest other line through each end that meets nothing, if it passes close by."""
    node_of, outer = _nodes_of(lines)[1], _outer_points(lines)
    loose = outer[np.bincount(node_of)[node_of[outer]] == 1]
    every = np.ones(len(lines), bool)
    tree = SegmentTree.of(lines.unwrapped(), every)
    found, shares = tree.nearest(lines.points[loose], tolerance, every, lines.owners()[loose])
    loose, shares, starts = (
        loose[found != NONE],
        shares[found != NONE],
        tree.starts[found[found != NONE]],
    )
    spots = between(tree.points[starts], tree.points[starts + 1], shares)
    near = np.flatnonzero(great_circle(lines.points[loose], spots) <= tolerance)
    near = near[np.lexsort((shares[near], starts[near]))]
    points = np.insert(lines.points, starts[near] + 1, lines.points[loose[near]], axis=0)
    return Polylines(lines.offsets + np.searchsorted(starts[near], lines.offsets), points)


def _lengths_on_the_ellipsoid(lines: Polylines) -> Floats:
    starts = lines.segments()
    firsts, seconds = lines.points[starts].T.tolist(), lines.points[starts + 1].T.tolist()
    lengths = library("pyproj").Geod(ellps="WGS84").inv(*firsts, *seconds)[2]
    return np.add.reduceat(lengths, offsets_of(lines.counts - 1)[:-1])


def _warn_of_pieces(network: Network) -> None:
    graph = Graph.from_edges(*network.ends.T, num_vertices=network.num_junctions, directed=False)
    lengths = np.bincount(api.cc(graph).labels[network.sources], network.metres)
    if (share := lengths.max() / lengths.sum()) < LEAST_CONNECTED:
        warn(
            f"the lines fall into {np.count_nonzero(lengths):,} pieces, and the largest has "
            f"{share:.0%} of their length; lines that merely cross do not join, and "
            f"{option('tolerance', 1)} joins ends that are within a metre"
        )

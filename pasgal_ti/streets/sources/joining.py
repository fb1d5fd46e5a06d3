"""Where the lines of a GIS join: at shared points, unless heights or levels keep them apart."""

import numpy as np

from ...connectivity.cc import cc
from ...graph import Graph
from ...graph.extras import great_circle, in_space
from ...graph.messages import option
from ...lazy import importing
from ...runtime import Array, Floats, Longs
from ..network import NONE
from ..polylines import Polylines
from ..segments import SegmentTree

# Lines whose heights differ by more pass over each other. Less may be an error of measurement.
CLEARANCE = 2.5
# On average, an end may have so many others within the tolerance.
MOST_NEAR_ENDS = 30


def joined(
    lines: Polylines, heights: Floats, levels: Array, tolerance: float
) -> tuple[Longs, Longs, Floats]:
    """Return the lines' offsets, the node of each of their points, and the nodes' coordinates.

    There is a height for each point, which may be NaN, and the code of a level for each line.
    """
    if tolerance:
        lines = _with_near_ends_merged(lines, tolerance)
        lines, heights = _with_loose_ends_attached(lines, heights, tolerance)
    node_of = _apart_by_height(_nodes_of(lines)[1], heights)
    if levels.any():
        node_of = _apart_by_level(node_of, levels[lines.owners()], _outer_points(lines))
    coordinates = np.empty((node_of.max() + 1, 2))
    coordinates[node_of] = lines.points
    return lines.offsets, node_of, coordinates


def _apart_by_height(node_of: Longs, heights: Floats) -> Longs:
    """A point without a height goes with the highest ones."""
    if np.isnan(heights).all():
        return node_of
    order = np.lexsort((heights, node_of))
    is_new = (np.diff(node_of[order]) != 0) | (np.diff(heights[order]) > CLEARANCE)
    renumbered = np.empty_like(node_of)
    renumbered[order] = np.append(0, np.cumsum(is_new))
    return renumbered


def _apart_by_level(node_of: Longs, levels: Array, ends: Longs) -> Longs:
    """Ends join on all levels, as where a bridge starts. One that meets no other joins any line."""
    count = levels.max() + 2
    storeys = node_of * count + levels + 1
    storeys = np.where(np.isin(storeys, storeys[ends]), node_of * count, storeys)
    distinct, renumbered, sizes = np.unique(storeys, return_inverse=True, return_counts=True)
    has_a_line_above = np.append(np.diff(distinct // count) == 0, False)
    is_lone_end = (distinct % count == 0) & (sizes == 1) & has_a_line_above
    return renumbered + is_lone_end[renumbered]


def _nodes_of(lines: Polylines) -> tuple[Floats, Longs]:
    """Return the distinct points, and the place of each point among them."""
    distinct, node_of = np.unique(lines.points @ (1, 1j), return_inverse=True)
    return np.column_stack([distinct.real, distinct.imag]), node_of


def _outer_points(lines: Polylines) -> Longs:
    return np.append(lines.offsets[:-1], lines.offsets[1:] - 1)


def _with_near_ends_merged(lines: Polylines, tolerance: float) -> Polylines:
    """Move all ends that are near each other, also by way of others, to the first of them."""
    with importing:
        from scipy.spatial import KDTree

    coordinates, node_of = _nodes_of(lines)
    ends = np.flatnonzero(np.bincount(node_of[_outer_points(lines)]))
    tree = KDTree(in_space(coordinates[ends], True))
    sample = tree.data[:: len(ends) // 1000 + 1]
    if tree.query_ball_point(sample, tolerance, return_length=True).mean() > MOST_NEAR_ENDS + 1:
        raise ValueError(
            option("tolerance", tolerance)
            + f" would join each end to more than {MOST_NEAR_ENDS} others; it is in metres, and "
            "meant for small gaps"
        )
    pairs = tree.query_pairs(tolerance, output_type="ndarray")
    groups = cc(Graph.from_edges(*pairs.T, num_vertices=len(ends), directed=False)).labels
    firsts = np.unique(groups, return_index=True)[1]
    coordinates[ends] = coordinates[ends[firsts[groups]]]
    return Polylines(lines.offsets, coordinates[node_of])


def _with_loose_ends_attached(
    lines: Polylines, heights: Floats, tolerance: float
) -> tuple[Polylines, Floats]:
    """Lead the nearest other line through each end that meets nothing, if it passes close by."""
    node_of, outer = _nodes_of(lines)[1], _outer_points(lines)
    loose = outer[np.bincount(node_of)[node_of[outer]] == 1]
    tree = SegmentTree.of(lines.unwrapped(), np.ones(len(lines), bool))
    found, shares = tree.nearest(lines.points[loose], tolerance, lines.owners()[loose])
    loose, shares, found = (array[found != NONE] for array in (loose, shares, found))
    starts = tree.starts[found]
    spots = (1 - shares[:, None]) * tree.points[starts] + shares[:, None] * tree.points[starts + 1]
    near = np.flatnonzero(great_circle(lines.points[loose], spots) <= tolerance)
    near = near[np.lexsort((shares[near], starts[near]))]
    points = np.insert(lines.points, starts[near] + 1, lines.points[loose[near]], axis=0)
    starts, shares = starts[near], shares[near]
    heights = np.insert(
        heights, starts + 1, (1 - shares) * heights[starts] + shares * heights[starts + 1]
    )
    return Polylines(lines.offsets + np.searchsorted(starts, lines.offsets), points), heights

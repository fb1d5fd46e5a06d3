"""The areas within some limits of each origin: the reached parts of streets, and their margins."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ..geo.features import shapely, wkb_of
from ..geo.geoarrow import geometry_field
from ..geo.points import arrow_ids
from ..graph.arrow_arrays import table_of, taken
from ..runtime import Array, Floats, get_num_threads, meter
from .ends import Ends, fractions_by_side
from .metric import Metric
from .network import NONE, Network
from .places import Places, doors_of
from .polylines import Polylines, runs
from .reach import Surroundings, reaches
from .segments import METRES_PER_DEGREE, SegmentTree

MARGIN = 25  # An area reaches so many metres beyond its streets.
DETAIL = 2  # Bends of fewer metres are smoothed away, which makes drawing several times quicker.
# A hole without streets is filled if it has at most so many square metres, as a block or a park.
MOST_BLOCK = 250_000
# Each area is so many metres wider than the one before, so that rounding cannot undo the nesting.
NESTING = 0.1


@dataclass(frozen=True)
class _Entries:
    """One origin gets onto `edges[i]` at the fraction `starts[i]`, after `spent[i]`.

    On the way from its `door` to its `spot`, it spends the `approach`.
    """

    door: Floats
    spot: Floats
    approach: float
    edges: Array
    starts: Floats
    spent: Floats


@dataclass(frozen=True)
class _Painter:
    network: Network
    # This is each edge's seconds or metres.
    measures: Floats
    limits: Floats
    segments: SegmentTree
    is_inbound: bool

    def areas(self, entries: _Entries) -> list[Any]:
        """Return an area for each limit. They are drawn in metres around the door."""
        centre = entries.door
        if np.isnan(entries.spot).any():
            return [shapely.Polygon()] * len(self.limits)
        scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(centre[1])), 1])

        def to_degrees(shapes: Any) -> Any:
            return shapely.transform(shapes, lambda points: points / scale + centre)

        def to_metres(points: Floats) -> Floats:
            steps = points - centre
            steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
            return steps * scale

        area = shapely.Point(0, 0).buffer(MARGIN, quad_segs=2)
        areas = {}
        for earlier, limit in zip(
            [-1, *np.unique(self.limits)], np.unique(self.limits), strict=False
        ):
            parts = self._new_parts(entries, earlier, limit)
            points = to_metres(parts.points)
            offsets = parts.offsets
            if earlier < entries.approach > 0:
                tip = to_metres(entries.spot[None]) * min(limit / entries.approach, 1)
                points = np.vstack([points, (0, 0), tip])
                offsets = np.append(offsets, len(points))
            wider = area.buffer(NESTING, join_style="mitre")
            area = shapely.union(wider, _margins(Polylines(offsets, points)))
            area = self._filled(area, to_degrees)
            areas[limit] = _cut_at_180(_valid(to_degrees(area)))
        return [areas[limit] for limit in self.limits]

    def _new_parts(self, entries: _Entries, earlier: float, limit: float) -> Polylines:
        """Return what is reached of those edges whose ends lie beyond the earlier limit."""
        measures = self.measures[entries.edges]
        at_the_end = entries.spent + (1 - entries.starts) * measures
        is_new = (entries.spent <= limit) & (at_the_end > earlier)
        is_new &= self.network.seconds[entries.edges] < np.inf
        is_new &= ~self.network.is_sealed[self.network.stretches[entries.edges]]
        edges, starts = entries.edges[is_new], entries.starts[is_new]
        stops = starts + (limit - entries.spent[is_new]) / np.maximum(measures[is_new], 1e-9)

        # A stretch that is reached as a whole is drawn once, whichever ways lead along it.
        stretches = self.network.stretches[edges]
        whole, firsts = np.unique(np.where((starts == 0) & (stops >= 1), stretches, NONE), True)
        is_drawn = ~np.isin(stretches, whole)
        is_drawn[firsts[whole != NONE]] = True
        edges, starts, stops = edges[is_drawn], starts[is_drawn], np.minimum(stops[is_drawn], 1)
        if self.is_inbound:
            starts, stops = 1 - starts, 1 - stops
        return self.network.parts(edges, starts, stops)

    def _filled(self, area: Any, to_degrees: Any) -> Any:
        rings, owners = shapely.get_rings(shapely.get_parts(area), return_index=True)
        faces = shapely.polygons(rings)
        is_kept = (np.diff(owners, prepend=-1) != 0) | (shapely.area(faces) > MOST_BLOCK)
        small = np.flatnonzero(~is_kept)
        holes = to_degrees(faces[small])
        rows, segments = self.segments.near(shapely.bounds(holes))
        is_kept[small[rows[shapely.intersects(holes[rows], shapely.linestrings(segments))]]] = True
        return shapely.union_all(shapely.polygons(rings[is_kept], indices=owners[is_kept]))


def isochrones(
    metric: Metric, segments: SegmentTree, origins: Places, given_limits: Any
) -> pa.Table:
    network = metric.network
    bounds = [metric.scale.bound_for(limit) for limit in np.ravel(given_limits).tolist()]
    if not bounds:
        raise ValueError("isochrones need at least one limit")
    limits = np.ravel(given_limits).astype(float)
    measures = network.seconds if metric.scale.by_time else network.metres
    painter = _Painter(network, measures, limits, segments, metric.is_inbound)

    areas = np.empty((len(origins), len(limits)), object)
    starts = Ends.starting(metric, origins)
    # shapely works without the GIL.
    pool = ThreadPoolExecutor(get_num_threads())
    try:
        for reach in reaches(metric, starts, None, max(bounds)):
            drawn = pool.map(painter.areas, _entries(metric, reach, origins[reach.origins]))
            for origin, own in zip(reach.origins, drawn, strict=True):
                areas[origin] = own
                meter.report("drawing")
    finally:
        pool.shutdown(cancel_futures=True)

    rows, columns = np.indices(areas.shape).reshape(2, -1)
    table = table_of({"origin": taken(arrow_ids(origins.ids), rows), "limit": limits[columns]})
    shapes = wkb_of(areas.ravel())
    return table.append_column(geometry_field(shapes, "wkb"), shapes)


def _entries(metric: Metric, reach: Surroundings, places: Places) -> Iterator[_Entries]:
    """For an inbound question, fractions count from the edges' targets."""
    starts, costs, scale = reach.starts, reach.costs, metric.scale
    onto, entering = metric.edges_by_vertex
    fractions = 1 - fractions_by_side(places) if metric.is_inbound else fractions_by_side(places)
    # A place on a closed street does not set out.
    approaches = np.where(starts.stretches == NONE, 0, starts.firsts / scale.first_units)
    for origin in range(len(starts)):
        is_within = starts.edges[origin] != NONE
        edges = [starts.edges[origin, is_within]]
        spent = [np.full(is_within.sum(), approaches[origin])]
        for row, offset in zip(starts.ports[origin], starts.offsets[origin], strict=True):
            own = slice(costs.indptr[row], costs.indptr[row + 1] if offset < np.inf else 0)
            vertices = costs.indices[own]
            counts = onto.offsets[vertices + 1] - onto.offsets[vertices]
            slots = runs(onto.offsets[vertices], counts)
            edges.append(onto.targets[slots])
            totals = np.repeat(costs.data[own] + offset, counts) + entering[slots]
            spent.append(totals // scale.base / scale.first_units)
        at = np.zeros(sum(map(len, edges)))
        at[: is_within.sum()] = fractions[origin, is_within]
        door, spot = doors_of(places)[origin], places.coordinates[origin]
        yield _Entries(
            door, spot, approaches[origin], np.concatenate(edges), at, np.concatenate(spent)
        )


def _linestrings(lines: Polylines) -> Array:
    return shapely.linestrings(lines.points, indices=lines.owners())


def _margins(lines: Polylines) -> Any:
    if not len(lines):
        return shapely.Polygon()
    smooth = shapely.simplify(_linestrings(lines), DETAIL, preserve_topology=False)
    return shapely.union_all(shapely.buffer(smooth, MARGIN, quad_segs=2))


def _valid(area: Any) -> Any:
    """Converting to degrees rounds, which can make a thin sliver cross itself."""
    return area if area.is_valid else area.buffer(0)


def _cut_at_180(area: Any) -> Any:
    """Move what lies beyond 180° to the other side of the map."""
    west, _, east, _ = area.bounds
    if west >= -180 and east <= 180:
        return area
    world = shapely.box(-180, -90, 180, 90)
    moved = [shapely.transform(area, partial(np.add, (turn, 0))) for turn in (-360, 0, 360)]
    parts = shapely.get_parts(shapely.intersection(list(map(_valid, moved)), world))
    return shapely.multipolygons(parts[shapely.area(parts) > 0])

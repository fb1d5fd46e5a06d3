"""A route between two points, by launches whose arguments are packed beforehand.

Making arrays and packing them takes several times as long as the kernels of one route. So the very
kernels of `routes` are bound here to arrays for one pair, which each call fills anew.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pyarrow as pa

from ..geo.points import Points, arrow_ids
from ..hierarchy.queries.joined import OneJoinedPath
from ..parallel.sweep import repeatable
from ..runtime import ALONE, Launcher
from .atlas import Atlas
from .ends import Ends, Placer, Trips
from .metric import Metric
from .moves import join
from .network import NONE
from .places import WITHIN
from .routes import Doorsteps, Sheet, Tracer, table_of_routes
from .scale import Scale
from .snapping import Snapper, Spots

# A route that needs more room than this is left to `routes`.
MOST_JOINTS = 32
MOST_EDGES = 1 << 14
MOST_POINTS = 1 << 16


class _End:
    """Snaps a point, and joins it to the graph."""

    def __init__(self, atlas: Atlas, metric: Metric, departs: bool) -> None:
        self._point, spots = np.empty((1, 2)), Spots.room_for(1)
        self.ends = ends = Ends.room_for(1, departs)
        joiner = metric.joiner_for(1, MOST_JOINTS)
        self.joints = joiner.joints
        self.doorsteps = Doorsteps(self._point, spots.fractions, joiner.edges)
        self._stretches = spots.stretches
        placer = Placer.of(metric, spots, self._point, metric.network.approach_speed)
        sides = ends.ports, ends.offsets, ends.edges, ends.departs
        self._steps: list[Callable[[], object]] = [
            repeatable(Snapper.snap, 1, Snapper.of(atlas, WITHIN, False, 1), self._point, spots),
            repeatable(Placer.place, 1, placer, ends),
            Launcher(join, ALONE, metric.moves, joiner, *sides),
        ]

    def move_to(self, point: Points) -> bool:
        """Return whether the point is found, and its joints fit."""
        self._point[:] = point.degrees
        for step in self._steps:
            step()
        return bool(self._stretches[0] != NONE and self.joints.offsets[1] <= MOST_JOINTS)


class _Navigator:
    def __init__(self, atlas: Atlas, metric: Metric) -> None:
        self._scale = metric.scale
        self._start = start = _End(atlas, metric, departs=True)
        self._stop = stop = _End(atlas, metric, departs=False)
        self._path = OneJoinedPath(metric.graph, start.joints, stop.joints)
        trips = Trips(start.ends, stop.ends, metric.scale.base)
        self._tracer = tracer = Tracer.of(metric, trips, start.doorsteps, stop.doorsteps, True)
        counts = np.zeros((2, 2), np.int64)
        self._sheet = Sheet.of(0, counts, MOST_EDGES, MOST_POINTS)
        self._count = repeatable(Tracer.trace, 1, tracer, self._path.paths, Sheet.of(0, counts))
        self._draw = repeatable(Tracer.trace, 1, tracer, self._path.paths, self._sheet)
        measures = tracer.costs, tracer.rests
        self._unpack = repeatable(Scale.unpack, 1, metric.scale, np.inf, *measures)

    def route(self, origin: Points, destination: Points, geometry: bool) -> pa.Table | None:
        if not (self._start.move_to(origin) and self._stop.move_to(destination)):
            return None
        self._path.find()
        sheet = self._sheet
        is_damaged = self._count()
        edges, points = sheet.counts[:, 1].tolist()
        if is_damaged or edges > MOST_EDGES or points > MOST_POINTS:
            return None
        self._draw()
        if self._unpack():  # It is too long to add exactly.
            return None
        first, second = self._tracer.costs.copy(), self._tracer.rests.copy()
        return table_of_routes(
            {"origin": arrow_ids(origin.ids), "destination": arrow_ids(destination.ids)},
            (first, second) if self._scale.by_time else (second, first),
            sheet.counts.copy(),
            sheet.edges[:edges].copy(),
            sheet.points[:points].copy() if geometry else None,
        )


def one_route(
    atlas: Atlas, metric: Metric, origin: Points, destination: Points, geometry: bool
) -> pa.Table | None:
    """Return None for what is unusual, such as a lost point, which `routes` then deals with."""
    if not metric.graph.has_hierarchy:
        return None
    navigator = None
    with suppress(IndexError):  # Another thread could empty the list after a look at it.
        navigator = metric.idle_navigators.pop()
    navigator = navigator or _Navigator(atlas, metric)
    route: pa.Table | None = navigator.route(origin, destination, geometry)
    metric.idle_navigators.append(navigator)
    return route

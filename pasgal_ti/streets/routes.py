"""The best route of each pair of places, with its edges and its line."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from .. import api
from ..algorithms.distances.paths import steps_of
from ..graph.arrow_arrays import arrow_of
from ..runtime import Array, Floats, Longs
from .ends import Ends, fractions_by_side
from .metric import Metric
from .network import NONE, with_lines
from .places import Places, spots_of
from .polylines import Polylines, offsets_of
from .tables import pair_ids

# A pair has six ways. The first two stay within one edge, and the others go through the graph.
# These are the sides on which each way leaves the origin, and arrives at the destination.
LEAVING = np.array([0, 1, 0, 0, 1, 1])
ARRIVING = np.array([0, 1, 0, 1, 0, 1])
DIRECT_WAYS = 2


@dataclass(frozen=True)
class _Legs:
    """Parts of routes, each between two fractions of one edge."""

    routes: Array
    edges: Array
    starts: Floats
    stops: Floats

    @staticmethod
    def of(routes: Array, edges: Array, starts: Floats | float, stops: Floats | float) -> "_Legs":
        """Leave out the legs that have no edge."""
        columns = np.broadcast_arrays(routes, edges, starts, stops)
        return _Legs(*(column[edges != NONE] for column in columns))

    @staticmethod
    def in_turn(*groups: "_Legs") -> "_Legs":
        """Sort the legs by their routes, and within a route by their groups."""
        columns = zip(*(vars(group).values() for group in groups), strict=True)
        routes, *others = map(np.concatenate, columns)
        order = np.argsort(routes, kind="stable")
        return _Legs(routes[order], *(column[order] for column in others))


def routes(metric: Metric, origins: Places, destinations: Places) -> pa.Table:
    rows, columns = _pairs(len(origins), len(destinations))
    starts = Ends.departing(metric, origins).taken(rows)
    stops = Ends.arriving(metric, destinations).taken(columns)
    costs = _costs_of_ways(metric, starts, stops)
    seconds, metres = metric.scale.unpacked(costs.min(axis=1))

    pairs = np.flatnonzero(seconds < np.inf)
    ways = costs[pairs].argmin(axis=1)
    leaving, arriving = (pairs, LEAVING[ways]), (pairs, ARRIVING[ways])
    first = fractions_by_side(origins)[rows][leaving]
    last = fractions_by_side(destinations)[columns][arriving]
    is_direct = ways < DIRECT_WAYS
    sources, targets = starts.vertices[leaving][~is_direct], stops.vertices[arriving][~is_direct]
    arcs, paths = steps_of(api.shortest_paths(metric.graph, sources, targets))
    legs = _Legs.in_turn(
        _Legs.of(pairs, starts.edges[leaving], first, np.where(is_direct, last, 1)),
        _Legs.of(pairs[~is_direct][paths], metric.edges_along[arcs], 0.0, 1.0),
        _Legs.of(pairs, np.where(is_direct, NONE, stops.edges[arriving]), 0.0, last),
    )

    offsets = offsets_of(np.bincount(legs.routes, minlength=len(rows)))
    edges = pa.LargeListArray.from_arrays(arrow_of(offsets), arrow_of(legs.edges))
    standing = pairs[np.diff(offsets)[pairs] == 0]
    lines = _lines(metric, legs, _standing_legs(metric, origins, rows, standing), len(rows))
    ids = pair_ids(origins, rows, destinations, columns)
    return with_lines({**ids, "seconds": seconds, "metres": metres, "edges": edges}, lines)


def _pairs(origins: int, destinations: int) -> tuple[Longs, Longs]:
    if origins != destinations and 1 not in (origins, destinations):
        raise ValueError(
            f"routes pair each origin with one destination, and there are {origins:,} and "
            f"{destinations:,}; a table has all pairs"
        )
    rows, columns = np.broadcast_arrays(np.arange(origins), np.arange(destinations))
    return rows.copy(), columns.copy()


def _costs_of_ways(metric: Metric, starts: Ends, stops: Ends) -> Floats:
    ahead = stops.positions - starts.positions
    is_direct = (starts.edges == stops.edges) & (starts.edges != NONE) & (ahead >= 0)
    leaving, arriving = LEAVING[DIRECT_WAYS:], ARRIVING[DIRECT_WAYS:]
    through = starts.offsets[:, leaving] + stops.offsets[:, arriving]
    is_way = through < np.inf
    sources, targets = starts.vertices[:, leaving][is_way], stops.vertices[:, arriving][is_way]
    through[is_way] += api.pair_distances(metric.graph, sources, targets)
    return np.hstack([np.where(is_direct, ahead, np.inf), through])


def _standing_legs(metric: Metric, origins: Places, rows: Longs, pairs: Longs) -> _Legs:
    """A route from a junction to itself has no edge, and is drawn as a leg without length."""
    edges = origins.edge[rows[pairs]]
    fractions = np.abs(spots_of(origins).fractions[rows[pairs]] - metric.network.sides[edges])
    return _Legs.of(pairs, edges, fractions, fractions)


def _lines(metric: Metric, moving: _Legs, standing: _Legs, count: int) -> Polylines:
    legs = _Legs.in_turn(moving, standing)
    parts = metric.network.parts(legs.edges, legs.starts, legs.stops)
    return parts.joined(offsets_of(np.bincount(legs.routes, minlength=count)))

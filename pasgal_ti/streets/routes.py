"""The best route of each pair of places, with its edges and its line."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..distances.pairs import pair_distances, shortest_paths
from ..distances.pairs.paths import steps_of
from ..graph.arrow_arrays import arrow_of, table_of
from ..runtime import Array, Floats, Longs
from .ends import Ends, Trips, fractions_by_side
from .metric import Metric
from .network import NONE, with_lines
from .places import Places, doors_of, spots_of
from .polylines import Polylines, offsets_of
from .tables import pair_ids

# A pair has seven ways. Two stay within one edge, one is straight, and four go through the graph.
# These are the sides on which each way leaves the origin, and arrives at the destination.
LEAVING = np.array([0, 1, 0, 0, 0, 1, 1])
ARRIVING = np.array([0, 1, 0, 0, 1, 0, 1])
STRAIGHT = 2
ON_THE_STREET = 1e-3  # An approach of fewer metres is not drawn.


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


def routes(metric: Metric, origins: Places, destinations: Places, geometry: bool) -> pa.Table:
    rows, columns = _pairs(len(origins), len(destinations))
    ids = pair_ids(origins, rows, destinations, columns)
    origins, destinations = origins[rows], destinations[columns]
    starts, stops = Ends.starting(metric, origins), Ends.stopping(metric, destinations)
    costs, rests = _costs_of_ways(metric, starts, stops)
    seconds, metres = metric.scale.unpacked(costs.min(axis=1), rests)

    ways = costs.argmin(axis=1)
    has_route = seconds < np.inf
    pairs = np.flatnonzero(has_route & (ways != STRAIGHT))
    leaving, arriving = (pairs, LEAVING[ways[pairs]]), (pairs, ARRIVING[ways[pairs]])
    first = fractions_by_side(origins)[leaving]
    last = fractions_by_side(destinations)[arriving]
    is_direct = ways[pairs] < STRAIGHT
    sources, targets = starts.vertices[leaving][~is_direct], stops.vertices[arriving][~is_direct]
    arcs, paths = steps_of(shortest_paths(metric.graph, sources, targets))
    legs = _Legs.in_turn(
        _Legs.of(pairs, starts.edges[leaving], first, np.where(is_direct, last, 1)),
        _Legs.of(pairs[~is_direct][paths], metric.edges_along[arcs], 0.0, 1.0),
        _Legs.of(pairs, np.where(is_direct, NONE, stops.edges[arriving]), 0.0, last),
    )

    offsets = offsets_of(np.bincount(legs.routes, minlength=len(rows)))
    edges = pa.LargeListArray.from_arrays(arrow_of(offsets), arrow_of(legs.edges))
    found = {**ids, "seconds": seconds, "metres": metres, "edges": edges}
    if not geometry:
        return table_of(found)
    standing = _standing_legs(metric, origins, pairs[np.diff(offsets)[pairs] == 0])
    lines = _lines(metric, _Legs.in_turn(legs, standing), len(rows))
    is_straight = has_route & (ways == STRAIGHT)
    is_before, is_after = (
        is_straight | has_route & (ends.metres > ON_THE_STREET) for ends in (starts, stops)
    )
    lines = lines.extended(doors_of(origins), is_before, doors_of(destinations), is_after)
    return with_lines(found, lines.unwrapped())


def _pairs(origins: int, destinations: int) -> tuple[Longs, Longs]:
    if origins != destinations and 1 not in (origins, destinations):
        raise ValueError(
            f"routes pair each origin with one destination, and there are {origins:,} and "
            f"{destinations:,}; a table has all pairs"
        )
    rows, columns = np.broadcast_arrays(np.arange(origins), np.arange(destinations))
    return rows.copy(), columns.copy()


def _costs_of_ways(metric: Metric, starts: Ends, stops: Ends) -> tuple[Floats, Floats]:
    """Return a row of costs for each pair, and its rest."""
    base, pairs = metric.scale.base, np.arange(len(starts))
    ahead = stops.positions - starts.positions
    is_ahead = (starts.edges == stops.edges) & (starts.edges != NONE) & (ahead >= 0)
    along = np.where(is_ahead, ahead + base * (starts.firsts + stops.firsts)[:, None], np.inf)
    # This is the least of the first three ways, so it wins only where the straight one does.
    direct, rests = Trips(starts, stops, base).listed(pairs, pairs)

    leaving, arriving = LEAVING[STRAIGHT + 1 :], ARRIVING[STRAIGHT + 1 :]
    through = starts.offsets[:, leaving] + stops.offsets[:, arriving]
    is_way = through < np.inf
    sources, targets = starts.vertices[:, leaving][is_way], stops.vertices[:, arriving][is_way]
    through[is_way] += pair_distances(metric.graph, sources, targets)
    return np.column_stack([along, direct, through]), rests


def _standing_legs(metric: Metric, origins: Places, pairs: Longs) -> _Legs:
    """A route from a junction to itself has no edge, and is drawn as a leg without length."""
    edges = origins.edge[pairs]
    fractions = np.abs(spots_of(origins).fractions[pairs] - metric.network.sides[edges])
    return _Legs.of(pairs, edges, fractions, fractions)


def _lines(metric: Metric, legs: _Legs, count: int) -> Polylines:
    parts = metric.network.parts(legs.edges, legs.starts, legs.stops)
    return parts.joined(offsets_of(np.bincount(legs.routes, minlength=count)))

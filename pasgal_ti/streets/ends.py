"""How places are joined to the graph: at up to two ports each, with an offset for each.

The first measure of an approach is part of the offset. The second is kept apart as a "rest", since
it may be of any size, and the map's base has room only for its streets.
"""

from dataclasses import replace

import numpy as np

from ..graph.extras import EARTH_RADIUS
from ..hierarchy.joints import Joints
from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Floats, Ints, func, ti
from .metric import Metric
from .moves import Moves
from .network import NONE, Wiring
from .places import Places, approach_speed_of, doors_of, spots_of
from .scale import Scale
from .snapping import RADIANS, Spots

PLACE_WORK = 50  # Joining a place takes about as long as a search spends on so many arcs.


class Ends(Bundle):
    """The ends of routes. Each array has a row for each place."""

    # These have a column for each side.
    ports: Ints
    # This is the cost between the place and the port. It is inf for a side that is no way.
    offsets: Floats
    # This is the edge that the place lies within, or NONE, and how far a search gets along it.
    edges: Ints
    positions: Floats
    # This is NONE for a place without routes.
    stretches: Ints
    # These are of the approach: its outer end in space, its metres, and its two measures in units.
    doors: Floats
    metres: Floats
    firsts: Floats
    rests: Floats
    # This is 1 if routes start at these places, and 0 if they end there.
    departs: int

    @staticmethod
    def room_for(count: int, departs: bool) -> "Ends":
        return Ends(
            ports=np.empty((count, 2), np.int32),
            offsets=np.empty((count, 2)),
            edges=np.empty((count, 2), np.int32),
            positions=np.empty((count, 2)),
            stretches=np.empty(count, np.int32),
            doors=np.empty((count, 3)),
            metres=np.empty(count),
            firsts=np.empty(count),
            rests=np.empty(count),
            departs=int(departs),
        )

    @staticmethod
    def starting(metric: Metric, places: Places) -> "Ends":
        """Where searches start. Inbound ones start at the end of a route, and run backwards."""
        return _ends(metric, places, departs=not metric.is_inbound)

    @staticmethod
    def stopping(metric: Metric, places: Places) -> "Ends":
        return _ends(metric, places, departs=metric.is_inbound)

    def __len__(self) -> int:
        return len(self.ports)

    def taken(self, places: Array | slice) -> "Ends":
        arrays = {name: own[places] for name, own in vars(self).items() if name != "departs"}
        return replace(self, **arrays)

    def joined(self, metric: Metric) -> tuple[Joints, Ints]:
        """Make a terminal of each place. Also return the edge between it and each of its joints."""
        return metric.joined(self.ports, self.offsets, self.edges, bool(self.departs))

    def terminals(self, metric: Metric) -> tuple[Joints, "Ends"]:
        """Make a terminal of each place, or of each port if those are fewer, as along one street.

        Also return ends whose ports name these terminals.
        """
        ports, places = np.unique(self.ports, return_inverse=True)
        if len(self) <= len(ports):
            own = np.arange(len(self), dtype=np.int32).repeat(2).reshape(-1, 2)
            offsets = np.tile([0, np.inf], (len(self), 1))
            return self.joined(metric)[0], replace(self, ports=own, offsets=offsets)
        renumbered = replace(self, ports=places.reshape(-1, 2).astype(np.int32))
        return metric.joints_of(ports, bool(self.departs)), renumbered


class Trips(Bundle):
    """What the graph does not know of the way from one of the `starts` to one of the `stops`."""

    starts: Ends
    stops: Ends
    base: float

    def listed(self, origins: Array, destinations: Array) -> tuple[Floats, Floats]:
        """Return what `directly` and `rest` give for each of these pairs."""
        costs, rests = np.empty(len(origins)), np.empty(len(origins))
        pairs = origins.astype(np.int32), destinations.astype(np.int32)
        sweep(Trips._list, len(origins), self, *pairs, costs, rests)
        return costs, rests

    @func
    def _list(
        self, origins: Ints, destinations: Ints, costs: Floats, rests: Floats, span: Span
    ) -> None:
        for i in range(span.begin, span.end):
            costs[i] = self.directly(origins[i], destinations[i])
            rests[i] = self.rest(origins[i], destinations[i])

    @func
    def along_one_edge(self, origin: int, destination: int) -> tuple[int, float]:
        """Return the edge on which the destination lies ahead and the cost, or NONE and inf."""
        starts, stops, best, cost = self.starts, self.stops, NONE, np.inf
        approaches = (starts.firsts[origin] + stops.firsts[destination]) * self.base
        for side in range(2):
            ahead = stops.positions[destination, side] - starts.positions[origin, side]
            edge = starts.edges[origin, side]
            if edge != NONE and edge == stops.edges[destination, side]:
                if ahead >= 0 and ahead + approaches < cost:
                    best, cost = edge, ahead + approaches
        return best, cost

    @func
    def directly(self, origin: int, destination: int) -> float:
        """Return the cost of going along one edge, or straight from door to door, or inf."""
        cost = np.inf
        if self._are_neighbours(origin, destination):
            cost = self.along_one_edge(origin, destination)[1]
            share = self._straight_share(origin, destination)
            if share < 1:
                approaches = self.starts.firsts[origin] + self.stops.firsts[destination]
                cost = _rounded(share * approaches) * self.base
        return cost

    @func
    def rest(self, origin: int, destination: int) -> float:
        """Return the units of the second measure that the pair's cost leaves out."""
        rest = self.starts.rests[origin] + self.stops.rests[destination]
        if self._are_neighbours(origin, destination):
            rest = _rounded(rest * self._straight_share(origin, destination))
        return rest

    @func
    def _are_neighbours(self, origin: int, destination: int) -> bool:
        stretch = self.starts.stretches[origin]
        return stretch == self.stops.stretches[destination] and stretch != NONE

    @func
    def _straight_share(self, origin: int, destination: int) -> float:
        """Return the straight way over the two approaches, or 1 if it is no shorter."""
        square = 0.0
        for axis in ti.static(range(3)):
            square += (self.starts.doors[origin, axis] - self.stops.doors[destination, axis]) ** 2
        approaches = self.starts.metres[origin] + self.stops.metres[destination]
        return ti.select(square < approaches**2, ti.sqrt(square) / approaches, 1.0)


@func
def _rounded(number: float) -> float:
    return ti.f64(ti.i64(number + 0.5))


def fractions_by_side(places: Places) -> Floats:
    """Return how far along the edge on each side a place lies."""
    fractions = spots_of(places).fractions
    return np.column_stack([fractions, 1 - fractions])


def _ends(metric: Metric, places: Places, departs: bool) -> Ends:
    ends = Ends.room_for(len(places), departs)
    speed = approach_speed_of(places, metric.network)
    placer = Placer.of(metric, spots_of(places), doors_of(places), speed)
    sweep(Placer.place, Chunks.even(len(places), PLACE_WORK), placer, ends)
    return ends


class Placer(Bundle):
    wiring: Wiring
    moves: Moves
    scale: Scale
    spots: Spots
    doors: Floats
    # This is the km/h of the approach, or 0 if it does not count.
    speed: float
    # Positions count against the edges for an inbound search.
    direction: float

    @staticmethod
    def of(metric: Metric, spots: Spots, doors: Floats, speed: float) -> "Placer":
        graph = metric.network.wiring, metric.moves, metric.scale
        return Placer(*graph, spots, doors, speed, -1.0 if metric.is_inbound else 1.0)

    @func
    def place(self, ends: Ends, span: Span) -> None:
        for i in range(span.begin, span.end):
            self.approach(ends, i)
            for side in range(2):
                ends.edges[i, side] = NONE
                ends.offsets[i, side], ends.positions[i, side] = np.inf, 0.0
            stretch, fraction, port = self.spots.stretches[i], self.spots.fractions[i], NONE
            if stretch != NONE and 0 < fraction < 1:
                for side in range(2):
                    edge = self.wiring.edges_by_side[stretch, side]
                    if self.wiring.is_open(edge):
                        self.enter(ends, i, side, edge, ti.select(side, 1 - fraction, fraction))
                        port = ends.ports[i, side]
            elif stretch != NONE:
                junction = self.wiring.ends[stretch, ti.i32(fraction >= 1)]
                if self.wiring.has_an_open_edge(junction):
                    port = self.moves.port(self.wiring.sides.shape[0] + junction, ends.departs)
                    ends.offsets[i, 0] = ends.firsts[i] * self.scale.base
            ends.stretches[i] = ti.select(port == NONE, NONE, stretch)
            # A side that is no way repeats the other's port, so that it adds no search.
            for side in range(2):
                if ends.edges[i, side] == NONE:
                    ends.ports[i, side] = ti.max(port, 0)

    @func
    def enter(self, ends: Ends, i: int, side: int, edge: int, fraction: float) -> None:
        seconds, metres = self.wiring.seconds[edge], self.wiring.metres[edge]
        position = self.scale.cost_of(fraction * seconds, fraction * metres)
        offset = ti.select(ends.departs, self.scale.cost_of(seconds, metres) - position, position)
        ends.ports[i, side] = self.moves.port(edge, ends.departs)
        ends.offsets[i, side] = offset + ends.firsts[i] * self.scale.base
        ends.edges[i, side] = edge
        ends.positions[i, side] = self.direction * position

    @func
    def approach(self, ends: Ends, i: int) -> None:
        seconds, metres = 0.0, 0.0
        if self.speed > 0 and self.spots.stretches[i] != NONE:
            metres = self.spots.offsets[i]
            seconds = 3.6 * metres / self.speed
        ends.metres[i] = metres
        ends.firsts[i], ends.rests[i] = self.scale.in_units(seconds, metres)
        longitude, latitude = self.doors[i, 0] * RADIANS, self.doors[i, 1] * RADIANS
        ends.doors[i, 0] = EARTH_RADIUS * ti.cos(latitude) * ti.cos(longitude)
        ends.doors[i, 1] = EARTH_RADIUS * ti.cos(latitude) * ti.sin(longitude)
        ends.doors[i, 2] = EARTH_RADIUS * ti.sin(latitude)

"""How places are joined to the graph: at up to two vertices each, with an offset for each.

The first measure of an approach is part of the offset. The second is kept apart as a "rest", since
it may be of any size, and the map's base has room only for its streets.
"""

from dataclasses import replace

import numpy as np

from ..graph.extras import in_space
from ..parallel.sweep import Span, sweep
from ..parallel.words import least
from ..runtime import Array, Bundle, Floats, Ints, func, ti
from .metric import Metric
from .network import NONE
from .places import Places, approaches_of, doors_of, spots_of


class Ends(Bundle):
    """The ends of routes. Each array has a row for each place."""

    # These have a column for each side.
    vertices: Ints
    # This is the cost between the place and the vertex. It is inf for a side that is no way.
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

    @staticmethod
    def starting(metric: Metric, places: Places) -> "Ends":
        """Where searches start. Inbound ones start at the end of a route, and run backwards."""
        return _ends(metric, places, departs=not metric.is_inbound)

    @staticmethod
    def stopping(metric: Metric, places: Places) -> "Ends":
        return _ends(metric, places, departs=metric.is_inbound)

    def __len__(self) -> int:
        return len(self.vertices)

    def taken(self, places: Array | slice) -> "Ends":
        return Ends(*(array[places] for array in vars(self).values()))

    def renumbered(self) -> tuple[Ints, "Ends"]:
        """Return the distinct vertices, and ends that name a vertex by its place among those."""
        vertices, places = np.unique(self.vertices, return_inverse=True)
        return vertices, replace(self, vertices=places.reshape(-1, 2).astype(np.int32))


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
    def directly(self, origin: int, destination: int) -> float:
        """Return the cost of going along one edge, or straight from door to door, or inf."""
        starts, stops, cost = self.starts, self.stops, np.inf
        if self._are_neighbours(origin, destination):
            approaches = starts.firsts[origin] + stops.firsts[destination]
            for side in range(2):
                ahead = stops.positions[destination, side] - starts.positions[origin, side]
                edge = starts.edges[origin, side]
                if edge != NONE and edge == stops.edges[destination, side] and ahead >= 0:
                    cost = least(cost, ahead + approaches * self.base)
            share = self._straight_share(origin, destination)
            if share < 1:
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
    network, spots = metric.network, spots_of(places)
    joints = metric.moves.departures if departs else metric.moves.arrivals
    junctions = network.ends[spots.stretches, spots.fractions.astype(int)]
    is_within = places.found & (spots.fractions > 0) & (spots.fractions < 1)
    is_on_a_junction = places.found & ~is_within & network.has_an_open_edge[junctions]
    edges = np.where(is_within[:, None], network.open_edges_by_side[spots.stretches], NONE)
    is_way = edges != NONE

    positions = np.zeros(edges.shape)
    positions[is_way] = metric.cost_of(edges[is_way], fractions_by_side(places)[is_way])
    offsets = np.where(is_way, positions, np.inf)
    if departs:
        offsets[is_way] = metric.cost_of(edges[is_way]) - positions[is_way]
    offsets[is_on_a_junction, 0] = 0

    # A side that is no way repeats the other's vertex, so that it adds no search.
    vertices = joints[np.where(is_way, edges, edges[:, ::-1])]
    vertices[is_on_a_junction] = joints[network.num_edges + junctions[is_on_a_junction], None]
    seconds, metres = approaches_of(places, network)
    firsts, rests = metric.scale.in_units(seconds, metres)
    return Ends(
        vertices=vertices,
        offsets=offsets + firsts[:, None] * metric.scale.base,
        edges=edges.astype(np.int32),
        positions=-positions if metric.is_inbound else positions,
        stretches=np.where(is_on_a_junction | is_way.any(axis=1), spots.stretches, np.int32(NONE)),
        doors=in_space(doors_of(places), geographic=True),
        metres=metres,
        firsts=firsts,
        rests=rests,
    )

"""How places are joined to the graph: at up to two vertices each, with an offset for each."""

import numpy as np

from ..parallel.words import least
from ..runtime import Array, Bundle, Floats, Ints, func
from .metric import Metric
from .network import NONE
from .places import Places, spots_of


class Ends(Bundle):
    """The ends of routes. Each array has a row for each place, and a column for each side."""

    vertices: Ints
    # This is the cost between the place and the vertex. It is inf for a side that is no way.
    offsets: Floats
    # This is the edge that the place lies within, or NONE, and the cost from that edge's source.
    edges: Ints
    positions: Floats

    @staticmethod
    def departing(metric: Metric, places: Places) -> "Ends":
        return _ends(metric, places, departs=True)

    @staticmethod
    def arriving(metric: Metric, places: Places) -> "Ends":
        return _ends(metric, places, departs=False)

    def __len__(self) -> int:
        return len(self.vertices)

    def taken(self, places: Array | slice) -> "Ends":
        return Ends(*(array[places] for array in vars(self).values()))

    def renumbered(self) -> tuple[Ints, "Ends"]:
        """Return the distinct vertices, and ends that name a vertex by its place among those."""
        vertices, places = np.unique(self.vertices, return_inverse=True)
        return vertices, Ends(
            places.reshape(-1, 2).astype(np.int32), self.offsets, self.edges, self.positions
        )

    @func
    def directly(self, place: int, others: "Ends", other: int) -> float:
        """Return the cost of going straight along one edge to another place, or inf."""
        cost = np.inf
        for side in range(2):
            edge = self.edges[place, side]
            if edge == others.edges[other, side] and edge != NONE:
                ahead = others.positions[other, side] - self.positions[place, side]
                if ahead >= 0:
                    cost = least(cost, ahead)
        return cost


def fractions_by_side(places: Places) -> Floats:
    """Return how far along the edge on each side a place lies."""
    fractions = spots_of(places).fractions
    return np.column_stack([fractions, 1 - fractions])


def _ends(metric: Metric, places: Places, departs: bool) -> Ends:
    network, spots = metric.network, spots_of(places)
    doors = metric.moves.departures if departs else metric.moves.arrivals
    is_found = spots.stretches != NONE
    is_within = is_found & (spots.fractions > 0) & (spots.fractions < 1)
    is_on_a_junction = is_found & ~is_within
    edges = np.where(is_within[:, None], network.open_edges_by_side[spots.stretches], NONE)
    is_way = edges != NONE

    positions = np.zeros(edges.shape)
    positions[is_way] = metric.cost_of(edges[is_way], fractions_by_side(places)[is_way])
    offsets = np.where(is_way, positions, np.inf)
    if departs:
        offsets[is_way] = metric.cost_of(edges[is_way]) - positions[is_way]
    offsets[is_on_a_junction, 0] = 0

    # A side that is no way repeats the other's vertex, so that it adds no search.
    vertices = doors[np.where(is_way, edges, edges[:, ::-1])]
    junctions = network.ends[spots.stretches, spots.fractions.astype(int)]
    vertices[is_on_a_junction] = doors[network.num_edges + junctions[is_on_a_junction], None]
    return Ends(vertices, offsets, edges.astype(np.int32), positions)

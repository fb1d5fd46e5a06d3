"""Destinations by the vertex from which they are reached, and by the edge that they lie within."""

import numpy as np

from ..parallel.primitives import starts_of
from ..runtime import Array, Bundle, Floats, Ints, Longs
from .ends import Ends
from .network import NONE


class Entrances(Bundle):
    """`vertices[i]` leads to the places from `offsets[i]` to `offsets[i + 1]`, cheapest first."""

    vertices: Ints
    offsets: Ints
    places: Ints
    costs: Floats

    @staticmethod
    def of(stops: Ends) -> "Entrances":
        places, sides = np.nonzero(stops.offsets < np.inf)
        doors, costs = stops.vertices[places, sides], stops.offsets[places, sides]
        order = np.lexsort((costs, doors))
        vertices, counts = np.unique(doors, return_counts=True)
        return Entrances(vertices, starts_of(counts), places[order].astype(np.int32), costs[order])


class Frontages(Bundle):
    """The places that lie within edges, sorted by edge and then by position."""

    edges: Ints
    positions: Floats
    places: Ints

    @staticmethod
    def of(stops: Ends) -> "Frontages":
        places, sides = np.nonzero(stops.edges != NONE)
        edges, positions = stops.edges[places, sides], stops.positions[places, sides]
        order = np.lexsort((positions, edges))
        return Frontages(edges[order], positions[order], places[order].astype(np.int32))

    def ahead_of(self, starts: Ends) -> tuple[Longs, Longs]:
        """Return, for each side of each origin, the range of those ahead on its own edge."""
        firsts = np.searchsorted(
            _keys(self.edges, self.positions), _keys(starts.edges, starts.positions)
        )
        return firsts, np.searchsorted(self.edges, starts.edges, "right")


def _keys(edges: Ints, positions: Floats) -> Array:
    """NumPy orders complex numbers by their real parts, and then by their imaginary ones."""
    return edges + 1j * positions

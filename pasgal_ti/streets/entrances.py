"""Destinations by the vertex from which they are reached, and by the stretch that they lie on."""

import numpy as np

from ..parallel.primitives import starts_of
from ..runtime import Bundle, Floats, Ints, Longs
from .ends import Ends
from .network import NONE


class Entrances(Bundle):
    """`vertices[i]` leads to the places from `offsets[i]` to `offsets[i + 1]`, cheapest first."""

    vertices: Ints
    offsets: Ints
    places: Ints
    costs: Floats

    @staticmethod
    def of(stops: Ends, base: float) -> "Entrances":
        places, sides = np.nonzero(stops.offsets < np.inf)
        doors, costs = stops.vertices[places, sides], stops.offsets[places, sides]
        firsts, seconds = np.divmod(costs, base)
        order = np.lexsort((seconds + stops.rests[places], firsts, doors))
        vertices, counts = np.unique(doors, return_counts=True)
        return Entrances(vertices, starts_of(counts), places[order].astype(np.int32), costs[order])


class Frontages(Bundle):
    """The places that have routes, sorted by their stretches."""

    stretches: Ints
    places: Ints

    @staticmethod
    def of(stops: Ends) -> "Frontages":
        places = np.flatnonzero(stops.stretches != NONE).astype(np.int32)
        places = places[np.argsort(stops.stretches[places], kind="stable")]
        return Frontages(stops.stretches[places], places)

    def beside(self, starts: Ends) -> tuple[Longs, Longs]:
        """Return, for each origin, the range of those on its own stretch."""
        firsts = np.searchsorted(self.stretches, starts.stretches, "left")
        return firsts, np.searchsorted(self.stretches, starts.stretches, "right")

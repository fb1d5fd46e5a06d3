"""Destinations by the vertex from which they are reached, and by the stretch that they lie on."""

import numpy as np

from ..parallel.primitives import starts_of
from ..runtime import Bundle, Floats, Ints, Longs
from .ends import Ends
from .metric import Metric
from .network import NONE


class Entrances(Bundle):
    """`vertices[i]` leads to the places from `offsets[i]` to `offsets[i + 1]`, cheapest first."""

    vertices: Ints
    offsets: Ints
    places: Ints
    costs: Floats

    @staticmethod
    def of(metric: Metric, stops: Ends) -> "Entrances":
        joints = stops.joined(metric)[0]
        is_way = joints.costs < np.inf
        places, doors, costs = (
            joints.owners()[is_way],
            joints.vertices[is_way],
            joints.costs[is_way],
        )
        firsts, seconds = np.divmod(costs, metric.scale.base)
        order = np.lexsort((seconds + stops.rests[places], firsts, doors))
        vertices, counts = np.unique(doors, return_counts=True)
        return Entrances(vertices, starts_of(counts), places[order], costs[order])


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

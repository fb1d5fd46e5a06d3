"""Time and length in one number, so that one search gives both for the same route.

A cost is `first * base + second`, in whole units. The first is what is least, and the second breaks
ties. Doubles add such numbers exactly below 2^53, as long as the second does not reach the base.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.inner import out_rows
from ..graph.weights import EXACT_LIMIT
from ..hierarchy.width import TooWideError
from ..parallel.lookup import arcs_between
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Floats, Ints, func, ti
from ..runtime.once import once_property
from ..search.arguments import checked_limit
from .moves import Moves
from .network import NONE, Network

MEASURES = "seconds", "metres"
# These are the units in a second and in a metre. A map gets the finest that fit any of its routes.
UNITS = (1000, 1000), (100, 100), (100, 10)
# A route is taken to wait at junctions for at most so many seconds in all.
MOST_WAITING = 86_400
MOST_CELLS = 1 << 28  # A kernel counts in 32 bits, so a larger table is unpacked in parts.


class Scale(Bundle):
    by_time: int
    first_units: float
    second_units: float
    base: float
    # A route whose first measure is at most this, in seconds or metres, is added exactly.
    reach: float

    def packed(self, seconds: Any, metres: Any) -> Floats:
        first, second = self.in_units(seconds, metres)
        return first * self.base + second

    def in_units(self, seconds: Any, metres: Any) -> tuple[Floats, Floats]:
        """Return the first measure and the second, in whole units."""
        first, second = (seconds, metres) if self.by_time else (metres, seconds)
        return np.rint(first * self.first_units), np.rint(second * self.second_units)

    def unpacked(
        self, costs: Floats, rests: Floats, bound: float = np.inf
    ) -> tuple[Floats, Floats]:
        """Turn costs, and further units of the second measure, into seconds and metres in place.

        Both are inf for a cost above the bound.
        """
        for first in range(0, costs.size, MOST_CELLS):
            arrays = [own.reshape(-1)[first : first + MOST_CELLS] for own in (costs, rests)]
            if sweep(Scale._unpack, len(arrays[0]), self, float(bound), *arrays).any():
                raise self._too_far()
        return (costs, rests) if self.by_time else (rests, costs)

    def bound_for(self, limit: Any) -> float:
        """Return the greatest cost whose first measure is within the limit."""
        limit = checked_limit(limit)
        if limit is None:
            return np.inf
        # A limit such as 0.29 is a hair less than the whole units that it stands for.
        return float((np.floor(limit * self.first_units + 1e-6) + 1) * self.base - 1)

    def require_reach(self, costs: Floats) -> None:
        if (costs[costs < np.inf] / self.base > self.reach * self.first_units).any():
            raise self._too_far()

    def _too_far(self) -> ValueError:
        return ValueError(
            f"a route takes more than {self.reach:,.0f} {MEASURES[1 - self.by_time]}, beyond which "
            "this map's times and lengths cannot be added exactly; is a speed close to 0?"
        )

    @func
    def first_of(self, cost: float) -> float:
        """Return a finite cost's first measure, in seconds or metres."""
        return ti.f64(ti.i64(cost / self.base)) / self.first_units

    @func
    def _unpack(self, bound: float, costs: Floats, rests: Floats, span: Span) -> None:
        """The result says whether a cost is beyond the reach."""
        per_base = 1 / self.base  # The base is a power of two, so this is exact.
        for i in range(span.begin, span.end):
            first, second = np.inf, np.inf
            if costs[i] <= bound and costs[i] < np.inf:
                whole = ti.f64(ti.i64(ti.min(costs[i], float(EXACT_LIMIT)) * per_base))
                first = whole / self.first_units
                second = (costs[i] - whole * self.base + rests[i]) / self.second_units
                span.result |= ti.i64(first > self.reach)
            costs[i] = first
            rests[i] = second


@dataclass(frozen=True)
class Metric:
    """The graph of the moves, with their costs as its weights."""

    network: Network
    moves: Moves
    scale: Scale
    graph: Graph
    # For routes that lead to the origins, the graph is reversed.
    is_inbound: bool = False

    @staticmethod
    def of(network: Network, moves: Moves, by: str, like: Graph | None = None) -> "Metric":
        """A graph `like` this one lends its hierarchy's order."""
        scale = _scale_for(network, moves, by)
        costs = _costs(network, moves, scale)
        if like is None:
            size = moves.num_vertices
            graph = Graph.from_edges(moves.tails, moves.heads, costs, num_vertices=size)
            with suppress(TooWideError):  # Plain searches serve lines that are nothing like a map.
                graph = graph.with_hierarchy()
        else:
            graph = like.with_weights(_least_by_arc(like, moves, costs)[1])
        return Metric(network, moves, scale, graph)

    def facing(self, inbound: bool) -> "Metric":
        return replace(self, graph=self.graph.reverse(), is_inbound=True) if inbound else self

    @once_property
    def edges_along(self) -> Ints:
        """The edge that each of the graph's arcs travels along, or NONE."""
        costs = _costs(self.network, self.moves, self.scale)
        arcs, least = _least_by_arc(self.graph, self.moves, costs)
        is_best = (arcs != NONE) & (costs == np.append(least, np.inf)[arcs])
        edges = np.full(len(least), NONE, np.int32)
        edges[arcs[is_best]] = self.moves.along[is_best]
        return edges

    def cost_of(self, edges: Array, fractions: Any = 1) -> Floats:
        """Return the cost of each open edge, from its source up to a fraction."""
        network = self.network
        return self.scale.packed(
            fractions * network.seconds[edges], fractions * network.metres[edges]
        )


def checked_measure(by: str) -> str:
    if by not in MEASURES:
        raise ValueError(f"by must be 'seconds' or 'metres', not {by!r}")
    return by


def _costs(network: Network, moves: Moves, scale: Scale) -> Floats:
    travelling = scale.packed(network.seconds, network.metres)[moves.along]
    return np.where(moves.along == NONE, scale.packed(moves.delays, 0), travelling)


def _least_by_arc(graph: Graph, moves: Moves, costs: Floats) -> tuple[Array, Floats]:
    """Return each move's arc, and each arc's least cost. Walkers have loops and parallel edges."""
    arcs = arcs_between(out_rows(graph), moves.tails, moves.heads)
    least = np.full(graph.num_edges + 1, np.inf)
    np.minimum.at(least, arcs, costs)
    return arcs, least[:-1]


def _scale_for(network: Network, moves: Moves, by: str) -> Scale:
    """Choose the units and the base, so that the reach is as long as it can be."""
    by_time = by == "seconds"
    edges = moves.along[moves.along != NONE]
    edges = edges[network.seconds[edges] < np.inf]
    first, second = network.metres[edges], network.seconds[edges]
    if by_time:
        first, second = second, first
    waiting = min(float(moves.delays.sum()), MOST_WAITING)

    # The second measure grows fastest along the edges in this order. A route's two ends may lie on
    # one edge, so each counts twice.
    order = np.argsort(first / np.maximum(second, 1e-9))
    firsts, seconds = (2 * np.append(0, np.cumsum(measure[order])) for measure in (first, second))
    longest = firsts[-1] + waiting * by_time

    bases = 2.0 ** np.arange(1, 52)
    for units in UNITS:
        first_units, second_units = units if by_time else units[::-1]
        # A tenth of the room is left for rounding.
        room = 0.9 * bases / second_units - waiting * (not by_time) - 1
        without_carry = np.interp(room, seconds, firsts, left=0, right=np.inf)
        reaches = np.minimum(without_carry, (EXACT_LIMIT / bases - 1) / first_units)
        if reaches.max() > 1.1 * longest + 1:
            break
    best = reaches.argmax()
    return Scale(int(by_time), *map(float, (first_units, second_units, bases[best], reaches[best])))

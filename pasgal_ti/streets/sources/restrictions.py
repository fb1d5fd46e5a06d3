"""From OpenStreetMap's turn restrictions to the sequences of edges that no route may take."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from ...graph.arrow_arrays import numpy_of
from ...io.osm.marks import Restriction
from ...io.source import Source
from ...runtime import Longs
from ..moves import Edges
from ..network import Network

# The search along a restriction's via ways gives up after so many steps, as on a tangle of ways.
MOST_STEPS = 2000


def banned_sequences(
    source: Source, network: Network, restrictions: Sequence[Restriction], known_ways: Longs
) -> set[Edges]:
    """Leave out the restrictions that make no sense, with one warning for all of them."""
    members = np.array([way for restriction in restrictions for way in restriction.ways], np.int64)
    absent = set(members[~np.isin(members, known_ways)].tolist())
    ways = _Ways(network)
    banned: set[Edges] = set()
    broken = []
    for restriction in restrictions:
        if ways.can_follow(restriction, absent):
            banned.update(ways.banned_by(restriction))
        else:
            broken.append(restriction.id)
    if broken:
        source.doubt(
            f"{len(broken):,} of its {len(restrictions):,} turn restrictions are left out, as "
            f"members are missing or do not meet; the first is relation {broken[0]}"
        )
    return banned


class _Ways:
    """A network, as OSM's ids name its parts."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._nodes = numpy_of(network.labels)
        self._ways = numpy_of(network.details["way"])
        self._order = np.argsort(self._ways, kind="stable")
        self._sorted = self._ways[self._order]

    def can_follow(self, restriction: Restriction, absent: set[int]) -> bool:
        """Tell whether its members are in the file, and those of the network meet at its node."""
        if not restriction.is_complete or absent.intersection(restriction.via_ways):
            return False
        network = self._network
        for ways in (restriction.from_ways, restriction.to_ways):
            if absent.issuperset(ways):
                return False
            edges = self._edges_of(ways)
            nodes = self._nodes[network.ends[network.stretches[edges]]]
            if edges and restriction.via_nodes and restriction.via_nodes[0] not in nodes:
                return False
        return True

    def banned_by(self, restriction: Restriction) -> Iterator[Edges]:
        for first in self._edges_of(restriction.from_ways):
            approaches = list(self._approaches(first, restriction))
            named = [
                (*approach, edge)
                for approach in approaches
                for edge in self._network.successors(approach[-1])
                if self._is_named(approach[-1], edge, restriction)
            ]
            if restriction.rule.startswith("no_"):
                yield from named
            elif named:
                yield from self._deviations(named)
            elif restriction.via_nodes and approaches and not self._edges_of(restriction.to_ways):
                # The only way on is one that this network may not use.
                yield from ((first, edge) for edge in self._network.successors(first))

    def _edges_of(self, ways: list[int]) -> list[int]:
        firsts, ends = (np.searchsorted(self._sorted, ways, side) for side in ("left", "right"))
        spans = map(slice, firsts, ends)
        return list(chain.from_iterable(self._order[span].tolist() for span in spans))

    def _approaches(self, first: int, restriction: Restriction) -> Iterator[Edges]:
        """Yield the sequences from an edge that end at the via node, or have used each via way."""
        if restriction.via_nodes:
            if self._nodes[self._network.targets[first]] == restriction.via_nodes[0]:
                yield (first,)
            return
        vias = set(restriction.via_ways)
        for walk in islice(self._walks(first, vias), MOST_STEPS):
            if vias == set(self._ways[list(walk[1:])].tolist()):
                yield walk

    def _walks(self, first: int, ways: set[int]) -> Iterator[Edges]:
        """Yield the sequences from an edge on along these ways, which take no stretch twice."""
        stretches = self._network.stretches
        waiting: list[Edges] = [(first,)]
        while waiting:
            walk = waiting.pop()
            yield walk
            for edge in self._network.successors(walk[-1]):
                if self._ways[edge] in ways and stretches[edge] not in stretches[list(walk)]:
                    waiting.append((*walk, edge))

    def _is_named(self, last: int, edge: int, restriction: Restriction) -> bool:
        """Tell whether the restriction means this turn. One way may both come in and lead on."""
        if self._ways[edge] not in restriction.to_ways:
            return False
        if self._ways[edge] != self._ways[last]:
            return True
        turns_round = edge == self._network.opposites[last]
        has_a_choice = sum(self._ways[self._network.successors(last)] == self._ways[edge]) > 1
        return turns_round if "u_turn" in restriction.rule else not (turns_round and has_a_choice)

    def _deviations(self, allowed: list[Edges]) -> Iterator[Edges]:
        """Yield each way to follow the allowed sequences for a while, and then leave them."""
        beginnings = {sequence[:n] for sequence in allowed for n in range(1, len(sequence) + 1)}
        for beginning in beginnings.difference(allowed):
            for edge in self._network.successors(beginning[-1]):
                if (*beginning, edge) not in beginnings:
                    yield (*beginning, edge)

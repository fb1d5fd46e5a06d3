"""From OpenStreetMap's turn restrictions to the sequences of edges that no route may take."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ...graph.arrow_arrays import numpy_of
from ...io.source import Source
from ...runtime import Longs, meter
from ..network import Network
from ..osm.marks import Restriction
from ..turning import EdgeSequence

# A restriction is left out if the search along its via ways takes more steps, as on a tangle.
MOST_STEPS = 200
# These are the degrees to the right that a rule's name means, and how far a turn may be from them.
_TURNS = {"left": (-90, 90), "right": (90, 90), "straight": (0, 45), "u": (180, 45)}


class _UnclearError(Exception):
    """A restriction does not say which manoeuvre it means."""


def banned_sequences(
    source: Source, network: Network, restrictions: Sequence[Restriction], known_ways: Longs
) -> set[EdgeSequence]:
    """Leave out the restrictions that make no sense, with one warning for all of them."""
    members = np.array([way for restriction in restrictions for way in restriction.ways], np.int64)
    absent = set(members[~np.isin(members, known_ways)].tolist())
    ways = _Ways(network)
    banned: set[EdgeSequence] = set()
    broken = []
    for done, restriction in enumerate(restrictions):
        meter.report("reading restrictions", done, len(restrictions))
        try:
            ways.require_members(restriction, absent)
            banned.update(list(ways.banned_by(restriction)))
        except _UnclearError:
            broken.append(restriction.id)
    if broken:
        source.doubt(
            f"{len(broken):,} of its {len(restrictions):,} turn restrictions are left out, as "
            "members are missing, do not meet or fit several turns; "
            f"the first is relation {broken[0]}"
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

    def require_members(self, restriction: Restriction, absent: set[int]) -> None:
        """Raise unless its members are in the file, and those of the network meet at its node.

        The only way on may lie outside the extract, since the others are still banned.
        """
        if not restriction.is_complete or absent.intersection(restriction.via_ways):
            raise _UnclearError
        if absent.issuperset(restriction.from_ways):
            raise _UnclearError
        if absent.issuperset(restriction.to_ways) and restriction.rule.startswith("no_"):
            raise _UnclearError
        for ways in (restriction.from_ways, restriction.to_ways) if restriction.via_nodes else ():
            if self._edges_of(ways) and not self._ends_at(restriction.via_nodes[0], ways):
                raise _UnclearError

    def banned_by(self, restriction: Restriction) -> Iterator[EdgeSequence]:
        for way in restriction.from_ways:
            firsts = self._edges_of([way])
            approaches = [own for first in firsts for own in self._approaches(first, restriction)]
            turns = [
                (*approach, edge)
                for approach in approaches
                for edge in self._network.successors(approach[-1])
            ]
            named = [turn for turn in turns if self._is_named(turn[-2], turn[-1], restriction)]
            named = self._meant_among(named, way, restriction)
            if restriction.rule.startswith("no_"):
                yield from named
            elif named:
                yield from self._deviations(named)
            elif approaches and not self._edges_of(restriction.to_ways):
                # The only way on is outside the extract, or one that this network may not use.
                if len(approaches) > 1:
                    raise _UnclearError
                yield from chain(turns, self._deviations(approaches))

    def _meant_among(
        self, turns: list[EdgeSequence], way: int, restriction: Restriction
    ) -> list[EdgeSequence]:
        """Where a member runs on through the junction, the rule's name tells which turn it is."""
        kind = restriction.rule.split("_")[1]
        if not turns or kind not in _TURNS:
            return turns
        if len(turns) == 1 and restriction.rule.startswith("only_"):
            return turns
        network = self._network
        first, last = self._nodes[network.targets[[turns[0][0], turns[0][-2]]]]
        if max(self._ends_at(first, [way]), self._ends_at(last, restriction.to_ways[:1])) < 2:
            return turns
        wanted, slack = _TURNS[kind]
        angles = np.degrees(network.turn_angles(*np.array([(t[0], t[-1]) for t in turns]).T))
        gaps = np.abs((angles - wanted + 180) % 360 - 180)
        meant = [turn for turn, gap in zip(turns, gaps, strict=True) if gap < slack]
        if not meant or (len(meant) > 1 and way not in restriction.to_ways):
            raise _UnclearError
        return meant

    def _ends_at(self, node: int, ways: list[int]) -> int:
        """Count the ends of these ways' stretches at a node."""
        stretches = np.unique(self._network.stretches[self._edges_of(ways)])
        return int((self._nodes[self._network.ends[stretches]] == node).sum())

    def _edges_of(self, ways: list[int]) -> list[int]:
        firsts, ends = (np.searchsorted(self._sorted, ways, side) for side in ("left", "right"))
        spans = map(slice, firsts, ends)
        return list(chain.from_iterable(self._order[span].tolist() for span in spans))

    def _approaches(self, first: int, restriction: Restriction) -> Iterator[EdgeSequence]:
        """Yield the sequences from an edge that end at the via node, or have used each via way."""
        if restriction.via_nodes:
            if self._nodes[self._network.targets[first]] == restriction.via_nodes[0]:
                yield (first,)
            return
        vias = set(restriction.via_ways)
        for steps, walk in enumerate(self._walks(first, vias)):
            if steps > MOST_STEPS:
                raise _UnclearError
            if vias == set(self._ways[list(walk[1:])].tolist()):
                yield walk

    def _walks(self, first: int, ways: set[int]) -> Iterator[EdgeSequence]:
        """Yield the sequences from an edge on along these ways, which take no stretch twice."""
        stretches = self._network.stretches
        waiting: list[EdgeSequence] = [(first,)]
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

    def _deviations(self, allowed: list[EdgeSequence]) -> Iterator[EdgeSequence]:
        """Yield each way to follow the allowed sequences for a while, and then leave them."""
        beginnings = {sequence[:n] for sequence in allowed for n in range(1, len(sequence) + 1)}
        for beginning in beginnings.difference(allowed):
            for edge in self._network.successors(beginning[-1]):
                if (*beginning, edge) not in beginnings:
                    yield (*beginning, edge)

"""The graph of allowed moves, in which a shortest path obeys every turn restriction.

Each edge has two vertices, its entry and its exit, and an arc between them. A turn is an arc from
an exit to an entry. A restriction that passes several edges needs to know where one has come from,
so those edges get a copy for each beginning of a banned sequence, as in Aho and Corasick's matcher.
Each junction also has a vertex to depart from and one to arrive at, for places that lie on it.

Walkers may turn anywhere, so their vertices are just the junctions.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..parallel.primitives import distinct
from ..runtime import Array, Floats, Ints, Longs, memory
from .network import NONE, Network
from .polylines import offsets_of, runs

Edges = tuple[int, ...]
BYTES_PER_TURN = 300  # This includes the turn's share of the hierarchy.


@dataclass(frozen=True)
class TurnRules:
    # No route may take these edges in a row.
    banned: Collection[Edges] = ()
    # These are seconds: for the sharpest turn at a junction, for turning round, and for the
    # signals on each edge.
    sharp_turn: float = 0
    turning_round: float = 0
    waits: Floats | None = None


@dataclass(frozen=True)
class Moves:
    # These have an entry for each arc. An arc travels `along` an edge, or turns `onto` one, or
    # does neither and costs nothing.
    tails: Ints
    heads: Ints
    along: Ints
    onto: Ints
    turns_round: Array
    delays: Floats
    # These have a vertex for each edge, and then one for each junction. A route from a spot on an
    # edge departs from the edge's end, and a route to it arrives at its start.
    departures: Ints
    arrivals: Ints

    @property
    def num_vertices(self) -> int:
        every = self.tails, self.heads, self.departures, self.arrivals
        return 1 + max(int(vertices.max()) for vertices in every)

    def are_allowed(self, is_open: Array) -> Array:
        """Tell the arcs that may be used. One may turn round only where no open edge leads on."""
        leads_on = (self.onto != NONE) & ~self.turns_round & is_open[self.onto]
        has_a_way_on = np.zeros(self.num_vertices, bool)
        has_a_way_on[self.tails[leads_on]] = True
        is_closed = (self.along != NONE) & ~is_open[self.along]
        return ~is_closed & ~(self.turns_round & has_a_way_on[self.tails])


def moves_in(network: Network, rules: TurnRules) -> Moves:
    if network.mode != "walk":
        return _with_turns(network, rules)
    junctions = np.arange(network.num_junctions)
    return _assembled(
        [_Arcs(network.sources, network.targets, along=np.arange(network.num_edges))],
        departures=np.append(network.targets, junctions),
        arrivals=np.append(network.sources, junctions),
    )


@dataclass(frozen=True)
class _Arcs:
    """Some arcs of `Moves`. A number stands for the same value at all of them."""

    tails: Array
    heads: Array
    along: Array | int = NONE
    onto: Array | int = NONE
    turns_round: Array | bool = False
    delays: Array | float = 0.0


def _assembled(groups: list[_Arcs], departures: Array, arrivals: Array) -> Moves:
    def column(name: str, dtype: type) -> Array:
        parts = [np.broadcast_to(getattr(arcs, name), len(arcs.tails)) for arcs in groups]
        return np.concatenate(parts, dtype=dtype)

    return Moves(
        **{name: column(name, np.int32) for name in ("tails", "heads", "along", "onto")},
        turns_round=column("turns_round", bool),
        delays=column("delays", float),
        departures=departures.astype(np.int32),
        arrivals=arrivals.astype(np.int32),
    )


def _with_turns(network: Network, rules: TurnRules) -> Moves:
    """A state is an edge or a copy of one. State s has the entry 2s and the exit 2s + 1."""
    histories = sorted({banned[:n] for banned in rules.banned for n in range(2, len(banned))})
    originals = np.arange(network.num_edges)
    edge_of = np.append(originals, [history[-1] for history in histories]).astype(np.int64)
    entries = 2 * np.arange(len(edge_of))
    exits = entries + 1
    from_junction = 2 * len(edge_of) + 2 * np.arange(network.num_junctions)
    to_junction = from_junction + 1

    # A spot on a copied edge is reached through any of its entries, which all lead to one vertex.
    copied = distinct(edge_of[network.num_edges :])
    arrivals = 2 * originals
    arrivals[copied] = to_junction[-1] + 1 + np.arange(len(copied))
    of_copied = np.flatnonzero(np.isin(edge_of, copied))

    groups = [
        _Arcs(entries, exits, along=edge_of),
        _turns(network, rules, edge_of, histories),
        _Arcs(from_junction[network.sources], entries[originals]),
        _Arcs(exits, to_junction[network.targets[edge_of]]),
        _Arcs(from_junction, to_junction),
        _Arcs(entries[of_copied], arrivals[edge_of[of_copied]]),
    ]
    departures = np.append(exits[originals], from_junction)
    return _assembled(groups, departures, np.append(arrivals, to_junction))


def _turns(network: Network, rules: TurnRules, edge_of: Longs, histories: list[Edges]) -> _Arcs:
    leaving, junctions = network.leaving, network.targets[edge_of]
    counts = np.diff(leaving.offsets)[junctions]
    offsets = offsets_of(counts)
    memory.require_indexable(4 * int(offsets[-1]), "moves between streets")
    memory.require(BYTES_PER_TURN * int(offsets[-1]), f"a map with {offsets[-1]:,} turns")
    states = np.repeat(np.arange(len(edge_of)), counts)
    onto = leaving.targets[runs(leaving.offsets[junctions], counts)]

    # Only the turns from a copy, or from the first edge of a banned sequence, are restricted.
    next_states = onto.astype(np.int64)
    banned = set(rules.banned)
    copies = {history: network.num_edges + i for i, history in enumerate(histories)}
    beginnings = {sequence[:1]: sequence[0] for sequence in banned}
    for history, state in (*beginnings.items(), *copies.items()):
        for turn in range(offsets[state], offsets[state + 1]):
            next_states[turn] = _state_after((*history, int(onto[turn])), banned, copies)

    is_kept = next_states != NONE
    states, onto, next_states = states[is_kept], onto[is_kept], next_states[is_kept]
    edges = edge_of[states]
    turns_round = onto == network.opposites[edges]
    delays = np.where(turns_round, rules.turning_round, _turning_times(network, rules, edges, onto))
    if rules.waits is not None:
        delays = delays + rules.waits[edges]
    return _Arcs(2 * states + 1, 2 * next_states, NONE, onto, turns_round, delays)


def _state_after(history: Edges, banned: set[Edges], copies: dict[Edges, int]) -> int:
    """Return the state that remembers the longest useful end of a history, or NONE if banned."""
    endings = [history[first:] for first in range(len(history) - 1)]
    if any(ending in banned for ending in endings):
        return NONE
    return next((copies[ending] for ending in endings if ending in copies), history[-1])


def _turning_times(network: Network, rules: TurnRules, edges: Array, onto: Array) -> Floats:
    """A turn takes longer the sharper it is. Where only two stretches meet, the street bends."""
    lines = network.lines
    outer = np.column_stack([lines.offsets[:-1], lines.offsets[1:] - 1])
    steps = lines.points[outer + np.array([1, -1])] - lines.points[outer]
    # For each end of each stretch, this is the direction in which one sets off from there.
    bearings = np.arctan2(steps[..., 0] * np.cos(np.radians(lines.points[outer, 1])), steps[..., 1])
    back = bearings[network.stretches, 1 - network.sides]
    ahead = bearings[network.stretches, network.sides]
    sharpness = (1 + np.cos(back[edges] - ahead[onto])) / 2
    is_junction = np.bincount(network.ends.ravel(), minlength=network.num_junctions) > 2
    return rules.sharp_turn * sharpness * is_junction[network.targets[edges]]

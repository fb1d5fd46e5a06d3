"""The graph of allowed moves, in which a shortest path obeys every turn restriction.

Each edge has two vertices, its entry and its exit, and an arc between them. A turn is an arc from
an exit to an entry. A restriction that passes several edges needs to know where one has come from,
so those edges get a copy for each beginning of a banned sequence, as in Aho and Corasick's matcher.
Each junction also has a vertex to depart from and one to arrive at, for places that lie on it.
Edges outside the public core are copied once more, for the `phases` of a route.

The moves are those of the map as it was read. Were a closed street a place to turn round, closing
it could shorten a trip.

Walkers may turn anywhere, so their vertices are just the junctions.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..parallel.primitives import distinct
from ..runtime import Array, Floats, Ints, Longs, memory
from .network import NONE, Network
from .phases import Phased, strong_components
from .polylines import offsets_of, runs

Edges = tuple[int, ...]
BYTES_PER_TURN = 300  # This includes the turn's share of the hierarchy.
# The turns at a junction grow with the square of its edges, and preparing them with the cube.
MOST_EXITS = 100


@dataclass(frozen=True)
class TurnRules:
    # No route may take these edges in a row.
    banned: Collection[Edges] = ()
    # These are seconds: for the sharpest turn at a junction, for turning round, and for the
    # signals on each edge.
    sharp_turn: float = 0
    turning_round: float = 0
    waits: Floats | None = None
    # This tells the edges that are not for passing through.
    is_local: Array | None = None


@dataclass(frozen=True)
class Moves:
    # These have an entry for each arc. An arc travels `along` an edge, or else takes its delay.
    tails: Ints
    heads: Ints
    along: Ints
    delays: Floats
    # These have a vertex for each edge, and then one for each junction. A route from a spot on an
    # edge departs from the edge's end, and a route to it arrives at its start.
    departures: Ints
    arrivals: Ints

    @property
    def num_vertices(self) -> int:
        every = self.tails, self.heads, self.departures, self.arrivals
        return 1 + max(int(vertices.max()) for vertices in every)


def moves_in(network: Network, rules: TurnRules) -> Moves:
    is_local = np.zeros(network.num_edges, bool) if rules.is_local is None else rules.is_local
    if network.mode == "walk":
        return _on_foot(network, is_local)
    return _with_turns(network, rules, is_local)


@dataclass(frozen=True)
class _Arcs:
    """Some arcs of `Moves`. A number stands for the same value at all of them."""

    tails: Array
    heads: Array
    along: Array | int = NONE
    delays: Array | float = 0.0


def _assembled(groups: list[_Arcs], departures: Array, arrivals: Array) -> Moves:
    def column(name: str, dtype: type) -> Array:
        parts = [np.broadcast_to(getattr(arcs, name), len(arcs.tails)) for arcs in groups]
        return np.concatenate(parts, dtype=dtype)

    return Moves(
        **{name: column(name, np.int32) for name in ("tails", "heads", "along")},
        delays=column("delays", float),
        departures=departures.astype(np.int32),
        arrivals=arrivals.astype(np.int32),
    )


def _on_foot(network: Network, is_local: Array) -> Moves:
    """A junction of public and local edges has a second vertex, for the local ones."""
    count = network.num_junctions
    ends = np.stack([network.sources, network.targets])
    has_local = np.bincount(ends[:, is_local].ravel(), minlength=count) > 0
    has_public = np.bincount(ends[:, ~is_local].ravel(), minlength=count) > 0
    mixed = np.flatnonzero(has_local & has_public)
    twins = count + np.arange(len(mixed))
    for_local = np.arange(count)
    for_local[mixed] = twins
    sources, targets = np.where(is_local, for_local[ends], ends)
    phased = Phased.of(
        np.concatenate([sources, mixed, twins]),
        np.concatenate([targets, twins, mixed]),
        np.append(~has_public & has_local, np.ones(len(mixed), bool)),
    )

    # A place on such a junction is joined to both of its vertices.
    from_junction, to_junction = np.arange(count), phased.arriving[:count].copy()
    from_junction[mixed] = len(phased.originals) + 2 * np.arange(len(mixed))
    to_junction[mixed] = from_junction[mixed] + 1
    copied = phased.originals[len(phased.arriving) :]
    groups = [
        _Arcs(phased.tails, phased.heads, np.where(phased.arcs < len(sources), phased.arcs, NONE)),
        _Arcs(copied, phased.arriving[copied]),
        *(_Arcs(from_junction[mixed], own) for own in (mixed, twins)),
        *(_Arcs(phased.arriving[own], to_junction[mixed]) for own in (mixed, twins)),
    ]
    departures = np.append(targets, from_junction)
    return _assembled(groups, departures, np.append(phased.arriving[sources], to_junction))


def _with_turns(network: Network, rules: TurnRules, is_local: Array) -> Moves:
    """A state is an edge or a copy of one. State s has the entry 2s and the exit 2s + 1."""
    histories = sorted({banned[:n] for banned in rules.banned for n in range(2, len(banned))})
    originals = np.arange(network.num_edges)
    edge_of = np.append(originals, [history[-1] for history in histories]).astype(np.int64)
    phased = Phased.of(*_turns(network, rules, edge_of, histories), is_local[edge_of])
    edge_of = edge_of[phased.originals]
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
        _timed_turns(network, rules, edge_of, phased.tails, phased.heads),
        _Arcs(from_junction[network.sources], entries[originals]),
        _Arcs(exits, to_junction[network.targets[edge_of]]),
        _Arcs(from_junction, to_junction),
        _Arcs(entries[of_copied], arrivals[edge_of[of_copied]]),
    ]
    departures = np.append(exits[originals], from_junction)
    return _assembled(groups, departures, np.append(arrivals, to_junction))


def _turns(
    network: Network, rules: TurnRules, edge_of: Longs, histories: list[Edges]
) -> tuple[Longs, Longs]:
    """Return the states before and after each turn that is not banned."""
    _refuse_crowded_junctions(network)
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
    return states[is_kept], next_states[is_kept]


def _refuse_crowded_junctions(network: Network) -> None:
    exits = np.diff(network.leaving.offsets)
    if exits.max() > MOST_EXITS:
        edge = (network.sources == exits.argmax()).argmax(keepdims=True)
        x, y = network.parts(edge, np.zeros(1), np.zeros(1)).points[0]
        raise ValueError(
            f"{exits.max():,} edges leave the junction at lat={y:.6f},lon={x:.6f}, and the limit "
            f"is {MOST_EXITS}; if lines lie on top of each other, keep one of them"
        )


def _state_after(history: Edges, banned: set[Edges], copies: dict[Edges, int]) -> int:
    """Return the state that remembers the longest useful end of a history, or NONE if banned."""
    endings = [history[first:] for first in range(len(history) - 1)]
    if any(ending in banned for ending in endings):
        return NONE
    return next((copies[ending] for ending in endings if ending in copies), history[-1])


def _timed_turns(
    network: Network, rules: TurnRules, edge_of: Longs, states: Array, next_states: Array
) -> _Arcs:
    """One may turn round only where all that leads on is a trap, with no way back."""
    edges, onto = edge_of[states], edge_of[next_states]
    turns_round = onto == network.opposites[edges]
    components = strong_components(states, next_states, len(edge_of))
    # The way back may lead to the state itself, or to where turning round would.
    behind = components.copy()
    behind[states[turns_round]] = components[next_states[turns_round]]
    ahead = components[next_states]
    leads_on = ~turns_round & ((ahead == components[states]) | (ahead == behind[states]))
    has_a_way_on = np.bincount(states[leads_on], minlength=len(edge_of)) > 0
    is_kept = ~(turns_round & has_a_way_on[states])

    # A turn takes longer the sharper it is. Where only two stretches meet, the street bends.
    sharpness = (1 - np.cos(network.turn_angles(edges, onto))) / 2
    is_junction = np.bincount(network.ends.ravel(), minlength=network.num_junctions) > 2
    turning = rules.sharp_turn * sharpness * is_junction[network.targets[edges]]
    delays = np.where(turns_round, rules.turning_round, turning)
    if rules.waits is not None:
        delays = delays + rules.waits[edges]
    return _Arcs(2 * states[is_kept] + 1, 2 * next_states[is_kept], delays=delays[is_kept])

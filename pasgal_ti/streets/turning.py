"""Making the moves of vehicles, on which a shortest path obeys every turn restriction.

A state is an edge or a copy of one. A restriction that passes several edges needs to know where one
has come from, so those edges get a copy for each beginning of a banned sequence, as in Aho and
Corasick's matcher. Edges outside the public core are copied once more, for the `phases` of a route.

The moves are those of the map as it was read. Were a closed street a place to turn round, closing
it could shorten a trip.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..runtime import Array, Ints, memory, meter
from .moves import Turns
from .network import NONE, Network
from .phases import Phased, strong_components
from .polylines import offsets_of, runs

EdgeSequence = tuple[int, ...]
BYTES_PER_TURN = 110  # This lasts until the hierarchy has counted its shortcuts.
# The turns at a junction grow with the square of its edges, and preparing them with the cube.
MOST_EXITS = 100
BLOCK = 1 << 16  # So many turns are timed at once. More take more memory, and fewer more calls.


@dataclass(frozen=True)
class TurnRules:
    # No route may take these edges in a row.
    banned: Collection[EdgeSequence] = ()
    # These are seconds: for the sharpest turn at a junction, for turning round, and for the
    # signals on each edge.
    sharp_turn: float = 0
    turning_round: float = 0
    waits: Array | None = None


def turns_in(network: Network, rules: TurnRules, is_local: Array) -> Turns:
    meter.report("finding turns")
    edge_of, tails, heads = _allowed(network, rules, is_local)
    is_kept = ~_turns_round_needlessly(network, edge_of, tails, heads)
    tails, heads = tails[is_kept], heads[is_kept]
    return Turns.of(network, edge_of, tails, heads, _delays(network, rules, edge_of, tails, heads))


def _allowed(network: Network, rules: TurnRules, is_local: Array) -> tuple[Ints, Ints, Ints]:
    """Return the edge of each state, and the states before and after each turn."""
    histories = sorted({banned[:n] for banned in rules.banned for n in range(2, len(banned))})
    copied = np.array([history[-1] for history in histories], np.int32)
    edge_of = np.append(np.arange(network.num_edges, dtype=np.int32), copied)
    phased = Phased.of(*_not_banned(network, rules, edge_of, histories), is_local[edge_of])
    return edge_of[phased.originals], phased.tails, phased.heads


def _not_banned(
    network: Network, rules: TurnRules, edge_of: Ints, histories: list[EdgeSequence]
) -> tuple[Ints, Ints]:
    _refuse_crowded_junctions(network)
    leaving, junctions = network.leaving, network.targets[edge_of]
    counts = np.diff(leaving.offsets)[junctions]
    offsets = offsets_of(counts)
    memory.require_indexable(4 * int(offsets[-1]), "moves between streets")
    memory.require(BYTES_PER_TURN * int(offsets[-1]), f"a map with {offsets[-1]:,} turns")
    states = np.repeat(np.arange(len(edge_of), dtype=np.int32), counts)
    onto = leaving.targets[runs(leaving.offsets[junctions], counts)]

    # Only the turns from a copy, or from the first edge of a banned sequence, are restricted.
    banned = set(rules.banned)
    copies = {history: network.num_edges + i for i, history in enumerate(histories)}
    beginnings = {sequence[:1]: sequence[0] for sequence in banned}
    next_states = onto.copy()
    for history, state in (*beginnings.items(), *copies.items()):
        for turn in range(offsets[state], offsets[state + 1]):
            next_states[turn] = _state_after((*history, int(onto[turn])), banned, copies)

    is_kept = next_states != NONE
    return states[is_kept], next_states[is_kept]


def _refuse_crowded_junctions(network: Network) -> None:
    exits = np.diff(network.leaving.offsets)
    if exits.max() > MOST_EXITS:
        edge = (network.sources == exits.argmax()).argmax(keepdims=True)
        x, y = network.lines.taken(network.stretches[edge], network.sides[edge]).points[0]
        raise ValueError(
            f"{exits.max():,} edges leave the junction at lat={y:.6f},lon={x:.6f}, and the limit "
            f"is {MOST_EXITS}; if lines lie on top of each other, keep one of them"
        )


def _state_after(
    history: EdgeSequence, banned: set[EdgeSequence], copies: dict[EdgeSequence, int]
) -> int:
    """Return the state that remembers the longest useful end of a history, or NONE if banned."""
    endings = [history[first:] for first in range(len(history) - 1)]
    if any(ending in banned for ending in endings):
        return NONE
    return next((copies[ending] for ending in endings if ending in copies), history[-1])


def _turns_round_needlessly(network: Network, edge_of: Ints, tails: Ints, heads: Ints) -> Array:
    """One may turn round only where all that leads on is a trap, with no way back."""
    turns_round = edge_of[heads] == network.opposites[edge_of[tails]]
    components = strong_components(tails, heads, len(edge_of))
    # The way back may lead to the state itself, or to where turning round would.
    behind = components.copy()
    behind[tails[turns_round]] = components[heads[turns_round]]
    ahead = components[heads]
    leads_on = ~turns_round & ((ahead == components[tails]) | (ahead == behind[tails]))
    has_a_way_on = np.zeros(len(edge_of), bool)
    has_a_way_on[tails[leads_on]] = True
    return turns_round & has_a_way_on[tails]


def _delays(network: Network, rules: TurnRules, edge_of: Ints, tails: Ints, heads: Ints) -> Array:
    """A turn takes longer the sharper it is. Where only two stretches meet, the street bends."""
    is_junction = np.bincount(network.ends.ravel(), minlength=network.num_junctions) > 2
    delays = np.empty(len(tails), np.float32)
    for first in range(0, len(tails), BLOCK):
        block = slice(first, first + BLOCK)
        edges, onto = edge_of[tails[block]], edge_of[heads[block]]
        sharpness = (1 - np.cos(network.turn_angles(edges, onto))) / 2
        turning = rules.sharp_turn * sharpness * is_junction[network.targets[edges]]
        seconds = np.where(onto == network.opposites[edges], rules.turning_round, turning)
        delays[block] = seconds if rules.waits is None else seconds + rules.waits[edges]
        meter.report("timing turns", first + len(edges), len(tails))
    return delays

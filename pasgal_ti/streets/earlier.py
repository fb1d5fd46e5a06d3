"""Maps that were stored in versions 1 and 2, which are converted as they are opened.

Their `moves` are a list of arcs. For vehicles an edge has two vertices, its entry and its exit,
with an arc `along` the edge between them, and further vertices stand for the ports.
"""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..graph.derived import with_hierarchy_on
from ..graph.inner import out_rows
from ..hierarchy.elimination import elimination_tree
from ..hierarchy.structure import Hierarchy
from ..hierarchy.width import TooWideError
from ..runtime import Array, Ints
from .metric import Metric
from .moves import Footways, Moves, Turns
from .network import NONE, Network
from .soundness import check, require, require_sound_moves

Arrays = Mapping[str, Array]


def checksum_of_version_1(about: bytes, arrays: Arrays) -> bytes:
    total = zlib.crc32(about)
    for array in arrays.values():
        total = zlib.crc32(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data, total)
    return f"{total:08x}".encode()


def moves_of_version_1(moves: Arrays) -> Arrays:
    """It lists each way to turn round, though that is allowed only where nothing else leads on."""
    tails, turns_round = moves["tails"], moves["turns_round"]
    leads_on = (moves["onto"] != NONE) & ~turns_round
    is_allowed = ~(turns_round & np.isin(tails, tails[leads_on]))
    listed = {name: moves[name][is_allowed] for name in ("tails", "heads", "along", "delays")}
    return {**moves, **listed}


def converted(network: Network, old: Arrays, hierarchy: Arrays, size: int) -> Metric:
    """The old graph had `size` vertices. Their order serves again, so nothing is dissected."""
    _require_sound(old, network, size)
    ranks = np.zeros(size, np.int32)
    if hierarchy:
        ranks = Hierarchy.of_arrays(hierarchy, size).tree.ranks
    moves: Moves
    if network.mode == "walk":
        moves = Footways.of(
            *(old[n] for n in ("tails", "heads", "along", "departures", "arrivals"))
        )
    else:
        moves, ranks = _turns_among(old, network, ranks)
    require_sound_moves(moves, network)
    metric = Metric.of(network, moves, "seconds")
    if hierarchy:
        with suppress(TooWideError):
            order = np.argsort(ranks, kind="stable").astype(np.int32)
            graph = with_hierarchy_on(metric.graph, elimination_tree(out_rows(metric.graph), order))
            return replace(metric, graph=graph)
    return metric


def _turns_among(old: Arrays, network: Network, ranks: Ints) -> tuple[Turns, Ints]:
    """Merge each entry with its exit. The two rank as the higher, so separators stay whole.

    The vertices that are new rank lowest.
    """
    tails, heads, is_travel = old["tails"], old["heads"], old["along"] != NONE
    edge_of, entries, exits = old["along"][is_travel], tails[is_travel], heads[is_travel]
    require(np.array_equal(edge_of[: network.num_edges], np.arange(network.num_edges)), "moves")
    by_entry, by_exit = np.full((2, len(ranks)), NONE, np.int32)
    by_entry[entries] = by_exit[exits] = np.arange(len(edge_of))
    is_turn = (by_exit[tails] != NONE) & (by_entry[heads] != NONE)
    before, after = by_exit[tails[is_turn]], by_entry[heads[is_turn]]
    turns = Turns.of(network, edge_of, before, after, old["delays"][is_turn])

    vertices = Turns.numbered(network, edge_of, before[before == after])[0]
    new_ranks = np.full(turns.rows.num_vertices, NONE, np.int32)
    new_ranks[vertices[: len(edge_of)]] = np.maximum(ranks[entries], ranks[exits])
    return turns, new_ranks


def _require_sound(old: Arrays, network: Network, size: int) -> None:
    arcs, ports = (len(old["tails"]),), (network.num_edges + network.num_junctions,)
    for name in ("tails", "heads"):
        check(old[name], "moves", np.int32, arcs, 0, size - 1)
    check(old["along"], "moves", np.int32, arcs, NONE, network.num_edges - 1)
    check(old["delays"], "delays", np.float64, arcs, 0, np.finfo(np.float32).max)
    for name in ("departures", "arrivals"):
        check(old[name], "ends of routes", np.int32, ports, 0, size - 1)

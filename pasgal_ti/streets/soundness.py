"""Checks of a stored map. A right checksum shows only that the file is as someone wrote it."""

import math
from typing import Any

import numpy as np

from ..graph.validate import checked_rows, inspect_rows
from ..runtime import Array
from .moves import Moves, Turns
from .network import MODES, NONE, Network
from .scale import Scale


def require_sound_network(network: Network) -> None:
    """Raise ValueError for an array of the wrong type or shape, or with an entry out of range."""
    lines, stretches, edges = network.lines, len(network.ends), network.num_edges
    points = len(lines.points)
    require(network.mode in MODES and 0 < network.approach_speed < np.inf, "network")
    check(lines.points, "points", np.float64, (points, 2), -720, 720)
    check(lines.along, "distances", np.float64, (points,), 0, np.finfo(float).max)
    check(lines.offsets, "lines", np.int64, (stretches + 1,), 0, points)
    spans_all = lines.offsets[0] == 0 and lines.offsets[-1] == points
    require(spans_all and (lines.counts > 1).all() and (np.diff(lines.along) >= 0).all(), "lines")
    check(network.ends, "junctions", np.int32, (stretches, 2), 0, network.num_junctions - 1)
    check(network.is_sealed, "ferries", np.bool_, (stretches,), 0, 1)
    check(network.stretches, "stretches", np.int32, (edges,), 0, stretches - 1)
    check(network.sides, "sides", np.int32, (edges,), 0, 1)
    check(network.metres, "lengths", np.float64, (edges,), 0, np.finfo(float).max)
    check(network.seconds, "times", np.float64, (edges,), 0, np.inf)
    has_edge = network.edges_by_side != NONE
    require(edges and has_edge.sum() == edges and has_edge.any(axis=1).all(), "edges")
    require(all(len(column) == edges for column in network.details.values()), "columns")


def require_sound_moves(moves: Moves, network: Network) -> None:
    rows, edges = moves.rows, network.num_edges
    check(rows.offsets, "moves", np.int32, (rows.offsets.size,), 0, rows.targets.size)
    check(rows.targets, "moves", np.int32, (rows.offsets[-1],), 0, rows.num_vertices - 1)
    checked_rows(rows.offsets, rows.targets, None, copy=False)
    require(inspect_rows(rows, None, symmetry=False).simple, "moves")
    if isinstance(moves, Turns):
        states = edges + moves.copied.size
        check(moves.delays, "delays", np.float32, (rows.num_arcs,), 0, np.finfo(np.float32).max)
        check(moves.copied, "copies", np.int32, (moves.copied.size,), 0, edges - 1)
        require((np.diff(moves.copied) >= 0).all(), "copies")
        require(rows.num_vertices == states + network.num_junctions, "moves")
        require(rows.offsets[states] == rows.num_arcs, "moves")
    else:
        check(moves.arcs, "moves", np.int32, (moves.arcs.size,), NONE, rows.num_arcs - 1)
        check(moves.along, "moves", np.int32, moves.arcs.shape, NONE, edges - 1)
        ports = (edges + network.num_junctions,)
        for own in (moves.departures, moves.arrivals):
            check(own, "ends of routes", np.int32, ports, 0, rows.num_vertices - 1)


def require_sound_scale(scale: Scale) -> None:
    numbers = scale.first_units, scale.second_units, scale.base
    are_positive = all(isinstance(number, float) and 0 < number < np.inf for number in numbers)
    require(are_positive and math.frexp(scale.base)[0] == 0.5, "units")
    require(type(scale.by_time) is int and scale.by_time == 1, "units")
    require(isinstance(scale.reach, float) and scale.reach >= 0, "units")


def check(
    array: Array, what: str, dtype: type, shape: tuple[int, ...], least: Any, most: Any
) -> None:
    require(array.dtype == dtype and array.shape == shape, what)
    require(not array.size or (least <= array.min() and array.max() <= most), what)


def require(holds: Any, what: str) -> None:
    if not holds:
        raise ValueError(f"something is out of range in its {what}")

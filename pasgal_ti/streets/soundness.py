"""Checks of a stored map. A right checksum shows only that the file is as someone wrote it."""

import math
from typing import Any

import numpy as np

from ..runtime import Array
from .metric import Metric, Scale
from .moves import Moves
from .network import MODES, NONE, Network


def require_sound(metric: Metric) -> None:
    """Raise ValueError for an array of the wrong type or shape, or with an entry out of range."""
    _check_network(metric.network)
    _check_moves(metric.moves, metric.network, metric.graph.num_vertices)
    _check_scale(metric.scale)


def _check_network(network: Network) -> None:
    lines, stretches, edges = network.lines, len(network.ends), network.num_edges
    points = len(lines.points)
    _require(network.mode in MODES and 0 < network.approach_speed < np.inf, "network")
    _check(lines.points, "points", np.float64, (points, 2), -720, 720)
    _check(lines.along, "distances", np.float64, (points,), 0, np.finfo(float).max)
    _check(lines.offsets, "lines", np.int64, (stretches + 1,), 0, points)
    spans_all = lines.offsets[0] == 0 and lines.offsets[-1] == points
    _require(spans_all and (lines.counts > 1).all() and (np.diff(lines.along) >= 0).all(), "lines")
    _check(network.ends, "junctions", np.int32, (stretches, 2), 0, network.num_junctions - 1)
    _check(network.is_sealed, "ferries", np.bool_, (stretches,), 0, 1)
    _check(network.stretches, "stretches", np.int32, (edges,), 0, stretches - 1)
    _check(network.sides, "sides", np.int32, (edges,), 0, 1)
    _check(network.metres, "lengths", np.float64, (edges,), 0, np.finfo(float).max)
    _check(network.seconds, "times", np.float64, (edges,), 0, np.inf)
    has_edge = network.edges_by_side != NONE
    _require(edges and has_edge.sum() == edges and has_edge.any(axis=1).all(), "edges")
    _require(all(len(column) == edges for column in network.details.values()), "columns")


def _check_moves(moves: Moves, network: Network, vertices: int) -> None:
    arcs, joints = (len(moves.tails),), (network.num_edges + network.num_junctions,)
    for ends in (moves.tails, moves.heads):
        _check(ends, "moves", np.int32, arcs, 0, vertices - 1)
    _check(moves.along, "moves", np.int32, arcs, NONE, network.num_edges - 1)
    _check(moves.delays, "delays", np.float64, arcs, 0, np.finfo(float).max)
    for own in (moves.departures, moves.arrivals):
        _check(own, "ends of routes", np.int32, joints, 0, vertices - 1)


def _check_scale(scale: Scale) -> None:
    numbers = scale.first_units, scale.second_units, scale.base
    are_positive = all(isinstance(number, float) and 0 < number < np.inf for number in numbers)
    _require(are_positive and math.frexp(scale.base)[0] == 0.5, "units")
    _require(scale.by_time == 1 and scale.reach >= 0, "units")


def _check(
    array: Array, what: str, dtype: type, shape: tuple[int, ...], least: Any, most: Any
) -> None:
    _require(array.dtype == dtype and array.shape == shape, what)
    _require(not array.size or (least <= array.min() and array.max() <= most), what)


def _require(holds: Any, what: str) -> None:
    if not holds:
        raise ValueError(f"something is out of range in its {what}")

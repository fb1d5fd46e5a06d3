"""Ferries: how long they take, and the service roads that lead to them."""

import re

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, numpy_of, pc, scalar_of
from ...runtime import Array, Floats
from ..roads import Roads
from .stream import unescaped

_CLOCK = re.compile(r"(\d+):(\d\d?)(?::(\d\d?))?")
_ISO = re.compile(r"P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?")
_MINUTES = re.compile(r"(\d+(?:\.\d+)?) ?(?:min\w*)?")
# A ferry's approach is followed over so many ways, which is enough for the lanes of a terminal.
MOST_APPROACHES = 30


def are_ferries(ways: pa.Table) -> Array:
    """Of the usable ways, only ferries are no highways."""
    return numpy_of(pc.is_null(ways["highway"]))


def without_idle_service_roads(ways: pa.Table) -> pa.Table:
    """Of the service roads, keep those that lead to a ferry, directly or by way of others."""
    is_idle = numpy_of(pc.equal(ways["highway"], scalar_of("service"))).copy()
    is_latest = are_ferries(ways)
    nodes = numpy_of(pc.list_flatten(ways["nodes"]))
    way_of = numpy_of(pc.list_parent_indices(ways["nodes"]))
    matters = (is_idle | is_latest)[way_of]
    nodes = nodes[matters]
    way_of = way_of[matters]
    for _ in range(MOST_APPROACHES if is_latest.any() else 0):
        touching = way_of[np.isin(nodes, nodes[is_latest[way_of]])]
        is_latest = is_idle & (np.bincount(touching, minlength=len(ways)) > 0)
        is_idle &= ~is_latest
    return ways.filter(arrow_of(~is_idle)).combine_chunks()


def crossing_times(roads: Roads) -> Floats:
    """Return each edge's share of its ferry's duration, or 0 where none is tagged."""
    durations = np.zeros(len(roads.ways))
    for way in np.flatnonzero(are_ferries(roads.ways)):
        durations[way] = _seconds(unescaped(roads.ways["duration"][int(way)].as_py() or ""))
    directions = 2 * roads.way_rows + (roads.lasts < roads.firsts)
    whole_lengths = np.bincount(directions, roads.lengths)[directions]
    return durations[roads.way_rows] * roads.lengths / np.maximum(whole_lengths, 1e-9)


def _seconds(duration: str) -> float:
    """Parse 90, 1:30, 1:30:00 or PT1H30M, and return 0 for anything else."""
    for pattern, units in ((_MINUTES, [60]), (_CLOCK, [3600, 60, 1]), (_ISO, [86400, 3600, 60, 1])):
        if parts := pattern.fullmatch(duration.strip()):
            return float(np.dot([float(part or 0) for part in parts.groups()], units))
    return 0

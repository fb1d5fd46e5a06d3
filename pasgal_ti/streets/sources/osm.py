"""Streets from OpenStreetMap, with times that allow for what a map's speed limits leave out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.extras import OSM_CREDIT
from ...io.source import Source
from ...runtime import Array, Longs
from ..atlas import Atlas
from ..network import Network
from ..osm.roads import Roads
from ..osm.routing import routable_in
from ..osm.ways import details_of, network_of
from ..polylines import offsets_of
from ..turning import TurnRules
from .restrictions import banned_sequences
from .speeds import checked_speed

# A car goes at this share of the limit, or of the usual speed of its class of road.
SHARE_OF_LIMIT = 0.85
# These are seconds. Walkers lose none at junctions.
SHARP_TURN = {"drive": 7, "bike": 4, "walk": 0}
TURNING_ROUND = {"drive": 20, "bike": 5, "walk": 0}
SIGNAL = 3


def atlas_of_osm(source: Source, speed: Any, tags: Sequence[str]) -> Atlas:
    network, rules, is_local = _network_in(source, speed, tags)
    pa.default_memory_pool().release_unused()
    return Atlas.of(network, rules, is_local)


def _network_in(
    source: Source, speed: Any, tags: Sequence[str]
) -> tuple[Network, TurnRules, Array]:
    """Also tell the local edges. All else that was read is freed before the map is prepared."""
    mode = network_of(source)
    speed = None if speed is None else checked_speed(speed)
    routable = routable_in(source, tags)
    roads, marks = routable.roads, routable.marks

    is_ferry = roads.of_ways("is_ferry")
    usual = roads.speeds * (SHARE_OF_LIMIT if mode == "drive" else 1)
    speeds = np.where(is_ferry, roads.speeds, speed or usual)
    network = Network.of(roads, mode, details_of(roads), OSM_CREDIT)
    network = replace(network, seconds=3.6 * roads.lengths / speeds)
    network = network.sealed(is_ferry | roads.of_ways("is_tunnel"))

    is_against = roads.sides == 1
    along, against = (_count_on_edges(roads, signals) for signals in marks.signals)
    is_local = np.where(
        is_against, roads.of_ways("is_local_against"), roads.of_ways("is_local_along")
    )
    rules = TurnRules(
        banned=banned_sequences(source, network, marks.restrictions, routable.known_ways),
        sharp_turn=SHARP_TURN[mode],
        turning_round=TURNING_ROUND[mode],
        waits=SIGNAL * np.where(is_against, against, along).astype(np.int32),
    )
    return network, rules, is_local | _pass_one_of(roads, marks.local_gates)


def _count_on_edges(roads: Roads, nodes: list[int]) -> Longs:
    """Count these nodes on each edge, at its target too and at its source not."""
    before = offsets_of(np.isin(roads.point_labels, nodes))
    return np.where(
        roads.firsts < roads.lasts,
        before[roads.lasts + 1] - before[roads.firsts + 1],
        before[roads.firsts] - before[roads.lasts],
    )


def _pass_one_of(roads: Roads, nodes: list[int]) -> Array:
    return (_count_on_edges(roads, nodes) > 0) | np.isin(roads.labels, nodes)[roads.sources]

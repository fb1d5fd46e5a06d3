"""Streets from OpenStreetMap, with times that allow for what a map's speed limits leave out."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.extras import OSM_CREDIT
from ...io.osm.ferries import are_ferries, crossing_times
from ...io.osm.routing import routable_in
from ...io.osm.streets import details_of, network_of
from ...io.roads import Roads
from ...io.source import Source
from ...runtime import Floats
from ..atlas import Atlas
from ..moves import TurnRules
from ..network import Network
from ..polylines import offsets_of
from .restrictions import banned_sequences
from .speeds import checked_speed

# A car goes at this share of the limit, or of the usual speed of its class of road.
SHARE_OF_LIMIT = 0.85
# These are seconds. Walkers lose none at junctions.
SHARP_TURN = {"drive": 7, "bike": 4, "walk": 0}
TURNING_ROUND = {"drive": 20, "bike": 5, "walk": 0}
SIGNAL = 3


def atlas_of_osm(source: Source, speed: Any) -> Atlas:
    mode = network_of(source)
    speed = None if speed is None else checked_speed(speed)
    routable = routable_in(source)
    roads, marks = routable.roads, routable.marks
    details = {name: _whole(column) for name, column in details_of(roads).items()}
    network = Network.of(roads, mode, details, OSM_CREDIT)

    is_ferry = are_ferries(roads.ways)[roads.way_rows]
    usual = roads.speeds * (SHARE_OF_LIMIT if mode == "drive" else 1)
    speeds = np.where(is_ferry, roads.speeds, speed or usual)
    crossings = crossing_times(roads)
    network = replace(
        network,
        seconds=np.where(crossings > 0, crossings, 3.6 * roads.lengths / speeds),
        is_ferry=np.bincount(network.stretches, is_ferry) > 0,
    ).severed_at(np.isin(roads.labels, marks.barriers))

    rules = TurnRules(
        banned=banned_sequences(source, network, marks.restrictions, routable.known_ways),
        sharp_turn=SHARP_TURN[mode],
        turning_round=TURNING_ROUND[mode],
        waits=SIGNAL * _signals_on_edges(roads, *marks.signals),
    )
    return Atlas.of(network, rules)


def _whole(column: Any) -> Any:
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def _signals_on_edges(roads: Roads, along: list[int], against: list[int]) -> Floats:
    """Count the signals that face each edge, at its target too and at its source not."""
    before_along, before_against = (
        offsets_of(np.isin(roads.point_labels, signals)) for signals in (along, against)
    )
    return np.where(
        roads.firsts < roads.lasts,
        before_along[roads.lasts + 1] - before_along[roads.firsts + 1],
        before_against[roads.firsts] - before_against[roads.lasts],
    )

"""Streets from a graph of OSMnx."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...geo.features import Features
from ...geo.points import arrow_ids
from ...graph.arrow_arrays import arrow_of, taken
from ...graph.extras import OSM_CREDIT
from ...runtime import Floats, Longs
from ..atlas import Atlas
from ..network import Network, checked_mode
from ..osm.profiles import is_a_tunnel
from ..polylines import offsets_of
from ..turning import TurnRules
from .speeds import usual_speeds
from .ways import roads_of, tag_columns, with_opposites_paired

Edge = tuple[Any, Any, dict[str, Any]]


def atlas_of_osmnx(G: Any, mode: str, tags: Sequence[str]) -> Atlas:
    mode = checked_mode(mode)
    if not hasattr(G, "adjacency"):
        raise TypeError(f"expected a graph from OSMnx, not {type(G).__name__}")
    edges: list[Edge] = list(G.edges(data=True))
    offsets, node_of, points = _ways_of(G, edges)
    if "crs" not in G.graph:
        raise ValueError("the graph has no projection; G.graph['crs'] must name it")
    degrees = Features(np.empty(0), G.graph["crs"], None).in_degrees(points)
    is_open = np.tile([1.0, float(not G.is_directed())], (len(edges), 1))
    roads = roads_of(offsets, node_of, degrees, is_open)

    used = [edges[row] for row in roads.way_rows]
    metres = _attribute(used, "length", roads.lengths)
    usual = usual_speeds(mode, _values(used, "maxspeed"), _first_values(used, "highway"))
    speeds = _attribute(used, "speed_kph", usual)
    at_speed = np.divide(3.6 * metres, speeds, np.full(len(used), np.inf), where=speeds > 0)
    nodes = np.fromiter(G, object, len(G))
    network = replace(
        Network.of(roads, mode, _details(used, tags), OSM_CREDIT),
        labels=taken(arrow_ids(nodes), roads.labels),
        metres=metres,
        seconds=_attribute(used, "travel_time", at_speed),
    )
    network = network.sealed(np.array(list(map(is_a_tunnel, _first_values(used, "tunnel")))))
    return Atlas.of(with_opposites_paired(network), TurnRules())


def _ways_of(G: Any, edges: list[Edge]) -> tuple[Longs, Longs, Floats]:
    """Make a way of each edge. Its inner points are nodes of its own, after the graph's."""
    number = {node: place for place, node in enumerate(G)}
    try:
        points = [(float(data["x"]), float(data["y"])) for _, data in G.nodes(data=True)]
    except (KeyError, TypeError, ValueError):
        raise ValueError("each node of the graph needs the coordinates x and y") from None
    node_of, counts = [], []
    for source, target, data in edges:
        inner = _inner_points(data.get("geometry"), points[number[source]], points[number[target]])
        if source == target and not inner:  # It must still have a segment, to keep its row.
            inner = [points[number[source]]]
        node_of += [number[source], *range(len(points), len(points) + len(inner)), number[target]]
        points += inner
        counts.append(len(inner) + 2)
    coordinates = np.array(points).reshape(-1, 2)
    if not np.isfinite(coordinates).all():
        raise ValueError("a coordinate of the graph is missing or infinite")
    return offsets_of(np.array(counts)), np.array(node_of, np.int64), coordinates


def _inner_points(line: Any, source: Any, target: Any) -> list[Any]:
    """Return a line's points between its ends, from the source on, whichever way it is drawn."""
    if line is None:
        return []
    if not hasattr(line, "coords"):
        raise TypeError(f"an edge's geometry must be a line, not {type(line).__name__}")
    points = [point[:2] for point in line.coords]
    is_turned = bool(points) and math.dist(points[0], source) > math.dist(points[0], target)
    return points[-2:0:-1] if is_turned else points[1:-1]


def _attribute(edges: list[Edge], name: str, defaults: Floats) -> Floats:
    try:
        values = np.array([data.get(name) for *_, data in edges], np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"each edge's {name} must be a number ({error})") from None
    is_bad = (values < 0) | ((values == np.inf) & (name != "travel_time"))
    if is_bad.any():
        source, target, data = edges[is_bad.argmax()]
        raise ValueError(f"the edge {source!r} -> {target!r} has the {name} {data[name]}")
    return np.where(np.isnan(values), defaults, values)


def _values(edges: list[Edge], name: str) -> list[Any]:
    return [data.get(name) for *_, data in edges]


def _first_values(edges: list[Edge], name: str) -> list[Any]:
    """Where OSMnx has merged ways, an attribute is a list, and its first value is taken."""
    return [own[0] if isinstance(own, list) and own else own for own in _values(edges, name)]


def _details(edges: list[Edge], tags: Sequence[str]) -> dict[str, Any]:
    details = {}
    ways = _first_values(edges, "osmid")
    if all(isinstance(way, (int, np.integer)) for way in ways):
        details["way"] = arrow_of(np.array(ways, np.int64))
    return details | tag_columns(
        {key: _first_values(edges, key) for key in ("name", "highway", *tags)}
    )

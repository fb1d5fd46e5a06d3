"""Ferries: whom they carry, how long they take, and the roads that lead to them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, numpy_of, pc
from ...runtime import Array
from .marks import FerryRoute
from .profiles import Profile, Tags
from .roads import Roads
from .stream import tags_in, ways_with_ids

_CLOCK = re.compile(r"(\d+):(\d\d?)(?::(\d\d?))?")
_ISO = re.compile(r"P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?")
_MINUTES = re.compile(r"(\d+(?:\.\d+)?) ?(?:min\w*)?")
# A ferry's approach is followed over so many ways, which is enough for the lanes of a terminal.
MOST_APPROACHES = 30
# A member of a ferry's relation with one of these keys is no crossing, or speaks for itself.
_NO_CROSSING = "(^T|,)(route|highway|railway|man_made|amenity|building|public_transport|area)="
_OF_LOCAL_WAYS = "is_local_along", "is_local_against", "is_side_road"


def untagged_ferries(
    path: str, format: str, routes: Sequence[FerryRoute], ways: pa.Table
) -> Iterator[pa.Table]:
    """Yield the ways beside these that only a relation calls a ferry, tagged as ferries."""
    members = np.array([way for route in routes for way in route.ways], np.int64)
    missing = np.unique(members[~np.isin(members, numpy_of(ways["way"]))])
    for batch in ways_with_ids(path, format, missing.tolist()):
        is_other = pc.match_substring_regex(batch["tags"], _NO_CROSSING)
        has_nodes = pc.starts_with(batch["nodes"], "Nn")
        if ferries := batch.filter(pc.and_not(has_nodes, is_other)):
            tags = pc.utf8_replace_slice(ferries["tags"], 0, 1, "Troute=ferry,")
            column = ferries.column_names.index("tags")
            yield ferries.set_column(column, "tags", tags).combine_chunks()


def with_ferries_decided(
    ways: pa.Table, routes: Sequence[FerryRoute], profile: Profile
) -> pa.Table:
    """Keep the ferries that carry the mode, and make through roads of the local ways to them."""
    routes_of = defaultdict(list)
    for route in routes:
        for way in route.ways:
            routes_of[way].append(route.tags)
    speeds = np.column_stack([numpy_of(ways["along"]), numpy_of(ways["against"])])
    for row, way, tags in _ferries_among(ways):
        options = [profile.ferry_speeds({**shared, **tags}) for shared in routes_of[way] or [{}]]
        speeds[row] = np.max(options, axis=0)
    is_open = speeds.any(axis=1)
    changed = {"along": speeds[:, 0].copy(), "against": speeds[:, 1].copy()}

    flags = {name: numpy_of(ways[name]) for name in _OF_LOCAL_WAYS}
    is_local = flags["is_local_along"] | flags["is_local_against"]
    is_approach = _leading_to(ways, numpy_of(ways["is_ferry"]) & is_open, is_local)
    changed |= {name: flag & ~is_approach for name, flag in flags.items()}
    for name, column in changed.items():
        ways = ways.set_column(ways.column_names.index(name), name, arrow_of(column))
    return ways.filter(arrow_of(is_open)).combine_chunks()


def at_ferry_speeds(roads: Roads, routes: Sequence[FerryRoute]) -> Roads:
    """Set the speeds that the ferries' durations give. Of a crossing in part, they tell nothing."""
    ferries = _ferries_among(roads.ways)
    if not ferries:
        return roads
    lengths = _lengths_of_whole_ways(roads)
    row_of = {way: row for row, way, _ in ferries}
    # A way's own duration comes last, and so replaces that of its relation.
    crossings = [*routes, *(FerryRoute(tags, [way]) for _, way, tags in ferries)]
    speeds = np.zeros(len(roads.ways))
    for crossing in crossings:
        seconds = _seconds(crossing.tags.get("duration", ""))
        rows = [row_of[way] for way in crossing.ways if way in row_of]
        if seconds and len(rows) == len(crossing.ways) and lengths[rows].all():
            speeds[rows] = 3.6 * lengths[rows].sum() / seconds
    timed = speeds[roads.way_rows]
    return replace(roads, speeds=np.where(timed > 0, timed, roads.speeds))


def _ferries_among(ways: pa.Table) -> list[tuple[int, int, Tags]]:
    """Return the row, the id and the tags of each ferry."""
    rows = np.flatnonzero(numpy_of(ways["is_ferry"]))
    ferries = ways.select(["way", "ferry_tags"]).take(arrow_of(rows)).to_pylist()
    return [
        (row, ferry["way"], tags_in(ferry["ferry_tags"][1:]))
        for row, ferry in zip(rows.tolist(), ferries, strict=True)
    ]


def _leading_to(ways: pa.Table, is_goal: Array, is_candidate: Array) -> Array:
    """Tell the candidates that lead to a goal, directly or by way of other candidates."""
    rows = np.flatnonzero(is_candidate | is_goal)
    lists = ways["nodes"].take(arrow_of(rows))
    nodes, way_of = numpy_of(pc.list_flatten(lists)), rows[numpy_of(pc.list_parent_indices(lists))]
    is_left, is_latest = is_candidate.copy(), is_goal
    for _ in range(MOST_APPROACHES):
        if not is_latest.any():
            break
        touching = way_of[np.isin(nodes, nodes[is_latest[way_of]])]
        is_latest = is_left & (np.bincount(touching, minlength=len(ways)) > 0)
        is_left &= ~is_latest
    return is_candidate & ~is_left


def _lengths_of_whole_ways(roads: Roads) -> Array:
    """Return each way's metres, or 0 if the file lacks some of its nodes."""
    count = len(roads.ways)
    lengths = np.bincount(2 * roads.way_rows + roads.sides, roads.lengths, 2 * count)
    nodes = numpy_of(pc.list_flatten(roads.ways["nodes"]))
    way_of = numpy_of(pc.list_parent_indices(roads.ways["nodes"]))
    is_missing = np.isin(nodes, roads.point_labels[np.isnan(roads.points[:, 0])])
    is_whole = np.bincount(way_of[is_missing], minlength=count) == 0
    return lengths.reshape(count, 2).max(axis=1) * is_whole


def _seconds(duration: str) -> float:
    """Parse 90, 1:30, 1:30:00 or PT1H30M, and return 0 for anything else."""
    for pattern, units in ((_MINUTES, [60]), (_CLOCK, [3600, 60, 1]), (_ISO, [86400, 3600, 60, 1])):
        if parts := pattern.fullmatch(duration.strip()):
            return float(np.dot([float(part or 0) for part in parts.groups()], units))
    return 0

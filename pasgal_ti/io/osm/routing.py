"""All that routes need from an OSM file: its roads and ferries, and the marks on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import numpy_of
from ...runtime import Longs
from ..roads import Roads
from ..source import Source
from .ferries import without_idle_service_roads
from .marks import Marks, marked_lines, marks_in
from .profiles import Profile, Tags, profile_named
from .stream import batches, format_of, of_classes
from .streets import located, network_of, usable_ways


@dataclass(frozen=True)
class Routable:
    roads: Roads
    marks: Marks
    # These are the ids of all highways in the file, also of those that the network may not use.
    known_ways: Longs


def routable_in(source: Source) -> Routable:
    profile, format = profile_named(network_of(source)), format_of(source)
    known_ways = []

    def noted(way_batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
        for batch in way_batches:
            known_ways.append(numpy_of(batch["id"]))
            yield batch

    with (
        source.on_disk() as path,
        batches(path, format) as (way_batches, node_batches),
        marked_lines(path, format) as mark_blocks,
    ):
        classes = [*profile.classes, *profile.if_invited, "service"]
        wanted = of_classes(noted(way_batches), classes, "route=ferry")
        ways, nodes = usable_ways(source, wanted, partial(_speeds, profile), ["duration"])
        if "service" not in profile.classes:
            ways = without_idle_service_roads(ways)
        marks = marks_in(mark_blocks, path, format, profile)
        roads = located(source, ways, chain(nodes, node_batches), marks.barriers)
    return Routable(roads, marks, np.concatenate(known_ways))


def _speeds(profile: Profile, tags: Tags) -> tuple[float, float]:
    highway = tags.get("highway")
    if highway is None:
        return profile.ferry_speeds(tags)
    if highway == "service" and highway not in profile.classes:
        # It is kept only if it leads to a ferry, and is then driven as slowly as a living street.
        return profile.speeds({**tags, "highway": "living_street"})
    return profile.speeds(tags) if highway in profile.classes + profile.if_invited else (0, 0)

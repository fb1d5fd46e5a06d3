"""All that routes need from an OSM file: its roads and ferries, and the marks on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import numpy_of, pc
from ...io.source import Source
from ...runtime import Longs
from .ferries import at_ferry_speeds, untagged_ferries, with_ferries_decided
from .marks import Marks, marked_lines, marks_in
from .profiles import FERRY_ROUTES, profile_named
from .roads import Roads
from .stream import batches, format_of, with_any_of
from .ways import located, network_of, usable_ways


@dataclass(frozen=True)
class Routable:
    roads: Roads
    marks: Marks
    # These are the ids of all highways in the file, also of those that the network may not use.
    known_ways: Longs


def routable_in(source: Source, keys: Sequence[str] = (), *, for_routes: bool = True) -> Routable:
    """Read the usable ways with these further tags, then the marks, and then the nodes."""
    profile, format = profile_named(network_of(source)), format_of(source)
    wanted = [f"highway={kind}" for kind in profile.classes + profile.if_invited]
    wanted += [*(f"route={route}" for route in FERRY_ROUTES), "man_made=pier"]
    keys = ["name", "highway", *keys]
    known_ways = []

    def noted(way_batches: Iterator[pa.Table]) -> Iterator[pa.Table]:
        for batch in way_batches:
            known_ways.append(numpy_of(batch["id"]))
            yield batch

    with (
        source.on_disk() as path,
        batches(path, format, () if for_routes else wanted) as (way_batches, node_batches),
        marked_lines(path, format) as mark_blocks,
    ):
        candidates = with_any_of(noted(way_batches), wanted)
        ways, nodes = usable_ways(source, candidates, profile, keys)
        marks = marks_in(mark_blocks, path, format, profile)
        if ferries := list(untagged_ferries(path, format, marks.ferry_routes, ways)):
            crossings, their_nodes = usable_ways(source, ferries, profile, keys)
            ways = pa.concat_tables([ways, crossings]).combine_chunks()
            nodes += their_nodes
        ways = with_ferries_decided(ways, marks.ferry_routes, profile)
        if not for_routes:
            ways = ways.filter(pc.invert(ways["is_side_road"])).combine_chunks()
        roads = located(source, ways, chain(nodes, node_batches), marks.barriers)
    return Routable(at_ferry_speeds(roads, marks.ferry_routes), marks, np.concatenate(known_ways))

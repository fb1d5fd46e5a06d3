"""Cutting ways at their junctions into the edges of a street network."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, arrow_texts, numpy_of, pc, scalar_of, table_of, taken
from ...graph.extras import great_circle
from ...runtime import Array, Floats, Longs, memory
from ..errors import GraphFormatError
from ..source import Source
from .profiles import KEYS, Profile, profile_named
from .stream import batches, unescaped

BYTES_PER_POINT = 150
LINESTRING = {
    "ARROW:extension:name": "geoarrow.linestring",
    "ARROW:extension:metadata": '{"crs":"OGC:CRS84"}',
}


def _tag(tags: Any, key: str) -> Any:
    return pc.struct_field(pc.extract_regex(tags, f"(?:^T|,){key}=(?P<value>[^,]*)"), 0)


def _tags_in(text: str) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in text.split(","))
    return {key: unescaped(value) for key, _, value in pairs}


def _usable(ways: pa.Table, profile: Profile) -> pa.Table:
    """The profile is asked once for each combination of the tags that matter."""
    tags = ways["tags"].chunk(0)
    pairs = pc.split_pattern(pc.utf8_slice_codeunits(tags, 1), ",")
    matters = numpy_of(
        pc.match_substring_regex(pairs.values, f"^({'|'.join(KEYS)})=").cast(pa.int8())
    )
    offsets = np.append(0, np.cumsum(matters))[numpy_of(pairs.offsets)]
    kept = pa.ListArray.from_arrays(
        arrow_of(offsets.astype(np.int32)), pairs.values.filter(arrow_of(matters.view(bool)))
    )
    kinds = pc.binary_join(kept, scalar_of(",").cast(pa.string())).dictionary_encode()
    each = map(_tags_in, kinds.dictionary.to_pylist())
    speeds = np.array([profile.speeds(own) for own in each], float)[numpy_of(kinds.indices)]
    without_places = pc.replace_substring(ways["nodes"], "xy", "")
    if _has_places(without_places):
        without_places = pc.replace_substring_regex(without_places, "x[^,]*", "")
    nodes = pc.extract_regex(without_places, "^Nn(?P<ids>.*)")
    columns = {
        "way": ways["id"],
        "name": _tag(tags, "name"),
        "highway": _tag(tags, "highway"),
        "along": speeds[:, 0].copy(),
        "against": speeds[:, 1].copy(),
        "nodes": pc.split_pattern(pc.struct_field(nodes, 0), ",n").cast(pa.large_list(pa.int64())),
    }
    return table_of(columns).filter(arrow_of(speeds.any(axis=1) & numpy_of(pc.is_valid(nodes))))


def _has_places(nodes: Any) -> bool:
    return bool(pc.any(pc.match_substring_regex(nodes, "x[^y]")).as_py())


def _nodes_within(ways: pa.Table) -> pa.Table:
    """The nodes whose places stand in the ways themselves, as Overpass's `out geom` puts them."""
    nodes = pc.list_flatten(pc.split_pattern(ways["nodes"], ","))
    parts = pc.extract_regex(nodes, "n(?P<id>[^x]+)x(?P<x>[^y]+)y(?P<y>.+)").drop_null()
    kinds = {"id": pa.int64(), "x": pa.float64(), "y": pa.float64()}
    return table_of({name: pc.struct_field(parts, name).cast(kinds[name]) for name in kinds})


def _places(wanted: Longs, nodes: Iterable[pa.Table]) -> Floats:
    """NaN for a node that the file lacks."""
    points = np.full((len(wanted), 2), np.nan)
    for batch in nodes:
        ids = numpy_of(batch["id"])
        x, y = (numpy_of(batch[axis].fill_null(scalar_of(np.nan))) for axis in "xy")
        at = np.minimum(np.searchsorted(wanted, ids), len(wanted) - 1)
        found = (wanted[at] == ids) & ~np.isnan(x)
        points[at[found]] = np.column_stack([x[found], y[found]])
    return points


@dataclass(frozen=True)
class Streets:
    """A row for each direction in which a stretch between two vertices may be used."""

    labels: Longs
    coordinates: Floats
    sources: Array
    targets: Array
    lengths: Floats
    speeds: Floats
    ways: pa.Table
    way_rows: Longs
    points: Floats  # of all ways, end to end
    firsts: Longs  # each row's first point, and its last, which is the lesser against the way
    lasts: Longs

    @property
    def travel_times(self) -> Floats:
        return self.lengths / self.speeds * 3.6

    def shapes(self) -> Any:
        counts, steps = np.abs(self.lasts - self.firsts) + 1, np.sign(self.lasts - self.firsts)
        offsets = np.append(0, np.cumsum(counts))
        at = np.repeat(self.firsts - steps * offsets[:-1], counts) + np.repeat(
            steps, counts
        ) * np.arange(offsets[-1])
        return pa.LargeListArray.from_arrays(
            arrow_of(offsets),
            pa.FixedSizeListArray.from_arrays(arrow_of(self.points[at].ravel()), 2),
        )

    def tables(self) -> tuple[pa.Table, pa.Table]:
        ways, names = (
            taken(self.ways.drop_columns("nodes"), self.way_rows),
            self.ways["name"].combine_chunks().dictionary_encode(),
        )
        plain = arrow_texts(list(map(unescaped, names.dictionary.to_pylist()))).cast(pa.string())
        edges = {
            "source": self.labels[self.sources],
            "target": self.labels[self.targets],
            "way": ways["way"],
            "name": plain.take(taken(names.indices, self.way_rows)),
            "highway": ways["highway"],
            "oneway": numpy_of(ways["along"]) * numpy_of(ways["against"]) == 0,
            "length": self.lengths,
            "speed": self.speeds,
            "travel_time": self.travel_times,
        }
        shapes, (x, y) = self.shapes(), self.coordinates.T.copy()
        with_shapes = table_of(edges).append_column(
            pa.field("geometry", shapes.type, metadata=LINESTRING), shapes
        )
        return table_of({"label": self.labels, "x": x, "y": y}), with_shapes


def streets_in(source: Source) -> Streets:
    network, tables, count = source.options.network or "drive", [], 0
    profile, format = profile_named(network), "pbf" if b"OSMHeader" in source.head[:32] else "osm"
    with (
        source.on_disk() as path,
        batches(path, format, [*profile.classes, *profile.if_invited]) as (ways, nodes),
    ):
        nodes_of_ways = []
        for batch in ways:
            if _has_places(batch["nodes"]):
                nodes_of_ways.append(_nodes_within(batch))
            tables.append(_usable(batch, profile))
            count += pc.sum(pc.list_value_length(tables[-1]["nodes"])).as_py() or 0
            memory.require(BYTES_PER_POINT * count, "the roads")
        if not count:
            raise GraphFormatError(f"it has no road of the network {network!r}")
        table = pa.concat_tables(tables).combine_chunks()
        ids = numpy_of(pc.list_flatten(table["nodes"]))
        wanted, numbers = np.unique(ids, return_inverse=True)
        places = _places(wanted, chain(nodes_of_ways, nodes))
    if missing := int(np.isnan(places).any(axis=1).sum()):
        source.assume(
            f"{missing:,} nodes of its ways are not in the file, and the ways are cut there"
        )
    streets = _cut(table, wanted, numbers, places)
    if not len(streets.sources):
        raise GraphFormatError(f"it lacks the nodes of all roads of the network {network!r}")
    return streets


def _cut(ways: pa.Table, ids: Longs, numbers: Longs, places: Floats) -> Streets:
    """`numbers` has the nodes of all ways, end to end, as places in `ids`."""
    way_of = numpy_of(pc.list_parent_indices(ways["nodes"]))
    fresh = (np.diff(numbers, prepend=-1) != 0) | (np.diff(way_of, prepend=-1) != 0)
    numbers, way_of = numbers[fresh], way_of[fresh]
    points = places[numbers]
    steps = great_circle(points[:-1], points[1:])
    goes_on = np.append((np.diff(way_of) == 0) & ~np.isnan(steps), False)
    came = np.roll(goes_on, 1)
    is_vertex = np.bincount(numbers[goes_on | came], minlength=len(ids)) > 1
    is_vertex[numbers[goes_on != came]] = True
    firsts, lasts = (np.flatnonzero(is_vertex[numbers] & side) for side in (goes_on, came))
    lengths = (
        np.add.reduceat(np.where(goes_on[:-1], steps, 0), firsts) if len(firsts) else steps[:0]
    )
    speeds = np.column_stack([numpy_of(ways[side]) for side in ("along", "against")])[
        way_of[firsts]
    ]
    stretch, against = np.nonzero(speeds)
    ends = np.column_stack([firsts, lasts])
    firsts, lasts, vertex_of = (
        ends[stretch, against],
        ends[stretch, 1 - against],
        np.cumsum(is_vertex, dtype=np.int32) - 1,
    )
    return Streets(
        ids[is_vertex],
        places[is_vertex],
        vertex_of[numbers[firsts]],
        vertex_of[numbers[lasts]],
        lengths[stretch],
        speeds[stretch, against],
        ways,
        way_of[firsts],
        points,
        firsts,
        lasts,
    )

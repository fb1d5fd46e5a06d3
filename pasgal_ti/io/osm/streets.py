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

# Cutting the ways takes about so much memory for each of their nodes.
BYTES_PER_POINT = 150
LINESTRING = {
    "ARROW:extension:name": "geoarrow.linestring",
    "ARROW:extension:metadata": '{"crs":"OGC:CRS84"}',
}


def _tag(tags: Any, key: str) -> Any:
    """Extract one tag's value from each way's tags, with null where it is absent."""
    return pc.struct_field(pc.extract_regex(tags, f"(?:^T|,){key}=(?P<value>[^,]*)"), 0)


def _tags_in(text: str) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in text.split(","))
    return {key: unescaped(value) for key, _, value in pairs}


def _speeds(tags: Any, profile: Profile) -> Floats:
    """Return a row for each way, with its speeds along it and against it.

    The profile runs in Python, so it is asked only once for each combination of its tags.
    """
    pairs = pc.split_pattern(pc.utf8_slice_codeunits(tags, 1), ",")
    relevant_key = f"^({'|'.join(KEYS)})="
    is_relevant = numpy_of(pc.match_substring_regex(pairs.values, relevant_key).cast(pa.int8()))
    offsets = np.append(0, np.cumsum(is_relevant))[numpy_of(pairs.offsets)]
    relevant_pairs = pairs.values.filter(arrow_of(is_relevant.view(bool)))
    by_way = pa.ListArray.from_arrays(arrow_of(offsets.astype(np.int32)), relevant_pairs)
    combinations = pc.binary_join(by_way, scalar_of(",").cast(pa.string())).dictionary_encode()
    speeds = [profile.speeds(_tags_in(text)) for text in combinations.dictionary.to_pylist()]
    return np.array(speeds, float)[numpy_of(combinations.indices)]


def _usable(ways: pa.Table, profile: Profile) -> pa.Table:
    """Keep the ways that the profile may use, with their speeds and the ids of their nodes."""
    tags = ways["tags"].chunk(0)
    speeds = _speeds(tags, profile)
    bare_nodes = pc.replace_substring(ways["nodes"], "xy", "")
    if _has_coordinates(bare_nodes):
        bare_nodes = pc.replace_substring_regex(bare_nodes, "x[^,]*", "")
    nodes = pc.extract_regex(bare_nodes, "^Nn(?P<ids>.*)")
    columns = {
        "way": ways["id"],
        "name": _tag(tags, "name"),
        "highway": _tag(tags, "highway"),
        "along": speeds[:, 0].copy(),
        "against": speeds[:, 1].copy(),
        "nodes": pc.split_pattern(pc.struct_field(nodes, 0), ",n").cast(pa.large_list(pa.int64())),
    }
    is_usable = speeds.any(axis=1) & numpy_of(pc.is_valid(nodes))
    return table_of(columns).filter(arrow_of(is_usable))


def _has_coordinates(nodes: Any) -> bool:
    return bool(pc.any(pc.match_substring_regex(nodes, "x[^y]")).as_py())


def _nodes_within(ways: pa.Table) -> pa.Table:
    """Collect the nodes whose coordinates stand in the ways, as with Overpass's `out geom`."""
    nodes = pc.list_flatten(pc.split_pattern(ways["nodes"], ","))
    parts = pc.extract_regex(nodes, "n(?P<id>[^x]+)x(?P<x>[^y]+)y(?P<y>.+)").drop_null()
    kinds = {"id": pa.int64(), "x": pa.float64(), "y": pa.float64()}
    return table_of({name: pc.struct_field(parts, name).cast(kinds[name]) for name in kinds})


def _coordinates(wanted: Longs, nodes: Iterable[pa.Table]) -> Floats:
    """Look up x and y for the sorted ids `wanted`, with NaN for a node that the file lacks."""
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
    """A street network, with an edge for each direction in which a stretch may be used.

    A stretch is the part of a way between two vertices.
    """

    # These have an entry for each vertex.
    labels: Longs
    coordinates: Floats
    # These have an entry for each edge.
    sources: Array
    targets: Array
    lengths: Floats
    speeds: Floats
    # Edge i is part of the way in row `way_rows[i]` of `ways`.
    ways: pa.Table
    way_rows: Longs
    # The points of all ways lie end to end. Edge i runs from point `firsts[i]` to `lasts[i]`,
    # which is the lesser of the two if the edge runs against its way.
    points: Floats
    firsts: Longs
    lasts: Longs

    @property
    def travel_times(self) -> Floats:
        """The seconds that each edge takes, from its length in metres and its speed in km/h."""
        return self.lengths / self.speeds * 3.6

    def shapes(self) -> Any:
        """Return each edge's points from its source to its target, as an Arrow list."""
        counts = np.abs(self.lasts - self.firsts) + 1
        steps = np.sign(self.lasts - self.firsts)
        offsets = np.append(0, np.cumsum(counts))
        # Entry k, which belongs to edge i, is the point firsts[i] + steps[i] * (k - offsets[i]).
        at = np.repeat(self.firsts - steps * offsets[:-1], counts)
        at += np.repeat(steps, counts) * np.arange(offsets[-1])
        points = pa.FixedSizeListArray.from_arrays(arrow_of(self.points[at].ravel()), 2)
        return pa.LargeListArray.from_arrays(arrow_of(offsets), points)

    def tables(self) -> tuple[pa.Table, pa.Table]:
        """Return the vertices and the edges as `osm_tables` describes them."""
        ways = taken(self.ways.drop_columns("nodes"), self.way_rows)
        # Many ways share a name, so each name is unescaped only once.
        names = self.ways["name"].combine_chunks().dictionary_encode()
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
        shapes = self.shapes()
        geometry = pa.field("geometry", shapes.type, metadata=LINESTRING)
        x, y = self.coordinates.T.copy()
        vertices = table_of({"label": self.labels, "x": x, "y": y})
        return vertices, table_of(edges).append_column(geometry, shapes)


def streets_in(source: Source) -> Streets:
    """Read the usable ways, then the coordinates of their nodes, and cut the ways into edges."""
    network = source.options.network or "drive"
    profile = profile_named(network)
    format = "pbf" if b"OSMHeader" in source.head[:32] else "osm"
    classes = [*profile.classes, *profile.if_invited]
    with source.on_disk() as path, batches(path, format, classes) as (way_batches, node_batches):
        usable, nodes_of_ways = [], []
        num_points = 0
        for batch in way_batches:
            if _has_coordinates(batch["nodes"]):
                nodes_of_ways.append(_nodes_within(batch))
            usable.append(_usable(batch, profile))
            num_points += pc.sum(pc.list_value_length(usable[-1]["nodes"])).as_py() or 0
            memory.require(BYTES_PER_POINT * num_points, "the roads")
        if not num_points:
            raise GraphFormatError(f"it has no road of the network {network!r}")
        ways = pa.concat_tables(usable).combine_chunks()
        ids, node_of = np.unique(numpy_of(pc.list_flatten(ways["nodes"])), return_inverse=True)
        coordinates = _coordinates(ids, chain(nodes_of_ways, node_batches))
    if missing := int(np.isnan(coordinates).any(axis=1).sum()):
        source.assume(
            f"{missing:,} nodes of its ways are not in the file, and the ways are cut there"
        )
    streets = _cut(ways, ids, node_of, coordinates)
    if not len(streets.sources):
        raise GraphFormatError(f"it lacks the nodes of all roads of the network {network!r}")
    return streets


def _cut(ways: pa.Table, ids: Longs, node_of: Longs, coordinates: Floats) -> Streets:
    """Cut the ways into stretches, and make an edge for each direction that is open.

    The points of all ways lie end to end. `node_of` gives each its node, which is an index into
    `ids` and `coordinates`.
    """
    # A node that a way lists twice in a row counts once.
    way_of = numpy_of(pc.list_parent_indices(ways["nodes"]))
    is_new = (np.diff(node_of, prepend=-1) != 0) | (np.diff(way_of, prepend=-1) != 0)
    node_of = node_of[is_new]
    way_of = way_of[is_new]

    # A segment joins two consecutive points of one way, if the file has both.
    points = coordinates[node_of]
    distances = great_circle(points[:-1], points[1:])
    starts_segment = np.append((np.diff(way_of) == 0) & ~np.isnan(distances), False)
    ends_segment = np.roll(starts_segment, 1)

    # A node is a vertex if ways pass it more than once, or if a run of segments ends there.
    is_vertex = np.bincount(node_of[starts_segment | ends_segment], minlength=len(ids)) > 1
    is_vertex[node_of[starts_segment != ends_segment]] = True
    vertex_of = np.cumsum(is_vertex, dtype=np.int32) - 1

    # A stretch runs along its way from one vertex to the next.
    at_vertex = is_vertex[node_of]
    starts = np.flatnonzero(at_vertex & starts_segment)
    ends = np.flatnonzero(at_vertex & ends_segment)
    lengths = distances[:0]
    if len(starts):
        lengths = np.add.reduceat(np.where(starts_segment[:-1], distances, 0), starts)

    # Each direction with a speed above 0 becomes an edge.
    way_speeds = np.column_stack([numpy_of(ways["along"]), numpy_of(ways["against"])])
    speeds = way_speeds[way_of[starts]]
    stretch, against = np.nonzero(speeds)
    bounds = np.column_stack([starts, ends])
    firsts = bounds[stretch, against]
    lasts = bounds[stretch, 1 - against]
    return Streets(
        labels=ids[is_vertex],
        coordinates=coordinates[is_vertex],
        sources=vertex_of[node_of[firsts]],
        targets=vertex_of[node_of[lasts]],
        lengths=lengths[stretch],
        speeds=speeds[stretch, against],
        ways=ways,
        way_rows=way_of[firsts],
        points=points,
        firsts=firsts,
        lasts=lasts,
    )

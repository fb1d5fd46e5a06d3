"""The ways of an OSM file that a network may use, with the coordinates of their nodes."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, arrow_texts, numpy_of, pc, scalar_of, table_of, taken
from ...io.errors import GraphFormatError
from ...io.source import Source
from ...runtime import Floats, Longs, memory, meter
from .profiles import KEYS, Profile, Use
from .roads import Roads, column_for_tag, cut
from .stream import escaped, tags_in, unescaped

# Cutting the ways takes about so much memory for each of their nodes.
BYTES_PER_POINT = 150


def _tag(tags: Any, key: str) -> Any:
    """Extract one tag's value from each way's tags, with null where it is absent."""
    pattern = f"(?:^T|,){re.escape(escaped(key))}=(?P<value>[^,]*)"
    return pc.struct_field(pc.extract_regex(tags, pattern), 0)


def _uses(tags: Any, profile: Profile) -> Floats:
    """Return a row for each way, with the fields of its `Use`.

    The profile runs in Python, so it is asked only once for each combination of its tags.
    """
    pairs = pc.split_pattern(pc.utf8_slice_codeunits(tags, 1), ",")
    relevant_key = f"^({'|'.join(KEYS)})="
    is_relevant = numpy_of(pc.match_substring_regex(pairs.values, relevant_key).cast(pa.int8()))
    offsets = np.append(0, np.cumsum(is_relevant))[numpy_of(pairs.offsets)]
    relevant_pairs = pairs.values.filter(arrow_of(is_relevant.view(bool)))
    by_way = pa.ListArray.from_arrays(arrow_of(offsets.astype(np.int32)), relevant_pairs)
    combinations = pc.binary_join(by_way, scalar_of(",").cast(pa.string())).dictionary_encode()
    uses = [profile.use_of(tags_in(text)) for text in combinations.dictionary.to_pylist()]
    return np.array(uses, float)[numpy_of(combinations.indices)]


def _usable(ways: pa.Table, profile: Profile, keys: Iterable[str]) -> pa.Table:
    """Keep the ways that the profile may use, with their `Use` and the ids of their nodes."""
    tags = ways["tags"].chunk(0)
    use = dict(zip(Use._fields, _uses(tags, profile).T.copy(), strict=True))
    use |= {name: column > 0 for name, column in use.items() if name.startswith("is_")}
    bare_nodes = pc.replace_substring(ways["nodes"], "xy", "")
    if _has_coordinates(bare_nodes):
        bare_nodes = pc.replace_substring_regex(bare_nodes, "x[^,]*", "")
    nodes = pc.extract_regex(bare_nodes, "^Nn(?P<ids>.*)")
    columns = {
        "way": ways["id"],
        **{f"tag:{key}": _tag(tags, key) for key in keys},
        **use,
        "ferry_tags": tags.take(arrow_of(np.ma.array(np.arange(len(tags)), mask=~use["is_ferry"]))),
        "nodes": pc.split_pattern(pc.struct_field(nodes, 0), ",n").cast(pa.large_list(pa.int64())),
    }
    is_usable = (use["along"] + use["against"] > 0) & numpy_of(pc.is_valid(nodes))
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


def usable_ways(
    source: Source, way_batches: Iterable[pa.Table], profile: Profile, keys: Iterable[str]
) -> tuple[pa.Table, list[pa.Table]]:
    """Return the usable ways, with a column for each of the `keys`, and any nodes within them."""
    usable, nodes_of_ways = [], []
    num_points = 0
    for batch in way_batches:
        if _has_coordinates(batch["nodes"]):
            nodes_of_ways.append(_nodes_within(batch))
        usable.append(_usable(batch, profile, keys))
        num_points += pc.sum(pc.list_value_length(usable[-1]["nodes"])).as_py() or 0
        memory.require(BYTES_PER_POINT * num_points, "the roads")
    if not num_points:
        raise _no_road(source)
    return pa.concat_tables(usable).combine_chunks(), nodes_of_ways


def located(source: Source, ways: pa.Table, nodes: Iterable[pa.Table], barriers: Any) -> Roads:
    """Look up the coordinates of the ways' nodes, and cut the ways into edges."""
    if not len(ways):
        raise _no_road(source)
    ids, node_of = np.unique(numpy_of(pc.list_flatten(ways["nodes"])), return_inverse=True)
    coordinates = _coordinates(ids, nodes)
    if missing := int(np.isnan(coordinates).any(axis=1).sum()):
        source.assume(
            f"{missing:,} nodes of its ways are not in the file, and the ways are cut there"
        )
    meter.report("cutting ways")
    roads = cut(ways, ids, _joined_at_180(coordinates)[node_of], coordinates, barriers)
    if not len(roads.sources):
        network = network_of(source)
        raise GraphFormatError(f"it lacks the nodes of all roads of the network {network!r}")
    return roads.severed_at(barriers)


def _joined_at_180(coordinates: Floats) -> Longs:
    """Return the node that stands for each. Mappers split a way at 180°, with a node each side."""
    nodes = np.arange(len(coordinates))
    x, y = coordinates.T
    eastern = {y[node]: node for node in np.flatnonzero(x == 180)}
    for node in np.flatnonzero(x == -180):
        nodes[node] = eastern.get(y[node], node)
    return nodes


def _no_road(source: Source) -> GraphFormatError:
    return GraphFormatError(f"it has no road of the network {network_of(source)!r}")


def network_of(source: Source) -> str:
    return source.options.network or "drive"


def details_of(roads: Roads) -> dict[str, Any]:
    """Return the id of each edge's way, and the tags that were asked for, with dictionaries."""
    details = {"way": taken(roads.ways["way"].combine_chunks(), roads.way_rows)}
    for name in roads.ways.column_names:
        if name.startswith("tag:"):
            # Many ways share a value, so each is unescaped only once.
            values = roads.ways[name].combine_chunks().dictionary_encode()
            plain = arrow_texts(list(map(unescaped, values.dictionary.to_pylist())))
            codes = taken(values.indices, roads.way_rows)
            column = pa.DictionaryArray.from_arrays(codes, plain.cast(pa.string()))
            details[column_for_tag(name.removeprefix("tag:"))] = column
    return details

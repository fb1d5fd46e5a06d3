"""Making a network of lines whose shared points are known."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, arrow_texts, table_of
from ...runtime import Array, Floats, Longs
from ..network import NONE, Network
from ..osm.roads import Roads, column_for_tag, cut
from ..polylines import MeasuredLines, Polylines

_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], np.uint64)


def roads_of(offsets: Longs, node_of: Longs, coordinates: Floats, speeds: Floats) -> Roads:
    """Line i passes the nodes `node_of[offsets[i] : offsets[i + 1]]`, at `speeds[i]` each way."""
    ways = {
        "nodes": pa.LargeListArray.from_arrays(arrow_of(offsets), arrow_of(node_of)),
        "along": speeds[:, 0].copy(),
        "against": speeds[:, 1].copy(),
    }
    roads = cut(table_of(ways), np.arange(len(coordinates)), node_of, coordinates)
    if not len(roads.sources):
        raise ValueError("there is no open street with a length")
    return roads


def tag_columns(values: dict[str, list[Any]]) -> dict[str, Any]:
    """Make a text column for each tag."""
    return {
        column_for_tag(key): arrow_texts(list(map(text_of, own))).cast(pa.string())
        for key, own in values.items()
    }


def text_of(value: Any) -> str | None:
    """Spell a cell. Whole numbers become floats where their column has gaps, which is undone."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    is_missing = value is None or (isinstance(value, float) and np.isnan(value))
    return None if is_missing else str(value)


def with_opposites_paired(network: Network) -> Network:
    """Make one stretch of two one-way ones that run against each other through the same points.

    Otherwise a place would lie on just one of them, and turning round would pass for a turn.
    """
    is_oneway = network.opposites == NONE
    edges = np.flatnonzero(is_oneway)
    lines = network.lines.taken(network.stretches[edges], network.sides[edges])
    forward, backward = _fingerprints(lines)
    # Of several equal lines, only the first is paired.
    prints, firsts = np.unique(forward, return_index=True)
    at = np.searchsorted(prints, backward[firsts]).clip(max=len(prints) - 1)
    kept, merged = edges[firsts], edges[firsts[at]]
    is_pair = (prints[at] == backward[firsts]) & (kept < merged)
    is_pair &= network.sources[kept] == network.targets[merged]
    is_pair &= network.targets[kept] == network.sources[merged]
    kept, merged = kept[is_pair], merged[is_pair]

    stretches, sides = network.stretches.copy(), network.sides.copy()
    stretches[merged] = stretches[kept]
    sides[merged] = 1 - sides[kept]
    left, renumbered = np.unique(stretches, return_inverse=True)
    return replace(
        network,
        lines=MeasuredLines.of(network.lines.taken(left, np.zeros(len(left), bool))),
        ends=network.ends[left],
        is_sealed=network.is_sealed[left],
        stretches=renumbered.astype(np.int32),
        sides=sides,
    )


def _fingerprints(lines: Polylines) -> tuple[Array, Array]:
    """Hash each line's points in their order, and in the opposite order."""
    bits = (lines.points + 0.0).view(np.uint64) * _MIXERS
    hashes = (bits ^ bits >> np.uint64(29)).sum(axis=1) * _MIXERS[0]
    owners, at = lines.owners(), np.arange(len(lines.points))

    def weighed(steps: Any) -> Array:
        return np.add.reduceat(hashes * steps.astype(np.uint64), lines.offsets[:-1])

    return weighed(at - lines.offsets[owners] + 1), weighed(lines.offsets[owners + 1] - at)

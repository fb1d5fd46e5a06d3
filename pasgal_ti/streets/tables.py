"""Tables between places. A cell is the least of four between ports, or the direct way."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..geo.points import arrow_ids
from ..graph import Graph
from ..graph.arrow_arrays import table_of, taken
from ..hierarchy.joints import Joints
from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..parallel.words import least
from ..registry.executors import MOST_PARTS, require_executor, share_out
from ..runtime import Bundle, Floats, Ints, Longs, func, memory, ti
from ..runtime.threads import with_fixed_workers
from .ends import Ends, Trips
from .entrances import Frontages
from .metric import Metric
from .places import Places
from .searches import table_between

# A block of rows has about so many cells. More take more memory, and fewer more preparing.
BLOCK = 1 << 21
# A block has at least so many rows, which fill the SIMD lanes of a sweep.
LEAST_ROWS = 16


@dataclass(frozen=True, eq=False, repr=False)
class StreetTable:
    """The times and lengths of the best routes between places.

    Attributes
    ----------
    seconds, metres : ndarray of float64
        A row for each origin and a column for each destination. Both are of the same routes, and
        both are inf where there is none.
    origins, destinations : Places
        Where the points lie on the streets, and their ids.
    """

    __module__ = "pasgal_ti.streets"

    seconds: Floats
    metres: Floats
    origins: Places
    destinations: Places

    def to_arrow(self) -> pa.Table:
        """List the cells, row by row.

        Returns
        -------
        pyarrow.Table
            The ids `origin` and `destination` of each pair, with its `seconds` and `metres`.
        """
        memory.require(48 * self.seconds.size, f"listing {self.seconds.size:,} pairs")
        rows, columns = np.indices(self.seconds.shape).reshape(2, -1)
        ids = pair_ids(self.origins, rows, self.destinations, columns)
        return table_of({**ids, "seconds": self.seconds.ravel(), "metres": self.metres.ravel()})

    def __repr__(self) -> str:
        return "<StreetTable: {:,} × {:,}>".format(*self.seconds.shape)


def pair_ids(origins: Places, rows: Any, destinations: Places, columns: Any) -> dict[str, Any]:
    return {
        "origin": taken(arrow_ids(origins.ids), rows),
        "destination": taken(arrow_ids(destinations.ids), columns),
    }


@dataclass(frozen=True)
class _RowBlock:
    """A block of rows. The ends of its trips name their ports by the terminals."""

    trips: Trips
    sources: Joints
    targets: Joints
    bound: float


@with_fixed_workers
def table(
    metric: Metric, origins: Places, destinations: Places, bound: float, executor: Any
) -> StreetTable:
    shape = len(origins), len(destinations)
    memory.require(16 * shape[0] * shape[1], "a table of {:,} × {:,} routes".format(*shape))
    costs, rests = np.empty(shape), np.empty(shape)
    starts = Ends.starting(metric, origins)
    targets, stops = Ends.stopping(metric, destinations).terminals(metric)
    blocks = _blocks(shape, 1 if executor is None else MOST_PARTS)
    parts = []
    for rows in blocks:
        sources, own = starts.taken(rows).terminals(metric)
        parts.append(_RowBlock(Trips(own, stops, metric.scale.base), sources, targets, bound))
    if executor is None:
        for rows, part in zip(blocks, parts, strict=True):
            _fill(metric.graph, part, costs[rows], rests[rows])
    else:
        require_executor(executor)
        for block, found in share_out(executor, metric.graph, _costs, parts):
            costs[blocks[block]], rests[blocks[block]] = found
    seconds, metres = metric.scale.unpacked(costs, rests, bound)
    return StreetTable(seconds, metres, origins, destinations)


def _blocks(shape: tuple[int, int], wanted: int) -> list[slice]:
    rows, columns = shape
    step = max(min(BLOCK // max(columns, 1), -(-rows // wanted)), LEAST_ROWS)
    return [slice(first, first + step) for first in range(0, rows if columns else 0, step)]


def _costs(graph: Graph, part: _RowBlock) -> tuple[Floats, Floats]:
    """Return the costs and their rests."""
    costs, rests = np.empty((2, len(part.trips.starts), len(part.trips.stops)))
    _fill(graph, part, costs, rests)
    return costs, rests


def _fill(graph: Graph, part: _RowBlock, costs: Floats, rests: Floats) -> None:
    starts, stops, targets = part.trips.starts, part.trips.stops, part.targets
    memory.require_indexable(len(part.sources) * len(targets), "cells in a block of the table")
    between = table_between(graph, part.sources, targets, part.bound)
    chunks = Chunks.even(len(starts), 2 * len(stops))
    frontages = Frontages.of(stops)
    combining = _Combining(
        np.empty((len(chunks), len(targets))), frontages.places, *frontages.beside(starts)
    )
    sweep(_combine, chunks, part.trips, combining, between, costs, rests)


class _Combining(Bundle):
    # Each chunk has a row, with the costs from its current origin to the destinations' ports.
    reached: Floats
    # Each origin has a range of the `neighbours`, which are the destinations on its own stretch.
    neighbours: Ints
    begins: Longs
    ends: Longs


@func
def _combine(
    trips: Trips, combining: _Combining, between: Floats, costs: Floats, rests: Floats, span: Span
) -> None:
    starts, stops, reached = trips.starts, trips.stops, combining.reached
    for origin in range(span.begin, span.end):
        rows = starts.ports[origin, 0], starts.ports[origin, 1]
        offsets = starts.offsets[origin, 0], starts.offsets[origin, 1]
        for port in range(ti.i32(between.shape[1])):
            reached[span.index, port] = least(
                between[rows[0], port] + offsets[0], between[rows[1], port] + offsets[1]
            )
        for destination in range(ti.i32(costs.shape[1])):
            best = np.inf
            for side in ti.static(range(2)):
                cost = reached[span.index, stops.ports[destination, side]]
                best = least(best, cost + stops.offsets[destination, side])
            costs[origin, destination] = best
        rest = starts.rests[origin]
        for destination in range(ti.i32(costs.shape[1])):
            rests[origin, destination] = rest + stops.rests[destination]
        for slot in range(ti.i32(combining.begins[origin]), ti.i32(combining.ends[origin])):
            neighbour = combining.neighbours[slot]
            direct = trips.directly(origin, neighbour)
            costs[origin, neighbour] = least(costs[origin, neighbour], direct)
            rests[origin, neighbour] = trips.rest(origin, neighbour)

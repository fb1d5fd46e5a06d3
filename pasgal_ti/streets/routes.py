"""The best route of each pair of places, with its edges and its line."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from ..geo.points import arrow_ids
from ..graph.arrow_arrays import arrow_of, table_of
from ..graph.inner import out_rows
from ..hierarchy.queries.joined import BEGIN, END, SOURCE_JOINT, TARGET_JOINT, JoinedPaths
from ..hierarchy.queries.unpacking import DAMAGED, require_whole
from ..parallel.chunks import Chunks
from ..parallel.csr import Csr
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Floats, Ints, Longs, Variables, func, memory, ti
from ..runtime.threads import with_fixed_workers
from .ends import Ends, Trips
from .metric import Metric
from .network import NONE, with_lines
from .places import Places, doors_of, spots_of
from .polylines import MeasuredLines, Pen, Polylines
from .searches import find_paths
from .tables import pair_ids

ON_THE_STREET = 1e-3  # An approach of fewer metres is not drawn.
ROUTE_WORK = 1000  # Tracing a route takes about as long as a search spends on so many arcs.
EDGES, POINTS = range(2)


class Doorsteps(Bundle):
    """What tracing needs of one end of the routes, beyond its `Ends`."""

    # These have an entry for each place.
    doors: Floats
    fractions: Floats
    # This has an entry for each joint.
    edges: Ints


class Sheet(Bundle):
    """The routes of the pairs from `first` on. Without room for them, they are only counted."""

    first: int
    # Each route has a column, with its numbers of EDGES and POINTS, or later where those end.
    counts: Longs
    edges: Ints
    points: Floats
    has_room: int

    @staticmethod
    def of(first: int, counts: Longs, edges: int | None = None, points: int = 0) -> "Sheet":
        room = np.empty(edges or 0, np.int32), np.empty((points, 2))
        return Sheet(first, counts, *room, has_room=int(edges is not None))


class _Leg(Variables):
    """A part of a route, between two fractions of its edge's line."""

    edge: int
    start: float
    stop: float


class Tracer(Bundle):
    trips: Trips
    origins: Doorsteps
    destinations: Doorsteps
    rows: Csr
    edges_along: Ints
    stretches: Ints
    sides: Ints
    lines: MeasuredLines
    draws: int
    costs: Floats
    rests: Floats

    @staticmethod
    def of(
        metric: Metric, trips: Trips, origins: Doorsteps, destinations: Doorsteps, draws: bool
    ) -> "Tracer":
        return Tracer(
            trips,
            origins,
            destinations,
            rows=out_rows(metric.graph),
            edges_along=metric.edges_along,
            stretches=metric.network.stretches,
            sides=metric.network.sides,
            lines=metric.network.lines,
            draws=int(draws),
            costs=np.empty(len(trips.starts)),
            rests=np.empty(len(trips.starts)),
        )

    @func
    def trace(self, paths: JoinedPaths, sheet: Sheet, span: Span) -> None:
        """The result says whether a path has a step that is no arc."""
        trips = self.trips
        for route in range(span.begin, span.end):
            pair = sheet.first + route
            edge, along = trips.along_one_edge(pair, pair)
            direct = trips.directly(pair, pair)
            self.costs[pair] = ti.min(direct, paths.costs[pair])
            self.rests[pair] = trips.rest(pair, pair)
            is_straight = direct < along and direct <= paths.costs[pair]

            first_edge = ti.i32(sheet.counts[EDGES, route * sheet.has_room])
            first_point = ti.i32(sheet.counts[POINTS, route * sheet.has_room])
            pen, count = Pen(first_point, first_point, sheet.has_room * self.draws), 0
            if self.costs[pair] < np.inf:
                if is_straight or trips.starts.metres[pair] > ON_THE_STREET:
                    self.draw_door(self.origins, pair, pen, sheet)
                if not is_straight:
                    only = ti.select(along <= paths.costs[pair], edge, NONE)
                    count = self.follow(pair, only, paths, first_edge, pen, sheet, span)
                if is_straight or trips.stops.metres[pair] > ON_THE_STREET:
                    self.draw_door(self.destinations, pair, pen, sheet)
            if not sheet.has_room:
                sheet.counts[EDGES, route + 1] = count
                sheet.counts[POINTS, route + 1] = pen.at * self.draws

    @func
    def follow(
        self, pair: int, only: int, paths: JoinedPaths, at: int, pen: Pen, sheet: Sheet, span: Span
    ) -> int:
        """List the edges from `at` on, and return their number. A route may have `only` one."""
        last = ti.select(only == NONE, paths.notes[pair, END] - paths.notes[pair, BEGIN], 0)
        count = 0
        for step in range(last + 1):
            leg = _Leg(only, 0.0, 0.0)
            if only == NONE:
                leg.edge = self.edge_of(pair, step, last, paths, span)
            if leg.edge != NONE:
                leg.start = ti.f64(self.sides[leg.edge])
                leg.stop = 1 - leg.start
                if step == 0:
                    leg.start = self.origins.fractions[pair]
                if step == last and 0 < self.destinations.fractions[pair] < 1:
                    leg.stop = self.destinations.fractions[pair]
                if sheet.has_room:
                    sheet.edges[at + count] = leg.edge
                if self.draws:
                    line = self.stretches[leg.edge]
                    self.lines.draw(line, leg.start, leg.stop, count == 0, pen, sheet.points)
                count += 1
        if count == 0:
            # A route from a junction to itself has no edge, and is drawn as a line without length.
            line, fraction = self.trips.starts.stretches[pair], self.origins.fractions[pair]
            self.lines.draw(line, fraction, fraction, True, pen, sheet.points)
        return count

    @func
    def edge_of(self, pair: int, step: int, last: int, paths: JoinedPaths, span: Span) -> int:
        """A route leads from its origin to a joint, along some arcs, and on from a joint."""
        edge = NONE
        if step == 0:
            edge = self.origins.edges[paths.notes[pair, SOURCE_JOINT]]
        elif step == last:
            edge = self.destinations.edges[paths.notes[pair, TARGET_JOINT]]
        else:
            head = paths.notes[pair, BEGIN] + step
            arc = self.rows.find(paths.vertices[head - 1], paths.vertices[head])
            if arc < 0:
                span.result = ti.i64(1)
            else:
                edge = self.edges_along[arc]
        return edge

    @func
    def draw_door(self, ends: Doorsteps, pair: int, pen: Pen, sheet: Sheet) -> None:
        pen.move_to(ends.doors[pair, 0], ends.doors[pair, 1], sheet.points)


@dataclass
class _Book:
    """The sheets of all routes so far."""

    tracer: Tracer
    sheets: list[Sheet] = field(default_factory=list)
    size: int = 0

    def add(self, paths: JoinedPaths, first: int, end: int) -> None:
        chunks = Chunks.even(end - first, ROUTE_WORK)
        counts = np.zeros((2, end - first + 1), np.int64)
        if sweep(Tracer.trace, chunks, self.tracer, paths, Sheet.of(first, counts)).any():
            require_whole(DAMAGED)
        counts.cumsum(axis=1, out=counts)
        edges, points = counts[:, -1].tolist()
        self.size += 4 * edges + 16 * points
        memory.require(self.size, "the routes so far")
        sheet = Sheet.of(first, counts, edges, points)
        sweep(Tracer.trace, chunks, self.tracer, paths, sheet)
        self.sheets.append(sheet)

    def bound(self) -> tuple[Longs, Ints, Floats]:
        """Return the offsets of the routes' edges and points, and all of those."""
        first, *others = self.sheets
        if not others:
            return first.counts, first.edges, first.points
        counts = np.hstack([first.counts[:, :1], *(np.diff(own.counts) for own in self.sheets)])
        edges = np.concatenate([sheet.edges for sheet in self.sheets])
        return counts.cumsum(axis=1), edges, np.concatenate([own.points for own in self.sheets])


@with_fixed_workers
def routes(metric: Metric, origins: Places, destinations: Places, geometry: bool) -> pa.Table:
    ids, origins, destinations = _paired(origins, destinations)
    starts, stops = Ends.starting(metric, origins), Ends.stopping(metric, destinations)
    sources, first_edges = starts.joined(metric)
    targets, last_edges = stops.joined(metric)
    tracer = Tracer.of(
        metric,
        Trips(starts, stops, metric.scale.base),
        Doorsteps(doors_of(origins), spots_of(origins).fractions, first_edges),
        Doorsteps(doors_of(destinations), spots_of(destinations).fractions, last_edges),
        draws=bool(geometry),
    )
    book = _Book(tracer)
    find_paths(metric.graph, sources, targets, book.add)
    offsets, edges, points = book.bound()
    measures = metric.scale.unpacked(tracer.costs, tracer.rests)
    return table_of_routes(ids, measures, offsets, edges, points if geometry else None)


def table_of_routes(
    ids: dict[str, Any],
    measures: tuple[Floats, Floats],
    offsets: Longs,
    edges: Ints,
    points: Floats | None,
) -> pa.Table:
    seconds, metres = measures
    lists = pa.LargeListArray.from_arrays(arrow_of(offsets[EDGES]), arrow_of(edges))
    found = {**ids, "seconds": seconds, "metres": metres, "edges": lists}
    if points is None:
        return table_of(found)
    return with_lines(found, Polylines(offsets[POINTS], points))


def _paired(origins: Places, destinations: Places) -> tuple[dict[str, Any], Places, Places]:
    """Return the columns of ids, and an origin and a destination for each pair."""
    sizes = len(origins), len(destinations)
    if sizes[0] == sizes[1]:
        ids = {"origin": arrow_ids(origins.ids), "destination": arrow_ids(destinations.ids)}
        return ids, origins, destinations
    if 1 not in sizes:
        raise ValueError(
            f"routes pair each origin with one destination, and there are {sizes[0]:,} and "
            f"{sizes[1]:,}; a table has all pairs"
        )
    both: list[Array] = [own.copy() for own in np.broadcast_arrays(*map(np.arange, sizes))]
    rows, columns = both
    return pair_ids(origins, rows, destinations, columns), origins[rows], destinations[columns]

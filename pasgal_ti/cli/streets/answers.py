"""Putting each question to the streets, and saying, saving and drawing its answer."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ...geo.colours import BLUE, ORANGE, RED
from ...geo.features import geometries_of
from ...geo.point_files import PlaceFile
from ...geo.points import arrow_ids
from ...geo.writing import with_lines, with_points
from ...graph.arrow_arrays import numpy_of, table_of, taken
from ...io.tables.places import unlike
from ...runtime import Array, Floats
from ...streets import Places, Streets, StreetTable
from ...streets.streets import credit_of
from ...streets.tables import pair_ids
from ..flags import Outputs
from ..outputs.report import SHOWN, Report
from ..wording import counted
from .flags import MapReading, Routing
from .inputs import on_streets, points_of, read_map

if TYPE_CHECKING:
    from ...geo.picture import Picture

# A route is described by at most so many names of streets.
MOST_NAMES = 12


def report_on(streets: Streets) -> Report:
    report = Report()
    edges = len(streets.edges)
    text = f"{streets.network}, {counted(edges, 'edge')}"
    report.say("streets", text, network=streets.network, edges=edges)
    return report


@dataclass(frozen=True)
class _OnStreets:
    """An answer on its map. Only the function that the flags ask for is called."""

    streets: Streets
    name: str
    features: Callable[[], pa.Table]
    draw: Callable[["Picture"], None]

    @property
    def credit(self) -> str:
        return credit_of(self.streets)

    def tables(self) -> dict[str, Any]:
        return {self.name: self.features()}

    def picture(self) -> "Picture":
        from ...geo.picture import Picture

        picture = Picture(lines_in(self.streets.edges), geographic=True)
        self.draw(picture)
        return picture


class Scene:
    """A map with the origins and destinations on it, and the report that grows about them."""

    def __init__(
        self,
        path: str,
        reading: MapReading,
        files: list[PlaceFile],
        routing: Routing,
        flags: Outputs,
    ) -> None:
        self.by = routing.by
        self.flags = flags
        self.files = files
        self.streets = read_map(path, reading)
        self.places = [on_streets(self.streets, file, routing) for file in files]
        self.origins = self.places[0]
        self.destinations = self.places[-1]
        self.report = report_on(self.streets)
        self.report.facts["by"] = self.by

    def say_places(self) -> None:
        for role, listed, places in zip(
            ("origins", "destinations"), self.files, self.places, strict=False
        ):
            found = int(places.found.sum())
            farthest = places.offset[places.found].max()
            named = repr(listed.id_column) if listed.id_column else "position"
            some = "" if found == len(places) else f"{found:,} of them "
            text = f"{len(places):,}, named by {named}; {some}within {farthest:,.0f} m of a street"
            self.report.say(role, text)
            self.report.facts[role] = {
                "count": len(places),
                "found": found,
                "id_column": listed.id_column,
                "greatest_offset": farthest,
            }

    def points(self, side: int, *, found_only: bool = False) -> Floats:
        """Return the points of the origins, for side 0, or of the destinations, for side -1."""
        degrees = points_of(self.files[side])
        return degrees[self.places[side].found] if found_only else degrees

    def deliver(
        self,
        question: str,
        rows: pa.Table,
        draw: Callable[["Picture"], None],
        features: Callable[[], pa.Table] | None = None,
        count: int | None = None,
    ) -> Report:
        """Finish the report, which without -o shows the first rows.

        `features` gives the rows with geometry if they lack it, and `count` their number if some
        are left out.
        """
        report = self.report
        count = len(rows) if count is None else count
        shown = [name for name in rows.column_names if name not in ("geometry", "edges")]
        first = rows.select(shown).slice(0, SHOWN).to_pylist()
        report.facts.update(rows=count, first_rows=first)
        report.rows = lambda: rows
        report.mapped = _OnStreets(self.streets, question, features or report.rows, draw)
        if first and not self.flags.output and question != "route":
            report.table = [shown, *([_spelt(*cell) for cell in row.items()] for row in first)]
            if count > len(first):
                report.footer.append(f"-o FILE writes all {count:,} rows.")
        return report

    def draw_ends(self, picture: "Picture", names: tuple[str, str]) -> None:
        picture.points(self.points(0, found_only=True), names[0], BLUE)
        picture.points(self.points(-1, found_only=True), names[1], ORANGE, "^")

    def draw_origins(self, picture: "Picture", values: Array, meaning: str) -> None:
        """Mark the origins in the colours of their values. Those without one are crosses."""
        points, values = self.points(0, found_only=True), values[self.origins.found]
        picture.shaded(points, values, meaning)
        picture.points(points[~np.isfinite(values)], "no route", RED, "X")
        if len(self.files) > 1:
            picture.points(self.points(-1, found_only=True), "destinations", ORANGE, "^")


def route(scene: Scene) -> Report:
    rows = scene.streets.routes(scene.origins, scene.destinations, by=scene.by)
    found = rows.drop_columns("geometry").to_pylist()[0]
    seconds, metres = found["seconds"], found["metres"]
    report = scene.report
    offsets = [float(places.offset[0]) for places in scene.places]
    text = "FROM is {:,.0f} m from its street, and TO {:,.0f} m".format(*offsets)
    report.say("points", text, offsets=offsets)
    text = f"{seconds:,.1f} seconds, {metres:,.0f} metres" if seconds < np.inf else "there is none"
    report.say("route", text, seconds=seconds, metres=metres)
    names = report.facts["via"] = _names_along(scene.streets, found["edges"])
    if names:
        more = [f"and {len(names) - MOST_NAMES} more"] if len(names) > MOST_NAMES else []
        report.say("via", ", ".join(names[:MOST_NAMES] + more))

    def draw(picture: "Picture") -> None:
        picture.lines(lines_in(rows), "route", RED, is_route=True)
        scene.draw_ends(picture, ("from", "to"))

    return scene.deliver("route", rows, draw)


def routes(scene: Scene) -> Report:
    has_lines = bool(scene.flags.output or scene.flags.plot)
    rows = scene.streets.routes(scene.origins, scene.destinations, by=scene.by, geometry=has_lines)
    scene.say_places()
    _say_routes(scene, numpy_of(rows[scene.by]))

    def draw(picture: "Picture") -> None:
        picture.lines(lines_in(rows), "routes", RED)
        scene.draw_ends(picture, ("origins", "destinations"))

    return scene.deliver("routes", rows, draw)


def table(scene: Scene, limit: float | None, executor: Any) -> Report:
    found = scene.streets.table(
        scene.origins, scene.destinations, by=scene.by, limit=limit, executor=executor
    )
    measures = getattr(found, scene.by)
    scene.say_places()
    _say_routes(scene, measures)
    rows = found.to_arrow() if scene.flags.output else _first_cells(found)

    def features() -> pa.Table:
        origins, destinations = np.indices(measures.shape).reshape(2, -1)
        return with_lines(rows, _straight_lines(scene, origins, destinations))

    def draw(picture: "Picture") -> None:
        has_route = measures < np.inf
        with np.errstate(invalid="ignore"):
            means = measures.sum(axis=1, where=has_route) / has_route.sum(axis=1)
        scene.draw_origins(picture, means, f"mean {scene.by} to the destinations")

    return scene.deliver("table", rows, draw, features, measures.size)


def nearest(scene: Scene, k: int, limit: float | None, inbound: bool) -> Report:
    # The question is put by position, because ids may repeat and the lines need their ends.
    starts, stops = map(_numbered, scene.places)
    found = scene.streets.nearest(starts, stops, k, by=scene.by, limit=limit, inbound=inbound)
    origins = numpy_of(found["origin"])
    destinations = numpy_of(found["destination"])
    columns = dict(zip(found.column_names, found.columns, strict=True))
    rows = table_of(columns | pair_ids(scene.origins, origins, scene.destinations, destinations))
    lines = _straight_lines(scene, origins, destinations)

    scene.say_places()
    is_first = numpy_of(found["rank"]) == 1
    least = np.full(len(scene.origins), np.inf)
    least[origins[is_first]] = numpy_of(found[scene.by])[is_first]
    served = int(is_first.sum())
    text = f"for {served:,} of {counted(len(scene.origins), 'origin')}"
    scene.report.say("nearest", text, k=k, served=served)
    way = "from" if inbound else "to"
    _say_spread(scene.report, f"{scene.by} {way} it", least[least < np.inf])

    def draw(picture: "Picture") -> None:
        picture.lines(lines, f"{way} the nearest" if k == 1 else f"{way} the {k} nearest", RED)
        scene.draw_origins(picture, least, f"{scene.by} {way} the nearest destination")

    return scene.deliver("nearest", rows, draw, lambda: with_lines(rows, lines))


def access(scene: Scene, limits: list[float], decay: str | float | None, inbound: bool) -> Report:
    values = scene.files[-1].values or {"places": np.ones(len(scene.destinations))}
    totals = scene.streets.accessibility(
        scene.origins,
        scene.destinations,
        np.column_stack(list(values.values())),
        limit=limits,
        by=scene.by,
        decay=decay,
        inbound=inbound,
    )
    endings = [f"_{limit:.10g}" for limit in limits] if len(limits) > 1 else [""]
    names = [name + ending for name in values for ending in endings]
    columns = {"origin": arrow_ids(scene.origins.ids)}
    for name, column in zip(names, totals.reshape(len(totals), -1).T, strict=True):
        columns[unlike(name, [*columns, "geometry", "edges"])] = column
    rows = table_of(columns)

    scene.say_places()
    spelt = ", ".join(f"{limit:.10g}" for limit in limits)
    scene.report.say("limit", f"{spelt} {scene.by}", limit=limits if len(limits) > 1 else limits[0])
    _say_spread(scene.report, names[0], totals[scene.origins.found, 0, 0])

    def draw(picture: "Picture") -> None:
        meaning = f"{next(iter(values))} within {limits[0]:,.10g} {scene.by}"
        scene.draw_origins(picture, totals[:, 0, 0], meaning)

    return scene.deliver("access", rows, draw, lambda: with_points(rows, scene.points(0)))


def isochrones(scene: Scene, limits: list[float], inbound: bool) -> Report:
    rows = scene.streets.isochrones(scene.origins, limits, by=scene.by, inbound=inbound)
    scene.say_places()
    spelt = ", ".join(f"{limit:.10g}" for limit in limits)
    scene.report.say("areas", f"{len(rows):,}, within {spelt} {scene.by}", limits=limits)

    def draw(picture: "Picture") -> None:
        picture.areas(geometries_of(rows["geometry"], "wkb"), numpy_of(rows["limit"]), scene.by)
        picture.points(scene.points(0, found_only=True), "origins", BLUE)

    return scene.deliver("isochrones", rows, draw)


def _numbered(places: Places) -> Places:
    numbered = places[:]
    numbered.ids = np.arange(len(places))
    return numbered


def _straight_lines(scene: Scene, origins: Array, destinations: Array) -> Floats:
    return np.stack([scene.points(0)[origins], scene.points(-1)[destinations]], axis=1)


def lines_in(table: pa.Table) -> list[Floats]:
    shapes = table["geometry"].combine_chunks().drop_null()
    points = numpy_of(shapes.values.values).reshape(-1, 2)
    return np.split(points, numpy_of(shapes.offsets)[1:-1]) if len(shapes) else []


def _say_routes(scene: Scene, measures: Floats) -> None:
    found = measures[measures < np.inf]
    text = f"for {len(found):,} of {counted(measures.size, 'pair')}"
    scene.report.say("routes", text, routes=len(found))
    _say_spread(scene.report, scene.by, found)


def _first_cells(found: StreetTable) -> pa.Table:
    """List the first pairs alone, as a list of all takes three times the table's memory."""
    cells = np.arange(min(found.seconds.size, SHOWN))
    rows, columns = np.unravel_index(cells, found.seconds.shape)
    measures = {"seconds": found.seconds[rows, columns], "metres": found.metres[rows, columns]}
    return table_of(pair_ids(found.origins, rows, found.destinations, columns) | measures)


def _names_along(streets: Streets, edges: list[int]) -> list[str]:
    if "name" not in streets.edges.column_names:
        return []
    names = taken(streets.edges["name"], np.array(edges, np.int64)).to_pylist()
    return [name for name, _ in groupby(filter(None, names))]


def _say_spread(report: Report, heading: str, values: Array) -> None:
    report.facts.update(median=None, greatest=None)
    if len(values):
        median, greatest = np.median(values), values.max()
        text = f"median {median:,.1f}, greatest {greatest:,.1f}"
        report.say(heading, text, median=median, greatest=greatest)


def _spelt(name: str, value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.1f}" if name in ("seconds", "metres") else f"{value:,.7g}"

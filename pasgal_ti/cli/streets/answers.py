"""Putting each question to the streets, and saying, saving and drawing its answer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import numpy_of, table_of, taken
from ...io.gis_writing import with_points, with_straight_lines
from ...io.tables.places import unlike
from ...registry.problem import counted
from ...runtime import Array, Floats
from ...streets import Places, Streets, StreetTable
from ...streets.points import arrow_ids
from ...streets.streets import credit_of
from ...streets.tables import pair_ids
from ..report import Report, gathering_doubts
from .flags import MapReading, Outputs
from .inputs import Listed, on_streets, read_map
from .saving import save_rows

if TYPE_CHECKING:
    from ...maps.streets import StreetPicture

# Without -o, a person is shown so many rows.
FIRST_ROWS = 10
# A route is described by at most so many names of streets.
MOST_NAMES = 12


def report_on(streets: Streets) -> Report:
    report = Report()
    edges = len(streets.edges)
    text = f"{streets.network}, {counted(edges, 'edge')}"
    report.say("streets", text, network=streets.network, edges=edges)
    return report


class Scene:
    """A map with the origins and destinations on it, and the report that grows about them."""

    def __init__(
        self, path: str, reading: MapReading, files: list[Listed], by: str, within: float
    ) -> None:
        self.name = Path(path).name
        self.by = by
        self.within = within
        self.files = files
        self.streets = read_map(path, reading)
        self.places = [on_streets(self.streets, listed, within) for listed in files]
        self.origins = self.places[0]
        self.destinations = self.places[-1]
        self.report = report_on(self.streets)
        self.report.facts["by"] = by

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
        degrees = self.files[side].points.degrees
        return degrees[self.places[side].found] if found_only else degrees

    def deliver(
        self,
        question: str,
        rows: pa.Table,
        outputs: Outputs,
        add_geometry: Callable[[pa.Table], pa.Table] | None = None,
        count: int | None = None,
    ) -> None:
        """Save the rows, or else show the first. `count` is their number, if some are left out."""
        count = len(rows) if count is None else count
        shown = [name for name in rows.column_names if name not in ("geometry", "edges")]
        first = rows.select(shown).slice(0, FIRST_ROWS).to_pylist()
        self.report.facts.update(rows=count, first_rows=first)
        if outputs.output:
            save_rows(
                rows,
                outputs.output,
                add_geometry=add_geometry,
                layer=question,
                credit=credit_of(self.streets),
                raw_labels=outputs.raw_labels,
            )
            self.report.say("written", outputs.output, output=outputs.output)
        elif first and question != "route":
            self.report.table = [shown, *([_spelt(*cell) for cell in row.items()] for row in first)]
            if count > len(first):
                self.report.footer.append(f"-o FILE writes all {count:,} rows.")

    @contextmanager
    def drawing(self, subject: str, path: str) -> Iterator["StreetPicture"]:
        from ...maps.streets import StreetPicture

        picture = StreetPicture(self.streets.edges)
        yield picture
        title = f"{subject} on {self.name} ({self.streets.network})"
        picture.save(title, credit_of(self.streets), path)
        self.report.say("drawn", path, plot=path)


def route(scene: Scene, outputs: Outputs) -> Report:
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
    scene.deliver("route", rows, outputs)
    if outputs.plot:
        with scene.drawing("route", outputs.plot) as picture:
            picture.routes(rows)
            picture.places(scene.points(0), "origins", "from")
            picture.places(scene.points(-1), "destinations", "to")
    return report


def table(scene: Scene, outputs: Outputs, limit: float | None, executor: Any) -> Report:
    found = scene.streets.table(
        scene.origins, scene.destinations, by=scene.by, limit=limit, executor=executor
    )
    measures = getattr(found, scene.by)
    has_route = measures < np.inf
    scene.say_places()
    routes = int(has_route.sum())
    scene.report.say("routes", f"for {routes:,} of {counted(measures.size, 'pair')}", routes=routes)
    _say_spread(scene.report, scene.by, measures[has_route])

    def add_lines(rows: pa.Table) -> pa.Table:
        origins, destinations = np.indices(measures.shape).reshape(2, -1)
        return with_straight_lines(rows, scene.points(0)[origins], scene.points(-1)[destinations])

    rows = found.to_arrow() if outputs.output else _first_cells(found)
    scene.deliver("table", rows, outputs, add_lines, measures.size)
    if outputs.plot:
        with np.errstate(invalid="ignore"):
            means = measures.sum(axis=1, where=has_route) / has_route.sum(axis=1)
        with scene.drawing("table", outputs.plot) as picture:
            _draw_origins(scene, picture, means, f"mean {scene.by} to the destinations")
    return scene.report


def nearest(scene: Scene, outputs: Outputs, k: int, limit: float | None) -> Report:
    # The question is put by position, because ids may repeat and the lines need their ends.
    numbered = [_numbered(scene, listed) for listed in scene.files]
    found = scene.streets.nearest(numbered[0], numbered[1], k, by=scene.by, limit=limit)
    origins = numpy_of(found["origin"])
    destinations = numpy_of(found["destination"])
    columns = dict(zip(found.column_names, found.columns, strict=True))
    rows = table_of(columns | pair_ids(scene.origins, origins, scene.destinations, destinations))
    starts = scene.points(0)[origins]
    stops = scene.points(-1)[destinations]

    scene.say_places()
    is_first = numpy_of(found["rank"]) == 1
    served = int(is_first.sum())
    text = f"for {served:,} of {counted(len(scene.origins), 'origin')}"
    scene.report.say("nearest", text, k=k, served=served)
    _say_spread(scene.report, f"{scene.by} to it", numpy_of(found[scene.by])[is_first])
    scene.deliver("nearest", rows, outputs, lambda rows: with_straight_lines(rows, starts, stops))
    if outputs.plot:
        least = np.full(len(scene.origins), np.inf)
        least[origins[is_first]] = numpy_of(found[scene.by])[is_first]
        with scene.drawing("nearest", outputs.plot) as picture:
            name = "to the nearest" if k == 1 else f"to the {k} nearest"
            picture.lines(np.stack([starts, stops], axis=1), name, 0.6)
            _draw_origins(scene, picture, least, f"{scene.by} to the nearest destination")
    return scene.report


def access(scene: Scene, outputs: Outputs, limit: float, decay: str | float | None) -> Report:
    values = scene.files[-1].values or {"places": np.ones(len(scene.destinations))}
    totals = scene.streets.accessibility(
        scene.origins,
        scene.destinations,
        np.column_stack(list(values.values())),
        limit=limit,
        by=scene.by,
        decay=decay,
    )
    columns = {"origin": arrow_ids(scene.origins.ids)}
    for name, column in zip(values, totals.T, strict=True):
        columns[unlike(name, [*columns, "geometry"])] = column
    first = next(iter(values))

    scene.say_places()
    scene.report.say("limit", f"{limit:,.10g} {scene.by}", limit=limit)
    _say_spread(scene.report, first, totals[scene.origins.found, 0])
    rows = table_of(columns)
    scene.deliver("access", rows, outputs, lambda rows: with_points(rows, scene.points(0)))
    if outputs.plot:
        with scene.drawing("access", outputs.plot) as picture:
            _draw_origins(scene, picture, totals[:, 0], f"{first} within {limit:,.10g} {scene.by}")
    return scene.report


def isochrones(scene: Scene, outputs: Outputs, limits: list[float]) -> Report:
    rows = scene.streets.isochrones(scene.origins, limits, by=scene.by)
    scene.say_places()
    spelt = ", ".join(f"{limit:.10g}" for limit in limits)
    scene.report.say("areas", f"{len(rows):,}, within {spelt} {scene.by}", limits=limits)
    scene.deliver("isochrones", rows, outputs)
    if outputs.plot:
        with scene.drawing("isochrones", outputs.plot) as picture:
            picture.areas(rows, scene.by)
            picture.places(scene.points(0, found_only=True), "origins")
    return scene.report


def _numbered(scene: Scene, listed: Listed) -> Places:
    """Return the places of a file with their positions as ids."""
    degrees = listed.points.degrees
    with gathering_doubts():  # The scene has warned of these points already.
        return scene.streets.snap(degrees, within=scene.within)


def _first_cells(found: StreetTable) -> pa.Table:
    """List the first pairs alone, as a list of all takes three times the table's memory."""
    cells = np.arange(min(found.seconds.size, FIRST_ROWS))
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


def _draw_origins(scene: Scene, picture: "StreetPicture", values: Array, meaning: str) -> None:
    picture.shaded_origins(scene.points(0, found_only=True), values[scene.origins.found], meaning)
    if len(scene.files) > 1:
        picture.places(scene.points(-1, found_only=True), "destinations")


def _spelt(name: str, value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.1f}" if name in ("seconds", "metres") else f"{value:,.7g}"

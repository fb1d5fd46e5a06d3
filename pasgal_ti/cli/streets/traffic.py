"""The trips of `streets loads`, from the ids in their file to the loads on the map."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ...geo.point_files import PlaceFile
from ...graph.arrow_arrays import arrow_of
from ...graph.labels import Labels
from ...io.errors import GraphFormatError, excerpt
from ...io.tables.places import unlike
from ...io.tables.trips import TripRows
from ...runtime import Array
from ..inputs.labels import as_label
from ..outputs.report import SHOWN, Report
from .answers import Scene, lines_in

if TYPE_CHECKING:
    from ...geo.picture import Picture


def demand_in(rows: TripRows, places: PlaceFile) -> Any:
    """Return the matrix of places × places. Rows of the same pair add up."""
    if places.id_column is None:
        reason = "no column seems to have the ids that the trips name; give it with --id-column"
        raise GraphFormatError(reason, places.name)
    ends = [_positions(ids, rows, places) for ids in (rows.origins, rows.destinations)]
    return sparse.coo_array((rows.trips, ends), shape=(len(places.ids),) * 2)


def _positions(ids: list[str], rows: TripRows, places: PlaceFile) -> Array:
    known, labels = places.ids.tolist(), Labels(places.ids)
    as_written = {_whole(str(id)): id for id in known}
    counts, position_of = Counter(known), {id: position for position, id in enumerate(known)}
    found = {}
    for text in dict.fromkeys(ids):
        id = as_label(labels, text)
        if not counts[id]:
            id = as_written.get(_whole(text), id)
        if not text or counts[id] != 1:
            who = "several places have" if counts[id] else "no place has"
            reason = f"{who} the id {excerpt(text)} in {places.id_column!r} of {places.name}"
            line = rows.lines[ids.index(text)]
            raise GraphFormatError(reason if text else "an id is missing", rows.path, line)
        found[text] = position_of[id]
    return np.array([found[text] for text in ids], np.int32)


def _whole(text: str) -> str:
    """GIS layers and pandas often hold whole ids as floats, so one file's 7 is the other's 7.0."""
    return text.removesuffix(".0")


def loads(scene: Scene, demand: Any, titles: list[str], executor: Any) -> Report:
    streets, places, report = scene.streets, scene.origins, scene.report
    result = streets.loads(places, places, demand, by=scene.by, executor=executor)
    scene.say_places()
    trips, unrouted = float(demand.sum()), float(result.unrouted.sum())
    amounts = f"the trips in {titles[2]!r}" if titles[2:] else "the default trips in each row"
    report.say("columns", f"from {titles[0]!r} to {titles[1]!r}, with {amounts}")
    text = f"{trips:,.10g}, of which {unrouted:,.10g} have no route"
    report.say("trips", text, trips=trips, unrouted=unrouted)
    report.say("cost", f"{result.cost:,.0f} {scene.by} in all", cost=result.cost)
    used = np.flatnonzero(result.loads)
    greatest = float(result.loads.max(initial=0))
    text = f"on {len(used):,} edges, at most {greatest:,.7g}"
    report.say("loads", text, loaded=len(used), greatest=greatest)

    name = unlike("load", streets.edges.column_names)
    rows = streets.edges.append_column(name, arrow_of(result.loads))
    busiest = rows.take(arrow_of(np.argsort(-result.loads, kind="stable")[:SHOWN]))

    def draw(picture: "Picture") -> None:
        picture.shaded(lines_in(rows.take(arrow_of(used))), result.loads[used], "trips")

    shown = rows if scene.flags.output else busiest
    return scene.deliver("loads", shown, draw, lambda: rows, len(rows))

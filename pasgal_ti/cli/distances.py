"""The commands for distances between many vertices. Each imports only its own problem."""

import shlex
from typing import Annotated

import numpy as np
from typer import Argument, Option

from ..graph import Graph
from ..graph.inner import labels_of
from ..io.source import suffix_of
from ..runtime import Array, Ints, memory
from .command import command
from .flags import (
    Dask,
    Decay,
    Flags,
    Limit,
    MethodName,
    Sources,
    executor_at,
    number_or_word,
)
from .inputs.graph import GraphName, Reading
from .inputs.locating import Locator
from .inputs.places import PairsReading, PlacesReading, ValuesReading, spelt_flags, words_of
from .outputs.maps import Columns, GraphMap, layer_of
from .outputs.report import SHOWN, Report
from .solving import solve

FORGONE_HIERARCHY = (
    "a hierarchy would be many times faster, and may change the last digits of float weights' "
    "sums; --method hierarchy allows that"
)


@command
def distances(
    graph: GraphName,
    pairs: Annotated[
        str, Argument(help="A table of origins and destinations, as labels or points.")
    ],
    flags: Flags,
    reading: Reading,
    pairs_reading: PairsReading,
    limit: Limit = None,
    method: MethodName = "auto",
    dask: Dask = None,
) -> Report:
    from ..distances.pairs.problem import Pairs

    words = [pairs, *words_of(pairs_reading)]
    locator = Locator.for_routes(graph, reading, flags, "routes", words)
    g = locator.graph
    origins, destinations = locator.pairs(pairs, pairs_reading)
    with executor_at(dask) as executor:
        question = Pairs(g, origins, destinations, limit, executor=executor)
        result, report = solve(question, method)
    if method == "auto" and question.forgoes_hierarchy():
        report.notes.append(FORGONE_HIERARCHY)
    unreachable = int(np.isinf(result).sum())
    text = f"{len(result):,}, of which {unreachable:,} have no path"
    report.say("pairs", text, pairs=len(result), unreachable=unreachable)
    if not flags.output:
        _show_first_rows(report, g, origins[:SHOWN], destinations[:SHOWN], result)
    report.rows = lambda: _pair_rows(g, origins, destinations, result)
    return report


@command
def table(
    graph: GraphName,
    origins: Annotated[str, Argument(help="A file with a column of labels, or lat and lon.")],
    flags: Flags,
    reading: Reading,
    places: PlacesReading,
    destinations: Annotated[
        str | None, Argument(help="A file like that of the origins; by default, the same.")
    ] = None,
    limit: Limit = None,
    method: MethodName = "auto",
    float32: Annotated[bool, Option("--float32", help="Halve the table's memory.")] = False,
    matrix: Annotated[
        bool, Option("--matrix", help="Write a plain 2-D array to -o FILE.npy.")
    ] = False,
    dask: Dask = None,
) -> Report:
    from ..distances.pairs.problem import Table

    if matrix and suffix_of(flags.output or "") != ".npy":
        raise ValueError("--matrix needs -o FILE.npy")
    paths = [origins, destinations] if destinations else [origins]
    words = [*paths, *words_of(places), *spelt_flags(limit=limit)]
    locator = Locator.for_routes(graph, reading, flags, "table", words)
    g = locator.graph
    ends = [locator.vertices(file) for file in locator.files(paths, places)]
    sources, targets = ends[0], ends[-1]
    with executor_at(dask) as executor:
        question = Table(
            g, sources, targets, limit, np.float32 if float32 else np.float64, executor=executor
        )
        result, report = solve(question, method)
    if method == "auto" and question.forgoes_hierarchy():
        report.notes.append(FORGONE_HIERARCHY)
    height, width = result.shape
    # Counting row by row needs no second array as large as the table.
    unreachable = sum(int(np.isinf(row).sum()) for row in result)
    text = f"{height:,} × {width:,}, of which {unreachable:,} have no path"
    report.say("table", text, origins=height, destinations=width, unreachable=unreachable)
    if not flags.output:
        rows, columns = np.divmod(np.arange(min(result.size, SHOWN)), max(width, 1))
        _show_first_rows(report, g, sources[rows], targets[columns], result)

    def pairs() -> Columns:
        memory.require(56 * result.size, f"listing {result.size:,} distances")
        return _pair_rows(g, np.repeat(sources, width), np.tile(targets, height), result.ravel())

    report.rows = (lambda: {"": result}) if matrix else pairs
    report.mapped = GraphMap(g, lambda: [layer_of(g, "table", pairs())])
    return report


def _pair_rows(g: Graph, origins: Ints, destinations: Ints, distances: Array) -> Columns:
    return {
        "origin": g.labels[origins],
        "destination": g.labels[destinations],
        "distance": distances,
    }


def _show_first_rows(
    report: Report, g: Graph, origins: Ints, destinations: Ints, distances: Array
) -> None:
    """Show the first pairs to a person. JSON gets all the distances."""
    label_at = labels_of(g).at
    rows = [
        [str(label_at(origin)), str(label_at(destination)), f"{distance:,.15g}"]
        for origin, destination, distance in zip(
            origins, destinations, distances.flat, strict=False
        )
    ]
    report.table = [["origin", "destination", "distance"], *rows]
    report.facts["distances"] = distances
    if distances.size > len(rows):
        report.footer = ["-o FILE writes all rows."]


@command
def access(
    graph: GraphName,
    places_file: Annotated[
        str, Argument(metavar="PLACES", help="A file with labels, or lat and lon, and any values.")
    ],
    limit: Annotated[float, Option(help="Count the places no farther than this.")],
    flags: Flags,
    reading: Reading,
    places: PlacesReading,
    values: ValuesReading,
    decay: Decay = None,
    source: Sources = None,
    method: MethodName = "auto",
    dask: Dask = None,
) -> Report:
    from ..distances.nearby.problem import Accessibility
    from ..io.tables.places import unlike

    words = [
        places_file,
        places_file,
        *words_of(places, values),
        *spelt_flags(limit=limit, decay=decay),
    ]
    locator = Locator.for_routes(graph, reading, flags, "access", words)
    g = locator.graph
    [file] = locator.files([places_file], places, values)
    sums = locator.sums(file)
    if file.amounts and not file.values and not values.count:
        raise ValueError(
            f"{places_file} has numbers in {', '.join(file.amounts)}; add them up with "
            f"--value-column {shlex.quote(file.amounts[0])}, or count the places with --count"
        )
    sources = locator.typed(source) if source else None
    amounts = np.column_stack(list(sums.values()))
    with executor_at(dask) as executor:
        question = Accessibility(
            g, sources, limit=limit, values=amounts, decay=number_or_word(decay), executor=executor
        )
        result, report = solve(question, method)
    report.say_count("sources", sources=len(question.sources))
    report.say_count("places", places=len(file.ids))
    for assumption in file.assumptions:
        report.say("assumed", f"{places_file}: {assumption}")
    totals: Columns = {}
    for name, column in zip(sums, result.T, strict=True):
        totals[unlike(name, ["label", *totals])] = column
    report.facts["totals"] = []
    for name, column in totals.items() if len(result) else ():
        mean, most = column.mean(), column.max()
        best = labels_of(g).at(question.sources[column.argmax()])
        report.say(name, f"mean {mean:,.6g}; the most is {most:,.6g}, at {best}")
        report.facts["totals"].append({"name": name, "mean": mean, "max": most, "best": best})
    report.rows = lambda: {"label": g.labels[question.sources], **totals}
    return report

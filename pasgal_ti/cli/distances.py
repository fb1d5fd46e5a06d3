"""The commands for routes, and for distances between many vertices."""

from typing import Annotated

import numpy as np
from typer import Argument, Option

from ..algorithms.distances.problem import Pairs, Table
from ..algorithms.nearby.problem import Accessibility
from ..algorithms.path.problem import OnePath
from ..io.source import suffix_of
from .common import Flags, GraphName, Limit, MethodName, Reading, Sources, command, number_or_word
from .help import output_flag, places_flag
from .labels import vertices_of
from .places import PairsReading, PlacesReading
from .points import SPELLING
from .report import Report
from .sharing import Dask, executor_at
from .solving import solve


@command
def path(
    graph: GraphName,
    start: Annotated[
        str, Argument(metavar="FROM", help=f"A label, or a point such as {SPELLING}.")
    ],
    end: Annotated[str, Argument(metavar="TO", help="A label or a point.")],
    flags: Flags,
    reading: Reading,
    method: MethodName = "auto",
) -> Report:
    """Find a shortest path between two vertices."""
    g = reading.load(graph)
    source, target = vertices_of(g, [start, end])
    return solve(OnePath(g, source, target), method, None, flags)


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
    """Find the distance for each origin and destination in a table."""
    g = reading.load(graph)
    origins, destinations = pairs_reading.vertices(pairs, g, reading)
    with executor_at(dask) as executor:
        return solve(Pairs(g, origins, destinations, limit, executor=executor), method, None, flags)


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
        bool, output_flag("--matrix", help="Write a plain 2-D array to -o FILE.npy.")
    ] = False,
    dask: Dask = None,
) -> Report:
    """Find the distance from each origin to each destination."""
    if matrix and suffix_of(flags.output or "") != ".npy":
        raise ValueError("--matrix needs -o FILE.npy")
    g = reading.load(graph)
    sources = places.vertices(origins, g, reading)
    targets = places.vertices(destinations, g, reading) if destinations else sources
    with executor_at(dask) as executor:
        question = Table(
            g, sources, targets, limit, np.float32 if float32 else np.float64, executor=executor
        )
        report = solve(question, method, None, flags)
    if matrix:
        report.rows = lambda: {"": question.out}
    return report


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
    value_column: Annotated[
        list[str] | None,
        places_flag(help="A column of values; by default, all numbers that are not ids."),
    ] = None,
    default_value: Annotated[
        float | None, places_flag(help="The value of places that have none.")
    ] = None,
    decay: Annotated[
        str | None, Option(metavar="linear|RATE", help="Count far places less.")
    ] = None,
    source: Sources = None,
    method: MethodName = "auto",
    dask: Dask = None,
) -> Report:
    """Add up, for each vertex, the values of the places within a limit."""
    g = reading.load(graph)
    listed = places.with_values(places_file, g, reading, value_column or (), default_value)
    # Several places may lie at one vertex, which then has the sum of their values.
    sums = [
        np.bincount(listed.vertices, column, g.num_vertices) for column in listed.values.values()
    ]
    values = np.column_stack(sums)
    sources = vertices_of(g, source) if source else None
    with executor_at(dask) as executor:
        question = Accessibility(
            g,
            sources,
            None,
            limit,
            values,
            number_or_word(decay),
            list(listed.values),
            executor=executor,
        )
        report = solve(question, method, None, flags)
    report.say("places", f"{len(listed.vertices):,}", places=len(listed.vertices))
    for assumption in listed.assumptions:
        report.say("assumed", f"{places_file}: {assumption}")
    return report

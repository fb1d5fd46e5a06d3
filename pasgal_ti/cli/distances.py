"""The commands for routes, and for distances between many vertices."""

import shlex
from typing import Annotated

import numpy as np
from typer import Argument, Option

from ..distances.nearby.problem import Accessibility
from ..distances.pairs.problem import Pairs, Table
from ..io.source import suffix_of
from ..search.path.problem import OnePath
from .command import command
from .flags import Dask, Flags, Limit, MethodName, Sources, executor_at, number_or_word, output_flag
from .inputs.graph import GraphName, Reading
from .inputs.locating import Locator
from .inputs.places import PairsReading, PlacesReading, ValuesReading, words_of
from .inputs.points import SPELLING
from .outputs.report import Report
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
    locator = Locator.for_routes(graph, reading, "route", [start, end, *_words(flags)])
    source, target = locator.typed([start, end])
    return solve(OnePath(locator.graph, source, target), method, None, flags)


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
    words = [pairs, *words_of(pairs_reading), *_words(flags)]
    locator = Locator.for_routes(graph, reading, "routes", words)
    g = locator.graph
    origins, destinations = locator.pairs(pairs, pairs_reading)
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
    paths = [origins, destinations] if destinations else [origins]
    words = [*paths, *words_of(places), *_words(flags, limit=limit)]
    locator = Locator.for_routes(graph, reading, "table", words)
    g = locator.graph
    ends = [locator.vertices(file) for file in locator.files(paths, places)]
    sources, targets = ends[0], ends[-1]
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
    values: ValuesReading,
    decay: Annotated[
        str | None, Option(metavar="linear|RATE", help="Count far places less.")
    ] = None,
    source: Sources = None,
    method: MethodName = "auto",
    dask: Dask = None,
) -> Report:
    """Add up, for each vertex, the values of the places within a limit."""
    from ..io.tables.places import unlike

    words = [places_file, places_file, *words_of(places, values)]
    words += _words(flags, limit=limit, decay=decay)
    locator = Locator.for_routes(graph, reading, "access", words)
    [file] = locator.files([places_file], places, values)
    sums = locator.sums(file)
    if file.amounts and not file.values and not values.count:
        raise ValueError(
            f"{places_file} has numbers in {', '.join(file.amounts)}; add them up with "
            f"--value-column {shlex.quote(file.amounts[0])}, or count the places with --count"
        )
    names: list[str] = []
    for name in sums:
        names.append(unlike(name, ["label", *names]))  # The result has a column "label".
    sources = locator.typed(source) if source else None
    with executor_at(dask) as executor:
        question = Accessibility(
            locator.graph,
            sources,
            None,
            limit,
            np.column_stack(list(sums.values())),
            number_or_word(decay),
            names,
            executor=executor,
        )
        report = solve(question, method, None, flags)
    report.say("places", f"{len(file.ids):,}", places=len(file.ids))
    for assumption in file.assumptions:
        report.say("assumed", f"{places_file}: {assumption}")
    return report


def _words(flags: Flags, **own: object) -> list[str]:
    """Spell the flags that a `streets` command takes too."""
    given = {**own, "output": flags.output, "plot": flags.plot}
    return [
        word
        for name, value in given.items()
        if value is not None
        for word in (f"--{name}", str(value))
    ]

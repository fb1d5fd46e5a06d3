"""The commands for routes, and for distances between many vertices."""

from typing import Annotated

from typer import Argument

from ..algorithms.distances.problem import Pairs
from ..algorithms.path.problem import OnePath
from .common import Flags, GraphName, Limit, MethodName, Reading, command
from .labels import PairsReading, vertices_listed, vertices_of
from .report import Report
from .solving import solve


@command
def path(
    graph: GraphName,
    start: Annotated[str, Argument(metavar="FROM", help="A label.")],
    end: Annotated[str, Argument(metavar="TO", help="A label.")],
    flags: Flags,
    reading: Reading,
    method: MethodName = "auto",
) -> Report:
    """Find a shortest path between two vertices."""
    g = reading.load(graph)
    return solve(OnePath(g, *vertices_of(g, [start, end])), method, None, flags)


@command
def distances(
    graph: GraphName,
    pairs: Annotated[
        str, Argument(help="A CSV with the columns origin and destination, by label.")
    ],
    flags: Flags,
    reading: Reading,
    pairs_reading: PairsReading,
    limit: Limit = None,
    method: MethodName = "auto",
) -> Report:
    """Find the distance for each origin and destination in a table."""
    listed, g = pairs_reading.load(pairs), reading.load(graph)
    origins, destinations = (vertices_listed(g, labels) for labels in listed)
    return solve(Pairs(g, origins, destinations, limit), method, None, flags)


COMMANDS = (path, distances)

"""The commands for one search."""

from typing import Annotated

from ..search.bfs.problem import Bfs
from ..search.sssp.problem import Sssp
from .command import command
from .flags import Flags, Limit, MaxDepth, MethodName, Sources, Tuning, output_flag
from .inputs.graph import GraphName, Reading
from .inputs.labels import vertices_of
from .outputs.report import Report
from .solving import solve

Parents = Annotated[
    bool, output_flag("--parents", help="Add each vertex's parent to the rows of -o.")
]


@command
def bfs(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    source: Sources = None,
    max_depth: MaxDepth = None,
    parents: Parents = False,
    method: MethodName = "auto",
    option: Tuning = None,
) -> Report:
    """Count the hops from a source to every vertex."""
    labels = _required(source)
    g = reading.load(graph)
    return solve(Bfs(g, vertices_of(g, labels), parents, max_depth), method, option, flags)


@command
def sssp(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    source: Sources = None,
    limit: Limit = None,
    parents: Parents = False,
    method: MethodName = "auto",
    option: Tuning = None,
) -> Report:
    """Find the distance from a source to every vertex."""
    labels = _required(source)
    g = reading.load(graph)
    return solve(Sssp(g, vertices_of(g, labels), parents, limit), method, option, flags)


def _required(sources: list[str] | None) -> list[str]:
    if not sources:
        raise ValueError("missing option --source LABEL: where the search starts")
    return sources

"""The commands for one search. Each imports only its own problem."""

from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

from ..graph import Graph
from ..graph.inner import labels_of
from ..runtime import Array, Ints
from .command import command
from .flags import (
    Flags,
    Limit,
    MaxDepth,
    MethodName,
    Sources,
    Tuning,
)
from .inputs.graph import GraphName, Reading
from .inputs.labels import vertices_of
from .inputs.points import SPELLING
from .outputs.maps import Columns, GraphMap, Layer
from .outputs.report import SHOWN, Report
from .solving import solve
from .wording import counted

Parents = Annotated[bool, Option("--parents", help="Add each vertex's parent to the rows of -o.")]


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
    from ..search.bfs.problem import Bfs

    g, sources = _graph_and_sources(graph, source, reading, flags)
    result, report = solve(Bfs(g, sources, parents, max_depth), method, option)
    return _describe_search(report, g, sources, result, result.distances >= 0, parents)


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
    from ..search.sssp.problem import Sssp

    g, sources = _graph_and_sources(graph, source, reading, flags)
    result, report = solve(Sssp(g, sources, parents, limit), method, option)
    return _describe_search(report, g, sources, result, result.distances < np.inf, parents)


def _graph_and_sources(
    name: str, labels: list[str] | None, reading: Reading, flags: Flags
) -> tuple[Graph, Ints]:
    if not labels:
        raise ValueError("missing option --source LABEL: where the search starts")
    graph = reading.load(name, flags.map_file)
    return graph, vertices_of(graph, labels)


def _describe_search(
    report: Report, g: Graph, sources: Ints, result: Any, is_reached: Array, parents: bool
) -> Report:
    label_at = labels_of(g).at
    labels = [label_at(vertex) for vertex in sources]
    report.say("source", ", ".join(map(str, labels)), sources=labels)
    reached = np.flatnonzero(is_reached)
    count = counted(len(reached), "vertex", "vertices")
    report.say("reached", f"{count} ({len(reached) / g.num_vertices:.1%})", reached=len(reached))
    if len(reached):
        farthest = int(reached[result.distances[reached].argmax()])
        label, distance = label_at(farthest), result.distances[farthest].item()
        text = f"{label}, at {distance:,.15g}"
        report.say("farthest", text, farthest=label, max_distance=distance)

    def rows() -> Columns:
        columns = {"label": g.labels, "distance": result.distances}
        if parents:
            columns["parent"] = np.ma.array(g.labels[result.parents], mask=result.parents < 0)
        return columns

    report.rows = rows
    return report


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
    from ..search.path.problem import OnePath
    from .inputs.locating import Locator

    locator = Locator.for_routes(graph, reading, flags, "route", [start, end])
    g = locator.graph
    ends = locator.typed([start, end])
    result, report = solve(OnePath(g, *ends), method)
    labels = g.labels[result.path]
    steps = [str(label) for label in labels]
    if len(steps) > SHOWN:
        steps[SHOWN // 2 : -SHOWN // 2] = ["..."]
    text = f"{' > '.join(steps)} ({counted(len(labels) - 1, 'edge')})"
    report.say("distance", f"{result.distance:,.15g}", distance=result.distance)
    report.say("path", text if steps else "there is none", path=labels)
    report.rows = lambda: {"label": labels, "step": np.arange(len(labels))}
    layers = [Layer("end", (ends,))]
    if len(labels) > 1:
        edges = result.path[:-1], result.path[1:]
        length = {"distance": np.array([result.distance])}
        layers.insert(0, Layer("route", edges, length, is_one_line=True))
    report.mapped = GraphMap(g, lambda: layers)
    return report

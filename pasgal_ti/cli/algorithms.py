"""The commands that solve one problem on one graph."""

from typing import Annotated, Any

import numpy as np
from typer import Option

from .. import api
from ..graph import Graph
from ..results import SearchResult
from ..verify import fault_in
from .common import (
    Flags,
    GraphName,
    Limit,
    MaxDepth,
    MethodName,
    Reading,
    Sources,
    Tuning,
    command,
    options_of,
)
from .labels import vertices_of
from .report import Report, counted
from .rows import Columns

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
    """Count the hops from a source to every vertex."""
    parameters = {"source": _required(source), "max_depth": max_depth, "parents": parents}
    return _solve("bfs", reading.load(graph), method, parameters, option, flags)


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
    parameters = {"source": _required(source), "limit": limit, "parents": parents}
    return _solve("sssp", reading.load(graph), method, parameters, option, flags)


def _whole_graph_command(problem: str, summary: str) -> Any:
    def run(
        graph: GraphName,
        flags: Flags,
        reading: Reading,
        method: MethodName = "auto",
        option: Tuning = None,
    ) -> Report:
        return _solve(problem, reading.load(graph), method, {}, option, flags)

    run.__name__, run.__doc__ = problem, summary
    return command(run)


def _required(sources: list[str] | None) -> list[str]:
    if not sources:
        raise ValueError("missing option --source LABEL: where the search starts")
    return sources


def _solve(
    problem: str,
    graph: Graph,
    method: str,
    parameters: dict[str, Any],
    option: list[str] | None,
    flags: Flags,
) -> Report:
    report = Report.on(graph)
    if "source" in parameters:
        parameters["source"] = vertices_of(graph, parameters["source"])
        labels = [graph._labels.at(vertex) for vertex in parameters["source"]]
        report.say("source", ", ".join(map(str, labels)), sources=labels)
    result = api.solve(problem, graph, method, parameters, options_of(option))
    _DESCRIBERS[problem](report, graph, result)
    report.say_stats(result.stats)
    if flags.verify:
        report.say_verdict(fault_in(problem, graph, result, parameters))
    return report


def _describe_search(report: Report, graph: Graph, result: SearchResult) -> None:
    reached = np.flatnonzero(result._reached(slice(None)))
    farthest = int(reached[result.distances[reached].argmax()])
    label, distance = graph._labels.at(farthest), result.distances[farthest].item()
    share = f"{len(reached) / graph.num_vertices:.1%}"
    report.say(
        "reached", f"{counted(len(reached), 'vertex', 'vertices')} ({share})", reached=len(reached)
    )
    report.say("farthest", f"{label}, at {distance:,.15g}", farthest=label, max_distance=distance)

    def rows() -> Columns:
        columns = {"label": graph.labels, "distance": result.distances}
        if result._parents is not None:
            columns["parent"] = np.ma.array(graph.labels[result.parents], mask=result.parents < 0)
        return columns

    report.rows = rows


def _describe_components(report: Report, graph: Graph, result: Any) -> None:
    largest, alone = int(result.sizes.max(initial=0)), np.count_nonzero(result.sizes == 1)
    report.say(
        "components", f"{result.count:,}, of which {alone:,} are one vertex", count=result.count
    )
    report.say("largest", counted(largest, "vertex", "vertices"), largest=largest)
    report.rows = lambda: {"label": graph.labels, "component": result.labels}


def _describe_blocks(report: Report, graph: Graph, result: Any) -> None:
    points, bridges = len(result.articulation_points), len(result.bridges)
    report.say("blocks", f"{result.count:,}", count=result.count)
    report.say("articulation points", f"{points:,}", articulation_points=points)
    report.say("bridges", f"{bridges:,}", bridges=bridges)
    report.rows = lambda: {
        "label": graph.labels,
        "articulation_point": np.isin(np.arange(graph.num_vertices), result.articulation_points),
        "two_edge_component": result.two_edge_components().labels,
    }


def _describe_cores(report: Report, graph: Graph, result: Any) -> None:
    members = np.count_nonzero(result.core_numbers == result.degeneracy)
    text = f"{result.degeneracy:,}; that core has {counted(int(members), 'vertex', 'vertices')}"
    report.say("degeneracy", text, degeneracy=result.degeneracy, core_size=members)
    report.rows = lambda: {"label": graph.labels, "core_number": result.core_numbers}


_DESCRIBERS = {
    "bfs": _describe_search,
    "sssp": _describe_search,
    "scc": _describe_components,
    "cc": _describe_components,
    "bcc": _describe_blocks,
    "kcore": _describe_cores,
}
COMMANDS = (
    bfs,
    sssp,
    _whole_graph_command("scc", "Find the strongly connected components."),
    _whole_graph_command("cc", "Find the connected components, ignoring directions."),
    _whole_graph_command("bcc", "Find the blocks, articulation points and bridges."),
    _whole_graph_command("kcore", "Find each vertex's core number."),
)

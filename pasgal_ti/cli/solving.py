"""Putting a question from the command line, and the commands that need only a graph."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from typer import Option

from .. import registry
from ..algorithms.bfs.problem import Hops
from ..algorithms.sssp.problem import Distances
from ..registry import Problem
from ..registry.call import Call
from ..registry.catalogue import problem_named
from ..registry.problem import Columns
from ..runtime import meter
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
from .report import Report

Parents = Annotated[bool, Option("--parents", help="Add each vertex's parent to the rows of -o.")]


def solve(
    question: Problem,
    method: str,
    option: list[str] | None,
    flags: Flags,
    rows: Callable[[Any], Columns] | None = None,
) -> Report:
    with meter.heeding() as hints:
        report, call = Report.on(question.graph), Call(question, method, options_of(option))
    result, report.brief = call.solve(), bool(flags.output)
    stats = call.stats()
    question.describe(result, report)
    report.say_stats(stats)
    report.hints = hints
    report.rows = partial(rows or question.rows, result)
    report.layers = (
        partial(question.layers, result)
        if rows is None
        else lambda: [question._layer_of(rows(result))]
    )
    if flags.verify:
        report.say_verdict(question.fault_in(result))
    return report


def plain_command(kind: type[Problem]) -> Callable[..., None]:
    """For a problem without parameters."""

    def run(
        graph: GraphName,
        flags: Flags,
        reading: Reading,
        method: MethodName = "auto",
        option: Tuning = None,
    ) -> Report:
        return solve(kind(reading.load(graph)), method, option, flags)

    run.__name__, run.__doc__ = kind.name, (kind.__doc__ or "").partition("\n")[0]
    return command(run)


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
    labels, g = _required(source), reading.load(graph)
    return solve(Hops(g, vertices_of(g, labels), parents, max_depth), method, option, flags)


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
    labels, g = _required(source), reading.load(graph)
    return solve(Distances(g, vertices_of(g, labels), parents, limit), method, option, flags)


def _required(sources: list[str] | None) -> list[str]:
    if not sources:
        raise ValueError("missing option --source LABEL: where the search starts")
    return sources


_kinds = (problem_named(name) for name in registry.problems() if name != "cc")  # which streams too
COMMANDS = (bfs, sssp, *(plain_command(kind) for kind in _kinds if not kind._parameters()))

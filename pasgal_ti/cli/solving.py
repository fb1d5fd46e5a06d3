"""Putting a question from the command line."""

from collections.abc import Callable
from typing import Any

from ..graph import Graph
from ..registry import Problem
from ..registry.call import Call
from ..registry.catalogue import problem_named
from .command import command
from .flags import Flags, MethodName, Tuning, options_of
from .inputs.graph import GraphName, Reading
from .outputs.maps import GraphMap, layer_of
from .outputs.report import Report


def solve(
    question: Problem, method: str, option: list[str] | None = None, given: Graph | None = None
) -> tuple[Any, Report]:
    """Answer a question, and start a report, to which the command adds its words and its rows.

    `given` is the graph to describe, if the question has made another of it. Unless the command
    gives another map, that shows the rows at the vertices that they name.
    """
    graph = given or question.graph
    report = Report.on(graph)
    call = Call(question, method, options_of(option))
    result = call.solve()
    report.stats = call.stats()
    report.check = lambda: question.fault_in(result)
    report.mapped = GraphMap(graph, lambda: [layer_of(graph, question.name, report.all_rows())])
    return result, report


def plain_command(
    describe: Callable[[Problem, Any, Report], None], name: str = ""
) -> Callable[..., None]:
    """Make the command of a problem that takes only a graph, and is called as `describe` is."""

    def run(
        graph: GraphName,
        flags: Flags,
        reading: Reading,
        method: MethodName = "auto",
        option: Tuning = None,
    ) -> Report:
        question = problem_named(run.__name__)(reading.load(graph, flags.map_file))
        result, report = solve(question, method, option)
        describe(question, result, report)
        return report

    run.__name__ = name or describe.__name__
    return command(run)

"""Putting a question from the command line."""

from typing import Any

from ..graph import Graph
from ..registry import Problem
from ..registry.call import Call
from .flags import options_of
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

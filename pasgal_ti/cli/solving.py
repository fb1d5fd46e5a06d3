"""Putting a question from the command line."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..graph import Graph
from ..registry import Problem
from ..registry.call import Call
from ..registry.problem import Columns, layer_of
from ..runtime import meter
from .flags import Flags, options_of
from .outputs.report import Report


def solve(
    question: Problem,
    method: str,
    option: list[str] | None,
    flags: Flags,
    rows: Callable[[Any], Columns] | None = None,
    given: Graph | None = None,
) -> Report:
    """Answer a question, and report on it.

    `rows` replaces the problem's own rows for -o. `given` is the graph to describe, if the question
    has made another of it.
    """
    with meter.heeding() as hints:
        report = Report.on(given or question.graph)
        call = Call(question, method, options_of(option))
    result = call.solve()
    report.brief = bool(flags.output)
    stats = call.stats()
    question.describe(result, report)
    report.say_stats(stats)
    report.hints = hints
    report.rows = partial(rows or question.rows, result)
    if rows is None:
        report.layers = partial(question.layers, result)
    else:
        report.layers = lambda: [layer_of(question, rows(result))]
    if flags.verify:
        report.say_verdict(question.fault_in(result))
    return report

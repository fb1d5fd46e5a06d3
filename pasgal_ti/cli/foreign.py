"""The commands for other packages' problems that take nothing but a graph.

Such a package cannot add a command here, so its problem may speak for itself: by a method
`describe(result, report)`, which calls `report.say`, and by `rows(result)`, which gives the columns
for -o by name.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from .. import registry
from ..registry import Problem
from ..registry.catalogue import HOMES, problem_named
from ..registry.problem import parameters_of
from .outputs.report import Report
from .solving import plain_command


def summaries() -> dict[str, str]:
    """A summary is the first line of the problem's docstring."""
    kinds = [problem_named(name) for name in registry.problems() if name not in HOMES]
    return {
        kind.name: (kind.__doc__ or kind.name).partition("\n")[0]
        for kind in kinds
        if not parameters_of(kind)
    }


def command_for(name: str) -> Callable[..., None]:
    return plain_command(_describe, name)


def _describe(question: Problem, result: Any, report: Report) -> None:
    if hasattr(question, "describe"):
        question.describe(result, report)
    if hasattr(question, "rows"):
        report.rows = partial(question.rows, result)
    else:
        report.rows = lambda: {
            "label": question.graph.labels,
            question.name: question.essence(result),
        }

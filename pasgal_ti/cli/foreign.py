"""The commands for other packages' problems that take nothing but a graph.

Such a package cannot add a command here, so its problem may speak for itself: by a method
`describe(result, report)`, which calls `report.say`, and by `rows(result)`, which gives the columns
for -o by name.
"""

from collections.abc import Callable
from functools import partial

from .. import registry
from ..registry.catalogue import HOMES, problem_named
from ..registry.problem import parameters_of
from .command import command
from .flags import Flags, MethodName, Tuning
from .inputs.graph import GraphName, Reading
from .outputs.report import Report
from .solving import solve


def summaries() -> dict[str, str]:
    """A summary is the first line of the problem's docstring."""
    kinds = [problem_named(name) for name in registry.problems() if name not in HOMES]
    return {
        kind.name: (kind.__doc__ or kind.name).partition("\n")[0]
        for kind in kinds
        if not parameters_of(kind)
    }


def command_for(name: str) -> Callable[..., None]:
    def run(
        graph: GraphName,
        flags: Flags,
        reading: Reading,
        method: MethodName = "auto",
        option: Tuning = None,
    ) -> Report:
        question = problem_named(name)(reading.load(graph, flags.map_file))
        result, report = solve(question, method, option)
        if hasattr(question, "describe"):
            question.describe(result, report)
        if hasattr(question, "rows"):
            report.rows = partial(question.rows, result)
        else:
            report.rows = lambda: {"label": question.graph.labels, name: question.essence(result)}
        return report

    run.__name__ = name
    return command(run)

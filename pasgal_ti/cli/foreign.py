"""The command of a problem that takes nothing but a graph."""

from collections.abc import Callable

from ..registry import Problem
from .command import command
from .flags import Flags, MethodName, Tuning
from .inputs.graph import GraphName, Reading
from .outputs.report import Report
from .solving import solve


def summary_of(kind: type[Problem]) -> str:
    """Return the first line of a problem's docstring."""
    return (kind.__doc__ or "").partition("\n")[0]


def plain_command(kind: type[Problem]) -> Callable[..., None]:
    """Make the command for a problem without parameters."""

    def run(
        graph: GraphName,
        flags: Flags,
        reading: Reading,
        method: MethodName = "auto",
        option: Tuning = None,
    ) -> Report:
        return solve(kind(reading.load(graph)), method, option, flags)

    run.__name__ = kind.name
    run.__doc__ = summary_of(kind)
    return command(run)

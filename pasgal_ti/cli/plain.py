"""The command that a problem without parameters gets for nothing."""

from collections.abc import Callable

from ..registry import Problem
from .common import (
    Flags,
    GraphName,
    MethodName,
    Reading,
    Tuning,
    command,
)
from .report import Report
from .solving import solve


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

"""Weights that the input did not settle: the error for them, and the option for gaps."""

from numbers import Real
from typing import Any

from .messages import option

DefaultWeight = float | str | None


class UndecidedWeightsError(ValueError):
    """The edges carry numbers, and none is plainly the weight, or some edges lack it."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return (
            "this needs weights, but "
            + self.reason
            + "; load the graph with "
            + option("weight")
            + " to name them, or with "
            + option("weight", False)
            + " to count each edge as 1"
        )


def check_default_weight(default: Any) -> None:
    if default not in (None, "skip") and not (isinstance(default, Real) and default == default):
        raise ValueError(f"default_weight must be a number or 'skip', not {default!r}")

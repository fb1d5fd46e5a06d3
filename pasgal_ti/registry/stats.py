"""What every result has in common."""

from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T", bound=type)


def stored(kind: T) -> T:
    """Give a result's class the module `pasgal_ti.results`, so that its pickles survive a move."""
    kind.__module__ = "pasgal_ti.results"
    return kind


@stored
@dataclass(frozen=True)
class Stats:
    """How a result came about. The counts vary a little from run to run on several threads.

    Attributes
    ----------
    method : str
        The method that ran.
    rounds : int
        How often the threads had to meet. It is 0 for a sequential method or another library's.
    visits : int
        How many vertices were expanded, repeats included.
    seconds : float
        How long the call took.
    work : int
        How many arcs and vertices were handled.
    critical_path : int
        The work of each round's largest task, and of the steps between rounds, added up.
    """

    method: str
    rounds: int
    visits: int
    seconds: float
    work: int = field(default=0, repr=False)
    critical_path: int = field(default=0, repr=False)

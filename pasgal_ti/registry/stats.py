"""What every result has in common."""

from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T", bound=type)


def stored(kind: T) -> T:
    """Pickles name a class by its module, so all results name the one that never moves."""
    kind.__module__ = "pasgal_ti.results"
    return kind


@stored
@dataclass(frozen=True)
class Stats:
    """How a result came about. The counts vary a little from run to run on several threads."""

    method: str
    rounds: int
    """Times that the workers had to meet; 0 for a sequential method or another library's."""
    visits: int
    """Vertices expanded, repeats included."""
    seconds: float
    work: int = field(default=0, repr=False)
    """Arcs and vertices handled."""
    critical_path: int = field(default=0, repr=False)
    """The work of each round's largest task, and of the steps between rounds, added up."""

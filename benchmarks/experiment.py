"""What an experiment is: jobs that write rows, and the tables and figures made from those rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .graphs import SUITE, Entry
from .report import Section
from .timing import Plan


@dataclass(frozen=True)
class Request:
    """What the command line asks of the experiments."""

    entries: Sequence[Entry] = SUITE
    plan: Plan = field(default_factory=Plan)
    problems: Sequence[str] = ()
    """The only problems to time. With none, each experiment times its own."""
    released: str | None = None
    """A Python that has the last release installed."""

    @property
    def own(self) -> list[Entry]:
        """The graphs given with `--graph`, which take the place of an experiment's."""
        return [entry for entry in self.entries if entry.kind == "yours"]

    @property
    def few(self) -> Sequence[Entry]:
        """A road network, a k-NN graph and a social one, for experiments with many variants."""
        names = "USA-road-NE", "k-NN", "RMAT"
        return [entry for entry in self.entries if entry.name in names] or self.entries


class Job(NamedTuple):
    """A call `function(log, *arguments)` in its own process. Tables find its rows by `label`."""

    label: str
    entry: Entry | None
    function: Callable[..., None]
    arguments: tuple[Any, ...] = ()


def on_each(
    label: str, entries: Iterable[Entry], function: Callable[..., None], *arguments: Any
) -> Iterator[Job]:
    """Make a job `function(log, entry, *arguments)` for each graph."""
    return (Job(label, entry, function, (entry, *arguments)) for entry in entries)


@dataclass(frozen=True)
class Experiment:
    """Its sections use only the rows of its own jobs, so that it can be run again alone."""

    name: str
    jobs: Callable[[Request], Iterable[Job]]
    sections: Sequence[Section]

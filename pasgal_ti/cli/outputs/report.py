"""What a command has to say, for a person or as JSON."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import typer

from ...graph import Graph
from ...graph.inner import extras_of
from ...io.source import suffix_of
from ...registry import Stats
from ...runtime import get_num_threads
from ..advice import worded
from ..wording import complain, counted
from .paths import MAP_SUFFIXES
from .printing import print_report

if TYPE_CHECKING:
    from ...geo.picture import Picture

# A person is shown so many rows of an answer.
SHOWN = 10


class Mapped(Protocol):
    """A result that has a place on a map."""

    @property
    def credit(self) -> str: ...

    def tables(self) -> dict[str, Any]:
        """Return its layers by name, as Arrow tables with geometry."""

    def picture(self) -> "Picture": ...


@dataclass
class Report:
    """A command's outcome. Its functions are called only if a flag asks for what they give.

    Attributes
    ----------
    facts
        What --json prints.
    lines, table, footer
        What a person is shown: lines with a heading each, rows of cells, and closing remarks.
    notes
        Advice, which also goes beside --json.
    stats
        The method that ran, and what it cost.
    rows
        Makes the rows for -o, as columns by name or as an Arrow table.
    mapped
        The result on a map, for --plot and for -o in a GIS format.
    check
        Says what is wrong with the result, if anything, for --verify.
    fault
        What a check found wrong. No file is written for a wrong result.
    """

    facts: dict[str, Any] = field(default_factory=dict)
    lines: list[tuple[str, str]] = field(default_factory=list)
    table: Sequence[Sequence[str]] = ()
    footer: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    stats: Stats | None = None
    rows: Callable[[], Any] | None = None
    mapped: Mapped | None = None
    check: Callable[[], str | None] | None = None
    fault: str | None = None

    @staticmethod
    def on(graph: Graph) -> "Report":
        """Start a report with the size of a graph, and what was assumed in reading it."""
        report = Report()
        vertices = counted(graph.num_vertices, "vertex", "vertices")
        kind = "directed" if graph.directed else "undirected"
        weights = "weighted" if graph.weighted else "unweighted"
        if extras_of(graph).undecided:
            weights = "weights undecided"
        assumptions = [worded(assumption) for assumption in graph.assumptions]
        report.say(
            "graph",
            f"{vertices}, {counted(graph.num_edges, 'edge')}, {kind}, {weights}",
            vertices=graph.num_vertices,
            edges=graph.num_edges,
            directed=graph.directed,
            weighted=graph.weighted,
            assumptions=assumptions,
        )
        for assumption in assumptions:
            report.say("assumed", assumption)
        return report

    def say(self, heading: str, text: str, **facts: Any) -> None:
        """Add a line for a person, and the facts that it states."""
        self.lines.append((heading, text))
        self.facts.update(facts)

    def say_count(self, heading: str, **fact: int) -> None:
        """Add a line that is one number."""
        [count] = fact.values()
        self.say(heading, f"{count:,}", **fact)

    def all_rows(self) -> Any:
        assert self.rows
        return self.rows()

    def conclude(self, *, verify: bool) -> None:
        """Say how the result came about, and with `verify` whether it is right."""
        if stats := self.stats:
            rounds = f", {counted(stats.rounds, 'round')}" if stats.rounds else ""
            self.say(
                "method",
                f"{stats.method}, {stats.seconds:,.3f} s with start-up{rounds}",
                method=stats.method,
                seconds=stats.seconds,
                rounds=stats.rounds,
                visits=stats.visits,
                threads=get_num_threads(),
            )
        if verify and self.check:
            fault = self.check()
            self.say("verified", "NO" if fault else "yes", verified=not fault)
            self.fault = fault or self.fault

    def save(self, path: str | None, *, raw_labels: bool) -> None:
        if not path or not self.rows or self.fault:
            return
        from .saving import write_layers, write_rows

        if self.mapped and suffix_of(path) in MAP_SUFFIXES:
            write_layers(self.mapped.tables(), path, self.mapped.credit)
        else:
            write_rows(self.rows(), path, raw_labels=raw_labels)
        self.say("written", path, output=path)

    def draw(self, path: str, title: str) -> None:
        if self.mapped and not self.fault:
            self.mapped.picture().save(title, self.mapped.credit, path)
            self.say("drawn", path, plot=path)

    def show(self, doubts: list[str], *, as_json: bool, quiet: bool) -> None:
        """Print the report, and exit with the status 1 if a check failed.

        With `quiet`, standard output carries a file, so only warnings and notes are printed.
        """
        remarks = [("warning", doubt) for doubt in doubts] + [("note", note) for note in self.notes]
        if as_json or quiet:
            for heading, text in remarks:
                complain(f"{heading}: {text}")
            if not quiet:
                print(json.dumps(_for_json(self.facts), allow_nan=False))
        else:
            # A warning replaces the line that gave the same text as an assumption.
            lines = [
                (heading, text)
                for heading, text in self.lines
                if not any(doubt.endswith(f": {text}") for doubt in doubts)
            ]
            print_report(lines + remarks, self.table, self.footer)
        if self.fault:
            complain(f"check failed: {self.fault}")
            raise typer.Exit(1)


def _for_json(value: Any) -> Any:
    """Convert NumPy's values to Python's. JSON has no infinity or NaN, so those become None."""
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, (np.ndarray, np.generic)):
        return _for_json(value.tolist())
    if isinstance(value, (list, tuple)):
        return [_for_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

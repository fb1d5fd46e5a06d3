"""What a command has to say, for a person or as JSON."""

import json
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ...graph import Graph, GraphWarning
from ...graph.inner import origin_of
from ...io.source import suffix_of
from ...registry import Stats, Summary
from ...registry.drawing import Layer
from ...registry.problem import counted
from ...registry.spelling import spell_seconds
from ...runtime import get_num_threads
from ..wording import printable
from .paths import MAP_SUFFIXES
from .printing import print_summary

if TYPE_CHECKING:
    from ...geo.picture import Picture


class Mapped(Protocol):
    """A result that has a place on a map."""

    @property
    def credit(self) -> str: ...

    def tables(self) -> dict[str, Any]:
        """Return its layers by name, as Arrow tables with geometry."""

    def picture(self) -> "Picture": ...


class CheckFailedError(Exception):
    """A result was wrong, or methods disagreed."""


@dataclass
class Report(Summary):
    """A command's outcome: a summary to print, and what else the flags may ask for.

    Attributes
    ----------
    optional_columns
        The columns of `table` that are left out, in this order, when the terminal is too narrow.
    rows
        Makes the rows for -o, as columns or as an Arrow table.
    fault
        What a check found wrong. No file is written for a wrong result.
    hints
        Advice that is shown as notes.
    graph, layers
        The graph of a map, and what makes the layers to draw over it.
    mapped
        The result on a map of streets, in place of those two.
    """

    optional_columns: Sequence[int] = ()
    rows: Callable[[], Any] | None = None
    fault: str | None = None
    hints: Sequence[str] = ()
    graph: Graph | None = None
    layers: Callable[[], list[Layer]] = list
    mapped: Mapped | None = None

    @staticmethod
    def on(graph: Graph) -> "Report":
        """Start a report with the size of a graph, and what was assumed in reading it."""
        report = Report(
            {
                "vertices": graph.num_vertices,
                "edges": graph.num_edges,
                "directed": graph.directed,
                "weighted": graph.weighted,
                "assumptions": list(origin_of(graph).assumptions),
            }
        )
        report.graph = graph
        report.say("graph", repr(graph).removeprefix("<Graph: ").removesuffix(">"))
        for assumption in origin_of(graph).assumptions:
            report.say("assumed", assumption)
        return report

    def say_stats(self, stats: Stats) -> None:
        rounds = f", {counted(stats.rounds, 'round')}" if stats.rounds else ""
        self.say(
            "method",
            f"{stats.method}, {spell_seconds(stats.seconds)} with start-up{rounds}",
            method=stats.method,
            seconds=stats.seconds,
            rounds=stats.rounds,
            visits=stats.visits,
            threads=get_num_threads(),
        )

    def say_verdict(self, fault: str | None) -> None:
        self.say("verified", "NO" if fault else "yes", verified=not fault)
        self.fault = fault or self.fault

    def save(self, path: str | None, *, raw_labels: bool) -> None:
        if not path or not self.rows or self.fault:
            return
        from .saving import write_layers, write_rows

        if suffix_of(path) in MAP_SUFFIXES:
            mapped = self._on_its_map()
            write_layers(mapped.tables(), path, mapped.credit)
        else:
            write_rows(self.rows(), path, raw_labels=raw_labels)
        self.say("written", path, output=path)

    def draw(self, path: str, title: str) -> None:
        if not self.fault:
            mapped = self._on_its_map()
            mapped.picture().save(title, mapped.credit, path)
            self.say("drawn", path, plot=path)

    def _on_its_map(self) -> Mapped:
        from .maps import GraphLayers

        if self.mapped:
            return self.mapped
        assert self.graph is not None
        return GraphLayers(self.graph, self.layers())

    def show(self, doubts: list[str], *, as_json: bool, quiet: bool) -> None:
        """Print the report, and raise if a check failed.

        With `quiet`, standard output carries a file, so only warnings and notes are printed.
        """
        for doubt in doubts:
            if as_json or quiet:
                print(f"pasgal-ti: warning: {printable(doubt)}", file=sys.stderr)
            else:
                # A warning replaces the line that gave the same text as an assumption.
                self.lines = [
                    (h, text) for h, text in self.lines if not doubt.endswith(f": {text}")
                ]
                self.say("warning", doubt)
        for hint in self.hints:
            if as_json or quiet:
                print(f"pasgal-ti: note: {printable(hint)}", file=sys.stderr)
            else:
                self.say("note", hint)
        if as_json and not quiet:
            print(json.dumps(_for_json(self.facts), allow_nan=False))
        elif not quiet:
            print_summary(self, self.optional_columns)
        if self.fault:
            raise CheckFailedError(self.fault)


@contextmanager
def gathering_doubts() -> Iterator[list[str]]:
    """Keep our warnings for the report, whatever the filters say."""
    doubts: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", GraphWarning)
        show_others = warnings.showwarning

        def show(message: Any, category: Any, *place: Any, **more: Any) -> None:
            if category is not GraphWarning:
                show_others(message, category, *place, **more)
            elif str(message) not in doubts:
                doubts.append(str(message))

        warnings.showwarning = show
        yield doubts


def _for_json(value: Any) -> Any:
    """Convert NumPy's values to Python's. JSON has no infinity or NaN, so those become None."""
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, (np.ndarray, np.generic)):
        return _for_json(value.tolist())
    if isinstance(value, (list, tuple)):
        return [_for_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

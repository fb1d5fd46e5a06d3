"""What a command has to say, for a person or as JSON."""

import json
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..graph import Graph, GraphWarning
from ..graph.inner import origin_of
from ..io.source import suffix_of
from ..registry import Stats, Summary
from ..registry.drawing import Layer
from ..registry.problem import Columns, counted
from ..registry.spelling import spell_seconds
from ..runtime import get_num_threads
from .rows import printable


class CheckFailedError(Exception):
    """A result was wrong, or methods disagreed."""


@dataclass
class Report(Summary):
    """A command's outcome: a summary, `rows` for -o, and the fault that a check found."""

    optional_columns: Sequence[int] = ()  # of `table`; they go in this order as room runs out
    rows: Callable[[], Columns] | None = None
    fault: str | None = None
    hints: Sequence[str] = ()
    graph: Graph | None = None
    layers: Callable[[], list[Layer]] = list  # for a map of that graph

    @staticmethod
    def on(graph: Graph) -> "Report":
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
        if self.graph and suffix_of(path) == ".geojson":
            from ..maps.geojson import write_geojson

            write_geojson(self.graph, self.layers(), path)
        else:
            from .saving import write_table

            write_table(self.rows(), path, raw_labels=raw_labels)
        self.say("written", path, output=path)

    def draw(self, path: str, title: str) -> None:
        if self.graph and not self.fault:
            from ..maps.picture import draw_map

            draw_map(self.graph, self.layers(), title, path)
            self.say("drawn", path, plot=path)

    def show(self, doubts: list[str], *, as_json: bool, quiet: bool) -> None:
        """`quiet`: standard output carries a file."""
        for doubt in doubts:
            if as_json or quiet:
                print(f"pasgal-ti: warning: {printable(doubt)}", file=sys.stderr)
            else:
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
            print(json.dumps(_plain(self.facts), allow_nan=False))
        elif not quiet:
            self._print()
        if self.fault:
            raise CheckFailedError(self.fault)

    def _print(self) -> None:
        from rich.console import Console
        from rich.table import Table

        width = None if sys.stdout.isatty() else 1000  # a pipe gets whole lines
        console = Console(markup=False, emoji=False, highlight=False, width=width)
        summary = Table.grid(padding=(0, 2))
        summary.add_column(style="dim", no_wrap=True)
        summary.add_column(overflow="fold")
        for heading, text in self.lines:
            summary.add_row(printable(heading), printable(text))
        parts: list[Any] = [summary] if self.lines else []
        if self.table:
            widths = {
                i: 2 + max(map(len, cells)) for i, cells in enumerate(zip(*self.table, strict=True))
            }
            for column in self.optional_columns:
                if sum(widths.values()) - 2 > console.width:
                    del widths[column]
            table = Table(box=None, pad_edge=False)
            for i in widths:
                numeric = any(row[i][:1].isdigit() for row in self.table[1:])
                table.add_column(
                    printable(self.table[0][i]),
                    justify="right" if numeric else "left",
                    overflow="fold",
                )
            for row in self.table[1:]:
                table.add_row(*(printable(row[i]) for i in widths))
            parts.append(table)
        parts += ["\n".join(map(printable, self.footer))] if self.footer else []
        with console.capture() as captured:
            for index, part in enumerate(parts):
                console.print(*([""] if index else []), end="\n" if index else "")
                console.print(part)
        text = "\n".join(line.rstrip() for line in captured.get().splitlines())
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding))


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


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (np.ndarray, np.generic)):
        return _plain(value.tolist())
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

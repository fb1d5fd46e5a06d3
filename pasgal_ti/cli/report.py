"""What commands print and save."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..comparison import spell_seconds
from ..graph import Graph
from ..io.source import suffix_of
from ..results import Stats
from ..runtime import Array, get_num_threads, meter

Columns = dict[str, Array]
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".npy", "")
_REFRESH_SECONDS = 0.1


class CheckFailedError(Exception):
    """A result was wrong, or methods disagreed."""


@dataclass
class Report:
    """A command's outcome: `facts` for --json, `lines` and `table` for a person, `rows` for -o."""

    facts: dict[str, Any] = field(default_factory=dict)
    lines: list[tuple[str, str]] = field(default_factory=list)
    table: Sequence[Sequence[str]] = ()
    optional_columns: Sequence[int] = ()  # of `table`; they go in this order as room runs out
    footer: list[str] = field(default_factory=list)
    rows: Callable[[], Columns] | None = None
    fault: str | None = None

    @staticmethod
    def on(graph: Graph) -> "Report":
        report = Report(
            {
                "vertices": graph.num_vertices,
                "edges": graph.num_edges,
                "directed": graph.directed,
                "weighted": graph.weighted,
                "assumptions": list(graph._origin.assumptions),
            }
        )
        report.say("graph", repr(graph).removeprefix("<Graph: ").removesuffix(">"))
        for assumption in graph._origin.assumptions:
            report.say("assumed", assumption)
        return report

    def say(self, heading: str, text: str, **facts: Any) -> None:
        self.lines.append((heading, text))
        self.facts.update(facts)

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

    def save(self, path: str | None) -> None:
        if path and self.rows and not self.fault:
            write_table(self.rows(), path)
            self.say("written", path, output=path)

    def show(self, *, as_json: bool, quiet: bool) -> None:
        """`quiet`: standard output carries a file."""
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
            summary.add_row(heading, printable(text))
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
                    self.table[0][i], justify="right" if numeric else "left", overflow="fold"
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


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    """With control characters spelt out, so that a label cannot steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (np.ndarray, np.generic)):
        return _plain(value.tolist())
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def check_table_path(path: str, as_json: bool) -> None:
    """Before the work, so that none is lost to a typing error."""
    if path == "-" and as_json:
        raise ValueError("--json and -o - would both write to standard output")
    if suffix_of(path) not in _TABLE_SUFFIXES:
        raise ValueError(f"-o takes a .csv, .tsv, .parquet or .npy file, not {path!r}")
    if not Path(path).parent.is_dir():
        raise ValueError(f"cannot write {path!r}: there is no such folder")


def write_table(columns: Columns, path: str) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc

    from ..io.writing import quoted, replacing, write_lines

    suffix = suffix_of(path)
    with replacing(path) as file:
        if suffix == ".npy":
            plain = [
                np.ma.filled(c, "").astype(str) if c.dtype == object else np.ma.filled(c, -1)
                for c in columns.values()
            ]
            kinds = [(name, column.dtype) for name, column in zip(columns, plain, strict=True)]
            np.save(file, np.asarray(np.rec.fromarrays(plain, kinds)))
            return
        arrays = {
            name: pa.array(
                np.ma.getdata(c),
                pa.large_string() if c.dtype == object else None,
                mask=np.ma.getmaskarray(c),
            )
            for name, c in columns.items()
        }
        if suffix == ".parquet":
            import pyarrow.parquet as pq

            pq.write_table(pa.table(arrays), file)
            return
        for name, array in arrays.items():
            if array.type == pa.large_string():
                # An apostrophe keeps a spreadsheet from running a label as a formula.
                text = pc.replace_substring_regex(array, r"^([=+\-@\t\r])", r"'\1")
                arrays[name] = pc.if_else(
                    pc.match_substring_regex(text, '[",;\t\r\n]'), quoted(text), text
                )
        delimiter = "\t" if suffix in (".tsv", ".txt") else ","
        file.write(f"{delimiter.join(arrays)}\n".encode())
        write_lines(file, list(arrays.values()), delimiter)


@contextmanager
def showing_progress() -> Iterator[None]:
    """On standard error, if that is a terminal. Launches hold the GIL; it is drawn in between."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    task, drawn = bar.add_task("", total=None), 0.0

    def draw(activity: str, done: float, total: float | None) -> None:
        nonlocal drawn
        # These go on for a while without another report.
        if time.monotonic() - drawn > _REFRESH_SECONDS or activity.endswith(("kernels", "Taichi")):
            bar.tasks[0].total, bar.tasks[0].finished_time = total, None
            bar.update(task, description=activity, completed=done, refresh=True)
            drawn = time.monotonic()

    with bar, meter.listening(draw):
        yield

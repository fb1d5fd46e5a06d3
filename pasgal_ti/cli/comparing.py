"""The commands that list and compare methods."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

from .. import comparison, generators, registry
from ..comparison import Comparison, Timing, spell_seconds
from ..graph.inner import labels_of
from ..registry.call import Call
from ..registry.catalogue import HOMES, problem_named
from ..registry.problem import parameters_of
from ..runtime import get_num_threads, set_num_threads, usable_cpus
from .advice import worded
from .command import command
from .flags import (
    Checking,
    Flags,
    Limit,
    MaxDepth,
    Sources,
    Tuning,
    options_of,
    refuse_a_map,
)
from .inputs.graph import GraphName, Reading
from .inputs.labels import vertices_of
from .outputs.maps import Columns
from .outputs.report import Report
from .wording import counted

# These are the statuses of a method that make a comparison fail.
WRONG = "disagrees", "failed"


@dataclass(frozen=True)
class ComparingFlags(Flags):
    threads: Annotated[
        str | None,
        Option(metavar="K,...", help="How many threads. A list such as 1,2,4 times each."),
    ] = None  # type: ignore[assignment]


@command
def compare(
    problem: Annotated[str, Argument(help=f"One of {', '.join(HOMES)}.")],
    graph: GraphName,
    flags: ComparingFlags,
    reading: Reading,
    source: Sources = None,
    target: Annotated[
        list[str] | None,
        Option("--target", "-t", metavar="LABEL", help="Where to end; may be repeated."),
    ] = None,
    queries: Annotated[int | None, Option(help="How many pairs or sources to pick.")] = None,
    max_depth: MaxDepth = None,
    limit: Limit = None,
    method: Annotated[
        list[str] | None,
        Option("--method", "-m", help="Time only these; repeat it, or use commas."),
    ] = None,
    option: Tuning = None,
    repeats: Annotated[int, Option(help="Timed runs of each method.")] = 5,
    timeout: Annotated[float | None, Option(help="Seconds for one run.")] = None,
    random_weights: Annotated[
        bool, Option("--random-weights", help="Give the edges random integers from 1 to 2^18.")
    ] = False,
) -> Report:
    refuse_a_map(flags.gis_file)
    kind = problem_named(problem)  # An unknown problem is refused before the graph is read.
    names = [name.strip() for listed in method for name in listed.split(",")] if method else None
    counts = _thread_counts(flags.threads)
    g = reading.load(graph)
    if random_weights:
        g = comparison.randomly_weighted(g)
    given: dict[str, Any] = {"max_depth": max_depth, "limit": limit}
    for name, labels in (("source", source), ("target", target)):
        if labels:
            vertices = vertices_of(g, labels)
            if f"{name}s" in parameters_of(kind):
                given[f"{name}s"] = vertices
            else:
                given[name] = vertices if len(vertices) > 1 else vertices[0]
    arguments = {key: value for key, value in given.items() if value is not None}
    arguments |= options_of(option)
    tables, question = comparison.compare_and_ask(
        g, problem, names, repeats, timeout, queries, arguments, counts
    )
    set_num_threads(counts[-1])
    table = tables[-1]
    report = Report.on(g)
    if table.picked:
        report.say("picked", table.picked, picked=table.picked)
    if table.source is not None:
        report.facts["sources"] = [
            labels_of(g).at(vertex) for vertex in np.atleast_1d(table.source)
        ]
    by_threads = dict(zip(counts, tables, strict=True))
    timing = f"{problem}, median of {counted(repeats, 'run')}"
    if len(counts) > 1:
        _tabulate_by_threads(report, by_threads, timing)
    else:
        _tabulate(report, table, timing)
    _judge(report, by_threads)
    finished = [row.method for row in table if row.status == "ok"]
    if finished and (flags.verify or not parameters_of(kind)):
        result = Call(question, finished[0]).solve()
        if hasattr(result, "count"):
            report.facts["count"] = result.count
        report.check = lambda: question.fault_in(result)
    if plot := flags.plot:
        from ..comparison.charts import draw_by_threads, draw_comparison

        title = f"{problem} on {Path(graph).name}"
        if len(counts) > 1:
            draw_by_threads(by_threads, title, plot)
        else:
            draw_comparison(table, title, plot)
    return report


def _thread_counts(text: str | None) -> list[int]:
    """Return the checked counts in rising order, and leave the greatest set."""
    if text is None:
        return [get_num_threads()]
    try:
        counts = sorted({int(word) for word in text.split(",")})
    except ValueError:
        raise ValueError(f"--threads takes whole numbers, as in 1,2,4, not {text!r}") from None
    for count in counts:
        set_num_threads(count)
    return counts


def _tabulate(report: Report, table: Comparison, timing: str) -> None:
    over = f"; speed-up over {table.baseline}" if table.baseline else ""
    report.say("timing", f"{timing} on {counted(get_num_threads(), 'thread')}{over}")
    report.table = comparison.cells_of(table)
    report.rows = lambda: _columns(table.to_dicts())


def _tabulate_by_threads(report: Report, tables: dict[int, Comparison], timing: str) -> None:
    """Show a row for each method, and a column for each count of threads."""

    def cell(row: Timing, first: Timing) -> str:
        if row.status != "ok" or not row.seconds:
            return row.status
        if row is first or not first.seconds:
            return spell_seconds(row.seconds)
        return f"{spell_seconds(row.seconds)} ({first.seconds / row.seconds:.2f}×)"

    headings = [counted(count, "thread") for count in tables]
    listed = [{"threads": count, "methods": table.to_dicts()} for count, table in tables.items()]
    text = f"{timing}; speed-up over the same method on {headings[0]}"
    report.say("timing", text, by_threads=listed)
    report.table = [["method", *headings]] + [
        [rows[0].method, *(cell(row, rows[0]) for row in rows)]
        for rows in zip(*tables.values(), strict=True)
    ]
    runs = [{"threads": count, **asdict(row)} for count, table in tables.items() for row in table]
    report.rows = lambda: _columns(runs)
    if max(tables) > usable_cpus():
        report.footer.append(f"This process has only {counted(usable_cpus(), 'CPU')}.")


def _judge(report: Report, tables: dict[int, Comparison]) -> None:
    """Say whether all runs agreed. JSON gets the methods' figures for the most threads."""
    last = tables[max(tables)]
    rows = [row for table in tables.values() for row in table]
    notes = [worded(note) for note in last.notes]
    report.facts |= {
        "problem": last.problem,
        "threads": max(tables),
        "baseline": last.baseline,
        "agree": all(table.agree for table in tables.values()),
        "methods": last.to_dicts(),
        "notes": notes,
    }
    report.footer += dict.fromkeys(f"{row.method}: {row.message}" for row in rows if row.message)
    report.footer += notes
    finished = sum(row.status == "ok" for row in last)
    if wrong := dict.fromkeys(row.method for row in rows if row.status in WRONG):
        report.fault = f"{', '.join(wrong)} failed or disagreed"
    elif not finished:
        report.fault = "no method finished"
    elif finished > 1:
        report.footer.append(f"All {finished} methods that finished agree.")


@command
def methods(
    flags: Checking, problem: Annotated[str | None, Argument(help="Only this problem's.")] = None
) -> Report:
    refuse_a_map(flags.gis_file)
    listed = [
        registry.get(name, method)
        for name in ([problem] if problem else registry.problems())
        for method in registry.methods(name, unavailable=True)
    ]
    entries: list[dict[str, Any]] = [
        {
            "problem": method.problem,
            "method": method.name,
            "description": method.description,
            "options": [option.name for option in method.options],
            "available": method.available,
        }
        for method in listed
    ]
    report = Report({"methods": entries})
    report.table = [("problem", "method", "description"), *map(_method_row, entries)]
    report.check = lambda: _fault_in_methods(dict.fromkeys(method.problem for method in listed))
    report.rows = lambda: _columns([e | {"options": " ".join(e["options"])} for e in entries])
    return report


def _method_row(entry: dict[str, Any]) -> tuple[str, str, str]:
    description = entry["description"]
    if entry["options"]:
        description += f" [{', '.join(entry['options'])}]"
    if not entry["available"]:
        description += " (not installed)"
    return entry["problem"], entry["method"], description


def _fault_in_methods(problems: Iterable[str]) -> str | None:
    """Try every method of these problems on a small graph, and name those that go wrong."""
    graph = generators.generate("road,n=2000")
    wrong = []
    for problem in problems:
        for row in comparison.compare(graph, problem, repeats=1, queries=8):
            if row.status not in ("ok", "unsuited"):
                wrong.append(f"{problem} {row.method}")
    return f"{', '.join(wrong)} failed or disagreed" if wrong else None


def _columns(records: list[dict[str, Any]]) -> Columns:
    """Turn records into columns, in which each None is masked."""
    columns: Columns = {}
    for key, first in records[0].items():
        values = [record[key] for record in records]
        filled = np.array(
            [0 if value is None else value for value in values],
            object if isinstance(first, str) else None,
        )
        columns[key] = np.ma.array(filled, mask=[value is None for value in values])
    return columns

"""The commands that list and compare methods."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

from .. import comparison, generators, registry
from ..graph.inner import labels_of
from ..registry.call import Call
from ..registry.catalogue import HOMES, problem_named
from ..registry.problem import parameters_of
from ..runtime import get_num_threads, set_num_threads, usable_cpus
from .advice import worded
from .command import command
from .flags import (
    Checking,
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
from .thread_counts import ComparingFlags, cells_by_threads, thread_counts
from .wording import counted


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
    counts = thread_counts(flags.threads)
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
    timing = f"{problem}, median of {counted(repeats, 'run')}"
    if len(counts) > 1:
        timing += f"; speed-up over the same method on {counted(counts[0], 'thread')}"
    else:
        timing += f" on {counted(counts[0], 'thread')}"
        timing += f"; speed-up over {table.baseline}" if table.baseline else ""
    report.say("timing", timing)
    _describe(report, table)
    if len(counts) > 1:
        _describe_by_threads(report, dict(zip(counts, tables, strict=True)))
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
            draw_by_threads(dict(zip(counts, tables, strict=True)), title, plot)
        else:
            draw_comparison(table, title, plot)
    return report


def _describe(report: Report, table: comparison.Comparison) -> None:
    notes = [worded(note) for note in table.notes]
    report.facts |= {
        "problem": table.problem,
        "threads": get_num_threads(),
        "baseline": table.baseline,
        "agree": table.agree,
        "methods": table.to_dicts(),
        "notes": notes,
    }
    report.table = comparison.cells_of(table)
    report.optional_columns = [
        comparison.HEADINGS.index(h) for h in ("prepare", "spread", "rounds")
    ]
    report.footer = [f"{row.method}: {row.message}" for row in table if row.message]
    report.footer += notes
    report.rows = lambda: _columns(table.to_dicts())
    wrong = [row.method for row in table if row.status in ("disagrees", "failed")]
    finished = sum(row.status == "ok" for row in table)
    if wrong:
        report.fault = f"{', '.join(wrong)} failed or disagreed"
    elif not finished:
        report.fault = "no method finished"
    elif finished > 1:
        report.footer.append(f"All {finished} methods that finished agree.")


def _describe_by_threads(report: Report, tables: dict[int, comparison.Comparison]) -> None:
    """Show a column for each count. What `_describe` has noted of the last count stays in JSON."""
    report.facts["agree"] = all(table.agree for table in tables.values())
    report.facts["by_threads"] = [
        {"threads": count, "methods": table.to_dicts()} for count, table in tables.items()
    ]
    report.table = cells_by_threads(tables)
    report.optional_columns = []
    runs = [(count, row) for count, table in tables.items() for row in table]
    report.rows = lambda: _columns([{"threads": count, **asdict(row)} for count, row in runs])
    if wrong := {row.method for _, row in runs if row.status in ("disagrees", "failed")}:
        report.fault = f"{', '.join(sorted(wrong))} failed or disagreed"
        report.footer = [
            f"{row.method}, {count}: {row.message}" for count, row in runs if row.message
        ]
    if max(tables) > usable_cpus():
        report.footer.append(f"This process has only {counted(usable_cpus(), 'CPU')}.")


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

"""The commands that list and compare methods."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

from .. import comparison, generators, registry
from ..graph.inner import labels_of
from ..registry.call import Call
from ..registry.catalogue import problem_named
from ..registry.problem import Columns, counted, parameters_of
from ..runtime import get_num_threads
from .common import (
    Flags,
    GraphName,
    Limit,
    MaxDepth,
    Reading,
    Sources,
    Tuning,
    command,
    options_of,
)
from .labels import vertices_of
from .report import Report


@partial(command, maps=False, plots_itself=True)
def compare(
    problem: Annotated[str, Argument(help=f"One of {', '.join(registry.problems())}.")],
    graph: GraphName,
    flags: Flags,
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
        Option("--method", "--methods", "-m", help="Only these; repeat it, or use commas."),
    ] = None,
    option: Tuning = None,
    repeats: Annotated[int, Option(help="Timed runs of each method.")] = 5,
    timeout: Annotated[float | None, Option(help="Seconds for one run.")] = None,
    random_weights: Annotated[
        bool, Option("--random-weights", help="Give the edges random integers from 1 to 2^18.")
    ] = False,
) -> Report:
    """Time every method side by side, and check that they agree."""
    kind = problem_named(problem)  # refuses an unknown problem before the graph is read
    names = [name.strip() for listed in method for name in listed.split(",")] if method else None
    g = reading.load(graph)
    if random_weights:
        g = comparison.randomly_weighted(g)
    given: dict[str, Any] = {"max_depth": max_depth, "limit": limit}
    for name, labels in (("source", source), ("target", target)):
        if labels:
            vertices = vertices_of(g, labels)
            listed = f"{name}s" in parameters_of(kind)
            given[name + "s" * listed] = vertices if listed or len(vertices) > 1 else vertices[0]
    arguments = {key: value for key, value in given.items() if value is not None} | options_of(
        option
    )
    table, question = comparison.compare_and_ask(
        g, problem, names, repeats, timeout, queries, arguments
    )
    report = Report.on(g)
    if table.picked:
        report.say("picked", table.picked, picked=table.picked)
    if table.source is not None:
        report.facts["sources"] = [
            labels_of(g).at(vertex) for vertex in np.atleast_1d(table.source)
        ]
    timing = (
        f"{problem}, median of {counted(repeats, 'run')} on {counted(get_num_threads(), 'thread')}"
    )
    report.say("timing", timing + (f"; speed-up over {table.baseline}" if table.baseline else ""))
    _describe(report, table)
    finished = [row.method for row in table if row.status == "ok"]
    if finished and (flags.verify or not parameters_of(kind)):
        result = Call(question, finished[0]).solve()
        report.facts |= {"count": result.count} if hasattr(result, "count") else {}
        if flags.verify:
            report.say_verdict(question.fault_in(result))
    if plot := flags.plot:
        from ..comparison.charts import draw_comparison

        draw_comparison(table, f"{problem} on {Path(graph).name}", plot)
    return report


def _describe(report: Report, table: comparison.Comparison) -> None:
    report.facts |= {
        "problem": table.problem,
        "threads": get_num_threads(),
        "baseline": table.baseline,
        "agree": table.agree,
        "methods": table.to_dicts(),
        "notes": list(table.notes),
    }
    report.table = [comparison.HEADINGS, *(row._cells() for row in table)]
    report.optional_columns = [
        comparison.HEADINGS.index(h) for h in ("prepare", "spread", "rounds")
    ]
    report.footer = [f"{row.method}: {row.message}" for row in table if row.message]
    report.footer += table.notes
    report.rows = lambda: _columns(table.to_dicts())
    wrong = [row.method for row in table if row.status in ("disagrees", "failed")]
    finished = sum(row.status == "ok" for row in table)
    if wrong or not finished:
        report.fault = f"{', '.join(wrong)} failed or disagreed" if wrong else "no method finished"
    elif finished > 1:
        report.footer.append(f"All {finished} methods that finished agree.")


@partial(command, maps=False)
def methods(
    flags: Flags, problem: Annotated[str | None, Argument(help="Only this problem's.")] = None
) -> Report:
    """List the methods of each problem, with their options. --verify tries each one."""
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
    report.table = [("problem", "method", "description")] + [
        (
            entry["problem"],
            entry["method"],
            entry["description"]
            + (f" [{', '.join(entry['options'])}]" if entry["options"] else "")
            + ("" if entry["available"] else " (not installed)"),
        )
        for entry in entries
    ]
    if flags.verify:
        graph = generators.generate("road,n=2000")
        names = dict.fromkeys(method.problem for method in listed)
        tables = [comparison.compare(graph, name, repeats=1, queries=8) for name in names]
        wrong = [
            f"{t.problem} {row.method}"
            for t in tables
            for row in t
            if row.status not in ("ok", "unsuited")
        ]
        report.say_verdict(f"{', '.join(wrong)} failed or disagreed" if wrong else None)
    report.rows = lambda: _columns([e | {"options": " ".join(e["options"])} for e in entries])
    return report


def _columns(records: list[dict[str, Any]]) -> Columns:
    columns: Columns = {}
    for key, first in records[0].items():
        values = [record[key] for record in records]
        filled = np.array(
            [0 if value is None else value for value in values],
            object if isinstance(first, str) else None,
        )
        columns[key] = np.ma.array(filled, mask=[value is None for value in values])
    return columns

"""The paper's REC and SREC at their full size, beside the sequential methods and the C++."""

import ctypes
import gc
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import pasgal_ti as pg
from pasgal_ti.generators import PREFIX
from pasgal_ti.graph.inner import afresh, in_rows, out_rows

from ..cpp.programs import SUITES, Input, Program, ProgramError
from ..experiment import Experiment, Job, Request, on_each
from ..graphs import PAPER, SEED, Entry
from ..progress import announced
from ..report import Table
from ..report.results import Results, markdown, number
from ..store import Log, read_rows
from .beside_cpp import (
    LEAD_HEADINGS,
    OUR_HEADINGS,
    both_columns,
    count_of,
    lead,
    our_methods,
    programs_for,
    solve,
    sources_for,
)

# SCC comes first, so that the directed graph can be freed after it.
PROBLEMS = "scc", "bfs", "bcc"
# One run of a program may take this many seconds.
TIMEOUT = 200.0

# A program that is yet to run, with its graph and its source.
Pending = tuple[Program, Input, int | None]


def full_size(log: Log, entry: Entry, programs: Sequence[Program]) -> None:
    """Time our methods, then free the graph, and time the programs on its files."""
    # The files are beside the CSV, as a temporary folder may be held in memory.
    folder = log.path.with_suffix(".inputs")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    try:
        pending = _time_ours_and_write(log, entry, programs, folder)
        gc.collect()
        if sys.platform == "linux":
            ctypes.CDLL(None).malloc_trim(0)
        for program, file, source in pending:
            _time_program(log, program, file, source)
    finally:
        shutil.rmtree(folder)


def _time_ours_and_write(
    log: Log, entry: Entry, programs: Sequence[Program], folder: Path
) -> list[Pending]:
    graph = pg.generate(entry.origin, seed=SEED, weights="none")
    pending = []
    for problem in announced(PROBLEMS):
        log.running()
        if problem != "scc":
            graph = afresh(graph.to_undirected())
        [source] = sources_for(problem, graph, 1)
        log.add(problem=problem, setting="arcs", value=out_rows(graph).num_arcs)
        for method in (*our_methods(problem), "sequential"):
            if not log.has(problem=problem, method=method):
                _time_method(log, problem, graph, source, method)
        log.running()
        for program in programs:
            if program.problem == problem and not log.has(problem=problem, method=program.suite):
                pending.append((program, program.written(graph, folder), source))
    return pending


def _time_method(log: Log, problem: str, graph: pg.Graph, source: int | None, method: str) -> None:
    log.running(problem, method)
    try:
        if method != "sequential":
            # The programs have the transpose before their clocks start. With ours cached first,
            # the warm-up also compiles the same kernels as the timed call needs.
            in_rows(graph)
            solve(problem, graph, source)
        else:
            # The sequential methods cache nothing, so a small graph is enough to compile them.
            small = pg.generate("rec,rows=9,columns=9,weights=none", directed=graph.directed)
            solve(problem, small, None if source is None else 0, method)
        started = time.perf_counter()
        result = solve(problem, graph, source, method)
        seconds = time.perf_counter() - started
        count = count_of(problem, result)
    except MemoryError:
        log.add(problem=problem, method=method, status="out of memory")
    else:
        _record(log, problem, method, seconds, count)


def _time_program(log: Log, program: Program, file: Input, source: int | None) -> None:
    log.running(program.problem, program.suite)
    try:
        output = program.run(file, source, runs=1, timeout=TIMEOUT)
    except ProgramError as error:
        log.add(problem=program.problem, method=program.suite, status=str(error))
    else:
        _record(log, program.problem, program.suite, output.seconds[0], output.count)


def _record(log: Log, problem: str, method: str, seconds: float, count: int | None) -> None:
    """Add a time, and check its count against those in the CSV, which a resumed run also has."""
    wanted = {"job": log.job, "problem": problem, "setting": "", "status": "ok"}
    rows = [row for row in read_rows(log.path) if wanted.items() <= row.items()]
    agrees = count is None or all(row["value"] in ("", str(count)) for row in rows)
    status = "ok" if agrees else "disagrees"
    log.add(problem=problem, method=method, seconds=seconds, runs=1, value=count, status=status)


def _jobs(request: Request) -> Iterator[Job]:
    found = programs_for("paper beside the C++")
    generated = [entry for entry in request.own if entry.origin.startswith(PREFIX)]
    return on_each("paper", generated if request.own else PAPER, full_size, found)


def _table(results: Results) -> str:
    def cell(**where: str) -> str:
        return number(results.get("seconds", "paper", **where)) or results.mishap("paper", **where)

    def row(graph: str, problem: str) -> list[str]:
        arcs = results.get("value", "paper", graph=graph, problem=problem, setting="arcs")
        ours = both_columns(problem)
        methods = *ours, "sequential", *SUITES
        times = [cell(graph=graph, problem=problem, method=method) for method in methods]
        leads = [number(lead(results, "paper", graph, problem, method), "×") for method in ours]
        return [graph, problem, number(arcs / 1e6, " M"), *times, *leads]

    rows = (
        row(graph, problem)
        for graph in results.graphs(experiment="paper")
        for problem in results.distinct("problem", "paper", graph=graph)
    )
    headings = ["graph", "problem", "arcs", *OUR_HEADINGS, "`sequential`", *SUITES, *LEAD_HEADINGS]
    return markdown(headings, rows)


EXPERIMENTS = [
    Experiment(
        "paper",
        _jobs,
        [
            Table(
                "paper",
                "Arcs in millions (M), and times of single runs in seconds. A lead is the time of "
                "the faster C++ program divided by ours. Higher is better.",
                _table,
            )
        ],
    )
]

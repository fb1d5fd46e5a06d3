"""Our public calls beside the C++ programs of PASGAL and of the GAP suite, on the same graphs."""

import math
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.generators import MAX_WEIGHT
from pasgal_ti.graph.inner import arc_weights, changed, in_rows

from ..cpp.best_setting import best_setting
from ..cpp.programs import (
    SUITES,
    Input,
    Output,
    Program,
    ProgramError,
    Setting,
    find_programs,
    why_none_are_found,
)
from ..demo import PAPERS_METHODS
from ..experiment import Experiment, Job, Request, on_each
from ..graphs import Entry
from ..progress import announced
from ..report import Table
from ..report.results import Results, markdown, number
from ..store import Log
from ..timing import Plan, parameters_for

# Each row of the table has a problem, and says whether it is on the directed graph.
CASES = {
    "bfs": ("bfs", False),
    "bfs, directed": ("bfs", True),
    "sssp": ("sssp", False),
    "scc": ("scc", True),
    "cc": ("cc", False),
    "bcc": ("bcc", False),
}
# We run this often before each start of a program, and again after the last.
RUNS_IN_A_TURN = 3
# The GAP suite takes this distance for infinity. PASGAL's limit is higher.
GAP_INFINITY = 2**30 - 1
OUR_HEADINGS = "`auto`", "the paper's method"
LEAD_HEADINGS = "lead of `auto`", "lead of the paper's method"


def beside_programs(log: Log, entry: Entry, plan: Plan, programs: Sequence[Program]) -> None:
    graph = entry.load()
    with tempfile.TemporaryDirectory() as folder:
        for case in announced(CASES):
            problem, directed = CASES[case]
            rivals = [program for program in programs if program.problem == problem]
            applies = rivals and (graph.directed or not directed)
            if applies and not log.has(problem=case, method="auto"):
                view = graph if directed else graph.to_undirected()
                _compare(log, case, view, rivals, plan, Path(folder))


def our_methods(problem: str) -> list[str]:
    """List `auto`, and our implementation of the paper's method if the paper has the problem."""
    return ["auto", PAPERS_METHODS[problem]] if problem in PAPERS_METHODS else ["auto"]


def solve(problem: str, graph: pg.Graph, source: int | None, method: str = "auto") -> Any:
    """Make the public call. The paper's SCC is without the step of Tarjan's that we add to it."""
    arguments = () if source is None else (source,)
    options = {"tarjan": False} if (problem, method) == ("scc", PAPERS_METHODS["scc"]) else {}
    return getattr(pg, problem)(graph, *arguments, method=method, **options)


def sources_for(problem: str, graph: pg.Graph, count: int) -> list[int | None]:
    """Pick the main suite's sources. A problem that takes none gets a single None."""
    picks = parameters_for(problem, graph, count)
    return [int(pick["source"]) if pick else None for pick in picks]


def count_of(problem: str, result: Any) -> int:
    """Count what the programs count: the vertices that a search reached, or the components."""
    if problem == "bfs":
        return int(np.count_nonzero(result.distances >= 0))
    if problem == "sssp":
        return int(np.count_nonzero(np.isfinite(result.distances)))
    return int(result.count)


@dataclass
class _Rival:
    """One program's runs on one graph. Anything but "ok" in `status` ends them."""

    program: Program
    file: Input
    setting: Setting = field(default_factory=Setting)
    seconds: list[float] = field(default_factory=list)
    status: str = "ok"

    def take_turn(self, source: int | None, expected: Any, timeout: float) -> None:
        if self.status != "ok":
            return
        try:
            output = self.program.run(self.file, source, self.setting, timeout=timeout)
        except ProgramError as error:
            self.status = str(error)
            return
        self.seconds += output.seconds
        if not _agrees(self.program.problem, output, expected):
            self.status = "disagrees"


def _compare(
    log: Log, case: str, graph: pg.Graph, programs: Sequence[Program], plan: Plan, folder: Path
) -> None:
    problem = programs[0].problem
    log.running()
    sources = sources_for(problem, graph, plan.sources)
    note = ""
    if problem == "sssp":
        graph, note = _with_weights_that_fit(graph, sources)
    in_rows(graph)  # The programs have the transpose before their clocks start, so we cache ours.
    rivals = [_Rival(program, program.written(graph, folder)) for program in programs]
    if problem == "sssp":
        assert sources[0] is not None
        for rival in rivals:
            log.running()
            rival.setting = best_setting(rival.program, graph, rival.file, sources[0], plan.timeout)

    ours: dict[str, list[float]] = {method: [] for method in our_methods(problem)}
    for source in sources:
        expected = solve(problem, graph, source)
        for rival in rivals:
            log.running()
            _take_our_turn(ours, problem, graph, source)
            rival.take_turn(source, expected, plan.timeout)
        _take_our_turn(ours, problem, graph, source)

    for rival in rivals:
        cells = _summary(rival.seconds) | {"value": str(rival.setting), "status": rival.status}
        log.add(problem=case, method=rival.program.suite, **cells)
    # The row of `auto` comes last, since a resumed run takes it to mean that the case is complete.
    for method in reversed(ours):
        log.add(problem=case, method=method, value=note, **_summary(ours[method]))


def _take_our_turn(
    times: dict[str, list[float]], problem: str, graph: pg.Graph, source: int | None
) -> None:
    """Time a few calls of each method. Like each program, a method begins with a warm-up."""
    counts = set()
    for method, seconds in times.items():
        counts.add(count_of(problem, solve(problem, graph, source, method)))
        for _ in range(RUNS_IN_A_TURN):
            started = time.perf_counter()
            solve(problem, graph, source, method)
            seconds.append(time.perf_counter() - started)
    if len(counts) > 1:
        raise AssertionError(f"our methods disagree on {problem}")


def _summary(seconds: list[float]) -> dict[str, Any]:
    return {"seconds": statistics.median(seconds), "runs": len(seconds)} if seconds else {}


def _agrees(problem: str, output: Output, expected: Any) -> bool:
    if output.distances_file:
        distances = np.fromfile(output.distances_file, np.int64, sep="\n")
        reached = np.isfinite(expected.distances)
        return (
            len(distances) == len(reached)
            and np.array_equal(distances[reached], expected.distances[reached])
            and bool(np.all(distances[~reached] >= GAP_INFINITY))
        )
    return output.count in (None, count_of(problem, expected))


def _with_weights_that_fit(graph: pg.Graph, sources: Sequence[int | None]) -> tuple[pg.Graph, str]:
    """Make the weights whole, and small enough that no distance overflows in the programs.

    All sides then get this graph. The words that are returned say whether it differs.
    """
    weights = arc_weights(graph)
    assert weights is not None
    heaviest = float(weights.max())
    searches = (solve("sssp", graph, source).distances for source in sources)
    longest = heaviest + max(distances[np.isfinite(distances)].max() for distances in searches)
    is_whole = np.array_equal(weights, np.rint(weights))
    if is_whole and longest < GAP_INFINITY:
        return changed(graph, weights=weights.astype(np.int32)), ""
    # Half of the range is left for what rounding adds.
    factor = min(1 if is_whole else MAX_WEIGHT / heaviest, GAP_INFINITY / 2 / longest)
    scaled = np.ceil(weights * 2.0 ** math.floor(math.log2(factor)))
    return changed(graph, weights=scaled.astype(np.int32)), "weights rescaled"


def programs_for(purpose: str) -> list[Program]:
    """Find the C++ programs, and say what is skipped if there are none."""
    found = find_programs()
    if not found:
        print(f"{purpose}: skipped, as {why_none_are_found()}", file=sys.stderr)
    return found


def _jobs(request: Request) -> Iterator[Job]:
    found = programs_for("programs")
    chosen = [p for p in found if not request.problems or p.problem in request.problems]
    if chosen:
        yield from on_each("programs", request.entries, beside_programs, request.plan, chosen)


def both_columns(case: str) -> list[str]:
    """Name the methods of a table's two columns for our side. One that does not exist is ""."""
    return ["auto", PAPERS_METHODS.get(CASES[case][0], "")]


def lead(results: Results, label: str, graph: str, case: str, method: str) -> float:
    """Return the time of the faster program divided by the method's."""
    speedups = (results.speedup(graph, case, method, suite, label) for suite in SUITES)
    return min((ratio for ratio in speedups if ratio > 0), default=math.nan)


def _table(results: Results) -> str:
    def cell(**where: str) -> str:
        time = number(1e3 * results.get("seconds", "programs", **where))
        settings = [f"({setting})" for setting in results.distinct("value", "programs", **where)]
        return " ".join([time, *settings]) if time else results.mishap("programs", **where)

    def row(graph: str, case: str) -> list[str]:
        ours = both_columns(case)
        times = [cell(graph=graph, problem=case, method=method) for method in (*ours, *SUITES)]
        leads = [number(lead(results, "programs", graph, case, method), "×") for method in ours]
        return [graph, case, *times, *leads]

    rows = (
        row(graph, case)
        for graph in results.graphs(experiment="programs")
        for case in results.distinct("problem", "programs", graph=graph)
    )
    return markdown(["graph", "problem", *OUR_HEADINGS, *SUITES, *LEAD_HEADINGS], rows)


def _leads(results: Results) -> str:
    kinds = results.distinct("kind", "programs")

    def cell(kind: str, problem: str, method: str) -> str:
        cases = [case for case in CASES if CASES[case][0] == problem]
        graphs = results.graphs(kind, experiment="programs")
        leads = [lead(results, "programs", g, case, method) for g in graphs for case in cases]
        known = [ratio for ratio in leads if ratio > 0]
        return f"{min(known):.1f} to {max(known):.1f}×" if known else ""

    rows = (
        [problem, f"`{method}`", *cells]
        for problem in PAPERS_METHODS
        for method in our_methods(problem)
        if any(cells := [cell(kind, problem, method) for kind in kinds])
    )
    return markdown(["problem", "method", *kinds], rows)


_LEADS = Table(
    "leads",
    "The least and the greatest lead in each class of graphs. A lead is the time of the faster C++ "
    "program divided by ours.",
    _leads,
)
_TIMES = Table(
    "programs", "Median times in milliseconds, with the best setting found in brackets.", _table
)
EXPERIMENTS = [Experiment("programs", _jobs, [_LEADS, _TIMES])]

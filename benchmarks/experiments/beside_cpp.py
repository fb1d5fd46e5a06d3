"""Our public calls beside the C++ programs of PASGAL and of the GAP suite, on the same graphs."""

import math
import statistics
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.generators import MAX_WEIGHT
from pasgal_ti.graph.inner import arc_weights, changed, in_rows

from ..cpp.best_setting import best_setting
from ..cpp.programs import Input, Output, Program, ProgramError, Setting
from ..graphs import Entry
from ..progress import announced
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


def solve(problem: str, graph: pg.Graph, source: int | None, method: str = "auto") -> Any:
    """Make the public call."""
    arguments = () if source is None else (source,)
    return getattr(pg, problem)(graph, *arguments, method=method)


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

    ours = []
    for source in sources:
        expected = solve(problem, graph, source)
        for rival in rivals:
            log.running()
            ours += _our_turn(problem, graph, source)
            rival.take_turn(source, expected, plan.timeout)
        ours += _our_turn(problem, graph, source)

    for rival in rivals:
        cells = _summary(rival.seconds) | {"value": str(rival.setting), "status": rival.status}
        log.add(problem=case, method=rival.program.suite, **cells)
    # Our row comes last, since a resumed run takes it to mean that the case is complete.
    log.add(problem=case, method="auto", value=note, **_summary(ours))


def _our_turn(problem: str, graph: pg.Graph, source: int | None) -> list[float]:
    """Time a few calls. Like each program, we begin with a warm-up."""
    seconds = []
    for _ in range(1 + RUNS_IN_A_TURN):
        started = time.perf_counter()
        solve(problem, graph, source)
        seconds.append(time.perf_counter() - started)
    return seconds[1:]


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

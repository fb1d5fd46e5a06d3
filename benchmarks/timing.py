"""How all is timed: one process, methods in turn, a warm-up, medians, every result checked."""

import ctypes
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pasgal_ti as pg
from pasgal_ti.comparison import tabulate
from pasgal_ti.comparison.trial import Trial, in_turn
from pasgal_ti.registry.catalogue import problem_named

from .graphs import SEED
from .store import Log

# This is our parallel method for each problem of the suite.
OURS = {
    "bfs": "vgc",
    "sssp": "delta",
    "scc": "vgc",
    "cc": "union-find",
    "bcc": "fast",
    "kcore": "vgc",
}


@dataclass(frozen=True)
class Plan:
    repeats: int = 5
    sources: int = 3
    timeout: float = 60.0
    without: tuple[str, ...] = ()
    patience: float = 1.0
    """Seconds after which a method that is far behind the fastest gets no further runs."""


def view_for(problem: str, graph: pg.Graph) -> pg.Graph | None:
    """Return the undirected view, or for a problem about directions the graph, if it has any."""
    if problem_named(problem).about_directions:
        return graph if graph.directed else None
    return graph.to_undirected()


def parameters_for(problem: str, graph: pg.Graph, count: int) -> list[dict[str, Any]]:
    kind = problem_named(problem)
    picks = [
        kind.pick(graph, SEED + i, {}, None)[0] for i in range(1 if kind.many_searches else count)
    ]
    return picks if any(picks) else [{}]


def time_methods(log: Log, problem: str, graph: pg.Graph, names: Iterable[str], plan: Plan) -> None:
    names = [n for n in names if n not in plan.without and not log.has(problem=problem, method=n)]
    trials = [Trial(problem, name, graph, {}, plan.timeout) for name in names]
    if trials:
        run_trials(log, trials, parameters_for(problem, graph, plan.sources), plan)


def run_trials(
    log: Log,
    trials: Sequence[Trial],
    runs: Sequence[Mapping[str, Any]],
    plan: Plan,
    settings: Sequence[str] = (),
) -> None:
    problem = trials[0].problem
    for trial in trials:
        log.running(problem, trial.name)
        question = problem_named(problem)(trial.graph, **runs[0])
        trial.take_options(question)
        trial.prepare(question)
        trial.run(runs[0], warm_up=True)
        # Another library compiles nothing, so a long warm-up of one is a run like any other.
        is_foreign = trial.name != "auto" and pg.registry.get(problem, trial.name).requires
        if is_foreign and trial.name != "scipy" and (trial.warmup_seconds or 0) > plan.patience:
            trial.times.append(trial.warmup_seconds or 0)
    for repeat, parameters in enumerate(list(runs) * plan.repeats):
        fastest = min((min(trial.times) for trial in trials if len(trial.times) > 1), default=0)
        for trial in in_turn(trials, repeat):
            # SciPy and `sequential` are what ratios are taken against, and always get all runs.
            behind = sum(trial.times) > plan.patience and min(trial.times) > 3 * fastest
            if not behind or trial.name in ("scipy", "sequential"):
                log.running(problem, trial.name)
                trial.run(parameters)
    log.running()
    rows = tabulate(problem, list(trials))
    for trial, row, setting in zip(trials, rows, settings or [""] * len(trials), strict=True):
        cells = {
            key: value for key, value in vars(row).items() if key not in ("speedup", "message")
        }
        if trial.stats:
            for count in ("work", "critical_path"):
                cells[count] = statistics.median_low(getattr(stats, count) for stats in trial.stats)
            cells["value"] = trial.stats[-1].method
        log.add(problem=problem, setting=setting, runs=len(trial.times), **cells)


def medians(
    calls: Mapping[str, Callable[[], Any]], same: Callable[[Any, Any], Any] | None, repeats: int = 5
) -> dict[str, float]:
    """Time calls in turn, after a warm-up. `same` must hold between each result and the first."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    first = None
    for _ in range(repeats + 1):
        for name, call in calls.items():
            started = time.perf_counter()
            result = call()
            times[name].append(time.perf_counter() - started)
            first = result if first is None else first
            if same and not same(first, result):
                raise AssertionError(f"{name} gave another result")
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


def with_peak(call: Callable[[], Any]) -> tuple[Any, float, int]:
    """Return a call's result, its seconds, and its rise in resident bytes. This needs Linux."""

    def status(field: str) -> int:
        words = Path("/proc/self/status").read_text().split()
        return 1024 * int(words[words.index(field) + 1])

    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # This resets the peak, VmHWM.
    before = status("VmRSS:")
    started = time.perf_counter()
    result = call()
    return result, time.perf_counter() - started, status("VmHWM:") - before

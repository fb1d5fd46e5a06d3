"""A model of more cores than the machine has. docs/evaluation.md says what it leaves out."""

import timeit
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.figure import Figure

import pasgal_ti as pg
from pasgal_ti.graph.inner import afresh
from pasgal_ti.runtime import Launcher, func

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import MODELLED, Entry
from ..report import Drawing, Table
from ..report.results import Results, markdown, number
from ..store import Log
from ..timing import OURS, medians, parameters_for, view_for
from .serial_share import watched

WORKERS = 1, 2, 8, 16, 32, 96
PROBLEMS = "scc", "bfs", "sssp", "cc", "bcc"
# With fewer runs, the noise of a shared machine is greater than the errors to be measured.
REPEATS = 9


@dataclass(frozen=True)
class Costs:
    """The seconds that each further thread adds to a launch, and those of a round on two."""

    launch: float
    round: float


@dataclass(frozen=True)
class Model:
    costs: Costs
    # These are the seconds outside the launches that have several workers, and those launches.
    serial: float
    launches: int
    # A thread takes so many seconds for an arc or a vertex, while the other core is as busy.
    pace: float

    def seconds(self, stats: pg.Stats, workers: int) -> float:
        """`stats` are the counts of a run whose tasks were sized for that many workers."""
        meeting = (
            self.launches * self.costs.launch * (workers - 1) + stats.rounds * self.costs.round
        )
        working = self.pace * max(stats.work / workers, stats.critical_path)
        return self.serial + meeting + working


@func
def _do_nothing(worker: int) -> None:
    pass


def _measured_costs() -> Costs:
    """A round's cost is the time that a search loses for each round that a tiny τ adds."""
    pg.set_num_threads(2)
    launch = min(timeit.repeat(Launcher(_do_nothing, 2), number=1000, repeat=5)) / 1000
    strip = pg.generate("grid", rows=10_000, columns=100, directed=False)
    calls = {str(tau): partial(pg.bfs, strip, 0, method="vgc", tau=tau) for tau in (1, 4096)}
    many, few = medians(calls, None).values()
    most, least = (call().stats.rounds for call in calls.values())
    return Costs(launch, max(many - few, 0) / (most - least))


def _on(workers: int, problem: str, graph: pg.Graph, parameters: dict[str, Any]) -> pg.Stats:
    pg.set_num_threads(workers)
    stats: pg.Stats = pg.registry.solve(problem, graph, OURS[problem], **parameters).stats
    return stats


def _side_by_side(
    helper: ThreadPoolExecutor, ours: Callable[[], Any], theirs: Callable[[], Any]
) -> None:
    future = helper.submit(theirs)
    ours()
    future.result()


def cores(log: Log, entry: Entry) -> None:
    """Time one and two threads. The model's pace comes from one-thread calls alone."""
    graph, costs = entry.load(), _measured_costs()
    log.add(problem="launch", method="cost", seconds=costs.launch)
    log.add(problem="round", method="cost", seconds=costs.round)
    for problem in PROBLEMS:
        if (view := view_for(problem, graph)) is None:
            continue
        [parameters] = parameters_for(problem, view, 1)
        runs = {str(count): partial(_on, count, problem, view, parameters) for count in WORKERS}
        calls: dict[str, Any] = {count: runs[count] for count in "12"}
        # Each of the pair keeps its thread and its scratch, or page faults would slow the pace.
        twin = partial(_on, 1, problem, afresh(view), parameters)
        with ThreadPoolExecutor(1) as helper:
            calls["pair"] = partial(_side_by_side, helper, runs["1"], twin)
            measured = medians(calls, None, REPEATS)
        side_by_side = measured.pop("pair")
        for count, seconds in measured.items():
            log.add(problem=problem, method="measured", setting=count, seconds=seconds)
        watch = watched(runs["2"])
        serial = watch.wall - watch.in_launches
        counted = {count: run() for count, run in runs.items()}
        model = Model(costs, serial, watch.launches, (side_by_side - serial) / counted["1"].work)
        for count, stats in counted.items():
            seconds = measured["1"] if count == "1" else model.seconds(stats, int(count))
            log.add(problem=problem, method="modelled", setting=count, seconds=seconds)


def _jobs(request: Request) -> Iterator[Job]:
    return on_each("model", request.own or MODELLED, cores)


def _speedups(results: Results, graph: str, problem: str, method: str) -> list[float]:
    """Return the "measured" or "modelled" speed-ups for all WORKERS, with NaN for any missing."""

    def seconds(method: str, workers: int) -> float:
        cell = {"graph": graph, "problem": problem, "method": method, "setting": str(workers)}
        return results.get("seconds", "model", **cell)

    return [seconds("measured", 1) / seconds(method, workers) for workers in WORKERS]


def _table(results: Results) -> str:
    shown = 2, 8, 32, 96

    def rows() -> Iterator[list[str]]:
        for graph in results.graphs(experiment="model"):
            for problem in results.distinct("problem", "model", graph=graph, method="measured"):
                measured = _speedups(results, graph, problem, "measured")[1]
                modelled = _speedups(results, graph, problem, "modelled")
                error = f"{measured / modelled[1] - 1:+.0%}"
                speedups = (number(modelled[WORKERS.index(workers)]) for workers in shown)
                yield [graph, problem, number(measured), error, *speedups]

    headings = ["graph", "problem", "measured, 2", "error, 2", *(f"model, {k}" for k in shown)]
    table = markdown(headings, rows())
    launch, each_round = (
        number(1e6 * results.get("seconds", "model", problem=cost)) for cost in ("launch", "round")
    )
    costs = f"Each further thread costs a launch {launch} µs. A round costs {each_round} µs."
    return table and f"{table}\n\n{costs}"


def _drawing(results: Results) -> Figure | None:
    if not results.where("model", problem="scc"):
        return None
    figure = Figure((6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for index, graph in enumerate(results.distinct("graph", "model", problem="scc")):
        for method, style in (("modelled", "--"), ("measured", "o")):
            speedups = _speedups(results, graph, "scc", method)
            axes.loglog(WORKERS, speedups, style, color=f"C{index}", label=f"{graph}: {method}")
    axes.plot(WORKERS, WORKERS, "k:", linewidth=0.8, label="ideal")
    axes.set_xticks(WORKERS, map(str, WORKERS))
    axes.set_yticks(WORKERS, map(str, WORKERS))
    axes.minorticks_off()
    axes.set(xlabel="cores", ylabel="speed-up over one thread")
    axes.set_title("SCC against cores: MODELLED beyond two")
    axes.legend()
    return figure


EXPERIMENTS = [
    Experiment(
        "model",
        _jobs,
        [
            Table(
                "model",
                "Speed-ups over one thread, for the number of threads in each heading. The error "
                "is that of the modelled time on two threads.",
                _table,
            ),
            Drawing("cores", "The modelled speed-up of SCC against the number of cores", _drawing),
        ],
    )
]

"""Our parallel methods on each number of threads that the machine has."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from pasgal_ti.comparison.trial import Trial
from pasgal_ti.runtime import usable_cpus

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import Entry
from ..progress import announced
from ..report import Drawing
from ..report.results import Results
from ..store import Log
from ..timing import OURS, Plan, parameters_for, run_trials, view_for


def threads(log: Log, entry: Entry, plan: Plan) -> None:
    graph = entry.load()
    cpus = usable_cpus()
    counts = sorted({cpus, *(1 << k for k in range(cpus.bit_length()))})
    for problem in announced(OURS):
        if view := view_for(problem, graph):
            trials = [
                Trial(problem, OURS[problem], view, {}, plan.timeout, threads=k) for k in counts
            ]
            run_trials(log, trials, parameters_for(problem, view, 1), plan, list(map(str, counts)))


def _jobs(request: Request) -> Iterator[Job]:
    return on_each("threads", request.few, threads, request.plan)


def _drawing(results: Results) -> Figure | None:
    graphs = results.graphs(experiment="threads")
    if not graphs:
        return None
    figure = Figure((1.5 + 2.4 * len(graphs), 3.2), layout="constrained")
    row = figure.subplots(1, len(graphs), sharey=True, squeeze=False)[0]
    for axes, graph in zip(row, graphs, strict=True):
        counts = results.distinct("setting", "threads", graph=graph)
        threads = list(map(int, counts))
        for index, problem in enumerate(OURS):
            times = [
                results.get("seconds", "threads", graph=graph, problem=problem, setting=k)
                for k in counts
            ]
            axes.plot(
                threads,
                [times[0] / t for t in times],
                "o-",
                color=f"C{index}",
                label=problem,
            )
        axes.plot(threads, threads, "k:", label="ideal")
        axes.set(title=graph, xlabel="threads", xticks=threads)
    row[0].set_ylabel("speed-up over one thread")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside right center")
    return figure


EXPERIMENTS = [
    Experiment(
        "threads", _jobs, [Drawing("threads", "Speed-up against the number of threads", _drawing)]
    )
]

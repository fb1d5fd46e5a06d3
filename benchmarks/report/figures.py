"""The paper's figures, for this implementation."""

import math
from pathlib import Path

from matplotlib.figure import Figure

import pasgal_ti as pg
from pasgal_ti.comparison.charts import save, speedup_bars

from ..experiments.more_cores import WORKERS
from ..timing import OURS
from .results import Results, geometric_mean
from .tables import speedups_by_cores


def _speedups(
    results: Results, problem: str, graphs: list[str], over: str
) -> dict[str, float | str]:
    """Return each method's mean speed-up, or why it has none: it must finish on every graph."""
    graphs = [graph for graph in graphs if results.where("suite", graph=graph, problem=problem)]
    bars: dict[str, float | str] = {}
    for method in results.distinct("method", "suite", problem=problem) if graphs else ():
        ratios = [results.speedup(graph, problem, method, over) for graph in graphs]
        cells = [results.where("suite", graph=g, problem=problem, method=method) for g in graphs]
        excuse = "did not finish" if all(cells) else "not run on all"
        bars[method] = excuse if any(map(math.isnan, ratios)) else geometric_mean(ratios)
    return bars


def headline(results: Results, path: Path) -> None:
    figure = Figure((13, 5.8), layout="constrained")
    figure.suptitle(
        "Speed-up on large-diameter graphs (geometric mean, log scale); red is pasgal_ti"
    )
    for axes, problem in zip(figure.subplots(2, 3).flat, OURS, strict=True):
        over = "scipy" if "scipy" in pg.registry.methods(problem) else "sequential"
        bars = _speedups(results, problem, results.large_diameter(), over)
        axes.set_visible(bool(bars))
        speedup_bars(axes, problem, {k: v for k, v in bars.items() if not isinstance(v, str)})
        axes.set_title(f"{problem}, over {over}", fontsize=11)
    save(figure, path)


def by_class(results: Results, path: Path) -> None:
    kinds, problems = results.distinct("kind", "suite"), results.distinct("problem", "suite")
    figure = Figure((1.2 + 2.3 * len(kinds), 0.6 + 2.2 * len(problems)), layout="constrained")
    figure.suptitle("Speed-up over the sequential algorithm")
    grid = figure.subplots(len(problems), len(kinds), sharey="row", squeeze=False)
    for row, problem in zip(grid, problems, strict=True):
        for axes, kind in zip(row, kinds, strict=True):
            if bars := _speedups(results, problem, results.graphs(kind), "sequential"):
                speedup_bars(axes, problem, bars)
            axes.set_title(f"{problem}, {kind}", fontsize=10)
    save(figure, path)


def by_threads(results: Results, path: Path) -> None:
    graphs = results.graphs(experiment="threads")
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
    save(figure, path)


def scc_by_cores(results: Results, path: Path) -> None:
    figure = Figure((6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for index, graph in enumerate(results.distinct("graph", "model", problem="scc")):
        for method, style in (("modelled", "--"), ("measured", "o")):
            speedups = speedups_by_cores(results, graph, "scc", method)
            axes.loglog(WORKERS, speedups, style, color=f"C{index}", label=f"{graph}: {method}")
    axes.plot(WORKERS, WORKERS, "k:", linewidth=0.8, label="ideal")
    axes.set_xticks(WORKERS, map(str, WORKERS))
    axes.set_yticks(WORKERS, map(str, WORKERS))
    axes.minorticks_off()
    axes.set(xlabel="cores", ylabel="speed-up over one thread")
    axes.set_title("SCC against cores: MODELLED beyond two")
    axes.legend()
    save(figure, path)

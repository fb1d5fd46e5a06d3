"""The paper's figures, for this implementation."""

import math

from matplotlib.figure import Figure

import pasgal_ti as pg
from pasgal_ti.comparison.charts import speedup_bars

from ..timing import OURS
from .results import Results, geometric_mean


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


def headline(results: Results) -> Figure | None:
    if not results.large_diameter():
        return None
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
    return figure


def by_class(results: Results) -> Figure | None:
    kinds, problems = results.distinct("kind", "suite"), results.distinct("problem", "suite")
    if not problems:
        return None
    figure = Figure((1.2 + 2.3 * len(kinds), 0.6 + 2.2 * len(problems)), layout="constrained")
    figure.suptitle("Speed-up over the sequential algorithm")
    grid = figure.subplots(len(problems), len(kinds), sharey="row", squeeze=False)
    for row, problem in zip(grid, problems, strict=True):
        for axes, kind in zip(row, kinds, strict=True):
            if bars := _speedups(results, problem, results.graphs(kind), "sequential"):
                speedup_bars(axes, problem, bars)
            axes.set_title(f"{problem}, {kind}", fontsize=10)
    return figure

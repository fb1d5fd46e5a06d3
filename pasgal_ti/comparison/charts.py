"""Speed-ups as bars on a log scale, for `compare --plot` and the benchmarks. Needs matplotlib."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from .. import registry
from ..io.writing import replacing
from ..registry.method import package_of
from . import Comparison

OURS, BASELINE, LIBRARY = "#d1495b", "#30638e", "#9aa5ad"


def colour_of(problem: str, name: str) -> str:
    """Return the colour that tells our methods, our baselines and other libraries apart."""
    if name == "auto":
        return OURS
    method = registry.get(problem, name)
    if package_of(method.run) == "pasgal_ti":
        return OURS
    return LIBRARY if method.adapt else BASELINE


def speedup_bars(axes: Any, problem: str, speedups: Mapping[str, float | str]) -> None:
    """Draw a bar for each method, from 1× to its speed-up, or the text given in its place."""
    numbers = [value for value in speedups.values() if not isinstance(value, str)]
    for row, (name, value) in enumerate(speedups.items()):
        if isinstance(value, str):
            text = value
            at = 1.0
        else:
            axes.barh(row, value - 1, left=1, height=0.7, color=colour_of(problem, name))
            text = f"{value:.2g}×" if value < 10 else f"{value:.0f}×"
            at = max(value, 1)
        axes.annotate(text, (at, row), (4, 0), textcoords="offset points", va="center", fontsize=9)
    low, high = min([0.8, *numbers]), max([1.0, *numbers])
    axes.set_xscale("log", base=2 if high / low < 40 else 10)
    # The room to the right of the longest bar is for its label.
    axes.set_xlim(low / 1.2, high * math.exp(0.3 * math.log(high / low) + 0.1))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_yticks(range(len(speedups)), list(speedups))
    axes.set_ylim(len(speedups) - 0.4, -0.6)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)


def save(figure: Figure, path: str | Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:], dpi=110)


def draw_comparison(table: Comparison, title: str, path: str) -> None:
    timed = {row.method: row.seconds for row in table if row.seconds and row.status == "ok"}
    slowest = max(timed, key=timed.__getitem__, default="")
    baseline = table.baseline if table.baseline in timed else slowest
    figure = Figure((6.4, 1.2 + 0.32 * len(table)), layout="constrained")
    axes = figure.subplots()
    speedups: dict[str, float | str] = {
        row.method: timed[baseline] / timed[row.method] if row.method in timed else row.status
        for row in table
    }
    speedup_bars(axes, table.problem, speedups)
    axes.set_title(title, parse_math=False)
    axes.set_xlabel(f"speed-up over {baseline}")
    save(figure, path)


def draw_by_threads(tables: Mapping[int, Comparison], title: str, path: str) -> None:
    """Draw each method's time against the number of threads, both on log scales."""
    figure = Figure((6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for rows in zip(*tables.values(), strict=True):
        seconds = [row.seconds if row.status == "ok" else math.nan for row in rows]
        axes.loglog(list(tables), seconds, marker="o", label=rows[0].method)
    axes.set_xticks(list(tables), map(str, tables))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="threads", ylabel="seconds")
    axes.set_title(title, parse_math=False)
    axes.legend()
    save(figure, path)

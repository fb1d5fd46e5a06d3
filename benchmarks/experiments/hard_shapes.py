"""Graphs that leave threads little to share: paths, stars and the like."""

from collections.abc import Iterator
from dataclasses import replace

import pasgal_ti as pg

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import HARD_SHAPES, Entry
from ..progress import announced
from ..report import Table
from ..report.results import Results, markdown, number
from ..store import Log
from ..timing import OURS, Plan, time_methods, view_for


def hard_shape(log: Log, entry: Entry, plan: Plan) -> None:
    graph = entry.load()
    for problem in announced(OURS):
        if view := view_for(problem, graph):
            yardsticks = [
                name for name in ("sequential", "scipy") if name in pg.registry.methods(problem)
            ]
            time_methods(
                log,
                problem,
                view,
                ["auto", OURS[problem], *yardsticks],
                replace(plan, sources=1, repeats=3),
            )


def _jobs(request: Request) -> Iterator[Job]:
    return on_each("shapes", HARD_SHAPES, hard_shape, request.plan)


def _table(results: Results) -> str:
    def cell(graph: str, problem: str) -> str:
        pairs = ("auto", "sequential"), (OURS[problem], "sequential"), ("sequential", "scipy")
        ratios = [number(1 / results.speedup(graph, problem, *p, "shapes")) for p in pairs]
        mishap = results.mishap("shapes", graph=graph, problem=problem)
        return " / ".join(filter(None, [*ratios, mishap]))

    rows = (
        [g, *(cell(g, problem) for problem in OURS)] for g in results.graphs(experiment="shapes")
    )
    return markdown(["graph", *OURS], rows)


EXPERIMENTS = [
    Experiment(
        "shapes",
        _jobs,
        [
            Table(
                "shapes",
                "Ratios of times: `auto` over `sequential` / our parallel method over `sequential` "
                "/ `sequential` over SciPy. Lower is better.",
                _table,
            )
        ],
    )
]

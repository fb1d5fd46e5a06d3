"""A search from both ends for one path, beside a search of the whole graph."""

import math
import statistics
from collections.abc import Iterator

import numpy as np

import pasgal_ti as pg
from pasgal_ti.search.arguments import central_vertices

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import SEED, Entry
from ..report import Table
from ..report.results import Results, markdown, mean_and_least, number
from ..store import Log
from ..timing import Plan


def random_pairs(log: Log, entry: Entry, plan: Plan) -> None:
    """Time one path against a whole search, and a path to the 300th nearest vertex."""
    graph = entry.load().to_undirected()
    times: dict[str, list[float]] = {"path": [], "sssp": [], "near": []}
    for source, target in central_vertices(graph, 2 * (1 + 4 * plan.repeats), SEED).reshape(-1, 2):
        path = pg.shortest_path(graph, source, target)
        whole = pg.sssp(graph, source)
        close = np.argpartition(whole.distances, 300)[300]
        near = [pg.shortest_path(graph, source, close) for _ in range(3)][-1]
        assert (path.distance, near.distance) == (whole.distances[target], whole.distances[close])
        for name, result in (("path", path), ("sssp", whole), ("near", near)):
            times[name].append(result.stats.seconds)
    for name, seconds in times.items():
        log.add(
            problem="path",
            method=name,
            seconds=statistics.median(seconds[1:]),
            runs=len(seconds) - 1,
        )


def _jobs(request: Request) -> Iterator[Job]:
    return on_each("pairs", request.entries, random_pairs, request.plan)


def _table(results: Results) -> str:
    classes = results.classes("pairs")
    cells = [
        mean_and_least(results.speedup(g, "path", "path", "sssp", "pairs") for g in graphs)
        for graphs in classes.values()
    ]
    table = markdown(list(classes), [cells]) if any(cells) else ""
    near = 1e3 * results.get("seconds", "pairs", graph="USA-road-NE", method="near")
    if math.isnan(near):
        return table
    return f"{table}\n\nA path to the 300th nearest vertex takes {number(near)} ms on USA-road-NE."


EXPERIMENTS = [
    Experiment(
        "pairs",
        _jobs,
        [
            Table(
                "pairs",
                "Speed-ups of `shortest_path` over `sssp` for random pairs, as the geometric mean "
                "over a class of graphs, with the least in brackets.",
                _table,
            )
        ],
    )
]

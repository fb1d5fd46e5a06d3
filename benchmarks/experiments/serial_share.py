"""The share of each call's processor time during which only one thread works."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

import pasgal_ti as pg
from pasgal_ti.graph.inner import afresh

from .. import graphs
from ..experiment import Experiment, Job, Request, on_each
from ..graphs import SEED, Entry
from ..report import Table
from ..report.results import Results, markdown, number
from ..stopwatch import Stopwatch, stopwatch
from ..store import Log
from ..timing import OURS, parameters_for, view_for

REPEATS = 3
# The paper's machine has so many.
MOST_CORES = 96


def watched(call: Callable[[], Any]) -> Stopwatch:
    """Return the run with the median share, after one to warm up."""
    watches = []
    for _ in range(1 + REPEATS):
        with stopwatch() as watch:
            result = call()
        del result  # Freeing the result is no part of the call.
        watches.append(watch)
    return sorted(watches[1:], key=lambda watch: watch.serial_share)[REPEATS // 2]


def _add(log: Log, calls: Mapping[str, Callable[[], Any]]) -> None:
    for name, call in calls.items():
        watch = watched(call)
        log.add(problem=name, seconds=watch.wall, value=watch.serial_share)


def _anew(problem: str, graph: pg.Graph, method: str, parameters: dict[str, Any]) -> Any:
    return pg.registry.solve(problem, afresh(graph), method, **parameters)


def algorithms(log: Log, entry: Entry) -> None:
    """Each call starts with nothing cached, so SCC builds the transpose."""
    graph = entry.load()
    calls = {}
    for problem, method in {**OURS, "forest": "boruvka"}.items():
        if (view := view_for(problem, graph)) is not None:
            [parameters] = parameters_for(problem, view, 1)
            calls[problem] = partial(_anew, problem, view, method, parameters)
    _add(log, calls)


def builders(log: Log, entry: Entry) -> None:
    graph = entry.load()
    shuffled = np.random.default_rng(SEED).permutation(graph.num_edges)
    sources, targets = (ends[shuffled].astype(np.int64) for ends in graph.edges())
    weights = np.asarray(graph.edge_weights())[shuffled]
    table = pa.table({"source": sources, "target": targets, "weight": weights})
    calls: dict[str, Callable[[], Any]] = {
        "from_edges": partial(pg.Graph.from_edges, sources, targets, weights),
        "reverse": lambda: afresh(graph).reverse(),
        "to_undirected": lambda: afresh(graph).to_undirected(),
        "from_scipy": partial(pg.Graph.from_scipy, graph.to_scipy().astype(float)),
        "from_table": partial(pg.Graph.from_table, table, weight="weight"),
        "reordered": graph.reordered,
    }
    _add(log, calls)


def hierarchies(log: Log, entry: Entry) -> None:
    graph = entry.load()
    calls: dict[str, Callable[[], Any]] = {
        "with_hierarchy": lambda: afresh(graph).with_hierarchy(),
        "with_weights": partial(graph.with_hierarchy().with_weights, graph.edge_weights()),
    }
    _add(log, calls)


def _jobs(request: Request) -> Iterator[Job]:
    yield from on_each("serial", request.own or graphs.LARGE, algorithms)
    yield from on_each("builders", request.own or graphs.LARGE[:1], builders)
    yield from on_each("hierarchies", request.own or graphs.ROADS[1:], hierarchies)


def _table(results: Results) -> str:
    def rows() -> Iterator[list[str]]:
        for experiment in ("serial", "builders", "hierarchies"):
            for row in results.where(experiment, status="ok"):
                share = float(row["value"])
                ceiling = 1 / (share + (1 - share) / MOST_CORES)
                figures = 1e3 * float(row["seconds"]), 100 * share, ceiling
                yield [row["graph"], f"`{row['problem']}`", *map(number, figures)]

    return markdown(["graph", "call", "time", "serial share", f"at most, on {MOST_CORES}"], rows())


EXPERIMENTS = [
    Experiment(
        "serial",
        _jobs,
        [
            Table(
                "serial",
                "Times in milliseconds on two threads, the serial share in per cent, and the "
                "greatest speed-up that this share allows.",
                _table,
            )
        ],
    )
]

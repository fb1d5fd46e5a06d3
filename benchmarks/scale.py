"""Larger graphs than the suite's, and a model of more cores than the machine has."""

from collections.abc import Sequence
from dataclasses import replace

import pasgal_ti as pg
from pasgal_ti import api
from pasgal_ti.comparison import digest_of
from pasgal_ti.generators import with_random_weights
from pasgal_ti.graph.graph import assemble

from .graphs import SEED, Entry
from .store import Log
from .timing import OURS, parameters_for, with_peak

WORKERS = (1, 2, 8, 32, 96)
ROUND_WORK = 100  # what a round costs beside its tasks, about a microsecond, in arcs


def modelled_time(work: float, critical_path: float, rounds: float, workers: int) -> float:
    """In units of work. It knows nothing of memory bandwidth or of contention."""
    return max(work / workers, critical_path) + ROUND_WORK * rounds


def large_graph(log: Log, entry: Entry, problems: Sequence[str], against: str, model: bool) -> None:
    """One run each, on a graph with nothing cached: seconds, peak bytes, and the model's counts."""
    graph = pg.generate(entry.origin, seed=SEED, weights="none")
    for problem in problems:  # scc comes first, so that the directed graph can go
        if problem != "scc":
            graph = graph.to_undirected()
        if not log.has(problem=problem, method=against):
            view = with_random_weights(graph, SEED) if problem == "sssp" else _fresh(graph)
            _measure(log, problem, view, against, model)
            del view


def _fresh(graph: pg.Graph) -> pg.Graph:
    return assemble(graph._rows, graph._weights, graph.directed)


def _measure(log: Log, problem: str, graph: pg.Graph, against: str, model: bool) -> None:
    [parameters], ours, threads = (
        parameters_for(problem, _fresh(graph), 1),
        OURS[problem],
        pg.get_num_threads(),
    )
    size = {"vertices": graph.num_vertices, "arcs": graph._rows.num_arcs}
    for name, value in size.items():
        log.add(problem=problem, setting=name, value=value)
    expected = None
    for method in (ours, against if against in pg.registry.methods(problem) else "sequential"):
        if log.has(problem=problem, method=method, status="out of memory"):
            continue
        log.running(problem, method)
        if method != "scipy":  # compiles; only this very graph is sure to need the same kernels
            api.solve(problem, _fresh(graph), method, parameters, {})
        view = _fresh(graph)
        pg.registry.get(problem, method)._prepared(view)
        call = api.Call(problem, view, method, parameters, {})
        answer, seconds, peak = with_peak(call.run)
        if call.method.adapt:
            view._cache.clear()
        digest = digest_of(problem, call.result(answer))
        expected = expected or digest
        status = "ok" if digest == expected else "disagrees"
        log.add(problem=problem, method=method, seconds=seconds, value=peak, status=status)
        for workers in WORKERS * (model and method == ours):
            pg.set_num_threads(workers)
            log.running(problem, method)
            result = api.solve(problem, view, method, parameters, {})
            counts = {
                key: getattr(result.stats, key)
                for key in ("rounds", "visits", "work", "critical_path", "seconds")
            }
            status = "ok" if digest_of(problem, result) == expected else "disagrees"
            replace(log, experiment="model").add(
                problem=problem, method=method, setting=workers, status=status, **counts
            )
        pg.set_num_threads(threads)
        del view, call, answer

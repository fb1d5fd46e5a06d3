"""Larger graphs than the suite's, and a model of more cores than the machine has."""

from collections.abc import Sequence
from dataclasses import replace

import pasgal_ti as pg
from pasgal_ti import registry
from pasgal_ti.comparison.trial import Verdict
from pasgal_ti.generators import with_random_weights
from pasgal_ti.graph.inner import afresh, out_rows
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named
from pasgal_ti.registry.method import prepared_for

from .graphs import SEED, Entry
from .progress import announced
from .store import Log
from .timing import OURS, parameters_for, with_peak

WORKERS = (1, 2, 8, 32, 96)
# Beside its tasks, a round costs about a microsecond, which is as much as this many arcs.
ROUND_WORK = 100


def modelled_time(work: float, critical_path: float, rounds: float, workers: int) -> float:
    """Model a run's time in units of work, ignoring memory bandwidth and contention."""
    return max(work / workers, critical_path) + ROUND_WORK * rounds


def large_graph(log: Log, entry: Entry, problems: Sequence[str], against: str, model: bool) -> None:
    """Run each problem once with nothing cached, for its time, memory and counts of work."""
    graph = pg.generate(entry.origin, seed=SEED, weights="none")
    # Callers list scc first, so that the directed graph can be freed after it.
    for problem in announced(problems):
        kind = problem_named(problem)
        if not kind.about_directions:
            graph = graph.to_undirected()
        if not log.has(problem=problem, method=against):
            view = with_random_weights(graph, SEED) if kind.weighted else afresh(graph)
            _measure(log, problem, view, against, model)
            del view


def _measure(log: Log, problem: str, graph: pg.Graph, against: str, model: bool) -> None:
    [parameters] = parameters_for(problem, afresh(graph), 1)
    ours = OURS[problem]
    threads = pg.get_num_threads()
    size = {"vertices": graph.num_vertices, "arcs": out_rows(graph).num_arcs}
    for name, value in size.items():
        log.add(problem=problem, setting=name, value=value)
    expected = None
    for method in (ours, against if against in pg.registry.methods(problem) else "sequential"):
        if log.has(problem=problem, method=method, status="out of memory"):
            continue
        log.running(problem, method)
        # A first run compiles. Only this very graph is sure to need the same kernels.
        if method != "scipy":
            registry.solve(problem, afresh(graph), method, **parameters)
        view = afresh(graph)
        prepared_for(pg.registry.get(problem, method), view)
        call = Call(problem_named(problem)(view, **parameters), method)
        answer, seconds, peak = with_peak(call.run)
        if call.method.adapt:
            call.question.graph = view = afresh(view)  # This frees the other library's graph.
        digest = Verdict.on(call.question, call.result(answer))
        expected = expected or digest
        status = "ok" if digest.agrees_with(expected) else "disagrees"
        log.add(problem=problem, method=method, seconds=seconds, value=peak, status=status)
        modelled_workers = WORKERS if model and method == ours else ()
        for workers in modelled_workers:
            pg.set_num_threads(workers)
            log.running(problem, method)
            result = registry.solve(problem, view, method, **parameters)
            counts = {
                key: getattr(result.stats, key)
                for key in ("rounds", "visits", "work", "critical_path", "seconds")
            }
            status = (
                "ok" if Verdict.on(call.question, result).agrees_with(expected) else "disagrees"
            )
            replace(log, experiment="model").add(
                problem=problem, method=method, setting=workers, status=status, **counts
            )
        pg.set_num_threads(threads)
        del view, call, answer

"""Every method on every graph of the suite, and what else is measured while a graph is loaded."""

import statistics
import time
import tracemalloc
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti import registry
from pasgal_ti.cli.files import estimate_diameter
from pasgal_ti.comparison.trial import Trial, Verdict
from pasgal_ti.graph.inner import afresh
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named
from pasgal_ti.registry.method import prepared_for
from pasgal_ti.runtime import usable_cpus
from pasgal_ti.search.arguments import central_vertices

from ..graphs import SEED, Entry
from ..progress import announced
from ..store import Log
from ..timing import OURS, Plan, medians, parameters_for, run_trials, time_methods, view_for


def all_methods(log: Log, entry: Entry, plan: Plan, problems: Sequence[str]) -> None:
    graph = entry.load()
    facts = {
        "vertices": graph.num_vertices,
        "edges": graph.num_edges,
        "directed": int(graph.directed),
    }
    for name, value in (facts | {"diameter": estimate_diameter(graph)}).items():
        replace(log, experiment="graphs").add(setting=name, value=value)
    for problem in announced(problems):
        if view := view_for(problem, graph):
            time_methods(log, problem, view, ["auto", *pg.registry.methods(problem)], plan)
            if problem == "bcc" and "igraph" in set(pg.registry.methods("bcc")) - set(plan.without):
                _articulation_points(replace(log, experiment="points"), view)


def _articulation_points(log: Log, graph: pg.Graph) -> None:
    peer = prepared_for(pg.registry.get("bcc", "igraph"), graph)
    calls = {"auto": lambda: pg.bcc(graph).articulation_points, "igraph": peer.articulation_points}
    log.add_times("bcc", medians(calls, lambda a, b: np.array_equal(a, np.sort(b)), 2))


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


def threads(log: Log, entry: Entry, plan: Plan) -> None:
    graph = entry.load()
    cpus = usable_cpus()
    counts = sorted({cpus, *(1 << k for k in range(cpus.bit_length()))})
    for problem in announced(OURS):
        if view := view_for(problem, graph):
            trials = [
                OnThreads(problem, OURS[problem], view, {}, plan.timeout, threads=k) for k in counts
            ]
            run_trials(log, trials, parameters_for(problem, view, 1), plan, list(map(str, counts)))


@dataclass
class OnThreads(Trial):
    threads: int = 1

    def _run(self, parameters: Mapping[str, Any], warm_up: bool) -> None:
        pg.set_num_threads(self.threads)
        super()._run(parameters, warm_up)


def first_calls_and_memory(log: Log, entry: Entry, plan: Plan) -> None:
    """Time `auto` with nothing cached against SciPy, and measure our methods' peak memory."""
    graph = entry.load()
    for problem, method in (*OURS.items(), ("bcc", "tarjan-vishkin")):
        if not (view := view_for(problem, graph)):
            continue
        [parameters] = parameters_for(problem, view, 1)

        def fresh(view: pg.Graph = view) -> pg.Graph:
            return afresh(view)

        question = problem_named(problem)(view, **parameters)
        expected = Verdict.on(question, Call(question, method).solve())
        if "scipy" in pg.registry.methods(problem):
            first = partial(_timed_answer, problem, parameters, expected)
            runs = [(first(fresh(), "auto"), first(view, "scipy")) for _ in range(4)][1:]
            for name, times in zip(("auto", "scipy"), zip(*runs, strict=True), strict=True):
                log.add(
                    problem=problem, method=name, setting="first", seconds=statistics.median(times)
                )
        new = fresh()
        prepared_for(pg.registry.get(problem, method), new)
        tracemalloc.start()
        result = registry.solve(problem, new, method, **parameters)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        own = 8 * view.num_vertices if problem == "bcc" else question.essence(result).nbytes
        log.add(
            problem=problem,
            method=method,
            setting="scratch",
            value=(peak - own) / view.num_vertices,
        )


def _timed_answer(
    problem: str, parameters: dict[str, int], expected: Verdict, graph: pg.Graph, method: str
) -> float:
    started = time.perf_counter()
    call = Call(problem_named(problem)(graph, **parameters), method)
    answer = call.run()
    seconds = time.perf_counter() - started
    assert Verdict.on(call.question, call.result(answer)).agrees_with(expected)
    return seconds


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

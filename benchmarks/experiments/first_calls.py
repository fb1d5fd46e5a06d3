"""The time and the memory of a call on a graph with nothing cached."""

import statistics
import time
import tracemalloc
from collections.abc import Iterator
from functools import partial

import pasgal_ti as pg
from pasgal_ti import registry
from pasgal_ti.comparison.trial import Verdict
from pasgal_ti.graph.inner import afresh
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named
from pasgal_ti.registry.method import prepared_for

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import Entry
from ..report import Table
from ..report.results import Results, markdown
from ..store import Log
from ..timing import OURS, Plan, parameters_for, view_for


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


def _jobs(request: Request) -> Iterator[Job]:
    return on_each("first", request.entries, first_calls_and_memory, request.plan)


def _table(results: Results) -> str:
    def row(problem: str, method: str) -> list[str]:
        peaks = [
            float(r["value"])
            for r in results.where("first", problem=problem, method=method, setting="scratch")
        ]
        ratios = [
            results.speedup(g, problem, "auto", "scipy", "first")
            for g in results.graphs(experiment="first")
        ]
        known = [ratio for ratio in ratios if ratio > 0]
        spans = [
            f"{min(v):.{d}f} to {max(v):.{d}f}" if v else "" for v, d in ((peaks, 0), (known, 2))
        ]
        return [f"{problem} `{method}`", *spans]

    if not results.where("first"):
        return ""
    methods = [*OURS.items(), ("bcc", "tarjan-vishkin")]
    return markdown(
        ["method", "scratch, bytes a vertex", "first call of `auto`, speed-up over SciPy"],
        (row(*m) for m in methods),
    )


EXPERIMENTS = [
    Experiment(
        "first",
        _jobs,
        [
            Table(
                "memory",
                "Scratch memory in bytes a vertex, and SciPy's time divided by ours. Each is a "
                "range over the graphs.",
                _table,
            )
        ],
    )
]

"""Larger graphs than the suite's."""

from collections.abc import Iterator, Sequence

import pasgal_ti as pg
from pasgal_ti import registry
from pasgal_ti.comparison.trial import Verdict
from pasgal_ti.generators import with_random_weights
from pasgal_ti.graph.inner import afresh, out_rows
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named
from pasgal_ti.registry.method import prepared_for

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import SEED, SUITE, TEN_TIMES, Entry
from ..progress import announced
from ..report import Table
from ..report.results import Results, markdown, number
from ..store import Log
from ..timing import OURS, parameters_for, with_peak


def large_graph(log: Log, entry: Entry, problems: Sequence[str], against: str) -> None:
    """Run each problem once with nothing cached, for its time and memory."""
    graph = pg.generate(entry.origin, seed=SEED, weights="none")
    # Callers list scc first, so that the directed graph can be freed after it.
    for problem in announced(problems):
        kind = problem_named(problem)
        if not kind.about_directions:
            graph = graph.to_undirected()
        if not log.has(problem=problem, method=against):
            view = with_random_weights(graph, SEED) if kind.weighted else afresh(graph)
            _measure(log, problem, view, against)
            del view


def _measure(log: Log, problem: str, graph: pg.Graph, against: str) -> None:
    [parameters] = parameters_for(problem, afresh(graph), 1)
    ours = OURS[problem]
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
        del view, call, answer


def _jobs(request: Request) -> Iterator[Job]:
    usual = [entry for entry in SUITE if entry.name in ("road", "RMAT")]
    problems = "scc", "bfs", "sssp", "cc", "bcc"
    return on_each("scale", [*usual, *TEN_TIMES], large_graph, problems, "scipy")


def _table(results: Results) -> str:
    def rows() -> Iterator[list[str]]:
        for graph in sorted(results.graphs(experiment="scale")):
            for problem in results.distinct("problem", "scale", graph=graph):
                arcs, size = (
                    results.get("value", "scale", graph=graph, problem=problem, setting=s)
                    for s in ("arcs", "vertices")
                )
                cells = []
                for row in results.where("scale", graph=graph, problem=problem, setting=""):
                    text = row["status"]
                    if row["status"] == "ok":
                        time = 1e9 * float(row["seconds"]) / arcs
                        peak = float(row["value"]) / size
                        text = f"{number(time)} ns, {peak:.0f} B"
                    cells.append(f"`{row['method']}` {text}")
                yield [graph, problem, f"{arcs / 1e6:,.0f} M", *[*cells, "", ""][:2]]

    return markdown(["graph", "problem", "arcs", "ours", "beside"], rows())


EXPERIMENTS = [
    Experiment(
        "scale",
        _jobs,
        [
            Table(
                "scale",
                "Arcs in millions (M), times in nanoseconds an arc (ns), and the rise in resident "
                "memory in bytes a vertex (B).",
                _table,
            )
        ],
    )
]

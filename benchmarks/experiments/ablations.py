"""What each idea is worth: the same kernels with one thing changed."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.comparison.trial import Trial
from pasgal_ti.frontier.rows import Rows
from pasgal_ti.frontier.search import Search
from pasgal_ti.frontier.stepping import Window
from pasgal_ti.graph.inner import out_rows
from pasgal_ti.parallel.primitives import pack
from pasgal_ti.runtime import Ints
from pasgal_ti.search.bfs.vgc import BfsRules, is_unexpanded, steered_levels

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import Entry
from ..progress import announced
from ..report import Table
from ..report.results import Results, markdown, number
from ..store import Log
from ..timing import Plan, parameters_for, run_trials, view_for

TAUS = [1, 16, 256, 4096, 65536]
# A variant is its name in the table, a method, and that method's options.
Variant = tuple[str, str, dict[str, Any]]


def _round_by_round(
    window: Callable[[pg.Graph], Window], *, flags: bool = False
) -> Callable[..., Ints]:
    """BFS with one launch a round. With `flags`, each frontier is packed from a whole array."""

    def run(graph: pg.Graph, sources: Ints, max_depth: None) -> Ints:
        size = graph.num_vertices
        rules = BfsRules.of(graph, sources, size)
        hops = rules.words
        search = Search(Rows(out_rows(graph)), rules, window(graph))
        search.seed(sources)
        level = 0
        while not search.run(work=1):
            if flags and search.floor > level:  # A level's hubs take a second round.
                level = int(search.floor)
                seeds = pack(is_unexpanded, size, hops, level, size)
                search.seed(seeds, hops[seeds])
        return hops.view(np.int32)

    return run


def ablations(log: Log, entry: Entry, plan: Plan) -> None:
    def one_level(graph: pg.Graph) -> Window:
        return Window.fixed(0)

    for name, run in (
        ("launch-a-round", _round_by_round(steered_levels)),
        ("launch-a-level", _round_by_round(one_level)),
        ("flags-a-level", _round_by_round(one_level, flags=True)),
    ):
        pg.registry.register(pg.registry.Method("bfs", name, "", run))
    taus: list[Variant] = [("default", "vgc", {}), *((f"τ = {t}", "vgc", {"tau": t}) for t in TAUS)]
    variants: dict[str, list[Variant]] = {
        "bfs": [
            *taus,
            ("bag of single vertices", "vgc", {"run_length": 1}),
            ("no direction optimisation", "vgc", {"direction_optimizing": False}),
            ("one launch a round", "launch-a-round", {}),
            ("one level a round", "frontier", {"direction_optimizing": False}),
            ("one level a launch", "launch-a-level", {}),
            ("one level a launch, flags and a pack", "flags-a-level", {}),
        ],
        "sssp": [("Δ", "delta", {}), ("ρ", "rho", {}), ("Δ, τ = 1", "delta", {"tau": 1})],
        "scc": [*taus, ("no Tarjan tasks", "vgc", {"tarjan": False})],
    }
    graph = entry.load()
    log.add(setting="vertices", value=graph.num_vertices)
    for problem in announced(variants):
        listed = variants[problem]
        if view := view_for(problem, graph):
            trials = [
                Trial(problem, method, view, options, plan.timeout) for _, method, options in listed
            ]
            run_trials(log, trials, parameters_for(problem, view, 1), plan, [v[0] for v in listed])


def _jobs(request: Request) -> Iterator[Job]:
    return on_each("ablations", request.few, ablations, request.plan)


def _table(results: Results) -> str:
    names = results.graphs(experiment="ablations")

    def cell(graph: str, problem: str, setting: str) -> str:
        def get(column: str) -> float:
            return results.get(column, "ablations", graph=graph, problem=problem, setting=setting)

        vertices = results.get("value", "ablations", graph=graph, setting="vertices")
        counts = f"{get('rounds'):,.0f} / {number(get('visits') / vertices)}"
        if math.isnan(get("seconds")):
            return results.mishap("ablations", graph=graph, problem=problem, setting=setting)
        return f"{number(1e3 * get('seconds'))} / {counts}"

    rows = (
        [problem, setting, *(cell(graph, problem, setting) for graph in names)]
        for problem in ("bfs", "sssp", "scc")
        for setting in results.distinct("setting", "ablations", problem=problem)
    )
    return markdown(["problem", "variant", *names], rows)


EXPERIMENTS = [
    Experiment(
        "ablations",
        _jobs,
        [Table("ablations", "Each cell is milliseconds / rounds / visits a vertex.", _table)],
    )
]

"""The main suite: every method of each single-pass problem, on every graph."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

import pasgal_ti as pg
from pasgal_ti.cli.files import estimate_diameter
from pasgal_ti.registry.catalogue import problem_named
from pasgal_ti.registry.method import prepared_for

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import Entry
from ..progress import announced
from ..report.single_passes import SECTIONS
from ..store import Log
from ..timing import OURS, Plan, medians, time_methods, view_for
from .centrality_and_structure import STRUCTURE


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


def _problems() -> list[str]:
    """List the suite's problems. The others have experiments and graphs of their own."""
    elsewhere = {*STRUCTURE, "path", "propagate"} - {*OURS}
    return [
        name
        for name in pg.registry.problems()
        if not problem_named(name).many_searches and name not in elsewhere
    ]


def _jobs(request: Request) -> Iterator[Job]:
    problems = request.problems or _problems()
    return on_each("suite", request.entries, all_methods, request.plan, problems)


EXPERIMENTS = [Experiment("suite", _jobs, SECTIONS)]

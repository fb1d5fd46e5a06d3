"""Centrality and structure against the peers, each from a graph with nothing cached."""

import timeit
from collections.abc import Iterator
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.comparison.trial import Verdict
from pasgal_ti.graph.inner import afresh, out_rows
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named
from pasgal_ti.registry.method import prepared_for
from pasgal_ti.search.arguments import central_vertices, random_vertices

from .. import graphs
from ..experiment import Experiment, Job, Request, on_each
from ..graphs import SEED, Entry
from ..report.times import times_table
from ..store import Log
from ..timing import medians

# One timed run takes as many sources as scan this many arcs and vertices. More give steadier
# figures, and take longer.
PEER_WORK = 1 << 25
OWN_WORK = 3 << 28
# A peer that cannot take a sample of the sources is run only up to this much work.
WHOLE_WORK = 1 << 30
SEPARABLE = "road", "city", "k-NN"
STRUCTURE = "diameter", "forest", "toposort", "condensation", "edge-components"


def _seconds(question: Any, method: str, repeats: int = 3) -> float:
    """Time a method. Ours starts from nothing each time, and a peer keeps its prepared graph."""

    def ours() -> Any:
        graph = question.graph
        question.graph = afresh(graph)
        try:
            return Call(question).solve()
        finally:
            question.graph = graph

    if method == "auto":
        return medians({method: ours}, None, repeats)[method]
    call = Call(question, method)
    prepared_for(call.method, question.graph)
    # A peer compiles nothing, so one long run is enough.
    first = timeit.timeit(call.run, number=1)
    return first if first > 1 else medians({method: call.run}, None, 3)[method]


def _check(question: Any, method: str) -> None:
    ours, theirs = (Verdict.on(question, Call(question, name).solve()) for name in ("auto", method))
    assert ours.agrees_with(theirs), f"{question.name}: {method} disagrees"


def centrality(log: Log, entry: Entry) -> None:
    """Where all sources would take minutes, a sample is timed and scaled up."""
    loaded = entry.load()
    weights = np.asarray(loaded.edge_weights())
    for setting, graph in (
        ("weighted", loaded.with_weights(np.maximum(weights, 1))),
        ("hops", loaded.with_weights(None)),
    ):
        size = graph.num_vertices
        elements = size + out_rows(graph).num_arcs
        for problem in ("closeness", "betweenness"):
            for method in ("auto", "igraph", "networkit", "rustworkx"):
                takes_samples = method == "igraph" or problem == "closeness"
                count = min((OWN_WORK if method == "auto" else PEER_WORK) // elements, size)
                if method == "auto" and (problem == "closeness" or entry.kind in SEPARABLE):
                    # On a hierarchy a source costs so little that a small sample is all build.
                    count = min(16 * count, size)
                elif method != "auto" and not takes_samples:
                    count = size if size * elements <= WHOLE_WORK else 0
                if not count or method not in ["auto", *pg.registry.methods(problem)]:
                    continue
                question = problem_named(problem)(
                    graph, np.sort(random_vertices(graph, count, SEED))
                )  # type: ignore[call-arg]
                try:
                    seconds = _seconds(question, method, 1) * size / count
                except UnsuitedError:
                    continue
                if method == "igraph":
                    _check(question, method)
                log.add(
                    problem=f"{problem}, {setting}",
                    method=method,
                    seconds=seconds,
                    setting="sample" if count < size else "",
                )


def all_sources(log: Log, entry: Entry) -> None:
    graph = entry.load()
    pg.closeness(afresh(graph), sources=range(999), method="hierarchy")  # This compiles.
    log.add(problem="closeness", method="auto", seconds=pg.closeness(graph).stats.seconds)
    pg.betweenness(afresh(graph), sources=range(99), method="hierarchy")
    seconds = pg.betweenness(afresh(graph)).stats.seconds
    log.add(problem="betweenness", method="auto", seconds=seconds)


def structure(log: Log, entry: Entry) -> None:
    graph = entry.load()
    view = graph.to_undirected()
    # Edges lead away from a middle vertex, so that the ids say nothing of the order.
    far = pg.sssp(view, central_vertices(view, 1, SEED)).distances
    u, v = view.edges()
    outwards = far[u] <= far[v]
    acyclic = pg.Graph.from_edges(np.where(outwards, u, v), np.where(outwards, v, u))
    for problem, own, peers in (
        ("diameter", view.with_weights(None), ["networkit"]),
        ("forest", view, ["scipy", "sequential"]),
        ("toposort", acyclic, ["igraph", "sequential"]),
        ("condensation", graph, ["igraph"] if graph.directed else []),
        ("edge-components", view, []),
        ("bcc", view, []),
    ):
        if problem == "diameter" and entry.kind not in ("road", "city", "social"):
            continue  # NetworKit takes hours on the tori.
        question = problem_named(problem)(own)
        for method in ("auto", *peers):
            log.add(
                problem=problem,
                method=method,
                seconds=_seconds(question, method, 3 if method == "auto" else 1),
            )
        if peers:
            _check(question, peers[0])


def _centrality_jobs(request: Request) -> Iterator[Job]:
    yield from on_each("centrality", request.own or graphs.CENTRAL, centrality)
    yield from on_each("all sources", request.own or [graphs.NEW_YORK], all_sources)


def _structure_jobs(request: Request) -> Iterator[Job]:
    return on_each("structure", request.own or graphs.STRUCTURED, structure)


EXPERIMENTS = [
    Experiment(
        "centrality", _centrality_jobs, [times_table("centrality", ["centrality"], ["all sources"])]
    ),
    Experiment("structure", _structure_jobs, [times_table("structure", ["structure"])]),
]

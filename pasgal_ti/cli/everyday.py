"""Everyday calls on generated graphs, which between them need the kernels that most users do.

A kernel is compiled for each set of types that it is given. So each problem is put to graphs with
and without directions, and with whole, fractional and no weights.
"""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np

from .. import io, registry
from ..generators import generate
from ..graph import Graph
from ..graph.frames import BATCH
from ..graph.inner import afresh
from ..graph.unsuited import UnsuitedError
from ..registry.catalogue import HOMES, problem_named

SMALL, LARGE = 3_000, 300_000  # vertices; a large graph is built and searched by a team
SOURCES = 40  # of a problem of many searches
WEIGHTS = "uniform", "float", "none"
OTHER_SHAPES = "rmat,scale=16", "grid,rows=500,columns=500,shuffle=1"  # take other paths
_WITH_TREES = "bfs", "sssp"


def everyday_calls() -> list[Callable[[], None]]:
    road = cache(_road)  # The graphs live as long as the calls.
    calls: list[Callable[[], None]] = [_number_ids]
    for directed, weights in product((True, False), WEIGHTS):
        small, large = (partial(road, size, directed, weights) for size in (SMALL, LARGE))
        calls += [partial(_build_and_store, graph) for graph in (small, large)]
        for problem in HOMES:
            calls.append(partial(_solve, problem, small))
            if not problem_named(problem).many_searches and problem != "diameter":
                calls.append(partial(_solve, problem, large))
    for spec, problem in product(OTHER_SHAPES, ("bfs", "sssp", "scc", "cc", "kcore")):
        calls.append(partial(_solve, problem, partial(generate, spec)))
    return calls


def _road(size: int, directed: bool, weights: str) -> Graph:
    return generate("road", n=size, directed=directed, weights=weights)


def _solve(problem: str, make: Callable[[], Graph]) -> None:
    kind = problem_named(problem)
    graph = kind.example(make())
    given = kind.pick(graph, 0, {}, SOURCES)[0]
    for method in ("auto", *filter(partial(_is_everyday, problem), registry.methods(problem))):
        if method != "hierarchy" or graph.num_vertices < LARGE / 2:
            with suppress(UnsuitedError):
                result = registry.solve(problem, graph, method, **given)
                question = kind(graph, **given)
                question.describe(result, registry.Summary())
    if problem in _WITH_TREES:
        registry.solve(problem, graph, parents=True, **given)


def _is_everyday(problem: str, name: str) -> bool:
    """Ours, and the one baseline that `auto` takes."""
    run = registry.get(problem, name).run
    return name == "sequential" or getattr(run, "func", run).__module__.startswith("pasgal_ti.")


def _build_and_store(make: Callable[[], Graph]) -> None:
    """A graph's way in from a matrix and from files, with its views and its hierarchy."""
    graph = make()
    weights = graph.edge_weights()
    for dtype in () if weights is None else (np.int64, np.float64):
        Graph.from_edges(*graph.edges(), np.asarray(weights, dtype), directed=graph.directed)
    Graph.from_scipy(graph.to_scipy())
    graph.reordered()
    prepared = afresh(graph).with_hierarchy()
    with tempfile.TemporaryDirectory() as folder:
        for name in ("graph.arrow", "graph.csv", "graph.gr"):
            io.write(prepared, Path(folder, name), lossy=True)
            io.read(Path(folder, name), memory_map=False)


def _number_ids() -> None:
    """Long tables, whose ids lie close together or far apart."""
    ids = np.arange(BATCH)
    for step in (1, 1000):
        Graph.from_table({"from": ids * step, "to": (ids + 1) * step}, "from", "to")

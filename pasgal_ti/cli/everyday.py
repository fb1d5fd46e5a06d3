"""Everyday calls on generated graphs, which together run the kernels that most users need.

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
from ..graph.inner import afresh
from ..graph.tabular.numbering import BATCH
from ..graph.unsuited import UnsuitedError
from ..grids.filling import fill_depressions
from ..grids.grid import Grid
from ..registry.catalogue import HOMES, problem_named
from ..registry.method import package_of
from ..runtime import Array
from ..streets import Streets

# These count vertices. A large graph is built and searched in parallel, by kernels of its own.
SMALL = 3_000
LARGE = 300_000
# A problem of many searches is given this many sources.
SOURCES = 40
WEIGHTS = "uniform", "float", "none"
# Skewed degrees and shuffled ids lead to kernels that road networks do not need.
OTHER_SHAPES = "rmat,scale=16", "grid,rows=500,columns=500,shuffle=1"
# A town has so many streets each way. Its tables are large enough to be worth a hierarchy.
TOWN = 40
# A raster has so many cells each way.
SIDE = 600
_WITH_TREES = "bfs", "sssp"
# Results work these out when they are first asked for, by kernels of their own.
_ON_DEMAND = "count", "articulation_points", "bridges", "cut_classes"


def everyday_calls() -> list[Callable[[], None]]:
    road = cache(_road)  # The graphs live as long as the calls.
    calls: list[Callable[[], None]] = [_ask_as_scipy_does, _number_ids]
    calls += [partial(_ask_streets, mode) for mode in ("drive", "walk")]
    calls += [partial(_ask_grid, dtype) for dtype in (np.float32, np.float64)]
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


def _ask_grid(dtype: type) -> None:
    costs: Array = 1 + np.random.default_rng(0).random((SIDE, SIDE)).astype(dtype)
    grid = Grid(costs)
    for problem, sources in product(_WITH_TREES, ([(0, 0)], [(0, 0), (9, 9)])):
        registry.solve(problem, grid, source=sources, parents=True)
    registry.solve("path", grid, source=(0, 0), target=(9, 9))
    fill_depressions(costs)


def _road(size: int, directed: bool, weights: str) -> Graph:
    return generate("road", n=size, directed=directed, weights=weights)


def _solve(problem: str, make: Callable[[], Graph]) -> None:
    kind = problem_named(problem)
    graph = kind.example(make())
    given = kind.pick(graph, 0, {}, SOURCES)[0]
    methods = [name for name in registry.methods(problem) if _is_everyday(problem, name)]
    for method in ("auto", *methods):
        if method == "hierarchy" and graph.num_vertices >= LARGE / 2:
            continue
        with suppress(UnsuitedError):
            result = registry.solve(problem, graph, method, **given)
            for name in _ON_DEMAND:
                getattr(result, name, None)
    if problem in _WITH_TREES:
        registry.solve(problem, graph, parents=True, **given)
        registry.solve(problem, graph, parents=True, source=[0, 1])


def _is_everyday(problem: str, name: str) -> bool:
    """Tell whether a method is one of ours, and not a baseline to measure them against."""
    return name == "sequential" or package_of(registry.get(problem, name).run) == "pasgal_ti"


def _build_and_store(make: Callable[[], Graph]) -> None:
    """Build a graph from edges, a matrix and files, and derive its other forms."""
    graph = make()
    # The rows gain a loop and a heavier repeat, which the builder sets aside.
    sources, targets = graph.edges()
    ends = np.append(sources, [0, sources[0]]), np.append(targets, [0, targets[0]])
    weights = graph.edge_weights()
    if weights is None:
        Graph.from_edges(*ends, directed=graph.directed)
    else:
        weights = np.append(weights, [0, weights[0] + 1])
        for dtype in (np.int64, np.float64):
            Graph.from_edges(*ends, weights.astype(dtype), directed=graph.directed)
    Graph.from_scipy(graph.to_scipy())
    graph.reordered()
    prepared = afresh(graph).with_hierarchy()
    with tempfile.TemporaryDirectory() as folder:
        for name in ("graph.arrow", "graph.csv", "graph.gr"):
            io.write(prepared, Path(folder, name), lossy=True)
            io.read(Path(folder, name))


def _ask_streets(network: str) -> None:
    """Put each question to a town. Isochrones run no kernels beyond those of accessibility."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "town.osm")
        path.write_text(_town(), encoding="utf-8")
        streets = Streets.read(path, network=network)
        streets.write(path.with_suffix(".streets"))
        Streets.read(path.with_suffix(".streets"))
    points = np.random.default_rng(0).uniform(0, (TOWN - 1) / 1000, (10 * SOURCES, 2))
    for by, count in product(("seconds", "metres"), (1, SOURCES, len(points))):
        origins = points[:count]
        streets.table(origins, points, by=by)
        streets.table(origins, points, by=by, limit=300)
        streets.routes(origins, points[-count:], by=by)
        streets.loads(origins, points, np.ones((count, len(points))), by=by)
        streets.nearest(origins, points, 3, by=by)
        streets.accessibility(origins, points, limit=300, by=by)
    streets.accessibility(points, points, limit=300, decay=np.ones_like)
    streets.with_speeds(20).table(points)


def _town() -> str:
    """Return a grid of streets as OpenStreetMap's XML, which needs no extra to be read."""
    ids = 1 + np.arange(TOWN * TOWN).reshape(TOWN, TOWN)
    lines = ['<osm version="0.6">']
    for (row, column), id in np.ndenumerate(ids):
        lines.append(f'<node id="{id}" lat="{row / 1000}" lon="{column / 1000}"/>')
    for way, nodes in enumerate([*ids, *ids.T], 1):
        members = "".join(f'<nd ref="{node}"/>' for node in nodes)
        # A local street takes further kernels to prepare.
        kind = "service" if way == 2 else "residential"
        lines.append(f'<way id="{way}">{members}<tag k="highway" v="{kind}"/></way>')
    return "\n".join([*lines, "</osm>"])


def _ask_as_scipy_does() -> None:
    from ..interop.csgraph.functions import shortest_path

    for directed, weights in product((True, False), WEIGHTS):
        matrix = _road(SMALL, True, weights).to_scipy()
        for sources in (SOURCES, SMALL):
            shortest_path(matrix, "D", directed, return_predecessors=True, indices=range(sources))


def _number_ids() -> None:
    """Number the ids of long tables, both when they lie close together and far apart."""
    ids = np.arange(BATCH)
    for step in (1, 1000):
        Graph.from_table({"from": ids * step, "to": (ids + 1) * step}, "from", "to")

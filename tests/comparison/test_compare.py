"""The registry, comparisons, and the checks behind --verify."""

import importlib.util
import signal
import time
from dataclasses import replace

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.comparison import WITHOUT_GRAPHBLAS
from pasgal_ti.registry import catalogue
from pasgal_ti.runtime import meter

from ..oracles import graph_of

GRAPH = pg.generate("road,n=900")
REQUIRED = {
    "bfs": "vgc hybrid frontier graphblas sequential scipy",
    "sssp": "rho delta bellman-ford graphblas sequential scipy",
    "scc": "vgc frontier multistep graphblas sequential scipy",
    "cc": "union-find graphblas sequential scipy",
    "bcc": "fast tarjan-vishkin graphblas sequential",
    "kcore": "vgc graphblas sequential",
}


def fault_in(problem, graph, result, parameters):
    return catalogue.problem_named(problem)(graph, **parameters).fault_in(result)


def fault_in_path(graph, result, source, target):
    return fault_in("path", graph, result, {"source": source, "target": target})


@pytest.fixture
def add(monkeypatch):
    pg.registry.methods("cc")
    monkeypatch.setitem(catalogue._methods, "cc", dict(catalogue._methods["cc"]))
    return lambda name, run, **more: pg.registry.register(
        pg.registry.Method("cc", name, "", run, **more)
    )


@pytest.mark.parametrize("problem", REQUIRED)
def test_all_methods_are_there_and_agree(problem):
    table = pg.compare(GRAPH, problem, repeats=2)
    wanted = {*REQUIRED[problem].split(), "igraph", "networkit", "rustworkx"}
    # These two have no wheels on some systems.
    absent = {name for name in ("graphblas", "networkit") if not importlib.util.find_spec(name)}
    assert {row.method for row in table} == wanted - absent
    assert (WITHOUT_GRAPHBLAS in table.notes) == ("graphblas" in absent)
    assert [row.status for row in table] == ["ok"] * len(table)
    assert table.baseline == ("scipy" if problem == "cc" else "sequential")
    assert table[table.baseline].speedup == 1
    assert table[0].rounds > 0
    assert all(row.method in repr(table) for row in table)


@pytest.mark.parametrize("problem", ["path", "pairs", "table"])
def test_queries_are_picked_by_seed_and_named(problem):
    first, second = (pg.compare(GRAPH, problem, repeats=1, queries=5) for _ in range(2))
    assert (first.agree, first.baseline, first.picked) == (True, "scipy", second.picked)
    assert ("the source" if problem == "path" else "5 random") in repr(first)


def test_one_bad_method_does_not_end_the_others(add):
    def exhaust(graph):
        raise MemoryError("needs 1 TiB")

    def endless(graph):
        while True:  # Without a timer signal, as on Windows, only a checkpoint ends a method.
            time.sleep(200 if hasattr(signal, "setitimer") else 0.01)
            meter.check_time()

    add("wrong", lambda graph: np.zeros(graph.num_vertices, np.int32))
    add("broken", lambda graph: 1 / 0)
    add("endless", endless)
    add("greedy", exhaust)
    names = ["wrong", "broken", "endless", "greedy", "auto", "scipy"]
    table = pg.compare(GRAPH, "cc", methods=names, timeout=2, repeats=1)
    statuses = ["disagrees", "failed", "timeout", "out of memory", "ok", "ok"]
    assert ([row.status for row in table], table.agree) == (statuses, False)
    assert "ZeroDivisionError" in table["broken"].message


def test_a_new_method_needs_only_its_registration(add):
    prepared = []

    def prepare(graph):
        prepared.append(graph)
        return graph.num_vertices

    option = pg.registry.Option("scale", int, "")
    add("mine", lambda size, scale=1: np.arange(size) * scale, prepare=prepare, options=(option,))
    add("absent", print, requires=("no_such_module",))
    graph = graph_of("", 3)
    assert [pg.cc(graph, method="mine").count, pg.cc(graph, scale=2).stats.method] == [3, "mine"]
    assert prepared == [graph]
    assert "absent" in pg.registry.methods("cc", unavailable=True)
    assert "absent" not in pg.registry.methods("cc")
    with pytest.raises(ValueError, match="needs no_such_module"):
        pg.cc(graph, method="absent")
    with pytest.raises(ValueError, match="already has a method 'scipy'"):
        add("scipy", print)


def test_options_and_sources_in_a_comparison():
    few, many = (
        pg.compare(GRAPH, "bfs", methods=["vgc", "scipy"], tau=t, repeats=1) for t in (999, 1)
    )
    assert few["vgc"].rounds < many["vgc"].rounds
    assert few.source == many.source
    assert few.source in pg.scc(GRAPH).largest()
    for keywords, cause in (
        ({"methods": ["scipy"], "tau": 3}, "has an option 'tau'"),
        ({"methods": ["nope"]}, "unknown bfs method"),
        ({"source": 900}, "out of range"),
        ({"repeats": 0}, "one repeat"),
    ):
        with pytest.raises(ValueError, match=cause):
            pg.compare(GRAPH, "bfs", **keywords)


def chosen(problem, graph):
    """By a second call, which may prepare what a first does not."""
    arguments = [0] * (problem in ("bfs", "sssp"))
    return [getattr(pg, problem)(graph, *arguments).stats.method for _ in range(2)][-1]


@pytest.mark.slow
def test_auto_goes_by_the_graphs_shape():
    assert chosen("scc", pg.generate("rmat,scale=19,degree=8")) == "vgc"
    wide, *others = map(pg.generate, ("knn,n=600000", "road,n=100", "path,n=200000"))
    for problem, parallel in (("bfs", "vgc"), ("sssp", "delta"), ("scc", "vgc"), ("bcc", "fast")):
        assert chosen(problem, wide) == parallel
        assert {chosen(problem, graph) for graph in others} == {"sequential"}


def test_auto_sees_a_long_thread_beside_a_dense_core():
    size, random = 400_000, np.random.default_rng(0)
    thread = np.arange(size), np.arange(size) + 1
    ends = np.hstack([random.integers(0, 9000, (2, 2 * size)), thread])
    graph = pg.Graph.from_edges(*ends, directed=False)
    assert {chosen(p, graph) for p in ("bfs", "sssp")} == {"sequential"}


@pytest.mark.parametrize(
    ("spec", "problem", "method"),
    [
        ("star,n=300000", "sssp", "sequential"),
        ("star,n=300000,directed=0", "sssp", "sequential"),
        ("star,n=300000,twoway=1", "sssp", "delta"),
        ("star,n=300000", "bcc", "sequential"),
        ("star,n=300000", "kcore", "sequential"),
        ("path,n=300000,shuffle=1", "bcc", "fast"),
        ("grid,rows=30000,columns=10", "bfs", "sequential"),
        ("road,n=400000", "bfs", "vgc"),
        ("star,n=300000,directed=0", "bfs", "sequential"),
        ("rmat,scale=10,degree=16,directed=0", "bfs", "sequential"),
        ("rmat,scale=15,degree=16,directed=0", "bfs", "hybrid"),
        ("rmat,scale=18,degree=16,directed=0", "bfs", "vgc"),
        ("knn,n=50000,k=8,directed=0", "bfs", "sequential"),
    ],
)
def test_auto_on_hard_shapes(spec, problem, method):
    assert chosen(problem, pg.generate(spec)) == method


@pytest.mark.parametrize(
    ("spec", "problem", "arguments", "later"),
    [("rmat,scale=15,degree=16", "bfs", (0,), "hybrid"), ("road,n=300000", "scc", (), "vgc")],
)
def test_auto_builds_the_transpose_only_for_a_second_call(spec, problem, arguments, later):
    pg.set_num_threads(2)
    graph = pg.generate(spec)
    methods = [getattr(pg, problem)(graph, *arguments).stats.method for _ in range(2)]
    assert methods == ["sequential", later]


@pytest.mark.parametrize("problem", ["bfs", "sssp"])
def test_verification_catches_any_one_wrong_distance(problem):
    graph = graph_of("0>1:2, 1>2:0, 2>1:0, 0>2:5, 2>3:1, 4>5:0, 5>4:0")
    result = getattr(pg, problem)(graph, 0)
    right, unreached = result.distances, -1 if problem == "bfs" else np.inf
    assert fault_in(problem, graph, result, {"source": 0}) is None
    for vertices in (*range(6), [1, 2], [4, 5]):
        for value in (0, 1, 7, unreached):
            result.distances = right.copy()
            result.distances[vertices] = value
            is_right = np.array_equal(result.distances, right)
            assert (fault_in(problem, graph, result, {"source": 0}) is None) == is_right


def test_verification_catches_wrong_components_cores_and_paths():
    graph = graph_of("0>1, 1>0, 1>2, 2>3, 3>2", 5)
    for problem, wrong in (
        ("scc", [[0, 0, 0, 0, 1], [0, 1, 2, 2, 3], [1, 1, 0, 0, 2]]),
        ("cc", [[0, 0, 1, 1, 2]]),
        ("kcore", [[1, 1, 1, 1, 1]]),
    ):
        result = getattr(pg, problem)(graph)
        assert fault_in(problem, graph, result, {}) is None
        for values in wrong:
            changed = replace(
                result, **{"core_numbers" if problem == "kcore" else "labels": np.array(values)}
            )
            assert fault_in(problem, graph, changed, {})
    assert fault_in("bcc", graph_of("0-1, 1-2, 0-2"), pg.bcc(graph_of("0-1, 1-2, 2-3")), {})
    route = pg.shortest_path(graph, 0, 3)
    assert fault_in_path(graph, route, 0, 3) is None
    for change in (
        {"distance": 4.0},
        {"path": np.array([0, 2, 3])},
        {"path": np.array([0, 1, 0, 1, 2, 3])},
    ):
        assert fault_in_path(graph, replace(route, **change), 0, 3)

"""An answer depends on its question alone: not on the method, nor on what was asked before.

Weights are in tenths, so sums are rounded and ties abound, and each limit is one of the distances.
The same graph in whole tenths has exact sums, and so tells what is right.
"""

from contextlib import suppress

import numpy as np
import pytest
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.graph.inner import afresh
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named
from pasgal_ti.registry.problem import parameters_of

from ..oracles import table_of

SHAPES = ["grid,rows=7,columns=8,directed=0", "road,n=70", "knn,n=50,k=3", "path,n=30,directed=0"]
SEEDS = [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 12))]


def in_tenths(spec, random):
    """A graph with whole weights, and the same with a tenth of each."""
    graph = pg.generate(spec)
    weights = random.integers(1, 8, graph.num_edges)
    return graph.with_weights(weights), graph.with_weights(weights / 10)


def drawn_arguments(problem, graph, random):
    kind, size = problem_named(problem), graph.num_vertices
    table = table_of(graph)
    everyone = np.arange(size)
    offered = {
        "source": int(random.integers(size)),
        "target": int(random.integers(size)),
        "sources": everyone,
        "targets": random.permutation(size),
        "limit": round(float(np.median(table[table < np.inf])), 1),
        "values": random.random(size),
        "decay": [None, "linear", 0.5][random.integers(3)],
        "k": 3,
        "rule": lambda value, weight: value + weight,
        "start": random.integers(0, 9, size) / 10,
        "demand": table < 1,
    }
    if problem == "pairs":
        offered["sources"], offered["targets"] = np.divmod(np.arange(size * size), size)
    if problem == "paths":
        del offered["limit"]
    return {name: value for name, value in offered.items() if name in parameters_of(kind)}


def assert_agree(question, result, expected, context):
    found, wanted = question.essence(result), question.essence(expected)
    np.testing.assert_allclose(found, wanted, question.tolerance(), 0, err_msg=context)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("problem", pg.registry.problems())
def test_all_methods_agree(problem, seed):
    random, kind = np.random.default_rng(seed), problem_named(problem)
    pg.set_num_threads([2, 5, 1][seed % 3])
    graph = kind.example(in_tenths(SHAPES[seed % len(SHAPES)], random)[1])
    arguments = drawn_arguments(problem, graph, random)
    expected = Call(kind(afresh(graph), **arguments)).solve()
    assert kind(graph, **arguments).fault_in(expected) is None
    for method in [*pg.registry.methods(problem), "auto"]:  # `auto` finds what the others left.
        question = kind(graph, **arguments)
        with suppress(UnsuitedError):
            assert_agree(question, Call(question, method).solve(), expected, method)


@pytest.mark.parametrize("seed", SEEDS[1:4])
def test_auto_after_any_earlier_calls(seed, usual_buffers):
    """The grid is large enough for `auto` to build a hierarchy, and then to use it."""
    random = np.random.default_rng(seed)
    graph = in_tenths("grid,rows=40,columns=40,directed=0", random)[1]
    some, others = random.permutation(graph.num_vertices).reshape(4, -1)[:2]
    ends, limit = {"sources": some, "targets": others}, 9.0
    questions = {
        "path": {"source": some[0], "target": others[0]},
        "paths": ends,
        "sssp": {"source": some[0], "limit": limit},
        "access": {"sources": some, "values": random.random(1600), "limit": limit},
        "diameter": {},
        **{name: {**ends, "limit": limit} for name in ("pairs", "table", "within", "nearest")},
        **{name: {"sources": some, "limit": limit} for name in ("closeness", "betweenness")},
    }
    first = {name: pg.registry.solve(name, afresh(graph), **own) for name, own in questions.items()}
    pg.closeness(graph, method="hierarchy")
    for name in random.permutation(list(questions)):
        question = problem_named(name)(graph, **questions[name])
        later = Call(question).solve()
        assert_agree(question, later, first[name], name)
        if name in ("path", "paths", "pairs", "table", "sssp"):
            assert np.array_equal(question.essence(later), question.essence(first[name])), name
    assert pg.closeness(graph).stats.method == "hierarchy"


@pytest.mark.parametrize("method", ["dijkstra", "hierarchy"])
@pytest.mark.parametrize("limit", [12, 21])
def test_a_limit_in_tenths_is_that_in_whole_numbers(method, limit, threads):
    whole, graph = in_tenths(SHAPES[0], np.random.default_rng(limit))
    table, everyone = table_of(whole), np.arange(graph.num_vertices)
    inside, asked = table <= limit, {"limit": limit / 10, "method": method}
    counts = inside.sum(axis=1)
    assert np.array_equal(pg.accessibility(graph, np.ones(len(table)), **asked), counts)
    assert np.array_equal(np.diff(pg.distances_within(graph, everyone, **asked).indptr), counts)
    assert np.array_equal(pg.closeness(graph, **asked).reached, counts - 1)
    nearest = pg.nearest_targets(graph, everyone, everyone, len(table), **asked)
    assert np.array_equal((nearest.targets >= 0).sum(axis=1), counts)
    expected = pg.betweenness(whole, limit=limit, method="igraph").scores
    np.testing.assert_allclose(pg.betweenness(graph, **asked).scores, expected, 1e-9)
    assert np.array_equal(pg.sssp(graph, 0, limit=limit / 10).distances < np.inf, inside[0])
    pairs = np.indices(table.shape).reshape(2, -1)
    assert np.array_equal(pg.pair_distances(graph, *pairs, **asked) < np.inf, inside.ravel())
    for dtype in (np.float32, np.float64):
        found = pg.distance_matrix(graph, everyone, dtype=dtype, **asked)
        assert np.array_equal(found < np.inf, inside)


@pytest.mark.parametrize("method", pg.registry.methods("access"))
@pytest.mark.parametrize("weights", [[0.2, 0.5, 0.1, 0.4], [0.5, 0.6, 0.1]])
def test_a_value_on_the_limit(weights, method):
    size = len(weights) + 1
    graph = pg.Graph.from_edges(range(size - 1), range(1, size), weights)
    asked = {"values": np.eye(size)[-1], "sources": [0], "method": method}
    assert pg.accessibility(graph, limit=1.2, **asked) == [1]
    assert pg.accessibility(graph, limit=1.2, decay="linear", **asked) == [0]
    assert pg.accessibility(graph, limit=1.2 - 1e-9, **asked) == [0]


@pytest.mark.parametrize("dtype", [int, float])
def test_whole_weights_meet_a_limit_exactly(dtype):
    graph = pg.Graph.from_edges([0], [1], np.array([10**12 + 1], dtype))
    assert pg.closeness(graph, limit=10**12).reached.tolist() == [0, 0]


def test_many_paths_have_scipys_distances(usual_buffers):
    graph, random = pg.generate("road,n=5000"), np.random.default_rng(0)
    graph = graph.with_weights(random.random(graph.num_edges))
    sources, targets = random.integers(0, graph.num_vertices, (2, 2000))
    paths = pg.shortest_paths(graph, sources, targets)
    expected = csgraph.dijkstra(graph.to_scipy(), indices=sources[:100])
    assert paths.stats.method == "dijkstra"
    assert np.array_equal(paths.distances[:100], expected[range(100), targets[:100]])

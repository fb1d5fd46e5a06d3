"""Negative weights, against SciPy's Bellman-Ford."""

from itertools import pairwise
from math import inf

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

import pasgal_ti as pg
from pasgal_ti.interop.csgraph import gains
from pasgal_ti.search.propagate import best_first
from pasgal_ti.search.sssp.problem import Sssp

from ..cases import METHODS_WITH_RULES, generated
from ..oracles import arc_lengths, graph_of


def with_potentials(graph, random, scale):
    """This makes weights negative, and leaves each cycle its weight."""
    tails, heads = graph.edges()
    potentials = random.integers(0, scale, graph.num_vertices)
    weights = (graph.edge_weights() + potentials[tails] - potentials[heads]).astype(float)
    return graph.with_weights(weights), potentials


def random_signed(random):
    size = int(random.integers(2, 40))
    ends = random.integers(0, size, (2, 2 * size))
    weights = random.integers(random.choice([-1, -3]), 9, 2 * size) / random.choice([1, 8])
    return pg.Graph.from_edges(*ends, weights, num_vertices=size, directed=random.random() < 0.9)


def matrix_of(graph):
    """SciPy is to see the loops too."""
    matrix, aside = graph.to_scipy().tolil(), graph._aside
    for vertex in aside.sources[aside.is_loop() & (aside.weights < 0)] if aside else ():
        matrix[vertex, vertex] = -1
    return matrix.tocsr()


@pytest.mark.kernels
@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_random_graphs(method, threads, buffers):
    random, outcomes = np.random.default_rng(threads), set()
    for turn in range(40):
        graph = random_signed(random)
        sources = random.integers(0, graph.num_vertices, 1 + turn % 3)
        limit = [None, 2, -1][turn % 3] if (graph.edge_weights() < 0).any() else None
        try:
            expected = csgraph.bellman_ford(matrix_of(graph), indices=sources).min(axis=0)
        except csgraph.NegativeCycleError:
            with pytest.raises(ValueError, match="negative cycle") as caught:
                pg.sssp(graph, sources, method=method)
            cycle = caught.value.cycle
            assert len(cycle) == 1 or arc_lengths(graph, cycle, np.roll(cycle, -1)).sum() < 0
            outcomes.add("cycle")
            continue
        outcomes.add("distances")
        result = pg.sssp(graph, sources, limit=limit, parents=True, method=method)
        expected[expected > (inf if limit is None else limit)] = inf
        np.testing.assert_array_equal(result.distances, expected)
        assert Sssp(graph, sources, True, limit).fault_in(result) is None
        for vertex, distance in enumerate(expected):
            path = result.path_to(vertex)
            assert (arc_lengths(graph, path[:-1], path[1:]).sum() if len(path) else inf) == distance
            assert result.nearest_source[vertex] == (path[0] if len(path) else -1)
    assert outcomes == {"cycle", "distances"}


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
@pytest.mark.parametrize("scale", [2**17, 2**30])
def test_potentials_leave_the_paths_as_they_are(method, scale, threads):
    plain = generated("road,n=3000")
    plain = pg.Graph.from_scipy(plain.to_scipy())
    graph, potentials = with_potentials(plain, np.random.default_rng(0), scale)
    expected = csgraph.dijkstra(plain.to_scipy(), indices=5) + potentials[5] - potentials
    np.testing.assert_array_equal(pg.sssp(graph, 5, method=method).distances, expected)
    route = pg.shortest_path(graph, 5, 2500)
    assert (
        route.distance
        == expected[2500]
        == arc_lengths(graph, route.path[:-1], route.path[1:]).sum()
    )


def hard_for_dijkstra(stages):
    """Each detour looks worse than the direct arc and then beats it, which doubles the visits."""
    arcs = []
    for stage in range(stages):
        first, gain = 2 * stage, 2.0 ** (stages - stage)
        arcs += [
            (first, first + 2, 0),
            (first, first + 1, 2 * gain),
            (first + 1, first + 2, -3 * gain),
        ]
    return arcs


def hard_for_a_queue(size):
    """Each step along a path improves a hub with many arcs."""
    arcs = [(a, b, -1.0) for a, b in pairwise(range(size))]
    arcs += [(vertex, size, 0.0) for vertex in range(size)]
    return arcs + [(size, size + 1 + leaf, 0.0) for leaf in range(size)]


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
@pytest.mark.parametrize("arcs", [hard_for_dijkstra(40), hard_for_a_queue(300)], ids=len)
@pytest.mark.parametrize("closed", [False, True])
def test_no_graph_takes_more_work_than_bellman_fords_bound(method, arcs, closed, threads):
    # Arcs back to the source make one strong component, which no order can help.
    arcs = arcs + [(head, 0, 2.0**45) for _, head, _ in arcs] * closed
    graph = pg.Graph.from_edges(*zip(*arcs, strict=True))
    result = pg.sssp(graph, 0, method=method)
    np.testing.assert_array_equal(
        result.distances, csgraph.bellman_ford(graph.to_scipy(), indices=0)
    )
    assert result.stats.work <= graph.num_vertices * graph.num_edges


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_cycles_are_named_only_where_they_are_reached(method):
    graph = pg.Graph.from_table(
        {"source": [*"abcdx"], "target": [*"bcdba"], "weight": [1, 2, -6, 1, 1]}
    )
    with pytest.raises(ValueError, match="negative cycle b -> c -> d -> b, which weighs -3"):
        pg.sssp(graph, graph.index("a"), limit=0, method=method)
    for text, words in (("0>1:1, 1>1:-1", "1 -> 1"), ("0-1:1e30, 1-2:-1", "1 -> 2 -> 1")):
        with pytest.raises(ValueError, match=f"negative cycle {words},"):
            pg.sssp(graph_of(text), 0, method=method)
    for text in ("0>1:1, 2>2:-1, 3>0:0", "0-1:1, 2-3:-1", "0>1:1, 2>3:-1, 3>2:-1, 1>2:inf"):
        assert pg.sssp(graph_of(text), 0, method=method).distances.tolist() == [0, 1, inf, inf]


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_rounding_makes_no_negative_cycle(method):
    random = np.random.default_rng(0)
    for size in (3, 4, 7, 60) * 10:
        # Differences of heights in tenths add up to zero round every cycle.
        heights = random.integers(0, 999, size)
        tails = np.append(np.arange(size - 1), random.integers(1, size, size))
        heads = np.append(np.arange(1, size), random.integers(1, size, size))
        graph = pg.Graph.from_edges(tails, heads, (heights[heads] - heights[tails]) / 10)
        result = pg.sssp(graph, 0, parents=True, method=method)
        np.testing.assert_allclose(result.distances, (heights - heights[0]) / 10, 0, 1e-10)
        assert Sssp(graph, 0, True).fault_in(result) is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0>1:-inf", "the weight -inf"),
        ("0>1:-1e308, 1>2:-1e308", "less than a float64"),
        ("0>1:-1e308, 1>0:-1e308", "negative cycle|less than a float64"),
        (f"0>1:{-(2**53)}, 1>2:-1", r"2\^53"),
    ],
)
def test_sums_that_a_double_cannot_hold(text, words):
    with pytest.raises(ValueError, match=words):
        pg.sssp(graph_of(text), 0)


def test_other_searches_refuse_them():
    graph = graph_of("0>1:1, 1>2:-4")
    with pytest.raises(ValueError, match="1 -> 2 has the negative weight -4; only sssp"):
        pg.distance_matrix(graph, [0])
    with pytest.raises(ValueError, match="negative weight"):
        pg.shortest_path(graph, 0, 2, method="hierarchy")


@pytest.mark.parametrize("name", ["bellman_ford", "johnson", "shortest_path"])
def test_csgraph_answers_and_raises_as_scipy_does(name, monkeypatch):
    monkeypatch.setattr(gains, "HANDS_OVER", False)
    random, theirs, outcomes = np.random.default_rng(1), getattr(csgraph, name), set()
    for turn in range(40):
        graph = random_signed(random)
        matrix = matrix_of(graph)
        asked = {"directed": graph.directed, "indices": [0, [1, 0]][turn % 2]}
        try:
            expected = theirs(matrix, **asked)
        except csgraph.NegativeCycleError:
            with pytest.raises(csgraph.NegativeCycleError, match="the sources reach"):
                getattr(pg.csgraph, name)(matrix, **asked)
            outcomes.add("cycle")
            continue
        found, parents = getattr(pg.csgraph, name)(matrix, return_predecessors=True, **asked)
        np.testing.assert_array_equal(found, expected)
        for row, tails in zip(np.atleast_2d(found), np.atleast_2d(parents), strict=True):
            heads = np.flatnonzero(tails >= 0)
            assert len(heads) == np.isfinite(row).sum() - 1
            steps = arc_lengths(graph, tails[heads], heads)
            np.testing.assert_array_equal(row[tails[heads]] + steps, row[heads])
        outcomes.add("distances")
    assert outcomes == {"cycle", "distances"}


@pytest.mark.parametrize("method", ["delta", "sequential"])
def test_a_slope_searched_from_all_its_vertices_takes_linear_work(method):
    size = 5000
    ids = np.random.default_rng(0).permutation(size)
    tails, heads = np.append(ids[:-1], ids[1:]), np.append(ids[1:], ids[:-1])
    graph = pg.Graph.from_edges(tails, heads, np.repeat([-1.0, 2.0], size - 1))
    result = pg.sssp(graph, ids, method=method)
    np.testing.assert_array_equal(result.distances[ids], -np.arange(size))
    assert result.stats.work < 60 * graph.num_edges


@pytest.mark.parametrize(("directed", "end"), [(False, 2), (True, 1)])
def test_bellman_ford_reaches_no_cycle_over_a_weight_of_inf(directed, end, monkeypatch):
    monkeypatch.setattr(gains, "HANDS_OVER", False)
    matrix = csr_array(([inf, -1], ([0, 1], [1, end])), shape=(3, 3))
    assert pg.csgraph.bellman_ford(matrix, directed, 0).tolist() == [0, inf, inf]


def test_the_correction_alone_finds_distances_and_cycles(buffers, monkeypatch):
    monkeypatch.setattr(best_first, "PASSES", 0)
    random, outcomes = np.random.default_rng(2), set()
    for _ in range(200):
        graph = random_signed(random)
        try:
            expected = csgraph.bellman_ford(matrix_of(graph), indices=0)
        except csgraph.NegativeCycleError:
            with pytest.raises(ValueError, match="negative cycle"):
                pg.sssp(graph, 0)
            outcomes.add("cycle")
        else:
            np.testing.assert_array_equal(pg.sssp(graph, 0).distances, expected)
            outcomes.add("distances")
    assert outcomes == {"cycle", "distances"}

"""Huge weights and path counts, samples, and repeated vertices."""

from contextlib import suppress

import networkx as nx
import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.registry.catalogue import problem_named

from ..oracles import graph_of, table_of


@pytest.mark.parametrize("problem", ["betweenness", "closeness", "access", "diameter"])
def test_integer_sums_that_a_double_cannot_tell_apart(problem):
    weights = np.array([2**52, 2**52 + 1, 2**52, 2**52])
    graph = pg.Graph.from_edges([0, 1, 0, 2], [1, 3, 2, 3], weights)
    arguments = {"values": np.ones(4), "limit": 2**54} if problem == "access" else {}
    for method in ["auto", *pg.registry.methods(problem)]:
        with pytest.raises(ValueError, match=r"2\^53.*as floats|hops|exactly, and so"):
            pg.registry.solve(problem, graph, method, **arguments)
    floats = graph.with_weights(graph.edge_weights().astype(float))
    assert pg.registry.solve(problem, floats, **arguments) is not None


def test_a_huge_integer_weight_that_no_path_takes():
    graph = pg.Graph.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 2**60])
    assert pg.betweenness(graph).scores.tolist() == [0, 1, 0]
    assert pg.accessibility(graph, np.ones(3), np.inf).tolist() == [3, 2, 1]


@pytest.mark.parametrize("method", ["auto", *pg.registry.methods("diameter")])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_diameter_where_sums_overflow(method, directed):
    for weights, value in ([1e308, 1e308, 1.5e308, 1], 1.5e308), ([1e100] * 4, 4e100):
        graph = pg.Graph.from_edges(range(4), range(1, 5), weights, directed=directed)
        try:
            assert pg.diameter(graph, method=method).value == value
        except UnsuitedError:
            assert method in ("igraph", "networkit")


@pytest.mark.parametrize("method", ["igraph", "rustworkx"])
@pytest.mark.parametrize("depth", [649, 700])
def test_peers_whose_path_counts_overflow(method, depth):
    pytest.importorskip(method)
    layers, (i, j) = 3 * np.arange(depth - 1)[:, None], np.indices((3, 3)).reshape(2, -1)
    graph = pg.Graph.from_edges((layers + i).ravel(), (layers + 3 + j).ravel())
    with pytest.raises(UnsuitedError, match="overflow"):
        pg.betweenness(graph, method=method)


@pytest.mark.parametrize("method", pg.registry.methods("closeness"))
def test_closeness_with_a_weight_of_zero(method):
    with suppress(UnsuitedError):
        result = pg.closeness(pg.Graph.from_edges([0, 1], [1, 2], [2, 0]), method=method)
        assert result.total.tolist() == [4, 0, 0]


@pytest.mark.parametrize("samples", [1, 2, 4])
def test_a_normalized_sample_of_a_star(samples):
    star = pg.Graph.from_networkx(nx.star_graph(4))
    centre = {
        pg.betweenness(star, samples=samples, seed=seed, normalized=True).scores[0].round(12)
        for seed in range(12)
    }
    assert centre - {0} == {1}
    assert samples == 1 or 0 not in centre  # The centre alone tells nothing of itself.


def test_vertices_that_are_listed_twice():
    graph = pg.Graph.from_edges([0, 1], [1, 2])
    for k, expected in ((1, [1]), (2, [1, 1]), (5, [1, 1, 2, 2, -1])):
        found = pg.nearest_targets(graph, [0, 0], [2, 1, 2, 1], k)
        assert found.targets.tolist() == [expected] * 2
        assert problem_named("nearest")(graph, [0, 0], [2, 1, 2, 1], k=k).fault_in(found) is None
    with pytest.raises(ValueError, match="sources list 0 more than once"):
        pg.betweenness(graph, sources=[0, 0])


@pytest.mark.parametrize("method", ["dijkstra", "hierarchy"])
@pytest.mark.parametrize("k", [1, 2, 77, 100_000])
def test_many_nearest_targets_on_a_star(k, method, usual_buffers):
    """Weights fall along the row, so each target displaces all that came before it."""
    leaves = np.arange(1, max(k, 200) + 1)
    weights = leaves[::-1] // 2
    star = pg.Graph.from_edges(np.zeros_like(leaves), leaves, weights)
    found = pg.nearest_targets(star, [0], leaves, k, method=method)
    best = np.argsort(weights, kind="stable")[:k]
    assert np.array_equal(found.targets[0], leaves[best])
    assert np.array_equal(found.distances[0], weights[best])


@pytest.mark.parametrize("problem", ["betweenness", "closeness", "diameter"])
def test_igraph_with_tiny_weights(problem):
    graph = pg.Graph.from_edges([0, 1], [1, 2], [1e-13, 2e-13])
    with pytest.raises(UnsuitedError, match="scale them up"):
        pg.registry.solve(problem, graph, "igraph")
    scaled = graph.with_weights(graph.edge_weights() * 1e13)
    assert pg.registry.solve(problem, scaled, "igraph").stats.method == "igraph"


@pytest.mark.kernels
@pytest.mark.parametrize("problem", ["bfs", "sssp"])
def test_the_lowest_source_wins_a_tie(problem, threads):
    graph = pg.generate("grid,rows=60,columns=60,shuffle=1,weights=none")
    sources = np.sort(np.random.default_rng(0).choice(3600, 40, replace=False))
    result = pg.registry.solve(problem, graph, source=sources[::-1], parents=True)
    assert np.array_equal(result.nearest_source, sources[table_of(graph, sources).argmin(axis=0)])


def test_a_source_is_its_own_nearest():
    result = pg.sssp(graph_of("0>1:0, 1>2:1, 0>3:2, 2>3:1"), [0, 1], parents=True)
    assert result.nearest_source.tolist() == [0, 1, 1, 0]
    assert result.path_to(2).tolist() == [1, 2]

"""Forests, orders and edge components against NetworkX and brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.connectivity.edge_components.verifier import components_by_search
from pasgal_ti.registry.catalogue import problem_named

from ..cases import random_graph
from ..oracles import by_first, graph_of, open_matrix

pytestmark = pytest.mark.kernels
WEIGHTS = [
    [0, 1, 2],
    [-0.0, 0.0, -1.5, 2, np.inf, -np.inf, 5e-324],
    [-(2**63), 2**63 - 1, 2**53 + 1, 2**53],
    [-(2**31), 2**31 - 1],
]


@pytest.mark.parametrize("maximum", [False, True])
@pytest.mark.parametrize("kind", [np.int32, np.int64, np.float64])
def test_light_edges_first_give_kruskals_forest(kind, maximum, threads):
    dense, random = pg.generate("rmat,scale=11,directed=0"), np.random.default_rng(0)
    weights = random.integers(-20, 20, dense.num_edges).astype(kind) * (2**40, 1)[kind is np.int32]
    graph = pg.Graph.from_edges(*dense.edges(), weights, directed=False)
    ours, theirs = (
        pg.spanning_forest(graph, maximum=maximum, method=name)
        for name in ("boruvka", "sequential")
    )
    np.testing.assert_array_equal(ours.edges, theirs.edges)


@pytest.mark.parametrize("method", pg.registry.methods("forest"))
@pytest.mark.parametrize("maximum", [False, True])
def test_spanning_forest(method, maximum, threads, buffers):
    random = np.random.default_rng(threads)
    for i in range(20):
        graph = random_graph(random)
        if i % 2:
            graph = graph.with_weights(random.choice(WEIGHTS[i // 2 % 4], graph.num_edges))
        # tests/graph/test_multigraphs.py has the parallel edges.
        view = graph.to_undirected()
        view = graph = pg.Graph.from_edges(*view.edges(), view.edge_weights(), directed=False)
        sets = nx.utils.UnionFind()
        weights = view.edge_weights().tolist() if view.weighted else [1] * view.num_edges
        edges, expected = zip(weights, *(side.tolist() for side in view.edges()), strict=True), {}
        for weight, u, v in sorted(edges, key=lambda edge: -edge[0] if maximum else edge[0]):
            if sets[u] != sets[v] and weight < np.inf:
                sets.union(u, v)
                expected[u, v] = weight
        forest = pg.spanning_forest(graph, maximum=maximum, method=method)
        assert list(map(tuple, forest.edges.tolist())) == sorted(expected)
        assert forest.weight == pytest.approx(sum(expected.values()), nan_ok=True)
        assert np.array_equal(np.column_stack(forest.graph.edges()), forest.edges)


@pytest.mark.parametrize("method", pg.registry.methods("toposort"))
def test_topological_order(method, threads, buffers):
    random = np.random.default_rng(threads)
    for _ in range(15):
        graph = pg.condensation(random_graph(random))
        result = pg.topological_order(graph, method=method)
        generations = list(map(sorted, nx.topological_generations(graph.to_networkx())))
        assert result.order.tolist() == [v for generation in generations for v in generation]
        assert np.bincount(result.levels).tolist() == list(map(len, generations))
    with pytest.raises(ValueError, match=r"cycle 1 -> 2 -> 3 -> 1$"):
        pg.topological_order(graph_of("0>1, 1>2, 2>3, 3>1, 3>4"), method=method)


def test_ordering_a_path_is_linear(usual_buffers):
    stats = pg.topological_order(pg.generate("path,n=1000000"), method="vgc").stats
    assert stats.visits == 1_000_000
    assert stats.rounds < 1000


@pytest.mark.parametrize("method", pg.registry.methods("condensation"))
def test_condensation(method, threads):
    random = np.random.default_rng(threads)
    for graph in (graph for _ in range(15) if (graph := random_graph(random)).directed):
        labels = pg.scc(graph).labels
        groups = [set(np.flatnonzero(labels == label)) for label in range(labels.max() + 1)]
        expected = nx.condensation(nx.DiGraph(open_matrix(graph)), groups)
        found = pg.condensation(graph, method=method).to_networkx()
        assert (len(found), set(found.edges)) == (len(expected), set(expected.edges))


def pieces(size, edges):
    sets = nx.utils.UnionFind(range(size))
    for edge in edges:
        sets.union(*edge)
    return by_first(sets[v] for v in range(size))


def test_edge_components_of_all_small_graphs():
    """One graph holds every graph of up to six vertices, so that there is a single call."""
    atlas = [G for G in nx.graph_atlas_g() if 0 < len(G) <= 6]
    expected, cuts, first = {2: [], 3: []}, set(), 0
    for G in atlas:
        edges, whole = set(G.edges), pieces(len(G), G.edges)
        without = {
            gone: pieces(len(G), edges - set(gone))
            for count in (0, 1, 2)
            for gone in combinations(sorted(edges), count)
        }
        for k, names in expected.items():
            names += [
                (first, *own)
                for own in zip(*(p for gone, p in without.items() if len(gone) < k), strict=True)
            ]
        for gone, left in without.items():
            if len(gone) == 2 and left != whole and without[gone[:1]] == whole == without[gone[1:]]:
                cuts.add(tuple((u + first, v + first) for u, v in gone))
        first += len(G)
    graph = pg.Graph.from_networkx(nx.disjoint_union_all(atlas))
    for k, names in expected.items():
        result = pg.edge_components(graph, k)
        assert result.labels.tolist() == by_first(names) == components_by_search(graph, k).tolist()
    edges, classes = (
        list(zip(*(side.tolist() for side in graph.edges()), strict=True)),
        result.cut_classes,
    )
    groups = ([edges[i] for i in np.flatnonzero(classes == c)] for c in range(classes.max() + 1))
    assert {pair for group in groups for pair in combinations(group, 2)} == cuts
    assert classes[classes >= 0].tolist() == by_first(classes[classes >= 0].tolist())


@pytest.mark.parametrize("k", [1, 2, 3])
def test_edge_components(k, threads, buffers):
    random = np.random.default_rng(threads)
    for i in range(25):
        graph = random_graph(random, 40 if i < 4 else 2000)
        if i < 4:  # NetworkX takes only simple graphs here.
            graph = pg.Graph.from_edges(*graph.edges(), num_vertices=graph.num_vertices)
        result = pg.edge_components(graph, k)
        assert problem_named("edge-components")(graph, k).fault_in(result) is None
        if i < 4:
            groups = nx.k_edge_components(graph.to_undirected().to_networkx(), k)
            named = {v: min(group) for group in groups for v in group}
            assert result.labels.tolist() == by_first(named[v] for v in range(graph.num_vertices))
    with pytest.raises(ValueError, match="1, 2 or 3"):
        pg.edge_components(graph, 4)


@pytest.mark.parametrize("size", [0, 1, 3])
def test_graphs_without_edges(size):
    graph = pg.Graph.from_edges([], [], np.empty(0), num_vertices=size)
    for problem in ("closeness", "betweenness"):
        for method in ("auto", "dijkstra", "hierarchy"):
            assert pg.registry.solve(problem, graph, method).scores.tolist() == [0] * size
            assert not pg.registry.solve(problem, graph, method, sources=[]).scores.any()
    assert pg.diameter(graph).value == pg.spanning_forest(graph).weight == 0
    assert (
        pg.spanning_forest(graph).graph.num_vertices == pg.condensation(graph).num_vertices == size
    )
    assert pg.topological_order(graph).order.tolist() == list(range(size))
    assert pg.edge_components(graph, 3).count == size
    assert pg.edge_components(graph, 3).cut_classes.tolist() == []

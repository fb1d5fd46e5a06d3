"""Closeness, betweenness and the diameter against NetworkX, igraph and closed forms."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.centrality.betweenness.problem import Betweenness
from pasgal_ti.graph.unsuited import UnsuitedError
from tests.cases import random_graph
from tests.oracles import graph_of, open_matrix, table_of

OURS = {
    "closeness": ["auto", "dijkstra", "hierarchy", "bitwise"],
    "betweenness": ["auto", "dijkstra", "hierarchy", "bfs"],
}


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=0)


def small_graphs(seed, count, least=1, most=45):
    """With many ties, and with weights in turn whole, halves and absent."""
    random = np.random.default_rng(seed)
    for i in range(count):
        graph = random_graph(random, most)
        weights = random.integers(least, 4, graph.num_edges)
        yield graph.with_weights([weights, weights / 2, None][i % 3])


def solved(problem, graph, method, **keywords):
    try:
        return pg.registry.solve(problem, graph, method, **keywords)
    except UnsuitedError:
        assert method not in ("auto", "dijkstra", "hierarchy", "bounds", "all")
        return None


@pytest.mark.parametrize("method", ["auto", *pg.registry.methods("closeness")])
def test_closeness(method, threads):
    for graph in small_graphs(threads, 9, least=0 if method in OURS["closeness"] else 1):
        if not (result := solved("closeness", graph, method)):
            continue
        G, table = graph.reverse().to_networkx(), table_of(graph)
        close(result.scores, list(nx.closeness_centrality(G, distance="weight").values()))
        harmonic = nx.harmonic_centrality(G, distance="weight")
        close(result.harmonic, [harmonic[v] for v in G])
        close(result.eccentricity, table.max(axis=1, where=table < np.inf, initial=0))
        near = solved("closeness", graph, method, sources=[1, 0, 1], limit=2)
        close(near.reached, (table[[1, 0, 1]] <= 2).sum(axis=1) - 1)
        close(near.total, table.sum(axis=1, where=table <= 2)[[1, 0, 1]])


@pytest.mark.parametrize("spec", ["rmat,scale=10", "road,n=1500,weights=wide", "star,n=700"])
@pytest.mark.parametrize("method", OURS["closeness"])
@pytest.mark.kernels
def test_closeness_of_more_sources_than_lanes(spec, method, threads):
    graph, weighted = pg.generate(spec), method != "bitwise"
    table = table_of(graph if weighted else graph.with_weights(None))
    with ThreadPoolExecutor(2) as pool:
        result = pg.closeness(
            graph, weighted=weighted, method=method, executor=pool if threads == 2 else None
        )
    close(result.total, table.sum(axis=1, where=table < np.inf))


@pytest.mark.parametrize("method", ["auto", *pg.registry.methods("betweenness")])
def test_betweenness(method, threads):
    for graph in small_graphs(threads, 9):
        normalized, G = bool(graph.num_edges % 2), graph.to_networkx()
        if not (result := solved("betweenness", graph, method, normalized=normalized)):
            continue
        close(
            result.scores, list(nx.betweenness_centrality(G, None, normalized, "weight").values())
        )
        by_edge = nx.edge_betweenness_centrality(G, None, normalized, "weight")
        close(result.edge_scores, [by_edge[edge] for edge in zip(*graph.edges(), strict=True)])


@pytest.mark.parametrize("method", OURS["betweenness"])
@pytest.mark.parametrize("keywords", [{"limit": 2}, {"limit": 0.6}, {"sources": [1, 0]}, {}])
@pytest.mark.kernels
def test_betweenness_in_part_and_with_rounded_ties(method, keywords, threads):
    for graph in small_graphs(threads, 6, most=200):
        if graph.weighted and not keywords:
            graph = graph.with_weights(graph.edge_weights() / 10)
        with ThreadPoolExecutor(2) as pool:
            result = solved("betweenness", graph, method, executor=pool, **keywords)
        if result:
            expected = pg.betweenness(graph, method="igraph", **keywords)
            close(result.scores, expected.scores)
            close(result.edge_scores, expected.edge_scores)


@pytest.mark.parametrize("method", OURS["betweenness"][1:])
@pytest.mark.kernels
def test_path_counts_beyond_a_double(method):
    """Layers of 4 have 2^1398 shortest paths, and a path beside them has one."""
    depth, (i, j) = 700, np.indices((4, 4)).reshape(2, -1)
    layers = 1 + 4 * np.arange(depth - 1)[:, None]
    side = np.arange(depth) + 1 + 4 * depth
    tails = np.concatenate([[0] * 5, (layers + i).ravel(), side[:-1]])
    heads = np.concatenate([[1, 2, 3, 4, side[0]], (layers + 4 + j).ravel(), side[1:]])
    scores = pg.betweenness(pg.Graph.from_edges(tails, heads), sources=[0], method=method).scores
    beyond = np.arange(depth)[::-1]
    close(scores[1:], np.concatenate([np.repeat(beyond, 4), beyond]))


def test_the_verifier_allows_for_ties_that_add_up():
    """In a chain of diamonds, each has one side that is longer by nearly all that a tie allows."""
    steps = np.arange(600)
    top = 3 * steps
    tails = np.concatenate([top, top, top + 1, top + 2])
    heads = np.concatenate([top + 1, top + 2, top + 3, top + 3])
    weights = np.append(np.full(3 * len(steps), 0.5), 0.5 + 1.9e-10 * (steps + 1))
    graph = pg.Graph.from_edges(tails, heads, weights)
    result = pg.betweenness(graph, sources=[0], method="dijkstra")
    close(result.scores[top + 1], result.scores[top + 2])
    assert Betweenness(graph, [0]).fault_in(result) is None


def test_demand_that_would_overflow_is_refused():
    graph, huge = pg.Graph.from_edges([0, 1], [1, 2]), np.full(3, 1e200)
    with pytest.raises(ValueError, match="could overflow"):
        pg.betweenness(graph, source_weights=huge, target_weights=huge)


def test_a_large_grid_from_its_corner(usual_buffers):
    side = 1000
    graph = pg.generate(f"grid,rows={side},columns={side},directed=0,weights=none")
    scores = 2 * pg.betweenness(graph, sources=[0]).scores.reshape(side, side)
    level = np.add.outer(np.arange(side), np.arange(side)).ravel()
    beyond = side**2 - np.cumsum(np.bincount(level))
    close(np.bincount(level, scores.ravel())[1:], beyond[1:])
    close(scores, scores.T)
    a, b = np.arange(side)[:, None], np.arange(1, side)
    close(scores[0, 1], (b / (a + b)).sum() - 1)  # the share of paths that start along the row


def test_samples_are_seeded_and_scaled_up():
    cycle = pg.generate("cycle,n=60,weights=none")
    exact, some = pg.betweenness(cycle), pg.betweenness(cycle, samples=7, seed=3)
    close(some.scores.sum(), exact.scores.sum())
    close(pg.betweenness(cycle, samples=7, seed=3).scores, some.scores)
    assert not np.allclose(pg.betweenness(cycle, samples=7, seed=4).scores, some.scores)
    close(pg.betweenness(cycle, samples=99).scores, exact.scores)


def test_weights_of_zero_or_as_good():
    with pytest.raises(ValueError, match="edge 1 -> 2 has the weight 0"):
        pg.betweenness(pg.Graph.from_edges([0, 1], [1, 2], [1, 0]))
    with pytest.raises(ValueError, match="edge 1 -> 2 weighs 1e-20"):
        pg.betweenness(pg.Graph.from_edges([0, 1], [1, 2], [1, 1e-20]))
    assert pg.betweenness(pg.Graph.from_edges([0, 1], [1, 2], [1e4, 1e-9])).scores[1] == 1


@pytest.mark.parametrize("method", pg.registry.methods("diameter"))
def test_diameter(method, threads):
    random = np.random.default_rng(threads)
    shapes = ["cycle,n=300", "rec,rows=9,columns=30", "dag,n=200", "knn,n=600,k=3", "road,n=900"]
    drawn = (random_graph(random, 300) for _ in range(24 if method == "bounds" else 4))
    for graph in (*drawn, *map(pg.generate, shapes), graph_of("", 3)):
        for weighted in (True, False):
            if result := solved("diameter", graph, method, weighted=weighted):
                table = csgraph.dijkstra(open_matrix(graph), unweighted=not weighted)
                close([result.value, table[result.ends]], table[table < np.inf].max())


def test_the_diameter_of_roads_takes_few_searches(monkeypatch):
    from pasgal_ti.centrality.diameter import bounds

    row, sources = bounds.row_from, []
    monkeypatch.setattr(
        bounds, "row_from", lambda g, source: sources.append(source) or row(g, source)
    )
    pg.diameter(pg.generate("road,n=20000,directed=0"))
    assert 2 < len(sources) < 80


def test_porto_alegre(data, usual_buffers):
    graph = pg.read(data / "graphs" / "porto-alegre.gr.gz")
    graph, sources = graph.with_weights(graph.edge_weights() + 1), range(0, graph.num_vertices, 150)
    for problem, methods in OURS.items():
        expected = pg.registry.solve(problem, graph, "igraph", sources=sources)
        for method in methods[1:3]:
            close(
                pg.registry.solve(problem, graph, method, sources=sources).scores, expected.scores
            )


def traffic(graph, people, jobs, limit):
    """The flows through vertices and along edges, from a list of all shortest paths."""
    G, table = graph.to_networkx(), table_of(graph)
    through, along = np.zeros(graph.num_vertices), dict.fromkeys(G.to_directed().edges, 0.0)
    for source, target in np.argwhere((table > 0) & (table <= limit)).tolist():
        paths = list(nx.all_shortest_paths(G, source, target, "weight"))
        share = people[source] * jobs[target] / len(paths) / (1 if graph.directed else 2)
        for path in paths:
            through[path[1:-1]] += share
            for arc in nx.utils.pairwise(path):
                along[arc] += share
    edges = list(zip(*graph.edges(), strict=True))
    return through, [along[u, v] + (0 if graph.directed else along[v, u]) for u, v in edges]


@pytest.mark.parametrize("method", ["auto", *pg.registry.methods("betweenness")])
@pytest.mark.kernels
def test_betweenness_with_people_and_jobs(method, threads):
    random, answered = np.random.default_rng(threads), 0
    for graph in small_graphs(threads, 6, most=30):
        people, jobs = random.integers(0, 4, (2, graph.num_vertices)) / 2
        limit = random.choice([3, 1000])
        demand = {"source_weights": people, "target_weights": jobs}
        if result := solved("betweenness", graph, method, limit=limit, **demand):
            through, along = traffic(graph, people, jobs, limit)
            close(result.scores, through)
            close(result.edge_scores, along)
            answered += 1
    assert bool(answered) == (method not in ("igraph", "networkit", "rustworkx"))


@pytest.mark.parametrize("method", OURS["betweenness"])
@pytest.mark.parametrize("directed", [True, False])
def test_demand_on_many_sources_and_an_executor(method, directed):
    """Scores are linear in the source weights, so two groups of sources give them all."""
    graph = pg.generate("road", n=600, directed=directed, weights="none")
    is_large = np.arange(graph.num_vertices) % 3 == 0
    small, large = (
        pg.betweenness(graph, sources=np.flatnonzero(group), method="igraph").edge_scores
        for group in (~is_large, is_large)
    )
    with ThreadPoolExecutor(2) as pool:
        found = pg.betweenness(graph, source_weights=1 + 4 * is_large, method=method, executor=pool)
    close(found.edge_scores, small + 5 * large)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([1, 2], "for each of 3 vertices"),
        ([1, -2, 3], "not negative, but 1 has -2"),
        ([1, 2, np.nan], "finite"),
        (["a", "b", "c"], "must be numbers"),
    ],
)
def test_bad_demand_is_refused(weights, cause):
    with pytest.raises((ValueError, TypeError), match=f"target_weights .*{cause}"):
        pg.betweenness(pg.Graph.from_edges([0, 1], [1, 2]), target_weights=weights)

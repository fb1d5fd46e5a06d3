"""Betweenness by the method `hierarchy` against igraph's, and which sources it leaves to others."""

import numpy as np
import pytest
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.centrality.betweenness.demand import Demand
from pasgal_ti.centrality.betweenness.on_shortcuts import on_shortcuts

pytestmark = pytest.mark.kernels

WEIGHTS = {
    "whole": lambda random, count: random.integers(1, 1000, count),
    "ties": lambda random, count: random.integers(1, 3, count),
    "hops": lambda random, count: None,
    "past 32 bits": lambda random, count: random.integers(1, 4, count) << 27,
    "tenths": lambda random, count: random.integers(1, 4, count) / 10,
    "floats": lambda random, count: random.random(count) + 0.01,
    "closed": lambda random, count: random.choice([1, 2, 2, 3, 3, np.inf], count),
}


def agrees_with_igraph(graph, **keywords):
    """With no absolute tolerance, a score of zero must be exactly zero."""
    result = pg.betweenness(graph, method="hierarchy", **keywords)
    expected = pg.betweenness(graph, method="igraph", **keywords)
    np.testing.assert_allclose(result.scores, expected.scores, rtol=1e-9, atol=0)
    np.testing.assert_allclose(result.edge_scores, expected.edge_scores, rtol=1e-9, atol=0)


def edge_scores_by_the_rule(graph):
    """Brandes's algorithm on the arcs that tie with SciPy's distances, for all sources at once."""
    (tails, heads), weights = graph.edges(), graph.edge_weights()
    distances = csgraph.dijkstra(graph.to_scipy())
    near, far = distances[:, tails], distances[:, heads]
    scores = np.zeros(len(tails))
    for source, is_tight in enumerate((near + weights <= far * (1 + 2e-10)) & (near < np.inf)):
        arcs = np.flatnonzero(is_tight)
        arcs = arcs[np.argsort(near[source, arcs])]
        paths, onward = np.zeros((2, graph.num_vertices))
        paths[source] = 1
        for arc in arcs:
            paths[heads[arc]] += paths[tails[arc]]
        for arc in arcs[::-1]:
            flow = paths[tails[arc]] / paths[heads[arc]] * (1 + onward[heads[arc]])
            onward[tails[arc]] += flow
            scores[arc] += flow
    return scores


def left_over(graph):
    everyone = np.arange(graph.num_vertices, dtype=np.int32)
    return on_shortcuts(graph.with_hierarchy(), everyone, None, Demand()).left


def road(kind, directed):
    graph = pg.generate("road", n=500, directed=directed)
    return graph.with_weights(WEIGHTS[kind](np.random.default_rng(0), graph.num_edges))


@pytest.mark.parametrize("kind", sorted(WEIGHTS.keys() - {"closed"}))
@pytest.mark.parametrize("directed", [True, False])
def test_all_sources_some_and_within_a_limit(kind, directed, threads):
    graph = road(kind, directed)
    assert not len(left_over(graph))
    agrees_with_igraph(graph)
    agrees_with_igraph(graph, sources=np.arange(0, graph.num_vertices, 7))
    distances = pg.sssp(graph, 250).distances
    agrees_with_igraph(graph, limit=float(np.sort(distances)[100]))


@pytest.mark.parametrize("directed", [True, False])
def test_closed_edges_carry_nothing(directed):
    graph = road("closed", directed)
    result, is_open = pg.betweenness(graph, method="hierarchy"), graph.edge_weights() < np.inf
    parts = (part[is_open] for part in (*graph.edges(), graph.edge_weights()))
    rest = pg.Graph.from_edges(*parts, directed=directed, num_vertices=graph.num_vertices)
    expected = pg.betweenness(rest, method="igraph")
    np.testing.assert_allclose(result.edge_scores[is_open], expected.edge_scores, 1e-9, 0)
    assert not result.edge_scores[~is_open].any()


def test_symmetric_pairs_are_counted_once(usual_buffers):
    """The same holds for a directed graph whose arcs all have an equal reverse."""
    graph = pg.Graph.from_scipy(road("ties", directed=False).to_scipy())
    agrees_with_igraph(graph)
    everyone = pg.betweenness(graph, method="hierarchy").stats.visits
    all_but_one = pg.betweenness(graph, sources=range(1, graph.num_vertices), method="hierarchy")
    assert everyone < 0.6 * all_but_one.stats.visits


@pytest.mark.parametrize("tail", [1, 30, 1e4])
@pytest.mark.parametrize("gap", [1e-12, 3e-10, 1e-8, 1e-5])
def test_a_gap_is_a_tie_from_far_away_and_not_from_near_by(tail, gap):
    """A diamond 1, 2, 3, 4 with unequal sides has a long edge at each end."""
    weights = [tail, 1, 1 + gap, 1, 1, tail]
    graph = pg.Graph.from_edges([0, 1, 1, 2, 3, 4], [1, 2, 3, 4, 4, 5], weights, directed=False)
    agrees_with_igraph(graph)


def test_only_the_sources_that_meet_near_ties_are_left_over(threads):
    """Among chains of near ties igraph's answer depends on its heap, so the rule is spelled out."""
    graph = road("tenths", directed=True)
    noise = 1e-8 * np.random.default_rng(1).random(graph.num_edges)
    graph = graph.with_weights(graph.edge_weights() + noise)
    assert 0 < len(left_over(graph)) < graph.num_vertices
    result = pg.betweenness(graph, method="hierarchy")
    np.testing.assert_allclose(result.edge_scores, edge_scores_by_the_rule(graph), 1e-9, 0)


@pytest.mark.parametrize("directed", [True, False])
def test_only_the_sources_with_too_many_paths_are_left_over(directed, threads):
    """A chain of 700 diamonds has 2^700 paths between its ends, which a double still holds."""
    tops = 3 * np.arange(700)
    tails = np.concatenate([tops, tops, tops + 1, tops + 2])
    heads = np.concatenate([tops + 1, tops + 2, tops + 3, tops + 3])
    graph = pg.Graph.from_edges(tails, heads, directed=directed)
    assert 0 < len(left_over(graph)) < graph.num_vertices / 4
    agrees_with_igraph(graph)

"""`propagate` against Bellman-Ford in plain Python, and against other libraries' answers."""

import math
import pickle
from math import inf

import networkx as nx
import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.runtime import meter

from ..cases import METHODS_WITH_RULES, generated
from ..oracles import graph_of, table_of


def added(value, weight):
    return value + weight


def narrower(width, capacity):
    return min(width, capacity)


def arrival(time, minutes, every):
    return math.ceil(time / every) * every + minutes


def mixed(value, weight):
    """One compiled rule that does several jobs, by a number of its module."""
    if JOB == 0:
        return max(value, weight)
    if JOB == 1:
        return math.ceil(value / 3) * 3 + weight
    return max(value + weight - 2, 0) if JOB == 2 else value * (1 + weight)


JOB = 0


def by_rounds(size, arcs, rule, starts, limit=inf):
    """Return the least values, or None if one still falls in round n."""
    values = [inf] * size
    for vertex, value in starts:
        values[vertex] = min(values[vertex], value if value <= limit else inf)
    for _ in range(size):
        before = values.copy()
        for tail, head, weight in arcs:
            if before[tail] < inf and (offer := rule(before[tail], weight)) <= limit:
                values[head] = min(values[head], offer)
        if values == before:
            return values
    return None


def random_arcs(random, directed):
    """These have loops and parallel edges."""
    size = int(random.integers(20, 70))
    tails, heads = random.integers(0, size, (2, 3 * size))
    weights = random.choice([0, 0.5, 1, 2, 3.25, 9, inf], 3 * size)
    graph = pg.Graph.from_edges(tails, heads, weights, num_vertices=size, directed=directed)
    rows = zip(tails.tolist(), heads.tolist(), weights.tolist(), strict=True)
    arcs = [row for row in rows if row[2] < inf]
    return graph, arcs if directed else arcs + [(b, a, weight) for a, b, weight in arcs]


@pytest.mark.kernels
@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_random_graphs_and_rules(method, threads, buffers, monkeypatch):
    random = np.random.default_rng(threads)
    for turn in range(24):
        monkeypatch.setitem(globals(), "JOB", turn % 4)
        graph, arcs = random_arcs(random, directed=turn % 3 > 0)
        sources = random.integers(0, graph.num_vertices, random.choice([1, 5]))
        start = random.integers(1, 5, len(sources))
        limit = 7 if turn % 5 == 0 else None
        starts = zip(sources.tolist(), start.tolist(), strict=True)
        expected = by_rounds(graph.num_vertices, arcs, mixed, starts, limit or inf)
        # The third job levels off round its cycles, so its values have no forest.
        asked = {"sources": sources, "start": start, "limit": limit, "parents": turn % 4 != 2}
        result = pg.propagate(graph, mixed, method=method, **asked)
        assert result.values.tolist() == expected
        for vertex in range(graph.num_vertices) if asked["parents"] else ():
            path = result.path_to(vertex).tolist()
            assert bool(path) == (expected[vertex] < inf)
            if len(path) > 1:
                offers = [mixed(expected[a], w) for a, b, w in arcs if [a, b] == path[-2:]]
                assert (min(offers), path[0] in sources) == (expected[vertex], True)


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_widest_paths_run_along_the_heaviest_forest(method, threads):
    graph = generated("grid,rows=30,columns=30")
    forest = nx.maximum_spanning_tree(graph.to_networkx())
    expected = [inf] * graph.num_vertices
    for tail, head in nx.bfs_edges(forest, 0):
        expected[head] = min(expected[tail], forest[tail][head]["weight"])
    result = pg.propagate(graph, narrower, sources=[0], start=inf, keep="max", method=method)
    assert result.values.tolist() == expected


def test_the_most_reliable_path_has_the_least_sum_of_logarithms():
    grid = generated("grid,rows=30,columns=30")
    chances = np.random.default_rng(0).uniform(0.01, 1, grid.num_edges)
    links = grid.with_weights(chances)
    found = pg.propagate(
        links, lambda chance, works: chance * works, sources=0, start=1, keep="max"
    )
    np.testing.assert_allclose(
        found.values, np.exp(-table_of(grid.with_weights(-np.log(chances)), 0))
    )


@pytest.mark.slow
def test_a_critical_path_takes_linear_work(threads):
    size, random = 20_000, np.random.default_rng(0)
    tails = np.repeat(np.arange(size - 5), 3)
    heads = tails + np.tile([1, 2, 5], size - 5)
    graph = pg.Graph.from_edges(tails, heads, random.integers(1, 99, len(tails)).astype(float))
    expected = [0.0] * size
    for tail, head, weight in zip(*graph.edges(), graph.edge_weights(), strict=True):
        expected[head] = max(expected[head], expected[tail] + weight)
    for method in pg.registry.methods("propagate"):
        result = pg.propagate(graph, added, keep="max", method=method)
        assert result.values.tolist() == expected
        assert result.stats.work < 100 * (size + graph.num_edges)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["rho", "delta"])
@pytest.mark.parametrize(
    ("job", "weights", "start"),
    [
        (0, lambda random, size: random.integers(0, 3, size), -inf),
        (0, lambda random, size: 10 ** random.uniform(-200, 200, size), 0),
        (1, lambda random, size: random.uniform(1, 99, size), 1.8e9),
        (1, lambda random, size: random.uniform(1, 99, size), -4000),
        (3, lambda random, size: random.uniform(0, 3, size), 1e-150),
        (3, lambda random, size: random.uniform(-0.9, 0, size), -1),
    ],
    ids=["ties", "magnitudes", "far from zero", "through zero", "growing", "shrinking"],
)
def test_the_step_adapts(method, job, weights, start, schedule, usual_buffers, monkeypatch):
    monkeypatch.setitem(globals(), "JOB", job)
    grid = generated("grid,rows=300,columns=300")
    graph = grid.with_weights(weights(np.random.default_rng(0), grid.num_edges).astype(float))
    result = pg.propagate(graph, mixed, sources=0, start=start, method=method)
    expected = pg.propagate(graph, mixed, sources=0, start=start, method="sequential")
    np.testing.assert_array_equal(result.values, expected.values)
    assert result.stats.visits <= 3 * graph.num_vertices
    assert result.stats.rounds <= graph.num_vertices // 30


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_a_search_resumes_from_its_values(method):
    graph = generated("grid,rows=50,columns=60")
    graph = graph.with_weights(graph.edge_weights().astype(float))
    first = pg.propagate(graph, added, sources=7, method=method)
    start = first.values.copy()
    start[2990] = 0
    result = pg.propagate(graph, added, start=start, parents=True, method=method)
    np.testing.assert_array_equal(result.values, table_of(graph, [7, 2990]).min(axis=0))
    assert result.stats.visits < 0.8 * first.stats.visits


@pytest.mark.parametrize("method", ["delta", "sequential"])
def test_only_a_final_value_can_fail(method, threads):
    def fragile(value, weight):
        return value + weight + 0 / (value - 9)

    graph = graph_of("0>1:9.0, 0>2:1, 2>1:1, 1>3:1, 4>3:1")
    assert pg.propagate(graph, fragile, sources=0, method=method).values.tolist() == [
        0,
        2,
        1,
        3,
        inf,
    ]
    with pytest.raises(ValueError, match=r"9.0, 1.0 on the edge 2 -> 1, .*ZeroDivisionError.*0 / "):
        pg.propagate(graph, fragile, sources=0, start=8, method=method)
    assert pg.propagate(graph, fragile, sources=0, start=8, limit=8, method=method).values[0] == 8
    with pytest.raises(ValueError, match="on the edge 0 -> 1, the rule gives NaN"):
        pg.propagate(graph, fragile, edge_values=[math.nan, 1, 1, 1, 1], sources=0, method=method)


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_a_cycle_that_keeps_improving_is_found_early(method, monkeypatch):
    graph = generated("grid,rows=100,columns=100")
    graph = graph.with_weights(np.ones(graph.num_edges))
    work = []
    monkeypatch.setattr(meter, "add", lambda **counts: work.append(counts.get("work", 0)))
    with pytest.raises(ValueError, match=r"round the cycle \d+ -> \d+"):
        pg.propagate(graph, added, sources=0, keep="max", method=method)
    # The search spends its budget of 30 for each edge, and the round in which that ends. How much
    # that round holds depends on how the threads meet. Without the budget it would take 10,000.
    assert sum(work) < 100 * graph.num_edges
    with pytest.raises(ValueError, match="round the cycle 1 -> 1,"):
        pg.propagate(graph_of("0>1:1.0, 1>1:1"), added, sources=0, keep="max", method=method)


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_a_cycle_that_levels_off_is_an_error_only_after_n_edges(method, monkeypatch):
    monkeypatch.setitem(globals(), "JOB", 2)
    graph = graph_of("0>1:1.0, 1>0:1", 40)
    assert pg.propagate(graph, mixed, sources=0, start=30, method=method).values[0] == 0
    with pytest.raises(ValueError, match="round the cycle 0 -> 1 -> 0"):
        pg.propagate(graph, mixed, sources=0, start=45, method=method)
    with pytest.raises(ValueError, match="no parents"):
        pg.propagate(graph, mixed, sources=0, start=30, parents=True, method=method)


def test_edge_values_go_by_edge_position():
    graph = pg.Graph.from_edges([2, 0, 0], [1, 2, 1], [1, 1, inf], directed=False)
    columns = np.array([1, 5, 7]), [1, 10, 4]
    result = pg.propagate(graph, arrival, sources=[1], start=1, edge_values=columns)
    assert result.values.tolist() == [25, 1, 11]
    assert pickle.loads(pickle.dumps(result)).values.tolist() == [25, 1, 11]
    assert pg.propagate(graph, lambda hops: hops + 1, sources=0, edge_values=()).values[1] == 2


def test_earliest_arrivals_are_those_of_a_scan_of_all_departures():
    graph, random = generated("knn,n=60,k=3,weights=none"), np.random.default_rng(0)
    minutes, headways = random.integers(1, 20, (2, graph.num_edges))
    expected = [inf] * graph.num_vertices
    expected[0] = 3
    lines = list(zip(*graph.edges(), minutes, headways, strict=True))
    for time in range(900):
        for tail, head, ride, every in lines:
            if time % every == 0 and expected[tail] <= time:
                expected[head] = min(expected[head], time + ride)
    found = pg.propagate(graph, arrival, sources=0, start=3, edge_values=(minutes, headways))
    assert found.values.tolist() == expected


def test_a_rule_sees_parallel_edges_and_graphs_may_be_empty():
    widest = {"sources": 0, "start": inf, "keep": "max"}
    graph = graph_of("0>1:2, 0>1:7, 0>1:inf", 3)
    assert pg.propagate(graph, narrower, **widest).values.tolist() == [inf, 7, -inf]
    assert pg.propagate(graph, narrower, limit=8, **widest).values.tolist() == [inf, -inf, -inf]
    assert len(pg.propagate(graph_of("", 0), added, parents=True).parents) == 0
    assert pg.propagate(graph_of("", 2), added, start=[inf, 1]).values.tolist() == [inf, 1]
    assert pg.propagate(graph, added, start=inf, method="delta").values.tolist() == [inf] * 3


@pytest.mark.parametrize(
    ("words", "text", "arguments"),
    [
        ("keep must be", "0>1:1", {"keep": "least"}),
        ("start must not be NaN", "0>1:1", {"start": math.nan}),
        ("2 vertices, but start", "0>1:1", {"start": [1]}),
        ("1 sources, but start", "0>1:1", {"sources": [0], "start": [1, 2]}),
        ("sources is empty", "0>1:1", {"sources": []}),
        ("must be real numbers", "0>1:1", {"edge_values": ["a"]}),
        ("1 edges, but", "0>1:1", {"edge_values": [1, 2]}),
        ("limit must not be NaN", "0>1:1", {"limit": math.nan}),
        ("parallel edges and loops", "0>1:1, 0>1:2", {"edge_values": [1]}),
        ("parallel edges and loops", "0>1:1, 1>1:2", {"edge_values": [1]}),
    ],
)
def test_bad_arguments(words, text, arguments):
    with pytest.raises((ValueError, TypeError), match=words):
        pg.propagate(graph_of(text), added, **arguments)


@pytest.mark.parametrize("method", ["delta", "sequential"])
def test_the_laps_of_a_cycle_that_levels_off_do_not_each_cross_the_graph(method, monkeypatch):
    monkeypatch.setitem(globals(), "JOB", 2)
    grid = generated("grid,rows=100,columns=100")
    graph = grid.with_weights(np.where(grid.edges()[0] == 0, 1.0, 2.0))
    result = pg.propagate(graph, mixed, sources=0, start=5000, method=method)
    assert result.values.tolist() == [0] * graph.num_vertices
    assert result.stats.work < 300 * graph.num_edges


def test_an_empty_list_is_the_edge_values_of_no_edges():
    assert pg.propagate(graph_of("", 2), added, edge_values=[]).values.tolist() == [0, 0]


def test_an_import_in_a_rule_is_named():
    def rule(value, weight):
        import math

        return math.floor(value) + weight

    with pytest.raises(TypeError, match=r"\(import math\), the rule uses an import"):
        pg.propagate(graph_of("0>1:1"), rule)


@pytest.mark.parametrize("method", METHODS_WITH_RULES)
def test_a_cycle_that_a_better_path_overtakes_is_no_error(method, monkeypatch):
    monkeypatch.setitem(globals(), "JOB", 2)
    arcs = [(0, 1, 2), (1, 2, 1), (2, 1, 1), (2, 0, 9e6), (0, 3, 9)]
    arcs += [(vertex, vertex + 1, 2) for vertex in range(3, 50)] + [(50, 1, -9e6)]
    arcs += [arc for leaf in range(51, 200) for arc in ((1, leaf, 2), (2, leaf, 2), (leaf, 0, 9e6))]
    graph = pg.Graph.from_edges(*np.array(arcs).T[:2].astype(int), np.array(arcs)[:, 2])
    result = pg.propagate(graph, mixed, sources=0, start=1e6, method=method)
    assert result.values.tolist() == by_rounds(200, arcs, mixed, [(0, 1e6)])

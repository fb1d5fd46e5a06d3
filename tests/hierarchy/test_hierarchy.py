"""The hierarchy's answers against SciPy's, on every kind of graph and weight."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.graph.inner import afresh, stored_hierarchy, weight_facts
from pasgal_ti.hierarchy.joints import Joints
from pasgal_ti.hierarchy.queries.tables import fill_table
from tests.cases import random_graph
from tests.oracles import arc_lengths, table_of

METHODS = ["dijkstra", "hierarchy"]
SPECS = [
    "road,n=3000",
    "road,n=2000,directed=0,weights=wide",
    "knn,n=2000",
    "knn,n=500,dimensions=3,directed=0",
    "rec,rows=20,columns=60",
    "srec,rows=30,columns=50,weights=none",
    "rmat,scale=8",
    "path,n=3000",
    "star,n=500",
]


def same(graph, found, expected):
    rounding = 0 if weight_facts(graph).exact_sums else 1e-12
    np.testing.assert_allclose(found, expected, rtol=rounding, atol=0)


def check_all_calls(graph, ranked, random, method="hierarchy"):
    size = graph.num_vertices
    sources, targets = random.integers(0, size, (2, int(random.choice([3, 40, 150]))))
    rows = table_of(graph, sources)
    same(graph, pg.distance_matrix(ranked, sources, method=method), rows)
    same(
        graph, pg.distance_matrix(ranked, sources, targets[:7], method=method), rows[:, targets[:7]]
    )
    expected = rows[np.arange(len(sources)), targets]
    same(graph, pg.pair_distances(ranked, sources, targets, method=method), expected)
    paths = pg.shortest_paths(ranked, sources, targets, method=method)
    same(graph, paths.distances, expected)
    ends, loads = graph.edges(), np.zeros(graph.num_edges)
    for i, path in enumerate(paths[i] for i in range(len(paths))):
        if expected[i] == np.inf:
            assert not len(path)
            continue
        assert (path[0], path[-1], len(set(path))) == (sources[i], targets[i], len(path))
        same(graph, np.sum(arc_lengths(graph, path[:-1], path[1:])), expected[i])
        steps = np.array([path[:-1], path[1:]])
        used = np.array([side[paths.edges(i)] for side in ends])
        assert np.array_equal(used, steps if graph.directed else np.sort(steps, 0))
        loads[paths.edges(i)] += i
    assert np.array_equal(paths.edge_loads(np.arange(len(paths))), loads)


@pytest.mark.parametrize("spec", SPECS)
def test_every_generator(spec, threads):
    graph = pg.generate(spec)
    check_all_calls(graph, graph.with_hierarchy(), np.random.default_rng(threads))
    assert not graph.has_hierarchy


def drawn_weights(random, count):
    kinds = [[0, 0, 1], [0, 1, 2, 3, np.inf], [0, 0.1, 0.2, 0.3], [1e-9, 1, 1e9], [2**29, 2**30, 1]]
    return random.choice(kinds[random.integers(len(kinds))], count)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_small_graphs_with_new_weights(method, threads):
    random = np.random.default_rng(threads)
    for _ in range(25):
        graph = random_graph(random, 120)
        ranked = graph.with_hierarchy()
        check_all_calls(graph, ranked, random, method)
        for weights in (drawn_weights(random, graph.num_edges), None):
            again = ranked.with_weights(weights)
            assert again.has_hierarchy
            check_all_calls(graph.with_weights(weights), again, random, method)
        check_all_calls(graph.reverse(), ranked.reverse(), random, method)


@pytest.mark.parametrize("total", [2**b + d for b in (30, 31, 32) for d in (-2, -1, 0, 1)])
@pytest.mark.parametrize("steps", [1, 5, 200])
@pytest.mark.kernels
def test_sums_around_32_bits(total, steps):
    weights = np.full(steps, total // steps)
    weights[0] += total % steps
    graph = pg.Graph.from_edges(range(steps), range(1, steps + 1), weights, num_vertices=steps + 2)
    table = pg.distance_matrix(graph, np.arange(steps + 2), method="hierarchy")
    assert (
        table[0, steps] == pg.shortest_path(graph, 0, steps, method="hierarchy").distance == total
    )
    assert np.array_equal(table, table_of(graph, np.arange(steps + 2)))


@pytest.mark.parametrize("method", METHODS)
def test_nearby_calls(method, threads):
    random = np.random.default_rng(threads)
    for _ in range(12):
        graph = random_graph(random, 120)
        graph = graph.with_weights(random.integers(0, 4, graph.num_edges))
        sources, targets = random.integers(0, graph.num_vertices, (2, 30))
        rows, values = table_of(graph, sources), random.random((graph.num_vertices, 2))
        near = pg.distances_within(graph, sources, 4, targets=targets, method=method).tocoo()
        assert np.array_equal(near.coords, np.nonzero(rows[:, targets] <= 4))
        assert np.array_equal(near.data, rows[:, targets][near.coords])
        nearest = pg.nearest_targets(graph, sources, targets, 3, limit=5, method=method)
        for row, found, lengths in zip(rows, nearest.targets, nearest.distances, strict=True):
            best = sorted((row[v], v) for v in targets if row[v] <= 5) + [(np.inf, -1)] * 3
            assert list(zip(lengths, found, strict=True)) == best[:3]
        short = np.minimum(rows, 5)
        for decay, share in ((None, 1), ("linear", 1 - short / 4), (0.5, np.exp(-0.5 * short))):
            totals = pg.accessibility(graph, values, 4, sources=sources, decay=decay, method=method)
            np.testing.assert_allclose(totals, (share * (rows <= 4)) @ values, atol=1e-12)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shared", [False, True])
def test_a_mapped_table_of_float32(method, shared, tmp_path):
    graph, sources = pg.generate("road,n=900"), np.arange(0, 900, 9)
    out = np.lib.format.open_memmap(tmp_path / "t.npy", "w+", np.float32, (100, graph.num_vertices))
    with ThreadPoolExecutor(2) as pool:
        keywords = {"dtype": np.float32, "out": out, "executor": pool if shared else None}
        assert pg.distance_matrix(graph, sources, method=method, **keywords) is out
    out.flush()
    expected = table_of(graph, sources).astype(np.float32)
    assert np.array_equal(np.load(tmp_path / "t.npy"), expected)


def test_auto_builds_only_where_sums_are_exact_and_it_pays(usual_buffers):
    graph, many = pg.generate("road,n=20000"), np.arange(0, 20000, 7)
    whole = graph.with_weights(np.ceil(graph.edge_weights() * 100))
    floats = graph.with_weights(whole.edge_weights() / 3)

    def chosen(graph, sources):
        return pg.registry.catalogue.problem_named("table")(graph, sources, sources).choose()

    assert chosen(afresh(whole), many) == chosen(floats.with_hierarchy(), many) == "hierarchy"
    assert chosen(afresh(whole), many[:2]) == chosen(floats, many) == "dijkstra"


@pytest.mark.parametrize("spec", ["rmat,scale=16", "knn,n=60000,k=10,dimensions=10"])
@pytest.mark.slow
def test_graphs_without_separators_are_refused(spec, usual_buffers):
    graph = pg.generate(spec)
    with pytest.raises(ValueError, match="separators"):
        graph.with_hierarchy()
    assert pg.shortest_paths(graph, range(40), range(40, 80)).stats.method == "dijkstra"


@pytest.mark.parametrize("shape", [(3, 200), (200, 3), (70, 150)])
def test_tables_between_terminals_with_several_joints(shape, threads):
    graph, random = pg.generate("road,n=1000").with_hierarchy(), np.random.default_rng(0)

    def terminals(count):
        offsets = np.append(0, random.integers(1, 5, count).cumsum()).astype(np.int32)
        vertices = random.integers(0, graph.num_vertices, offsets[-1], np.int32)
        return Joints(offsets, vertices, random.choice([0, 7, 2.0**40, np.inf], offsets[-1]))

    sources, targets = map(terminals, shape)
    sums = table_of(graph, sources.vertices)[:, targets.vertices]
    sums += sources.costs[:, None] + targets.costs
    by_source = np.minimum.reduceat(sums, sources.offsets[:-1], axis=0)
    found = np.empty(shape)
    fill_table(stored_hierarchy(graph), sources, targets, None, found)
    same(graph, found, np.minimum.reduceat(by_source, targets.offsets[:-1], axis=1))

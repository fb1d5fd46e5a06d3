"""Counts of rounds, visits and bytes."""

import gc
import tracemalloc
import weakref

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.connectivity.kcore.problem import HIGH_DEGREE
from pasgal_ti.frontier import rounds
from pasgal_ti.frontier.search import TASK_COST
from pasgal_ti.graph.shape import degree_along_arcs
from pasgal_ti.runtime import launch, memory

from ..cases import generated, solve
from ..oracles import OURS, check

pytestmark = pytest.mark.usefixtures("usual_buffers")
OUR_METHODS = [(problem, method) for problem, methods in OURS.items() for method in methods]


@pytest.mark.parametrize(("problem", "method"), OUR_METHODS)
def test_hard_shapes_take_linear_work(problem, method, threads):
    size = 100_000
    counts = {"path": size, "cycle": 1, "star": size, "star,twoway=1": 1, "dag": size}
    for shape, strong in (counts | {"chain,length=4": size // 4, "path,shuffle=1": size}).items():
        graph = generated(f"{shape},n={size}")
        if method == "bellman-ford" and shape == "dag":
            continue  # it has no threshold, and so no bound on rework
        result = solve(problem, graph, method)
        assert result.stats.visits <= 5 * size, shape
        assert result.stats.rounds <= size // 100, shape
        if problem == "scc":
            assert result.count == strong


def test_long_outputs_need_no_recursion():
    graph = generated("path,n=100000")
    assert len(pg.bfs(graph, 0, parents=True).path_to(99_999)) == 100_000
    assert len(pg.shortest_path(graph, 0, 99_999).path) == 100_000
    blocks = pg.bcc(graph, method="fast")
    assert len(blocks.blocks()) == len(blocks.bridges) == blocks.two_edge_components().count - 1


@pytest.mark.slow
def test_dense_levels_and_dropped_far_sets_are_right_at_their_usual_sizes(threads):
    for directed in (0, 1):
        graph = generated(f"rmat,scale=19,degree=6,directed={directed}")
        for source in graph.edges()[0][:: graph.num_edges // 2 + 1].tolist():
            assert check("bfs", graph, "vgc", source).stats.rounds <= 25
        assert check("sssp", graph, "delta", source).stats.visits <= graph.num_vertices


def test_components_of_a_crawl_need_no_second_sample_of_arcs():
    size, random = 50_000, np.random.default_rng(0)
    later = np.repeat(np.arange(1, size), 6)
    ends = np.array([later, random.integers(0, later)])
    crawl, shuffled = (
        check("cc", pg.Graph.from_edges(*numbers[ends], directed=False), "union-find").stats
        for numbers in (np.arange(size), random.permutation(size))
    )
    assert crawl.rounds == shuffled.rounds - 2


def test_owners_peel_a_chain_beside_a_dense_core_in_few_rounds(threads):
    core, size = generated("rmat,scale=12,directed=0"), 50_000
    chain = np.random.default_rng(0).permutation(size) + core.num_vertices
    ends = [np.append(*pair) for pair in zip(core.edges(), (chain[1:], chain[:-1]), strict=True)]
    graph = pg.Graph.from_edges(*ends, directed=False)
    assert degree_along_arcs(graph) > HIGH_DEGREE
    stats = check("kcore", graph, "vgc").stats
    assert stats.rounds <= size // 50
    assert stats.work <= 2 * (2 * graph.num_edges + threads * graph.num_vertices)


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("problem", "method"), OUR_METHODS)
@pytest.mark.parametrize("workers", [2, 64])
@pytest.mark.slow
def test_scratch_follows_vertices_not_arcs_or_threads(problem, method, workers):
    pg.set_num_threads(workers)
    for spec in ("srec,rows=500,columns=500", "rmat,scale=18,degree=12"):
        graph = generated(spec if problem == "scc" else f"{spec},directed=0")
        source = [int(graph.edges()[0][0])] if problem in ("bfs", "sssp") else []
        getattr(pg, problem)(graph, *source, method=method)
        graph._workspace._idle.clear()
        peak = peak_bytes(lambda: getattr(pg, problem)(graph, *source, method=method))  # noqa: B023
        result_bytes = 8 if problem in ("sssp", "bcc") else 4
        assert peak / graph.num_vertices - result_bytes <= (96 if problem == "bcc" else 48), spec


def test_scratch_follows_vertices_where_every_arc_is_an_improvement():
    """From 0 to each middle vertex, and from each of those to every end. Tasks go from the last."""
    middle, ends = np.arange(1, 4001), np.arange(4001, 7001)
    sources = np.append(np.zeros(len(middle), int), middle.repeat(len(ends)))
    targets = np.concatenate([middle, np.tile(ends, len(middle))])
    weights = np.append(np.ones(len(middle), int), 1000 + middle.repeat(len(ends)))
    onwards = ends, np.zeros(len(ends), int), np.ones(len(ends), int)  # so that they are no leaves
    graph = pg.Graph.from_edges(*map(np.append, (sources, targets, weights), onwards))
    assert (pg.sssp(graph, 0, method="delta").distances[ends] == 1002).all()
    assert peak_bytes(lambda: pg.sssp(graph, 0, method="delta")) < graph.num_edges // 3


def test_near_pairs_cost_nothing_in_proportion_to_the_graph():
    graph = generated("grid,rows=1500,columns=1500")
    pg.shortest_path(graph, 0, 1)
    assert peak_bytes(lambda: pg.shortest_path(graph, 700_000, 700_005)) < 3 * graph.num_vertices
    assert pg.shortest_path(graph, 700_000, 700_005).stats.work < graph.num_vertices // 50


@pytest.mark.slow
def test_calls_leak_nothing_and_a_dropped_graph_frees_its_workspace():
    graph = pg.generate("road,n=5000")

    def calls(count):
        for _ in range(count):
            for problem, method in OUR_METHODS:
                solve(problem, graph, method)
            pg.shortest_path(graph, 0, 50)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    calls(3)
    tracemalloc.start()
    before, after = calls(3), calls(20)
    tracemalloc.stop()
    assert after - before < 20_000
    buffer = weakref.ref(graph._workspace._idle.copy().popitem()[1])
    gc.disable()
    try:
        graph = None
        assert buffer() is None
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("problem", "method"), [("bcc", "fast"), ("bcc", "tarjan-vishkin"), ("scc", "vgc")]
)
def test_too_little_memory_is_refused_before_allocating(problem, method, monkeypatch):
    graph = pg.generate("grid,rows=300,columns=300")
    monkeypatch.setattr(memory, "_WORTH_ASKING", 0)
    monkeypatch.setattr(memory, "available", lambda: 100_000)
    with pytest.raises(MemoryError, match=r"needs [\d.]+ MiB of memory; 97.66 KiB is available"):
        solve(problem, graph, method)
    assert graph._workspace.size == 0


def test_the_index_limit_is_refused_before_allocating(monkeypatch):
    graph = pg.generate("grid,rows=300,columns=300")
    monkeypatch.setattr(memory, "INDEX_LIMIT", 200_000)
    for method in ("fast", "tarjan-vishkin"):
        with pytest.raises(ValueError, match="exceed the limit of 200,000"):
            pg.bcc(graph, method=method)
    assert graph._workspace.size == 0


def test_narrow_rounds_are_not_cut_for_every_one_of_many_workers(monkeypatch):
    graph = generated("grid,rows=400,columns=400,weights=uniform")
    monkeypatch.setattr(rounds, "launch", lambda body, _, *rest: launch(body, 1, *rest))
    pg.set_num_threads(96)
    stats = check("sssp", graph, "delta").stats
    assert stats.critical_path < stats.rounds * 48 * TASK_COST
    assert stats.critical_path < stats.work / 2

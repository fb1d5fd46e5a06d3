import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.distances.pairs.problem import Table
from pasgal_ti.registry import executors
from pasgal_ti.registry.call import Call
from pasgal_ti.runtime import meter

from .. import cases
from ..conftest import LOCAL
from ..oracles import check_route, graph_of

ROAD = "road,n=3000"


def all_pairs(graph):
    return csgraph.dijkstra(graph.to_scipy().astype(float))


@pytest.mark.kernels
def test_paths_on_random_graphs(threads, buffers):
    random = np.random.default_rng(threads)
    for _ in range(25):
        graph = cases.random_graph(random)
        for source, target in random.integers(0, graph.num_vertices, (4, 2)):
            check_route(graph, source, target)


@pytest.mark.kernels
@pytest.mark.parametrize(
    "spec", ["road,n=200000", "rmat,scale=15", "grid,rows=200,columns=300,weights=wide"]
)
def test_far_and_near_pairs_share_one_workspace(spec, usual_buffers):
    graph, random = pg.generate(spec), np.random.default_rng(0)
    for source, target in random.choice(pg.scc(graph).largest(), (4, 2)):
        path = check_route(graph, source, target).path
        check_route(graph, target, path[-3:][0])


@pytest.mark.kernels
def test_small_cases():
    assert check_route(graph_of("0>1:3, 1>2:3, 0>2:5"), 0, 2).path.tolist() == [0, 2]
    assert check_route(graph_of("0>1:inf, 1>2:1"), 0, 2).distance == np.inf
    assert check_route(graph_of("0>1:1, 1>2:0, 2>1:0, 2>3:0"), 0, 3).distance == 1
    assert check_route(graph_of("", 1), 0, 0).path.tolist() == [0]
    # Summed from the far end, the way through 1 and 2 would be the shorter.
    graph = graph_of("0>1:0.1, 1>2:0.2, 2>3:0.3, 0>4:0.3, 4>5:0.2, 5>3:0.1")
    assert check_route(graph, 0, 3).path.tolist() == [0, 4, 5, 3]
    assert pg.pair_distances(graph, [0, 1], [3, 3])[0] == 0.6


@pytest.mark.parametrize(
    "call",
    [pg.shortest_path, pg.pair_distances, pg.distance_matrix],
    ids=lambda call: call.__name__,
)
def test_bad_weights_and_vertices(call):
    with pytest.raises(ValueError, match=r"negative (weight|cycle)"):
        call(graph_of("0>1:-1, 1>0:0"), 0, 1)
    with pytest.raises(ValueError, match="2 is out of range"):
        call(graph_of("0>1"), 0, 2)
    huge = graph_of(f"0>1:{2**53}, 1>2:1")
    call(huge, 0, 1)
    with pytest.raises(ValueError, match=r"above 2\^53"):
        call(huge, 0, 2)


@pytest.mark.kernels
def test_tables_on_random_graphs(threads, buffers):
    random = np.random.default_rng(threads)
    for _ in range(15):
        graph = cases.random_graph(random, most=200)
        expected = all_pairs(graph)
        many, few = (random.integers(0, graph.num_vertices, count) for count in (24, 3))
        np.testing.assert_array_equal(pg.distance_matrix(graph, many), expected[many])
        for a, b in ((many, few), (few, many), (few[:0], few), (few, few[:0])):
            np.testing.assert_array_equal(pg.distance_matrix(graph, a, b), expected[np.ix_(a, b)])
        for a, b in ((many, few.repeat(8)), (few.repeat(8), many), (few[:0], few[:0])):
            np.testing.assert_array_equal(pg.pair_distances(graph, a, b), expected[a, b])
        limit = np.median(expected[expected < np.inf])
        within = np.where(expected <= limit, expected, np.inf)
        np.testing.assert_array_equal(pg.distance_matrix(graph, few, limit=limit), within[few])


def test_table_searches_stop_early_and_start_from_the_fewer_ends():
    graph = pg.generate("grid,rows=100,columns=100")

    def visits(*arguments, **keywords):
        call = Call(Table(graph, *arguments, **keywords), "dijkstra")
        call.solve()
        return call.stats().visits

    assert visits([0], [1, 100]) < 100
    assert visits([0], limit=2**18) < 100
    assert visits(np.arange(500), [9999]) < 1.5 * graph.num_vertices
    assert visits([0] * 500) < 1.5 * graph.num_vertices


def test_a_table_beyond_memory_is_refused():
    graph = graph_of("", 2_000_000)
    with pytest.raises(MemoryError, match=r"2,000,000 × 2,000,000 distances needs 29\.1 TiB"):
        pg.distance_matrix(graph, np.arange(2_000_000))


def process_pool():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("make", [ThreadPoolExecutor, process_pool])
def test_executors(make, monkeypatch):
    graph, sources = pg.generate(ROAD), np.arange(0, 3000, 30)
    expected, sent, reduce = all_pairs(graph), [], pg.Graph.__reduce__
    monkeypatch.setattr(pg.Graph, "__reduce__", lambda self: sent.append(1) or reduce(self))
    with make() as executor:
        table = pg.distance_matrix(graph, sources, executor=executor)
        assert len(sent) == (make is process_pool)
        pairs = pg.pair_distances(graph, sources, sources[::-1], executor=executor)
    np.testing.assert_array_equal(table, expected[sources])
    np.testing.assert_array_equal(pairs, expected[sources, sources[::-1]])


def test_a_worker_that_cannot_see_our_files_is_sent_the_graph(monkeypatch):
    class Elsewhere(ThreadPoolExecutor):
        def submit(self, function, address, *arguments):
            return super().submit(function, address.with_name("unseen"), *arguments)

    monkeypatch.setattr(executors, "_latest", {})
    graph = pg.generate(ROAD)
    with Elsewhere(1) as executor:
        table = pg.distance_matrix(graph, range(40), executor=executor)
    np.testing.assert_array_equal(table, all_pairs(graph)[:40])


def test_dask_on_a_cluster_that_must_grow_with_an_executors_options():
    from distributed import Client, LocalCluster, get_task_stream

    graph = pg.generate(ROAD)
    expected = all_pairs(graph)[:40]
    with (
        LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOCAL) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(minimum=0, maximum=1, interval="50ms", wait_count=1000)
        np.testing.assert_array_equal(
            pg.distance_matrix(graph, range(40), executor=client), expected
        )
        cluster.adapt(minimum=2, maximum=2, interval="50ms")
        client.wait_for_workers(2, timeout=60)
        chosen = list(client.nthreads())[-1]
        with get_task_stream(client) as stream:
            table = pg.distance_matrix(
                graph, range(40), executor=client.get_executor(workers=[chosen])
            )
    np.testing.assert_array_equal(table, expected)
    assert {task["worker"] for task in stream.data} == {chosen}


@pytest.mark.slow
def test_dask_survives_the_loss_of_a_worker():
    from distributed import Client, LocalCluster

    graph, sources = pg.generate("road,n=40000"), np.arange(0, 40_000, 125)
    expected = csgraph.dijkstra(graph.to_scipy().astype(float), indices=sources)
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]
        killed_at = []

        def kill_once(activity, done, total):
            if activity == "searching" and victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))
                killed_at.append(done / total)

        with meter.listening(kill_once):
            table = pg.distance_matrix(graph, sources, executor=client)
        pairs = pg.pair_distances(graph, sources[:9], sources[9:18], executor=client.get_executor())
    assert killed_at[0] < 0.1
    np.testing.assert_array_equal(table, expected)
    np.testing.assert_array_equal(pairs, expected[np.arange(9), sources[9:18]])

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp

import pasgal_ti as pg
from pasgal_ti import Graph
from pasgal_ti.graph.building.banded import transpose_if_banded

from ..oracles import graph_of, same_graph


def weights_by_edge(graph):
    edges = list(zip(*(side.tolist() for side in graph.edges()), strict=True))
    assert edges == sorted(set(edges))
    return dict(
        zip(edges, graph.edge_weights() if graph.weighted else [1] * len(edges), strict=True)
    )


def lightest(sources, targets, weights, directed):
    best = {}
    for u, v, w in zip(sources.tolist(), targets.tolist(), weights.tolist(), strict=True):
        if u != v:
            edge = (u, v) if directed or u < v else (v, u)
            best[edge] = min(w, best.get(edge, w))
    return best


@pytest.mark.kernels
@pytest.mark.parametrize("kind", [None, np.int32, np.int64, np.float64])
def test_building_keeps_the_lightest_of_each_edge(kind, threads, buffers):
    random = np.random.default_rng(0)
    for size, count in ((1, 3), (40, 300), (5000, 9000), (70_000, 6000)):
        sources = (size * random.random(count) ** 6).astype(int)  # some rows are long
        targets = (size * random.random(count) ** 2).astype(int)
        weights = random.integers(-9, 9, count) * (2**40 if kind is np.int64 else 1)
        weights = weights.astype(kind) if kind else np.ones(count)
        given = weights if kind else None
        graph = Graph.from_edges(sources, targets, given, num_vertices=size)
        assert weights_by_edge(graph) == lightest(sources, targets, weights, True)
        assert weights_by_edge(graph.reverse()) == lightest(targets, sources, weights, True)
        both = Graph.from_edges(sources, targets, given, num_vertices=size, directed=False)
        assert weights_by_edge(both) == lightest(sources, targets, weights, False)
        same_graph(graph.to_undirected(), both)
        for built in (graph, both):
            assert built._origin.loops == np.count_nonzero(sources == targets)
            assert built._origin.loops + built._origin.repeats + built.num_edges == count
            same_graph(
                Graph.from_edges(
                    *built.edges(), built.edge_weights(), num_vertices=size, directed=built.directed
                ),
                built,
            )
            back = Graph.from_scipy(built.to_scipy(), directed=built.directed)
            assert weights_by_edge(back) == weights_by_edge(built)


@pytest.mark.kernels
@pytest.mark.parametrize("spec", ["road,n=40000", "rec,rows=300,columns=99,weights=none"])
def test_the_transpose_of_a_banded_graph(spec, threads, usual_buffers):
    graph = pg.generate(spec)
    assert transpose_if_banded(graph._rows, None)[0].offsets.dtype == graph._rows.offsets.dtype
    same_graph(
        graph.reverse(),
        Graph.from_edges(
            *graph.edges()[::-1], graph.edge_weights(), num_vertices=graph.num_vertices
        ),
    )
    assert transpose_if_banded(pg.generate(spec, shuffle=1)._rows, None) is None


def test_zero_weights_and_repeats_through_every_constructor():
    u, v, w = [0, 1, 1, 1], [1, 2, 2, 2], [0, 7, 1, 5]
    summed = [0, 7, -11, 5]
    coo = sp.coo_array((summed, (u, v)), shape=(3, 3))
    plain = graph_of("0>1:0, 1>2:1").to_scipy()
    for graph in (
        Graph.from_edges(u, v, w),
        Graph.from_csr([0, 1, 4, 4], v, w),
        Graph.from_scipy(coo),
        Graph.from_scipy(sp.csr_matrix((summed, v, [0, 1, 4, 4]), shape=(3, 3))),
        Graph.from_scipy(plain.tocsc()),
        Graph.from_table({"source": u, "target": v, "w": w}, weight="w"),
        Graph.from_networkx(
            nx.MultiDiGraph([(a, b, {"weight": c}) for a, b, c in zip(u, v, w, strict=True)])
        ),
        coo,
    ):
        assert pg.sssp(graph, 0).distances.tolist() == [0, 0, 1]


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "i4", "u4", "i8", "u8", ">i4"])
def test_any_index_type_and_read_only_arrays(dtype, tmp_path):
    np.save(tmp_path / "targets.npy", np.array([2, 1, 0], dtype))
    targets = np.load(tmp_path / "targets.npy", mmap_mode="r")
    offsets, sources = np.array([0, 2, 2, 3], dtype), np.array([0, 9, 0, 9, 2], dtype)[::2]
    for copy in (True, False):
        same_graph(Graph.from_csr(offsets, targets, copy=copy), graph_of("0>1, 0>2, 2>0"))
    same_graph(Graph.from_edges(sources, targets), graph_of("0>1, 0>2, 2>0"))
    assert offsets.flags.writeable


def test_python_integers_in_object_arrays():
    ends = np.array([[0], [1], [7]], object)
    same_graph(Graph.from_edges(*ends), graph_of("0>1:7"))


def test_the_graph_shares_nothing_unless_asked():
    offsets, targets = np.array([0, 1, 2, 2], np.int32), np.array([1, 2], np.int32)
    weights = np.array([1.0, 2.0])
    graph, shared = (Graph.from_csr(offsets, targets, weights, copy=c) for c in (True, False))
    assert np.shares_memory(shared._rows.targets, targets)
    targets[:], weights[:] = 10**9, 5
    graph.edges()[1][:] = graph.edge_weights()[:] = graph.to_scipy().indices[:] = 0
    assert pg.sssp(graph, 0).distances.tolist() == [0, 1, 3]
    with pytest.raises(ValueError, match="read-only"):
        graph.labels[0] = 5
    assert graph.reverse() is graph.reverse()
    assert graph.to_undirected() is graph.to_undirected()


def test_undirected_rows_with_unequal_weights_take_the_lighter():
    graph = Graph.from_csr([0, 1, 2], [1, 0], [5, 2], directed=False)
    assert graph.to_scipy().toarray().tolist() == [[0, 2], [2, 0]]


LINE = graph_of("0>1, 1>2")
BAD_CALLS = {
    r"targets\[1\] = 5 is out of range": lambda: Graph.from_edges([0, 0], [1, 5], num_vertices=3),
    "-1 is out of range": lambda: Graph.from_edges([-1], [0]),
    "4294967297 is out of range": lambda: Graph.from_csr([0, 1, 1], [2**32 + 1]),
    "18446744073709551616, which is out of range": lambda: Graph.from_edges([2**64], [0]),
    "targets 2 is out of range": lambda: Graph.from_csr([0, 1, 1], np.array([2], np.int32)),
    "targets -1 is out of range": lambda: Graph.from_csr([0, 1, 1], np.array([-1], np.int32)),
    "2 sources but 1 targets": lambda: Graph.from_edges([0, 1], [1]),
    "one-dimensional": lambda: Graph.from_edges([[0, 1]], [[1, 0]]),
    "offsets fall from 2 to 1": lambda: Graph.from_csr([0, 2, 1, 2], [1, 2]),
    "offsets must start at 0": lambda: Graph.from_csr([1, 2], [0, 0]),
    "offsets end at 3": lambda: Graph.from_csr([0, 1, 3], [1, 0]),
    "offsets must hold": lambda: Graph.from_csr([], []),
    "0 -> 1 has the weight NaN": lambda: graph_of("0>1:nan"),
    "1 -> 0 has the weight NaN": lambda: Graph.from_csr([0, 1, 2], [1, 0], [1, np.nan]),
    "weights has shape": lambda: Graph.from_edges([0], [1], [1, 2]),
    "does not fit a 64-bit": lambda: Graph.from_edges([0], [1], [2**63]),
    "masked": lambda: Graph.from_edges([0], [1], np.ma.array([1], mask=[True])),
    "exceed the limit": lambda: Graph.from_edges([], [], num_vertices=2**40),
    "square": lambda: Graph.from_scipy(sp.csr_array((2, 3))),
    "source 3 is out of range": lambda: pg.bfs(LINE, 3),
    "source -1 is out of range": lambda: pg.sssp(LINE, -1),
    "has no vertices": lambda: pg.bfs(graph_of("", 0), 0),
    "source is empty": lambda: pg.bfs(LINE, []),
    "max_depth must not be negative": lambda: pg.bfs(LINE, 0, max_depth=-1),
    "limit must be 0 or more": lambda: pg.sssp(LINE, 0, limit=np.nan),
    "unknown bfs method 'fast'; there are auto, vgc": lambda: pg.bfs(LINE, 0, method="fast"),
    "'scipy' has no option 'tau'": lambda: pg.bfs(LINE, 0, method="scipy", tau=3),
    "has no option 'speed'": lambda: pg.scc(LINE, speed=3),
    "tau must be a positive integer": lambda: pg.bfs(LINE, 0, tau=0),
    "delta must be a positive finite": lambda: pg.sssp(LINE, 0, delta=np.inf),
    "pass parents=True": lambda: pg.bfs(LINE, 0).path_to(1),
    "vertex 7 is out of range": lambda: pg.bfs(LINE, 0, parents=True).path_to(7),
    "between 1 and 1024": lambda: pg.set_num_threads(0),
    "unknown generator 'town'": lambda: pg.generate("town"),
    "has no parameter 'm'": lambda: pg.generate("road,m=3"),
    "n must be a whole number": lambda: pg.generate("road,n=-3"),
    "no column 'source'": lambda: Graph.from_table({"a": [1], "b": [2]}),
    "no value .* in row 1": lambda: Graph.from_table(
        pd.DataFrame({"source": [1, None], "target": [1, 2]})
    ),
    "may have been rounded": lambda: Graph.from_table({"source": [2.0**53], "target": [1.0]}),
}
WRONG_TYPES = {
    "must be integers, not float64": lambda: Graph.from_edges([0.5], [1]),
    "must be integers, not bool": lambda: pg.bfs(LINE, [True, False, False]),
    "must be real numbers": lambda: Graph.from_edges([0], [1], [1j]),
    "expected a Graph": lambda: pg.cc("links.csv"),
    "must be one vertex": lambda: pg.shortest_path(LINE, [0, 1], 2),
    "make a Graph with": Graph,
}


@pytest.mark.parametrize("message", [*BAD_CALLS, *WRONG_TYPES])
def test_bad_input_names_its_cause(message):
    with pytest.raises(ValueError if message in BAD_CALLS else TypeError, match=message):
        (BAD_CALLS | WRONG_TYPES)[message]()


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
def test_tables_keep_their_ids(make):
    big = 2**62 + 1
    columns = {"Note": ["x", "y"], "TARGET": [big, -7], "Source": [big + 1, big], "km": [1.5, 2.0]}
    graph = Graph.from_table(make(columns), weight="km")
    assert graph.labels.tolist() == [-7, big, big + 1]
    assert weights_by_edge(graph) == {(1, 0): 2.0, (2, 1): 1.5}
    assert graph.index([big + 1, -7]).tolist() == [2, 0]
    names = Graph.from_table(
        make({"a": ["NA", "null"], "b": ["10", "NA"]}), "a", "b", directed=False
    )
    assert (names.labels.tolist(), names.index("NA"), names.num_edges) == (
        ["10", "NA", "null"],
        1,
        2,
    )
    for graph_, unknown in (
        (graph, big + 2),
        (graph, float(big)),
        (graph, "x"),
        (names, 10),
        (LINE, 3),
    ):
        for asked in (unknown, [unknown]):
            with pytest.raises(KeyError) as caught:
                graph_.index(asked)
            assert caught.value.args == (unknown,)


def test_categorical_and_unsigned_ids():
    for frame in (
        pd.DataFrame({"source": ["b", "a"], "target": ["c", "b"]}, dtype="category"),
        pl.DataFrame({"source": ["b", "a"], "target": ["c", "b"]}).cast(pl.Categorical),
    ):
        assert Graph.from_table(frame).labels.tolist() == ["a", "b", "c"]
    graph = Graph.from_table({"source": [2**64 - 1], "target": [3]})
    assert (graph.labels.tolist(), graph.index(2**64 - 1)) == ([3, 2**64 - 1], 1)


def test_networkx_there_and_back():
    G = nx.Graph([((0, 1), "b", {"weight": 2.5}), ("b", 7), (7, 7)])
    G.add_node("alone")
    graph = Graph.from_networkx(G, default_weight=1)
    assert (graph.labels.tolist(), graph.index((0, 1)), graph.directed) == (list(G), 0, False)
    back = graph.to_networkx()
    assert list(back) == list(G)
    assert list(back.edges(data="weight")) == [((0, 1), "b", 2.5), ("b", 7, 1)]
    assert not Graph.from_networkx(G, weight=None).weighted


def test_graphs_and_results_pickle():
    graph = Graph.from_table({"source": ["a", "b"], "target": ["b", "c"], "w": [1, 2]}, weight="w")
    same_graph(pickle.loads(pickle.dumps(graph)), graph)
    results = [pg.sssp(graph, 0, parents=True), pg.scc(graph), pg.bcc(graph), pg.kcore(graph)]
    results.append(pg.shortest_path(graph, 0, 2))
    copies = pickle.loads(pickle.dumps(results))
    assert [(repr(r), r.stats) for r in copies] == [(repr(r), r.stats) for r in results]
    assert max(len(repr(result)) for result in results) < 80
    assert copies[0].path_to(2).tolist() == [0, 1, 2]
    assert copies[2].edge_labels.tolist() == [0, 1]


def test_generators_are_seeded_and_have_their_stated_shape():
    same_graph(pg.generate("knn,n=500,seed=3"), pg.generate("gen:knn", n=500, seed=3))
    assert (pg.generate("road,n=500").to_scipy() != pg.generate("road,n=500,seed=2").to_scipy()).nnz
    road = pg.generate("road,n=90000")
    streets = road.to_undirected().num_edges
    assert road.num_edges / 90_000 == pytest.approx(2.2, abs=0.03)
    assert (2 * streets - road.num_edges) / streets == pytest.approx(0.16, abs=0.01)
    assert 1 <= road.edge_weights().min() < road.edge_weights().max() <= 2**18
    assert pg.generate("knn,n=500,k=5").num_edges == 2500
    assert pg.generate("rec,rows=20,columns=300").num_edges == 12_000
    assert pg.generate("srec,rows=100,columns=300").num_edges == pytest.approx(36_000, rel=0.02)
    assert np.diff(pg.generate("rmat,scale=12").to_scipy().indptr).max() > 500
    for name in ("road", "knn", "path", "cycle", "star", "dag", "chain"):
        assert [pg.generate(name, n=n).num_vertices for n in (0, 1, 2)] == [0, 1, 2]

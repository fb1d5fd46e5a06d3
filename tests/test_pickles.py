"""Pickles that a release stored still load, whole."""

import pickle

import pytest

import pasgal_ti as pg

from .conftest import ROOT


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((ROOT / "tests" / "fixtures" / "version-1.pickle").read_bytes())


def test_graphs(stored):
    graph = stored["graph"]
    assert (graph.labels.tolist(), graph.edge_weights().tolist()) == (list("abcd"), [4, 1, 2, 7])
    assert pg.sssp(graph, graph.index("a")).distances.tolist() == [0, 4, 5, 12]
    assert repr(stored["undirected"]) == "<Graph: 3 vertices, 2 edges, undirected, unweighted>"


def test_results(stored):
    assert stored["bfs"].distances.tolist() == stored["sssp"].path_to(3).tolist() == [0, 1, 2, 3]
    assert stored["sssp"].nearest_source.tolist() == [0, 0, 0, 0]
    assert (stored["scc"].sizes.tolist(), stored["cc"].count) == ([3, 1], 1)
    assert [block.tolist() for block in stored["bcc"].blocks()] == [[0, 1, 2], [2, 3]]
    assert (stored["bcc"].bridges.tolist(), stored["blocks"].count) == ([[2, 3]], 2)
    assert stored["kcore"].core_numbers.tolist() == [2, 2, 2, 1]
    assert (stored["path"].distance, stored["path"].stats.method) == (12, "bidirectional")
    assert stored["comparison"].agree
    assert "union-find" in repr(stored["comparison"])
    assert str(stored["error"]) == "g.csv, line 3: why"

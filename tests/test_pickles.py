"""Pickles that a release stored still load, whole."""

import importlib
import io
import pickle

import pytest

import pasgal_ti as pg
from pasgal_ti import results

from .conftest import ROOT

ADDRESSES = {
    "comparison": "Comparison Timing",
    "streets": "Streets Places StreetTable",
    "graph.graph": "_unpickled Origin",
    "grids.grid": "Grid",
    "graph.labels": "Labels",
    "parallel.csr": "Csr",
    "io.errors": "GraphFormatError TooLargeError",
    "runtime.errors": "CompilerError",
    "graph.undecided": "UndecidedWeightsError",
    "graph.unsuited": "UnsuitedError",
    "graph.warning": "GraphWarning",
    "search.cycles": "CycleError",
}


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((ROOT / "tests" / "fixtures" / "version-1.pickle").read_bytes())


@pytest.fixture(scope="module")
def later():
    return pickle.loads((ROOT / "tests" / "fixtures" / "version-1-grids.pickle").read_bytes())


def test_grids_rules_and_loads(later):
    distances = [[0, 2, 12], [3, 13, 23]]
    assert pg.sssp(later["grid"], (0, 0)).distances.tolist() == distances
    assert later["placed"].cells([(11.015, 47.985)]).tolist() == [[1, 1]]
    assert round(pg.sssp(later["placed"], (0, 0)).distances[1, 0]) == 1112
    assert later["sssp"].distances.tolist() == distances
    assert later["sssp"].path_to((0, 2)).tolist() == [[0, 0], [0, 1], [0, 2]]
    assert later["walk"].values.tolist() == [[9, 1, 1], [1, 1, 1]]
    assert (later["widest"].values.tolist(), later["widest"].path_to(2).tolist()) == (
        [9, 8, 5],
        [0, 1, 2],
    )
    assert (later["loads"].loads.tolist(), later["loads"].cost) == ([0, 4, 0], 12)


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


def test_new_pickles_name_only_the_addresses_that_stay(stored, later):
    named = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(module)
            return super().find_class(module, name)

    Noting(io.BytesIO(pickle.dumps([stored, later]))).load()
    ours = {name.removeprefix("pasgal_ti.") for name in named if name.startswith("pasgal_ti.")}
    assert {"results", "graph.graph"} <= ours <= {"results", *ADDRESSES}


@pytest.mark.parametrize("module", ADDRESSES)
def test_each_address_stays(module):
    assert f"`{module}`" in results.__doc__
    for name in ADDRESSES[module].split():
        found = getattr(importlib.import_module(f"pasgal_ti.{module}"), name)
        assert found.__module__ == f"pasgal_ti.{module}"

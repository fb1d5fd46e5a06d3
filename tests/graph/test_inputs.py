"""Python objects that could be taken for another graph, or another vertex."""

import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import pasgal_ti as pg
from pasgal_ti import Graph
from pasgal_ti.registry.catalogue import problem_named

from ..oracles import graph_of, same_graph


def test_padding_is_no_edge():
    graph = graph_of("0>2:5, 1>3:7")
    matrix = graph.to_scipy()
    for padded in (sp.bsr_array(matrix, blocksize=(2, 2)), matrix.todia(), matrix.toarray()):
        same_graph(Graph.from_scipy(padded), graph)
        assert pg.cc(padded).count == 2
    same_graph(Graph.from_scipy(np.array([[0, 1.5], [np.inf, 0]])), graph_of("0>1:1.5"))


def test_what_numpy_and_pandas_give():
    same_graph(
        Graph.from_edges(*np.array([[0, 1, 0.5], [1, 2, 2]]).T), graph_of("0>1:0.5, 1>2:2.0")
    )
    assert pg.cc(sp.csr_array(np.array([[0, 1j, 0], [0, 0, 0], [0, 0, 0]]))).count == 2
    frame = pd.DataFrame({"u": [0], "v": [1], "length": [3]}).set_index(["u", "v"])
    same_graph(Graph.from_table(frame, "u", "v", "length"), graph_of("0>1:3"))


def test_weights_of_a_networkx_graph():
    G = nx.path_graph(3)
    nx.set_edge_attributes(G, 2, "length")
    same_graph(
        Graph.from_networkx(G, weight=lambda u, v, d: d["length"] * 2), graph_of("0-1:4, 1-2:4")
    )
    same_graph(
        Graph.from_networkx(G, weight=lambda u, v, d: v if u < v else None),
        graph_of("0>1:1, 1>2:2"),
    )


def test_numpy_integers_are_integer_labels(tmp_path):
    pg.write(Graph.from_networkx(nx.path_graph(np.array([7, 9]))), tmp_path / "g.arrow")
    assert pg.read(tmp_path / "g.arrow").labels.tolist() == [7, 9]


def test_labels_that_are_containers_or_dates():
    assert (
        Graph.from_networkx(nx.path_graph([0, 1, frozenset({0, 1})])).index(frozenset({0, 1})) == 2
    )
    days = pd.date_range("2024-01-01", periods=3)
    assert Graph.from_networkx(nx.path_graph(days)).index(days[::-1]).tolist() == [2, 1, 0]
    grid = Graph.from_networkx(nx.grid_2d_graph(3, 4))
    with pytest.raises(KeyError) as caught:
        grid.index((9, 8))
    assert caught.value.args == ((9, 8),)
    for call in (pg.bfs, pg.sssp, pg.distance_matrix):
        with pytest.raises(ValueError, match=r"g\.index"):
            call(grid, (2, 3))


def test_mistakes_are_named():
    with pytest.raises(TypeError, match=r"g\.index"):
        pg.sssp(graph_of("0>1"), "a")
    with pytest.raises(ValueError, match=r"^sssp has no option 'directed'.*to_undirected"):
        pg.sssp(graph_of("0>1"), 0, directed=False)


def test_the_size_is_that_of_the_arrays():
    graph = pg.generate("path,n=1000")
    assert 12_000 < sys.getsizeof(graph) < 13_000


def test_parents_that_were_damaged_end_in_an_error():
    result = pg.bfs(graph_of("0>1, 1>2, 2>3"), 0, parents=True)
    for cycle in ([-1, 2, 1, 2], [-1, 3, 1, 2]):
        result.parents[:] = cycle
        with pytest.raises(ValueError, match="cycle"):
            result.path_to(3)
        with pytest.raises(ValueError, match="cycle"):
            _ = result.nearest_source


@pytest.mark.parametrize("problem", ["bfs", "sssp", "scc", "cc", "kcore"])
def test_a_matrix_that_is_read_in_place_stays_the_callers(problem):
    graph = pg.generate("road,n=500")
    matrix, arguments = graph.to_scipy(), {"source": 0} if problem in ("bfs", "sssp") else {}
    result = pg.registry.solve(problem, matrix, **arguments)
    assert (matrix != graph.to_scipy()).nnz == 0
    matrix.indices[:] = matrix.data[:] = 0
    question = problem_named(problem)(graph, **arguments)
    assert question.fault_in(result) is None

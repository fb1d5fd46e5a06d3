"""A pandas index says which row is whose."""

import networkx as nx
import pandas as pd
import pytest

import pasgal_ti as pg
from pasgal_ti import Graph

ADVICE = r"\.to_numpy\(\).*\.sort_index\(\)"
LABELS = [["a", "b", "c"], [0, 1, 2], [7, 5, 6], [(0, 1), (0, 0), (1, 1)]]


@pytest.mark.parametrize("labels", LABELS)
def test_values_by_vertex(labels):
    graph = Graph.from_networkx(nx.path_graph(labels))
    in_order = pd.Series(dict(zip(labels, [1, 10, 100], strict=True)))
    for values in (in_order, in_order.iloc[[1, 2, 0]], in_order.reset_index(drop=True)):
        assert pg.accessibility(graph, values, 0).tolist() == [1, 10, 100]
        assert pg.accessibility(graph, values.to_frame(), 0).tolist() == [[1], [10], [100]]
        assert graph.subgraph(values > 1).labels.tolist() == labels[1:]
        assert pg.betweenness(graph, source_weights=values).scores.tolist() == [0, 50.5, 0]


@pytest.mark.parametrize("index", [[2, 0, 1], ["a", "b", "z"], ["a", "b", "b"], [4, 5, 6]])
def test_an_index_that_is_not_the_labels(index):
    graph = Graph.from_networkx(nx.path_graph("abc"))
    with pytest.raises(ValueError, match=ADVICE):
        pg.accessibility(graph, pd.Series([1, 2, 3], index), 0)


def test_coordinates():
    graph = Graph.from_networkx(nx.path_graph("ab"))
    frame = pd.DataFrame({"x": [2, 1], "y": [0, 0]}, index=["b", "a"])
    assert graph.with_coordinates(frame, geographic=False).coordinates[:, 0].tolist() == [1, 2]
    with pytest.raises(ValueError, match=ADVICE):
        graph.with_coordinates(frame.reset_index(drop=True).sort_values("x"), geographic=False)
    for small in (frame, [[35.6, 139.7], [35.7, 139.8]]):
        with pytest.raises(ValueError, match="geographic=True"):
            graph.with_coordinates(small)
    assert "crs" not in graph.with_coordinates(frame + 1000).to_networkx().graph


def test_weights():
    table = {"source": list("ccba"), "target": list("bbaa")}
    graph = Graph.from_table(table, directed=False, edge_ids=True)
    by_ends = pd.Series({("c", "b"): 5, ("a", "b"): 7})
    for values in (by_ends, pd.Series({0: 5, 2: 7}), pd.Series([7, 5])):
        assert graph.with_weights(values).edge_weights().tolist() == [7, 5]
    for values in (pd.Series([7, 5]).sort_values(), pd.Series({8: 5, 9: 7})):
        with pytest.raises(ValueError, match=ADVICE):
            graph.with_weights(values)

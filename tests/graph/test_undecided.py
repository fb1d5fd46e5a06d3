"""A graph whose input leaves the weights open answers only what needs none."""

import pickle

import pytest

import pasgal_ti as pg
from pasgal_ti.graph.inner import with_undecided_weights

REFUSAL = r"km and toll.*weight=\.\.\. .*weight=False"
NEED_WEIGHTS = [
    lambda g: pg.sssp(g, 0),
    lambda g: pg.shortest_path(g, 0, 1),
    lambda g: pg.pair_distances(g, [0], [1]),
    lambda g: pg.distance_matrix(g, [0]),
    lambda g: pg.distances_within(g, [0], 1),
    lambda g: pg.nearest_targets(g, [0], [1], 1),
    pg.closeness,
    pg.betweenness,
    pg.diameter,
    pg.spanning_forest,
    pg.Graph.with_hierarchy,
    pg.Graph.to_scipy,
    pg.Graph.to_networkx,
]


@pytest.fixture
def graph():
    plain = pg.Graph.from_edges([0, 1], [1, 2], [3, 4])
    return with_undecided_weights(plain, "its edges have the numbers km and toll")


@pytest.mark.parametrize("call", NEED_WEIGHTS)
def test_a_call_that_needs_weights_is_refused(graph, call):
    with pytest.raises(ValueError, match=REFUSAL):
        call(graph)


def test_other_calls_run(graph):
    assert pg.bfs(graph, 0).distances.tolist() == [0, 1, 2]
    assert pg.diameter(graph, weighted=False).value == 2
    assert pg.sssp(graph.with_weights([5, 6]), 0).distances.tolist() == [0, 5, 11]
    assert pg.sssp(graph.with_weights(None), 0).distances.tolist() == [0, 1, 2]


def test_derived_and_stored_graphs_stay_undecided(graph, tmp_path):
    pg.write(graph, tmp_path / "g.arrow")
    for derived in (
        graph.reverse(),
        graph.to_undirected(),
        graph.subgraph([0, 1]),
        graph.reordered(),
        graph.with_coordinates([[0, 0], [1, 1], [2, 2]], geographic=False),
        pickle.loads(pickle.dumps(graph)),
        pg.read(tmp_path / "g.arrow"),
    ):
        with pytest.raises(ValueError, match=REFUSAL):
            pg.sssp(derived, 0)

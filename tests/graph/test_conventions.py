"""Where a convention of ours could give a value that the caller did not mean, it is said."""

from dataclasses import replace

import networkx as nx
import numpy as np
import polars as pl
import pytest

import pasgal_ti as pg
from pasgal_ti import Graph
from pasgal_ti.graph.inner import assemble, out_rows
from pasgal_ti.registry.catalogue import problem_named

pytestmark = pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")
TWINS = [0, 1, 1, 0], [1, 0, 2, 2], np.array([1, 9, 5, 4])


@pytest.mark.parametrize("weights", [[-1, 1], [5e-324, 1]])
def test_new_weights_do_the_same_with_and_without_a_hierarchy(weights):
    plain = Graph.from_edges([0, 1], [1, 2], [2, 3])
    for graph in (plain, plain.with_hierarchy()):
        changed = graph.with_weights(weights)
        assert not changed.has_hierarchy
        assert pg.spanning_forest(changed).weight == sum(weights)
        with pytest.raises(ValueError, match=r"0 -> 1 has the (negative|subnormal) weight"):
            pg.pair_distances(changed, 0, 2)


def test_the_forests_verifier_checks_the_weight():
    graph = Graph.from_edges(*TWINS)
    question, forest = problem_named("forest")(graph), pg.spanning_forest(graph)
    assert question.fault_in(forest) is None
    assert "weight" in question.fault_in(replace(forest, weight=6))


def test_an_osmnx_graph_there_and_back():
    G = nx.MultiDiGraph(crs="epsg:4326")
    G.add_nodes_from([(7, {"x": 13.4, "y": 52.5}), (5, {"x": 13.5, "y": 52.6})])
    G.add_edge(7, 5, osmid=1, oneway=True, name="High Street", length=12.5)
    assert not Graph.from_networkx(G, weight=None).weighted
    assert not Graph.from_networkx(nx.Graph([(0, 1, {"name": "a", "oneway": True})])).weighted
    back = Graph.from_networkx(G).to_networkx()
    assert (dict(back.nodes), back.graph) == (dict(G.nodes), G.graph)
    assert back[7][5] == {"weight": 12.5}


def test_points_far_off_the_map():
    pair = Graph.from_edges([0], [1])
    city = pair.with_coordinates([[13.3, 52.4], [13.5, 52.6]], geographic=True)
    assert city.nearest_vertex([13.29, 13.3, 13.51], [52.4, 52.59, 52.6]).tolist() == [0, 1, 1]
    with pytest.raises(ValueError, match=r"x=52.5, y=13.4 is far off the map;.*swapped"):
        city.nearest_vertex(52.5, 13.4)
    with pytest.raises(ValueError, match="x=0, y=0 is far off the map, like 1 more"):
        city.nearest_vertex([[13.3, 0, 1]], [[52.4, 0, 1]])
    projected = pair.with_coordinates([[39e4, 581e4], [40e4, 582e4]], geographic=False)
    with pytest.raises(ValueError, match="degrees must be projected"):
        projected.nearest_vertex(13.4, 52.5)
    assert pair.with_coordinates([[350, 0], [351, 1]], geographic=True).nearest_vertex(-9, 1) == 1


def test_a_label_in_place_of_a_vertex():
    graph = Graph.from_table({"source": [100], "target": [200]})
    for call in (
        lambda: pg.bfs(graph, 100),
        lambda: pg.shortest_path(graph, 0, 200),
        lambda: pg.distance_matrix(graph, [0, 100]),
        lambda: graph.subgraph([100]),
    ):
        with pytest.raises(ValueError, match=r"out of range \(0 to 1\); g.index turns labels"):
            call()
    with pytest.raises(TypeError, match=r"g\.index"):
        pg.shortest_path(graph, (0, 0), 1)


def test_both_zeros_are_one_weight(tmp_path):
    built = Graph.from_edges([0, 1], [1, 0], [0.0, -0.0], directed=False)
    for graph in (built, assemble(out_rows(built), np.array([0.0, -0.0]), directed=False)):
        pg.write(graph, tmp_path / "g.arrow")
        read = pg.read(tmp_path / "g.arrow")
        assert (read.directed, read.edge_weights().tolist()) == (False, [0])
    lopsided = Graph.from_csr([0, 1, 2], [1, 0], [1.0, -0.0], directed=False)
    assert lopsided.to_scipy().data.tolist() == [0, 0]


@pytest.mark.parametrize("method", ["boruvka", "sequential"])
def test_a_forest_takes_both_zeros_for_a_tie(method):
    zeros = np.random.default_rng(0).choice([0.0, -0.0], 380)
    rows = out_rows(Graph.from_scipy(1 - np.eye(20), directed=False))
    forest = pg.spanning_forest(assemble(rows, zeros, directed=False), method=method)
    assert forest.edges.tolist() == [[0, v] for v in range(1, 20)]


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical])
@pytest.mark.parametrize("writer", ["write_ipc", "write_ipc_stream", "write_parquet"])
def test_text_ids_as_polars_writes_them(writer, kind, tmp_path):
    long = "a name that is too long to be stored inline"
    frame = pl.DataFrame({"source": ["a", "b"], "target": ["b", long]}).cast(kind)
    getattr(frame, writer)(tmp_path / "edges")
    for graph in (pg.read(tmp_path / "edges"), Graph.from_table(frame)):
        assert graph.labels[np.array(graph.edges())].tolist() == [["a", "b"], ["b", long]]

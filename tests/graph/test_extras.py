"""Edge ids, coordinates and a hierarchy, through views, pickles and the native file."""

import pickle

import networkx as nx
import numpy as np
import pytest

import pasgal_ti as pg
from tests.conftest import ROOT
from tests.oracles import table_of

ROWS = {"source": list("bbcad"), "target": list("ccbbd"), "weight": [5, 2, 1, 4, 9]}
POINTS = [[179.9, 0], [10, 50], [11, 50], [10, 50.9], [0, -90]]


def remembering():
    graph = pg.Graph.from_table(ROWS, weight="weight", vertices=["e"], edge_ids=True)
    return graph.with_coordinates(POINTS, geographic=True).with_hierarchy()


def check_whole(graph):
    assert (graph.labels.tolist(), graph.edge_ids.tolist()) == (list("abcde"), [3, 1, 2])
    assert graph.coordinates.tolist() == POINTS
    assert graph.nearest_vertex([-179.9, 11], [0, 50.55]).tolist() == [0, 2]
    assert graph.has_hierarchy
    assert np.array_equal(pg.distance_matrix(graph, range(5), method="hierarchy"), table_of(graph))


def test_they_survive_views_pickles_and_files(tmp_path):
    graph = remembering()
    pg.write(graph, tmp_path / "g.arrow")
    stored = pg.read(tmp_path / "g.arrow"), pickle.loads(pickle.dumps(graph))
    for same in (graph, graph.reverse().reverse(), graph.with_weights([1, 1, 1]), *stored):
        check_whole(same)
    assert graph.reverse().edge_ids.tolist() == [3, 2, 1]
    assert graph.to_undirected().edge_ids.tolist() == [3, 2]
    part = graph.subgraph([2, 1, 4])
    assert (part.labels.tolist(), part.edge_ids.tolist()) == (list("bce"), [1, 2])
    assert part.coordinates.tolist() == [POINTS[1], POINTS[2], POINTS[4]]


def test_version_2_as_released():
    check_whole(pg.read(ROOT / "tests" / "fixtures" / "version-2.arrow"))
    check_whole(pickle.loads((ROOT / "tests" / "fixtures" / "version-2.pickle").read_bytes()))


def test_osmnx_graphs():
    G = nx.MultiDiGraph(crs="epsg:4326")
    G.add_nodes_from([(7, {"x": 1.5, "y": 2}), (3, {"x": 2.5, "y": 2})])
    G.add_weighted_edges_from([(7, 3, 9), (3, 7, 1), (7, 3, 2)], "length")
    graph = pg.Graph.from_networkx(G, weight="length", edge_ids=True)
    assert [list(G.edges)[row] for row in graph.edge_ids] == [(7, 3, 1), (3, 7, 0)]
    assert graph.labels[graph.nearest_vertex(2.4, 2)] == 3
    with pytest.raises(ValueError, match="x is the longitude"):
        graph.nearest_vertex(2, 120)


@pytest.mark.kernels
@pytest.mark.parametrize(
    "spec", ["knn,n=9000", "rmat,scale=10,directed=0", "path,n=0", "star,n=9,weights=none"]
)
def test_reordering_keeps_the_labelled_graph(spec, threads):
    graph = pg.generate(spec)
    local = graph.reordered()
    assert nx.utils.graphs_equal(local.to_networkx(), graph.to_networkx())
    assert local.to_scipy().has_sorted_indices
    if spec.startswith("knn"):
        assert np.median(np.abs(np.subtract(*local.edges()))) < 100


def test_reordering_keeps_the_rest():
    local = remembering().reverse().reordered()
    ends = zip(*(local.labels[side] for side in local.edges()), local.edge_ids, strict=True)
    assert {row: v + u for u, v, row in ends} == {3: "ab", 1: "bc", 2: "cb"}
    assert local.coordinates[local.index(list("abcde"))].tolist() == POINTS
    assert np.array_equal(pg.distance_matrix(local, range(5), method="hierarchy"), table_of(local))


@pytest.mark.kernels
def test_many_scattered_ids(threads):
    ids = np.random.default_rng(0).integers(-(2**62), 2**62, (2, 40_000))
    graph = pg.Graph.from_table({"source": ids[0], "target": ids[1]})
    assert np.array_equal(graph.labels, np.unique(ids))
    assert np.array_equal(graph.labels[graph.index(ids)], ids)
    with pytest.raises(KeyError, match="7"):
        graph.index([*ids[0].tolist(), 7])


def test_the_nearest_of_equally_near_vertices_does_not_depend_on_earlier_queries():
    corners = np.indices((50, 50)).reshape(2, -1).T
    graph = pg.generate("grid,rows=50,columns=50").with_coordinates(corners, geographic=False)
    centres = corners[:100].T + 0.5
    first = graph.nearest_vertex(*centres)
    graph.nearest_vertex(np.zeros(9000), np.zeros(9000))
    assert np.array_equal(graph.nearest_vertex(*centres), first)
    assert np.abs(corners[first] - centres.T).max() == 0.5

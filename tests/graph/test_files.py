"""What is written is whole, and what was read stays as it is."""

import pickle
import shutil

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.graph import inner
from pasgal_ti.graph.edges import Edges
from pasgal_ti.graph.inner import graph_of as graph_of_edges
from pasgal_ti.graph.labels import Labels
from tests.conftest import ROOT
from tests.oracles import graph_of, same_graph

FIXTURES = ROOT / "tests" / "fixtures"
# Two streets between a and b, one from b to c that is slower on the way back, and a loop at c.
ROWS = {"source": list("aabcc"), "target": list("bbcbc"), "weight": [1, 9, 2, 5, 3]}


def remembering():
    """The fixtures of version 3 hold this graph."""
    graph = pg.Graph.from_table(ROWS, directed=False, edge_ids=True)
    return graph.with_coordinates([[8, 50], [9, 50], [9, 51]], geographic=True).with_hierarchy()


def all_edges(graph):
    sources, targets, weights = inner.every_edge(graph)
    ends = np.sort([sources, targets], axis=0) if not graph.directed else (sources, targets)
    return sorted(set(zip(*ends, weights, strict=True)))


def test_version_3_as_released():
    pickled = pickle.loads((FIXTURES / "version-3.pickle").read_bytes())
    for graph in (pg.read(FIXTURES / "version-3.arrow"), pickled["graph"]):
        same_graph(graph, remembering())
        assert all_edges(graph) == [(0, 1, 1), (0, 1, 9), (1, 2, 2), (1, 2, 5), (2, 2, 3)]
        assert pg.bcc(graph).bridges.tolist() == [[1, 2]]
        assert pg.spanning_forest(graph, maximum=True).graph.edge_ids.tolist() == [1, 3]
        assert pg.pair_distances(graph, [0], [2], method="hierarchy").tolist() == [3]
        assert graph.coordinates[2].tolist() == [9, 51]
    with pytest.raises(ValueError, match="km and toll"):
        pg.sssp(pickled["undecided"], 0)


@pytest.mark.slow
def test_no_flipped_bit_goes_unnoticed(tmp_path):
    pg.write(remembering(), path := tmp_path / "g.arrow")
    whole = path.read_bytes()
    for at in range(0, len(whole), 7):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
        with pytest.raises(pg.GraphFormatError):
            pg.read(path)


@pytest.mark.parametrize("suffix", [".arrow", ".bin"])
def test_a_graph_outlives_its_file(suffix, tmp_path):
    path, other = tmp_path / f"g{suffix}", tmp_path / f"other{suffix}"
    pg.write(graph_of("0>1, 1>2"), path)
    pg.write(graph_of("0>2, 2>1"), other)
    graph = pg.read(path)
    for change in (
        lambda: shutil.copyfile(other, path),
        lambda: path.write_bytes(b""),
        lambda: pg.write(graph, path),
    ):
        change()
        assert pg.bfs(graph, 0).distances.tolist() == [0, 1, 2]


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = tmp_path / "g.csv"
    path.write_bytes(b"precious")
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        pg.write(graph_of("0>1"), path)
    assert path.read_bytes() == b"precious"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "suffix", [".arrow", ".csv", ".txt", ".parquet", ".gr", "_sym.adj", ".mtx", ".graph"]
)
@pytest.mark.parametrize("text", ["0-1:1, 0-1:9, 1-2:2", "0-1:1, 1-1:4", "0>1:1, 0>1:9, 1>0:2"])
def test_loops_and_parallel_edges_are_kept_or_refused(text, suffix, tmp_path):
    graph = graph_of(text)
    path = tmp_path / f"g{suffix.removeprefix('_sym') if graph.directed else suffix}"
    if suffix == ".graph" or (suffix == ".mtx" and ":9" in text):
        with pytest.raises(ValueError, match=r"(parallel edges|loops); lossy"):
            pg.write(graph, path)
        pg.write(graph, path, lossy=True)
    else:
        pg.write(graph, path)
        assert all_edges(pg.read(path)) == all_edges(graph)
        assert np.array_equal(pg.bcc(pg.read(path)).bridges, pg.bcc(graph).bridges)
    same_graph(pg.read(path), graph)


def test_other_losses_are_refused(tmp_path):
    parallel = graph_of("0>1:1, 0>1:9")
    ends = np.array([0, 1], np.int32)
    two_streets = Edges(ends, 1 - ends, None, Labels(range(2)), ways=np.arange(2))
    for graph, name, loss in (
        (graph_of_edges(two_streets, True), "g.csv", "parallel edges"),
        (graph_of_edges(two_streets, True), "g.mtx", "parallel edges"),
        (parallel.with_weights([4]), "g.csv", "parallel edges"),
        (parallel.to_undirected().with_weights(None), "g.bin", "parallel edges"),
        (pg.Graph.from_table({"source": [1], "target": [2]}), "g.adj", "labels"),
        (inner.with_undecided_weights(graph_of("0>1"), "why"), "g.csv", "undecided"),
    ):
        with pytest.raises(ValueError, match=f"{loss}.*lossy"):
            pg.write(graph, tmp_path / name)


def test_a_parallel_edge_far_heavier_than_those_kept(tmp_path):
    pg.write(graph_of(f"0>1:1, 0>1:{2**40}"), tmp_path / "g.arrow")
    assert pg.spanning_forest(pg.read(tmp_path / "g.arrow"), maximum=True).weight == 2**40

"""Writing and reading back, damaged files, and files that lie."""

import io
import os
import struct

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pasgal_ti as pg
from pasgal_ti.io.formats import edge_list

from ..conftest import ROOT
from ..oracles import graph_of, same_graph

LABELLED = [".arrow", ".parquet", ".csv", ".tsv", ".txt", ".el"]
SUFFIXES = [*LABELLED, ".bin", ".adj", ".gr", ".mtx", ".graph"]


@st.composite
def graphs(draw, suffix):
    size = draw(st.integers(1, 9))
    edges = draw(st.lists(st.tuples(*[st.integers(0, size - 1)] * 2), max_size=20))
    kinds = [None, st.integers(-(2**63), 2**63 - 1), st.floats(allow_nan=False)]
    held = {".bin": [None], ".graph": [None, st.integers(1, 2**62)]}
    weight = draw(st.sampled_from(held.get(suffix, kinds)))
    weights = None if weight is None or not edges else [draw(weight) for _ in edges]
    columns = [[edge[side] for edge in edges] for side in (0, 1)]
    return pg.Graph.from_edges(*columns, weights, num_vertices=size, directed=draw(st.booleans()))


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=40)
@given(st.data())
def test_write_then_read_gives_the_same_graph(suffix, tmp_path, data):
    graph = data.draw(graphs(suffix))
    packing = data.draw(st.sampled_from(["", ".gz", ".bz2", ".xz", ".zst"]))
    path = tmp_path / f"g{'' if graph.directed else '_sym'}{suffix}{packing}"
    pg.write(graph, path, lossy=suffix in (".mtx", ".graph"))  # They hold no parallel edges.
    same_graph(pg.read(path), graph, labels=suffix in LABELLED)


@pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")
@pytest.mark.parametrize("suffix", LABELLED)
@settings(max_examples=120)
@given(st.data())
@pytest.mark.slow
def test_labels_survive(suffix, tmp_path, data):
    words = ["source", "target", "NA", "#N/A", "7", "7.0", "007", "-1", "@a", "'@a", "a", "A", "->"]
    texts = st.text("ab1,;|\"#%/ é='@-{}\\<", min_size=1, max_size=4)
    texts = data.draw(
        st.sampled_from([texts, st.sampled_from(words), texts | st.sampled_from(words)])
    )
    ids = data.draw(
        st.sampled_from([texts, st.integers(-(2**63), 2**63 - 1), st.integers(0, 2**64 - 1)])
    )
    sources, targets = zip(
        *data.draw(st.lists(st.tuples(ids, ids), min_size=1, max_size=8)), strict=True
    )
    table = {"source": list(sources), "target": list(targets)}
    graph = pg.Graph.from_table(table, directed=data.draw(st.booleans()))
    pg.write(graph, tmp_path / f"g{suffix}", raw_labels=data.draw(st.booleans()))
    same_graph(pg.read(tmp_path / f"g{suffix}"), graph)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_content_decides_over_a_missing_or_wrong_suffix(suffix, tmp_path, buffers):
    graph = pg.generate("road,n=60", weights="none" if suffix == ".bin" else "uniform")
    pg.write(graph, path := tmp_path / f"g{suffix}")
    for name in ("plain", "wrong.txt", "wrong.bin", "wrong.gr.gz"):
        (tmp_path / name).write_bytes(path.read_bytes())
        same_graph(pg.read(tmp_path / name), graph, labels=False)
    same_graph(pg.read(io.BytesIO(path.read_bytes())), graph, labels=False)
    assert not pg.read(path, directed=False).directed
    assert not pg.read(path, weight=False).weighted


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_graphs_without_vertices_or_edges(suffix, tmp_path):
    for size in (0, 3):
        pg.write(graph_of("", size), tmp_path / f"g{suffix}")
        same_graph(pg.read(tmp_path / f"g{suffix}"), graph_of("", size), labels=False)


@pytest.mark.filterwarnings("ignore::pasgal_ti.GraphWarning")
@pytest.mark.parametrize("suffix", [*SUFFIXES, ".csv.gz", ".gr.xz", ".adj.bz2", ".mtx.zst"])
@pytest.mark.slow
def test_damaged_files_give_a_graph_or_a_format_error(suffix, tmp_path):
    random, path = np.random.default_rng(len(suffix)), tmp_path / f"g{suffix}"
    weights = {".bin": "none", ".graph": "uniform"}.get(suffix, "wide")
    pg.write(pg.generate("road,n=20", weights=weights), path)
    whole, refused = path.read_bytes(), 0
    for attempt in range(int(os.environ.get("PASGAL_TI_MUTATIONS", 120))):
        damaged, at = bytearray(whole), random.integers(len(whole))
        if attempt % 4 == 0:
            del damaged[at:]
        elif attempt % 4 == 1:
            damaged[at : at + random.integers(4)] = random.choice(
                [b"", b"\n", b'"', b"-", b" ", b",", b"9" * 22]
            )
        else:
            damaged[at] = random.integers(256)
        path.unlink()
        path.write_bytes(damaged)
        try:
            graph = pg.read(path)
        except pg.GraphFormatError as error:
            refused += str(path) in str(error)
        else:
            assert all(
                (side >= 0).all() and (side < graph.num_vertices).all() for side in graph.edges()
            )
    assert refused > 10


BAD_FILES = [
    ("a.gr", "p sp 3 2\na 1 2 5\n", 1, "promises 2 edges, but there are 1"),
    ("a.gr", "p sp 3 1\na 1 2 5\na 2 3 1\n", 1, "promises 1 edges, but there are 2"),
    ("a.gr", "c x\np sp 3 2\na 1 2 5\na 0 1 5\n", 4, "'0' is not in 1 to 3"),
    ("a.gr", "p tw 3 2\n1 2\n2 4\n", 3, "'4' is not in 1 to 3"),
    ("a.gr", "p sp 3 2\na 1 2 5\na 2 3\n", 3, "expected 4 fields, found 3"),
    ("a.gr", "p sp 3 1\na 1 2 nan\n", 2, "must be a number, not 'nan'"),
    ("a.gr", f"p sp {2**40} 1\na 1 2 5\n", 1, "1,099,511,627,776 vertices; the limit is"),
    ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n0 1\n", 3, "not in 1 to 2"),
    ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 3\n", 2, "truncated"),
    ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 3.5.1\n", 3, "'3.5.1'"),
    ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 3 0\n", 2, "not square"),
    ("a.graph", "2 1\n0\n1\n", 2, "'0' is not in 1 to 2"),
    ("a.graph", "900 2\n2\n1 3\n2\n", 1, "promises 900 vertices"),
    ("a.graph", "2 1\n2\n1\n1\n", 4, "one more"),
    ("a.adj", "AdjacencyGraph\n3\n2\n0\n2\n1\n1\n2\n", 6, "offsets fall"),
    ("a.adj", "AdjacencyGraph\n2\n2\n0\n1\n1\n", 6, "truncated"),
    ("a.adj", "AdjacencyGraph 2 1 0 1\n2\n", 2, "'2' is not in 0 to 1"),
    ("a_sym.adj", "AdjacencyGraph 2 1 0 1 1", None, "some arcs have no reverse"),
    ("a.bin", struct.pack("<6QI", 2, 1, 52, 0, 1, 1, 2), None, "targets 2 is out of range"),
    ("a.bin", struct.pack("<6Q", 2, 1, 52, 0, 1, 1), None, "byte 48: the file is truncated"),
    ("a.bin", struct.pack("<6QI", 2, 1, 99, 0, 1, 1, 1), None, "the header's size, 99"),
    ("a.bin", struct.pack("<3Q", 2**40, 0, 32 + 2**43), None, "the limit is"),
    ("a.txt", "", None, "there are no rows"),
    ("a.xlsx", b"PK\x03\x04\0\0", None, "archive is truncated"),
]


@pytest.mark.parametrize(
    ("name", "content", "line", "cause"), BAD_FILES, ids=[b[3] for b in BAD_FILES]
)
def test_a_bad_file_gets_its_name_place_and_cause(name, content, line, cause, tmp_path):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(pg.GraphFormatError) as caught:
        pg.read(path)
    assert (caught.value.path, caught.value.line) == (str(path), line)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("name", "content", "edges", "size"),
    [
        ("a.graph", "3 1\n2\n1\n\n", "0-1", 3),
        ("a.graph", "3 1\r\n2\r\n1\r\n", "0-1", 3),
        ("a.gr", "c note\r\np  edge 3 1\r\n\r\ne\t1 3", "0-2", 3),
        ("a.gr", b"c \x81\x8d\np tw 2 1\n1 2\n", "0-1", 2),
        ("a.graph", "2 1 10 0\n7 2\n7 1\n", "0-1", 2),
        ("a.col", "p edge 3 1\nn 1 5\nn 2 5\ne 1 3\n", "0-2", 3),
        ("a.in", "9 3\n1 2\n2 3\n", "0>1, 1>2, 3>2", 4),
        ("a.zst", b"\x50\x2a\x4d\x18\1\0\0\0x" + pa.compress(b"1 2\n", "zstd", True), "0>1", 2),
        ("a.gr", "a 0 5 2\na 5 0 1\n", "0>1:2, 1>0:1", 2),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 2.5\n",
            "0>1:2.5",
            2,
        ),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 3\n",
            "0>1:-3, 1>0:3",
            2,
        ),
        ("a.mtx", "%%MatrixMarket matrix array real general\n2 2\n0\n4\n0\n0\n", "1>0:4", 2),
        ("a.mtx", "3,3,2\n1,2\n3,1\n", "0>1, 2>0", 3),
        ("a.bin", struct.pack("<6QI", 2, 1, 52, 0, 1, 1, 1) * 2, "0>1", 2),
    ],
)
def test_quirks(name, content, edges, size, tmp_path):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    same_graph(pg.read(tmp_path / name), graph_of(edges, size), labels=False)


def test_an_arrow_stream(tmp_path):
    table = pa.table({"source": [0], "target": [1]})
    with pa.ipc.new_stream(tmp_path / "g.arrows", table.schema) as writer:
        writer.write_table(table)
    same_graph(pg.read(tmp_path / "g.arrows"), graph_of("0>1"))


def test_a_real_matrix_has_float_weights_however_they_are_written(tmp_path):
    entries = f"3 3 2\n1 2 {9 * 10**15}\n2 3 {9 * 10**15}\n"
    (tmp_path / "g.mtx").write_text(f"%%MatrixMarket matrix coordinate real general\n{entries}")
    assert pg.sssp(pg.read(tmp_path / "g.mtx"), 0).distances[2] == 1.8e16


def test_metis_gets_only_weights_that_it_takes(tmp_path):
    for weight in (0.5, 0):
        with pytest.raises(ValueError, match="whole ones above 0"):
            pg.write(graph_of(f"0-1:{weight}"), tmp_path / "g.graph")
    pg.write(graph_of("0-1:2.0"), tmp_path / "g.graph")
    assert (tmp_path / "g.graph").read_text().endswith("\n2 1 1\n2 2\n1 2\n")


def test_parquet_columns_are_found_by_name(tmp_path):
    table = pa.table({"when": [5, 6], "To": ["b", "c"], "Weight": [2, 3], "From": ["a", "b"]})
    pq.write_table(table, tmp_path / "g.parquet")
    same_graph(pg.read(tmp_path / "g.parquet"), pg.Graph.from_table(table, "From", "To", "Weight"))


def test_the_first_version_of_the_native_file_still_opens():
    graph = pg.read(ROOT / "tests" / "fixtures" / "version-1.arrow")
    assert graph.labels.tolist() == ["NA", "depot", "lone", "Ørsted"]
    same_graph(graph, graph_of("0-1:0, 1-3:2.5, 0-3:inf", 4), labels=False)


def test_a_format_says_what_it_cannot_hold(tmp_path):
    graph = pg.Graph.from_table({"source": ["a"], "target": ["b"], "w": [2]}, weight="w")
    with pytest.raises(ValueError, match="cannot hold this graph's labels and weights"):
        pg.write(graph, tmp_path / "g.bin")
    with pytest.raises(ValueError, match="cannot hold this graph's labels"):
        pg.write(graph, tmp_path / "g.mtx")
    with pytest.raises(ValueError, match="read but not written"):
        pg.write(graph, tmp_path / "g.sg")
    assert not list(tmp_path.iterdir())
    pg.write(graph, tmp_path / "g.bin", lossy=True)
    same_graph(pg.read(tmp_path / "g.bin"), graph_of("0>1"))


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_failed_write_leaves_the_old_file_whole(failure, tmp_path, monkeypatch):
    def fail(*arguments):
        raise failure

    pg.write(graph_of("0>1"), path := tmp_path / "g.csv")
    before = path.read_bytes()
    monkeypatch.setattr(edge_list, "write_lines", fail)
    with pytest.raises(failure):
        pg.write(graph_of("0>1, 1>2"), path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])

"""The formats of network tools, arrays, workbooks and archives."""

import io
import sys
import tarfile
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
from scipy import sparse

import pasgal_ti as pg


def listed(graph):
    weights = graph.edge_weights().tolist() if graph.weighted else [None] * graph.num_edges
    ends = zip(*(graph.labels[side].tolist() for side in graph.edges()), strict=True)
    return graph.directed, graph.labels.tolist(), dict(zip(ends, weights, strict=True))


def read(content, tmp_path, name="g", **keywords):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return pg.read(tmp_path / name, **keywords)


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_what_networkx_writes(write, kind, tmp_path):
    G = kind()
    G.add_weighted_edges_from(
        [("b & c", "a", 3.5), ("a", "d", 0.1), ("b & c", "a", 2.5), ("d", "d", 1.0)]
    )
    G.add_node("e")
    write(G, tmp_path / "g")
    first = ("b & c", "a") if G.is_directed() else ("a", "b & c")
    expected = G.is_directed(), ["a", "b & c", "d", "e"], {first: 2.5, ("a", "d"): 0.1}
    assert listed(pg.read(tmp_path / "g")) == expected
    assert not pg.read(tmp_path / "g", weight=False).weighted


GRAPHML = """<graphml><key id="w" for="edge" attr.name="length"><default>7</default></key>
<key id="t" for="edge" attr.name="time"/><key id="x" for="node" attr.name="x"/>
<key id="y" for="node" attr.name="y"/><graph edgedefault="directed">
<node id="2"><data key="x">5</data><data key="y">6</data></node>
<node id="1"><data key="x">3</data><data key="y">4</data></node>
<edge source="2" target="1"><data key="w"> 2 </data><data key="t">9</data></edge>
<edge source="1" target="2" directed="false"/></graph></graphml>"""


def test_graphml_attributes(tmp_path):
    declared = '<?xml version="1.0" encoding="UTF-8"?>' + GRAPHML
    graph = read(declared.encode("utf-16"), tmp_path, edge_ids=True)
    assert listed(graph) == (True, [1, 2], {(1, 2): 7, (2, 1): 2})
    assert (graph.coordinates.tolist(), graph.edge_ids.tolist()) == ([[3, 4], [5, 6]], [1, 0])
    with pytest.raises(pg.GraphFormatError, match="line 7: this edge has no weight"):
        read(GRAPHML, tmp_path, weight="time")
    assert listed(read(GRAPHML, tmp_path, weight="time", default_weight="skip"))[2] == {(2, 1): 9}


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        (
            "g",
            "*Vertices 3\n*Arcs\n1 2 5 c Red\n*Edges\n2 3",
            (True, [1, 2, 3], {(1, 2): 5, (2, 3): 1, (3, 2): 1}),
        ),
        ("g", "*vertices 3\n*edgeslist\n1 2 3", (False, [1, 2, 3], {(1, 2): None, (1, 3): None})),
        ("g", "*Vertices 2\n*Matrix\n0 2.5\n0.0 0", (True, [1, 2], {(1, 2): 2.5})),
        (
            "g.sif",
            "a b\tpp\tc\td\ne",
            (True, ["a b", "c", "d", "e"], {("a b", "c"): None, ("a b", "d"): None}),
        ),
        (
            "g",
            "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n\t1\t2\t900\t6\t4\t;",
            (True, [1, 2, 3], {(1, 2): 6}),
        ),
    ],
)
def test_text_formats(name, content, expected, tmp_path):
    assert listed(read(content, tmp_path, name)) == expected


def saved(save, *arguments, **keywords):
    save(file := io.BytesIO(), *arguments, **keywords)
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return file.getvalue()


def tarred(**members):
    with tarfile.open(None, "w:gz", file := io.BytesIO()) as archive:
        for name, content in members.items():
            (member := tarfile.TarInfo("g/" + name.replace("_", "."))).size = len(content)
            archive.addfile(member, io.BytesIO(content.encode()))
    return file.getvalue()


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


ROWS = np.array([[0, 1, 0.1 + 0.2], [1, 2, 0], [2, 3, 5], [3, 0, 1]])
CSV = "source,target,weight\n" + "".join(f"{u:.0f},{v:.0f},{w}\n" for u, v, w in ROWS.tolist())
MATRIX = sparse.coo_array((ROWS[:, 2], ROWS[:, :2].T.astype(int)))
PACKED = {
    "rows": saved(np.save, ROWS),
    "columns": saved(np.save, ROWS.T.astype(">f8")),
    "one array": saved(np.savez, ROWS),
    "coo": saved(sparse.save_npz, MATRIX),
    "csc": saved(sparse.save_npz, MATRIX.tocsc()),
    "zip": zipped(README_txt="a b", g_csv=CSV),
    "tar": tarred(README="a b", edges_csv=CSV),
    "xlsx": workbook([["Source", "Target", "Weight"], *ROWS.tolist()]),
}


@pytest.mark.parametrize("name", PACKED)
def test_arrays_and_containers(name, tmp_path):
    directed, labels, edges = listed(read(PACKED[name], tmp_path))
    assert (directed, labels) == (True, [0, 1, 2, 3])
    assert edges == pytest.approx({(u, v): w for u, v, w in ROWS.tolist()}, rel=1e-15)
    with pytest.raises(pg.GraphFormatError):
        read(PACKED[name][: len(PACKED[name]) * 2 // 3], tmp_path)


REFUSED = {
    "DOCTYPE": '<!DOCTYPE graphml [<!ENTITY a SYSTEM "absent.txt">]>' + GRAPHML,
    "truncated": GRAPHML[:-12],
    "lacks the attribute 'target'": GRAPHML.replace('target="1"', ""),
    "line 6: .*'x'": GRAPHML.replace(" 2 ", "x"),
    "several graphs": GRAPHML.replace("</graphml>", "<graph/></graphml>"),
    "'3', which is no node": "*Vertices 2\n*Arcs\n1 3",
    "promises": "*Vertices 99999999999",
    "as GML": "graph [ node [ id 1 ]",
    "truncated\\?": "<NUMBER OF LINKS> 2\n1 2 3 4 ;",
    "never unpickled": saved(np.save, np.array([[{}, {}]])),
    "shape \\(5, 4\\)": saved(np.save, np.ones((5, 4))),
    "one graph": zipped(a_csv=CSV, b_csv=CSV),
    "within archives": zipped(a_zip=zipped(b_zip=zipped(c_zip=zipped(g_csv=CSV)))),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause, tmp_path):
    with pytest.raises(pg.GraphFormatError, match=cause):
        read(REFUSED[cause], tmp_path)


def test_expansion_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr("pasgal_ti.runtime.memory.available", lambda: 1 << 20)
    with pytest.raises(MemoryError, match="unpacks to more"):
        read(zipped(g_txt="1 2\n" * (1 << 20)), tmp_path)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"pip install .*\[excel\]"):
        read(PACKED["xlsx"], tmp_path)


def test_dimacs_coordinates_and_edge_ids(tmp_path):
    (tmp_path / "g.co").write_text(
        "p aux sp co 2\nv 2 -73500000 41000000\nv 1 -74000000 40500000\n"
    )
    text = "p sp 2 3\na 2 1 5\na 1 2 4\na 2 1 3\n"
    graph = read(text, tmp_path, "g.gr", edge_ids=True)
    assert (graph.coordinates.tolist(), graph.edge_ids.tolist()) == (
        [[-74, 40.5], [-73.5, 41]],
        [1, 2],
    )
    with pytest.warns(pg.GraphWarning, match="no coordinates"):
        assert read(text.replace("sp 2", "sp 3"), tmp_path, "g.gr").coordinates is None

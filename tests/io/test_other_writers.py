"""What NetworkX, igraph and NetworKit really write, and the corners of the network formats."""

import gzip
import json
import math
import re
from itertools import pairwise

import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pasgal_ti as pg
from pasgal_ti.io.foreign import refuse_foreign_archive

pytestmark = pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")

WEIGHTS = [1e-05, 2e20, math.inf, -2.5, 0.0, 1 / 7, 3e9]
AWKWARD = ["a b", 'é&"x', "c\\d", 'say "hi" now', "007", "<#]>", "日本", "NaN"]
PLAIN = list("abcdefgh")


def edges_in(path, **options):
    graph = pg.read(path, **options)
    ends = zip(*(graph.labels[side].tolist() for side in graph.edges()), strict=True)
    return dict(zip(ends, graph.edge_weights().tolist(), strict=True))


def chain(labels):
    return dict(zip(pairwise(labels), WEIGHTS, strict=True))


@pytest.mark.parametrize(
    "kind", ["gml", "graphml", "gexf", "pajek", "edgelist", "weighted_edgelist"]
)
def test_networkx(kind, tmp_path):
    expected = chain(PLAIN if "edgelist" in kind else AWKWARD)
    G = nx.DiGraph([(*ends, {"weight": weight}) for ends, weight in expected.items()])
    getattr(nx, f"write_{kind}")(G, tmp_path / "g")
    assert edges_in(tmp_path / "g") == expected


@pytest.mark.filterwarnings("ignore:Infinite value")
@pytest.mark.parametrize("kind", ["gml", "graphml", "graphmlz", "pajek", "ncol", "lgl"])
def test_igraph(kind, tmp_path):
    labels = PLAIN if kind in ("ncol", "lgl") else AWKWARD
    g = pytest.importorskip("igraph").Graph([(i, i + 1) for i in range(7)], directed=True)
    g.vs["name"] = labels
    g.es["weight"] = WEIGHTS
    getattr(g, f"write_{kind}")(path := str(tmp_path / f"g.{kind}"))
    options = {"label": "name"} if "ml" in kind else {}
    assert edges_in(path, **options) == pytest.approx(chain(labels), rel=1e-14)


@pytest.mark.parametrize(
    "kind", ["GraphML", "GEXF", "METIS", "EdgeListCommaOne", "EdgeListTabZero", "EdgeListSpaceOne"]
)
def test_networkit(kind, tmp_path):
    nk = pytest.importorskip("networkit")
    g = nk.Graph(8, weighted=True)
    for i, weight in enumerate(WEIGHTS):
        g.addEdge(i, i + 1, weight)
    nk.writeGraph(g, path := str(tmp_path / "g"), getattr(nk.Format, kind))
    first = int(kind == "METIS" or kind.endswith("One"))
    expected = chain(range(first, first + 8))
    assert edges_in(path, directed=False) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf])
def test_numbers_are_not_dropped_in_silence(write, tmp_path):
    write(nx.DiGraph([("a", "b", {"kind": "road", "time": 2.5})]), path := tmp_path / "g")
    graph = pg.read(path)
    with pytest.raises(ValueError, match="numbers in 'time'"):
        graph.to_scipy()
    assert edges_in(path, weight="time") == {("a", "b"): 2.5}
    assert not pg.read(path, weight=False).weighted
    write(nx.MultiDiGraph([("a", "b", {"kind": "road"})]), path)
    assert not pg.read(path).weighted
    for attributes in ({"length": 4, "cost": 1}, {"travel_time": 4, "length": "long", "lanes": 2}):
        write(nx.DiGraph([("a", "b", attributes)]), path)
        assert edges_in(path) == {("a", "b"): 4}
    write(nx.DiGraph([("a", "b", {"length": 4}), ("b", "c", {})]), path)
    graph = pg.read(path)
    with pytest.raises(ValueError, match="some of its edges have none"):
        graph.to_scipy()


def test_relations_that_are_numbers_leave_the_weights_undecided(read):
    assert read("1 10 2\n", "g.sif") == {(1, 2): None}
    with pytest.raises(ValueError, match="numbers in 'relation'"):
        read.graph.to_scipy()
    assert read("1 10 2\n", "g.sif", weight="relation") == {(1, 2): 10}


def test_networkx_lists_of_one_width_are_no_weighted_edges(tmp_path):
    nx.write_adjlist(nx.complete_graph(3, nx.DiGraph), tmp_path / "g.txt")
    graph = pg.read(tmp_path / "g.txt")
    assert (graph.num_edges, graph.weighted) == (6, False)


def graphml(keys, body):
    return f'<graphml>{keys}<graph edgedefault="directed">{body}</graph></graphml>'


def gexf(attribute, edge):
    return (
        f'<gexf><graph defaultedgetype="directed"><attributes class="edge">{attribute}</attributes>'
        '<nodes><node id="1"/><node id="2"/></nodes>'
        f'<edges><edge source="1" target="2" {edge}</edges></graph></gexf>'
    )


KEY = '<key id="w" for="{}" attr.name="weight"/>'
EDGE = '<edge source="1" target="2"><data key="w">2</data></edge>'
GML = "graph [ node [ id 1 ] node [ id 02 ] edge [ source 1 target 2 {} ] directed 1 ]"
CORNERS = [
    (graphml(KEY.format("node"), EDGE), {(1, 2): 2}),
    (graphml(KEY.format("edge") + KEY.format("node"), EDGE), {(1, 2): 2}),
    (graphml(KEY.format("all"), EDGE + '<data key="w">9</data>'), {(1, 2): 2}),
    (
        graphml(
            KEY.format("edge") + '<key id="l" attr.name="length"/>', EDGE.replace('"w"', '"l"')
        ),
        {(1, 2): 2},
    ),
    (
        graphml(
            "",
            '<node id="g"><graph edgedefault="undirected">'
            '<edge source="a" target="b"/></graph></node>'
            '<edge source="g" target="a"/>',
        ),
        {("a", "b"): None, ("b", "a"): None, ("g", "a"): None},
    ),
    (gexf('<attribute id="0" title="Weight"/>', 'weight="2"/>'), {(1, 2): 2}),
    (gexf('<attribute id="0" title="weight"><default>7</default></attribute>', "/>"), {(1, 2): 7}),
    (GML.format('label "two\n# lines ]" weight 1e-05 # why\n'), {(1, 2): 1e-05}),
    ("*Vertices 2\n01 a\n2 b\n*Arcs\n01 2 Inf", {("a", "b"): math.inf}),
    (
        '*Vertices 2\n1 "say \\"hi\\" c\\\\d" 0 0\n2 "to say "hi" c\\d" 0 0\n*Arcs\n1 2',
        {('say "hi" c\\d', 'to say "hi" c\\d'): None},
    ),
    ("*Vertices 2\n*Arcs\n1: 1 2", {(1, 2): None}),
    ('*Vertices 2\n*Arcs :1 "likes"\n1 2 c Red', {(1, 2): None}),
    ("*Vertices 3 1\n*Matrix\n1 4", {(1, 2): 1, (1, 3): 4}),
    (
        "*Partition p\n*Vertices 2\n1\n2\n*Network n\n*Vertices 2\n*Arcs\n1 2 5\n"
        "*Vector v\n*Vertices 2\n.5\n.5",
        {(1, 2): 5},
    ),
    (
        "<NUMBER OF LINKS> 1\n~\tTail\tHead\tCapacity (veh/h)\tLength (ft)\t;\n1 2 9 6 ;",
        {(1, 2): 6},
    ),
]


@pytest.mark.parametrize(("content", "expected"), CORNERS, ids=range(len(CORNERS)))
def test_corners(content, expected, read):
    assert read(content, "g") == expected


def test_an_attribute_as_the_label(read):
    keys = '<key id="l" for="node" attr.name="label"/><key id="g" yfiles.type="nodegraphics"/>'
    content = graphml(
        keys,
        '<node id="n0"><data key="l">Alpha</data></node><node id="n1"><data key="g"><y:ShapeNode>'
        "<y:NodeLabel>Beta<y:Model/></y:NodeLabel></y:ShapeNode></data></node>"
        '<edge source="n0" target="n1"/>',
    )
    assert read(content, "g") == {("n0", "n1"): None}
    assert read(content, "g", label="label") == {("Alpha", "Beta"): None}
    assert read("*Vertices 2\n1 a\n2 b\n*Arcs\n1 2", "g", label="id") == {(1, 2): None}
    with pytest.raises(pg.GraphFormatError, match="both have 'Beta'"):
        read(content.replace("Alpha", "Beta"), "g", label="label")
    with pytest.raises(pg.GraphFormatError, match="no attribute 'name'; there are 'id', 'label'"):
        read(content, "g", label="name")


def test_zones(read):
    content = "<NUMBER OF NODES> 3\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 3\n"
    content += "1 2 9 1 ;\n2 3 9 1 ;\n1 3 9 5 ;"
    with pytest.raises(pg.GraphFormatError, match=r"zones such as 2.*split_zones=True"):
        read(content, "g")
    assert len(read(content, "g", split_zones=False)) == 3
    assert len(read(content.replace("NODE> 3", "NODE> 2"), "g")) == 3
    assert read(content, "g", split_zones=True) == {(1, -2): 1, (2, 3): 1, (1, 3): 5}
    assert read.graph.labels.tolist() == [-2, -1, 1, 2, 3]


MATSIM = '<?xml version="1.0"?>\n<!DOCTYPE network>\n<network><links>'
MATSIM += '<link id="1" from="a" to="b" length="2.5"/></links></network>'
SUMO = '<!-- made -->\n<net version="1.9"><edge id=":j"/><edge id="e" from="a" to="b"/></net>'
REFUSED = {
    "a number, not '1, ...'": GML.format("weight 1 weight 2"),
    "quotation is not closed": GML.format('label "x'),
    "nested more than": "graph [ " + "a [ " * 1000,
    "1 rows, and should have 2": "*Vertices 2\n*Matrix\n0 1",
    "no network": "*Partition p\n*Vertices 1\n1",
    " 2,000,000,000 vertices": "*Vertices 2000000000\n*Edges\n1 2",
    "XML or HTML": "<!-- a -->\n" * 500 + "<other/>",
    "MATSim": MATSIM,
    "SUMO": SUMO,
    "Shapefile": b"\0\0\x27\x0a" + bytes(96),
    "GeoPackage": b"SQLite format 3\0" + bytes(52) + b"GPKG",
    "GeoJSON": '{"type": "FeatureCollection", "features": []}',
    "Overture": '{"type": "Feature", "properties": {"connectors": []}}',
    "GTFS": "trip_id,arrival_time,stop_id,stop_sequence\n1,08:00:00,5,1\n",
    "NetworkX's JSON": json.dumps({"directed": True, "multigraph": False, "nodes": []}),
    "DOT": "/* Created by igraph */\ndigraph {\n0 -> 1\n}",
    "multiline": "#x\n# GMT Mon Dec 21 10:14:30 2026\n# \n0 1\n1 {}\n1 0\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_cause(cause, read, monkeypatch):
    monkeypatch.setattr("pasgal_ti.runtime.memory.available", lambda: 1 << 34)
    with pytest.raises(pg.GraphFormatError, match=re.escape(cause)):
        read(REFUSED[cause], "g")


def test_many_lines_like_a_gml_heading(read):
    assert read("version version\n" * 40 + "a b\n", "g", header=False) == {("a", "b"): None}


@pytest.mark.parametrize("content", [MATSIM, SUMO], ids=["MATSim", "SUMO"])
def test_the_way_through_pandas_works(content, tmp_path):
    (path := tmp_path / "network.xml.gz").write_bytes(gzip.compress(content.encode()))
    with pytest.raises(pg.GraphFormatError) as refusal:
        pg.read(path)
    names = {"Graph": pg.Graph, "pandas": pytest.importorskip("pandas"), "path": path}
    graph = eval(refusal.value.reason.partition("use ")[2], names)
    assert (graph.labels.tolist(), graph.num_edges) == (["a", "b"], 1)


def test_overture_and_archives_are_named(tmp_path):
    pq.write_table(
        pa.table({"id": ["a"], "geometry": [b""], "connectors": [["b"]]}), tmp_path / "g"
    )
    with pytest.raises(pg.GraphFormatError, match="Overture"):
        pg.read(tmp_path / "g")
    with pytest.raises(pg.GraphFormatError, match="GTFS"):
        refuse_foreign_archive(["feed/stops.txt", "feed/stop_times.txt"])
    with pytest.raises(pg.GraphFormatError, match="Shapefile"):
        refuse_foreign_archive(["roads.shp", "roads.dbf"])


@pytest.mark.parametrize("encoding", ["gbk", "shift_jis", "utf-16", "utf-16-be", "utf-8"])
def test_xml_in_its_declared_encoding(encoding, read):
    content = f'<?xml version="1.0" encoding="{encoding}"?>'
    content += graphml("", '<edge source="日本" target="a"/>')
    assert read(content.encode(encoding), "g") == {("日本", "a"): None}


def test_gml_below_other_keys(read):
    assert read('comment "made today"\n' + GML.format("value 3"), "g.gml") == {(1, 2): 3}


@pytest.mark.parametrize("start", ["graph [", "<graphml><graph>"])
def test_a_file_that_swells_is_refused(start, read):
    with pytest.raises(pg.GraphFormatError, match="limit on expansion"):
        read(gzip.compress((start + " " * 100_000).encode()), "g", max_expansion=100)

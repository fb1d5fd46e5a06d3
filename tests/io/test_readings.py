"""Tables that could be misread: each is read right in silence, or refused with what settles it."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import pasgal_ti as pg
from pasgal_ti.graph.inner import origin_of

from .test_more_formats import saved

pytestmark = pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")


def edges(text):
    """From "a>b:2 b>c:3"."""
    found = (re.fullmatch(r"(.+?)>(.+?)(?::([\d.]+))?", part).groups() for part in text.split())
    return {
        tuple(int(id_) if id_.isdecimal() else id_ for id_ in ends): weight and float(weight)
        for *ends, weight in found
    }


CLEAR = [
    ("from,to,length,modes\n1,2,5,walk;bike\n2,3,4,walk;bike\n", "1>2:5 2>3:4"),
    ('source,target,length,modes\n1,2,5,"walk;bike"\n2,3,4,"walk;bike"\n', "1>2:5 2>3:4"),
    ("from,to,modes,length\n1,2,walk;bike,5\n2,3,walk;bike;auto,7\n", "1>2:5 2>3:7"),
    ("from;to;note\n1;2;a|b,c\n2;3;d|e,f\n", "1>2 2>3"),
    ("1,2,walk;bike\n2,3,walk;bike\n", "1>2 2>3"),
    ("1 2 walk|bike\n2 3 walk|bike\n", "1>2 2>3"),
    ("source,target,weight\ngi|1,gi|2,1.5\ngi|2,gi|3,2\n", "gi|1>gi|2:1.5 gi|2>gi|3:2"),
    ("gi|1,gi|2,1.5\ngi|2,gi|3,2\n", "gi|1>gi|2:1.5 gi|2>gi|3:2"),
    ("gi|1 gi|2\ngi|2 gi|3\n", "gi|1>gi|2 gi|2>gi|3"),
    ("0,0 0,1\n0,1 1,1\n", "0,0>0,1 0,1>1,1"),
    ("a -> b\nb -> c\n", "a>b b>c"),
    ("1 --> 2 7\n2 --> 3 8\n", "1>2:7 2>3:8"),
    ("from_node_id,to_node_id,directed,length\n1,2,0,5\n2,3,1,4\n", "1>2:5 2>1:5 2>3:4"),
    ("Source,Target,Type\n1,2,Undirected\n2,3,Directed\n", "1>2 2>1 2>3"),
    ("u,v,oneway\n1,2,False\n2,1,False\n2,3,True\n", "1>2 2>1 2>3"),
    ("id,source,target,cost,reverse_cost\n1,1,2,5,6\n2,2,3,-1,4\n", "1>2:5 2>1:6 3>2:4"),
    ("6 2\n0 1 5\n1 2 7\n", "0>1:5 1>2:7"),
    ("3\n0 1\n1 2\n", "0>1 1>2"),
    (",0,1\n0,10,11\n1,11,12\n", "10>11 11>12"),
    (",0,1,2\n0,10,11,0.5\n1,11,12,2\n", "10>11:0.5 11>12:2"),
    ('"from" "to"\n"1" 5 6\n"2" 6 7\n', "5>6 6>7"),
    ("#node1\tnode2\tkind\nP1\tP2\tx\nP2\tP3\ty\n", "P1>P2 P2>P3"),
    (":START_ID(P),:END_ID(P),:TYPE\na,b,KNOWS\nb,c,KNOWS\n", "a>b b>c"),
    ("station1,station2,line\n1,2,red\n2,3,red\n", "1>2 2>3"),
    ("to_stop_id,from_stop_id,transfer_type\nS2,S1,2\nS3,S2,2\n", "S1>S2 S2>S3"),
    ("start_time,end_time,start_station_id,end_station_id\n8:00,9:00,7,8\n", "7>8"),
    ("0,1\n1,2\n2,0\n", "0>1 1>2 2>0"),
    ("0 1 5\n1 2 7\n2 0 1\n", "0>1:5 1>2:7 2>0:1"),
    ("from,to\nNA,US\nUS,NULL\n", "NA>US US>NULL"),
    ("from,to\n1,2\n2,sink\n#3,4\n", "1>2 2>sink"),
    ("from,to\n#a,b\n# a, note\nb,#c\n", "#a>b b>#c"),
    ("from,to\nМосква,Тверь\n".encode("cp1251"), "Москва>Тверь"),  # noqa: RUF001
    ("from,to\n東京,大阪\n".encode("shift_jis"), "東京>大阪"),
    ("from;to;length;share\n1;2;1.250;0,5\n", "1>2:1250"),
    ("from;to;length\n1;2;1.250\n2;3;0.5\n", "1>2:1.25 2>3:0.5"),
    ("from;to;length\n1;2;1.250\n2;3;1.000.000\n", "1>2:1250 2>3:1000000"),
    ("1 2 {'length': 3}\n2 3 {'length': 4, 'osmid': 7}\n", "1>2:3 2>3:4"),
    ("from,to,Travel time (min)\n1,2,3\n", "1>2:3"),
    ("from,to,duration,length_km\n1,2,3,4\n", "1>2:4"),
    ("from,to,minutes,weight_limit,cost_center\n1,2,3,40,7\n", "1>2:3"),
    ("from,to,edge_id,osmid,key,name\n1,2,3,4,0,High St\n", "1>2"),
    ("u,v,oneway\n1,2,NA\n2,3,yes\n", "1>2 2>1 2>3"),
    ("u;v;oneway\n1;2;0,0\n2;3;1,0\n", "1>2 2>1 2>3"),
    ("1 2 {'length': '1,5'}\n2 3 {'length': '2,5'}\n", "1>2:1.5 2>3:2.5"),
    ("%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 2 3\n1 2 4\n", "1>2:3"),
    ('from,to,"length\n(m)"\n1,2,3\n', "1>2:3"),
]
ASKED = [
    (
        "0,1,0,0\n1,0,0,0\n0,0,0,2\n0,0,0,0\n",
        "format='matrix'",
        {"format": "matrix"},
        "0>1:1 1>0:1 2>3:2",
    ),
    (",b,a,c\nb,0,1,0\na,0,0,2\nc,0,0,0\n", "format='matrix'", {"format": "matrix"}, "b>a:1 a>c:2"),
    (
        "0,0,1,2,3\n1,2,2,3,4\n",
        "format='edge-index'",
        {"format": "edge-index"},
        "0>1 0>2 1>2 2>3 3>4",
    ),
    ("0,1,2\n1,2\n2,0\n", "format='adjlist'", {"format": "adjlist"}, "0>1 0>2 1>2 2>0"),
    ("0 1 2 3\n1 2 3 0\n", "edge-index", {"format": "edge-index"}, "0>1 1>2 2>3 3>0"),
    ("0,1,1\n1,0,0\n1,0,0\n", "matrix.*source=0", {"source": 0, "target": 1}, "0>1:1 1>0:0"),
    ("X,1,A,B\nX,1,B,C\nY,2,C,A\n", "columns 2 and 3", {"source": 2, "target": 3}, "A>B B>C C>A"),
    ("P1\tpp\tP2\nP2\tpp\tP3\n", "target=2", {"source": 0, "target": 2}, "P1>P2 P2>P3"),
    ("1,a,b\n2,b,c\n", "source=1", {"source": 1, "target": 2}, "a>b b>c"),
    ("1 7 8\n2 9 7\n3 8 9\n", "source=1", {"source": 1, "target": 2}, "7>8 8>9 9>7"),
    ("4 2\n1 2\n3 4\n", "numbers of vertices.*header=True", {"header": True}, "1>2 3>4"),
    ("# mine\n4 2\n1 2\n3 4\n", "header=False", {"header": False}, "4>2 1>2 3>4"),
    ("4 4 2\n1 2 5\n3 4 6\n", "numbers of vertices", {"header": True}, "1>2:5 3>4:6"),
    ("x,A,B\nB,1,0\nA,0,2\n", "format='matrix'", {"format": "matrix"}, "A>B:2 B>A:1"),
    ("All trips\n,A,B\nA,,1\nB,2,\n", "format='matrix'", {"format": "matrix"}, "A>B:1 B>A:2"),
    ("0,1\n10,11\n11,12\n", "pandas", {"header": True}, "10>11 11>12"),
    ("citing cited\nrome milan\n", "header=True", {"header": True}, "rome>milan"),
    ("s t\na b\n", "header=False", {"header": False}, "s>t a>b"),
    ("#a,b\nb,c\n#d,c\n", "line 1.*comments=False", {"comments": False}, "#a>b b>c #d>c"),
    ("a,b\nb,c\n#d,a\n", "line 3.*comments=True", {"comments": True}, "a>b b>c"),
    ("a;b,c\nd;e,f\n", "delimiter=';'", {"delimiter": ",", "header": False}, "a;b>c d;e>f"),
    ("from,to\n1,2\n2,NULL\n", "'NULL' may be a vertex", {"stray_ids": "keep"}, "1>2 2>NULL"),
    ("from,to\na,b\n#N/A,c\n", "stray_ids='skip'", {"stray_ids": "skip"}, "a>b"),
    ("from,to,w\n1,2,5\n,,\n3,,6\n", "line 4.*missing", {"stray_ids": "skip"}, "1>2:5"),
    (
        "from;to;w\n1;2;1.250\n2;3;900\n",
        "line 2.*decimal=','",
        {"decimal": ","},
        "1>2:1250 2>3:900",
    ),
    ("1\t2\t1.250\n2\t3\t900\n", "decimal='.'", {"decimal": "."}, "1>2:1.25 2>3:900"),
    (",A,B\nA,0,1\nB,2,0\n", "format='matrix'", {"format": "matrix"}, "A>B:1 B>A:2"),
    ("A,B,C\n0,1,0\n0,0,1\n0,0,0\n", "format='matrix'", {"format": "matrix"}, "A>B:1 B>C:1"),
    ("from;to;w\n1;2;1,250\n", "decimal=','", {"decimal": ","}, "1>2:1.25"),
    ("1 2 5\n2 3\n3 1 4\n", "default_weight=1", {"default_weight": 1}, "1>2:5 2>3:1 3>1:4"),
    ("u,v,oneway\n1,2,T\n2,3,F\n", "only T and F", {"directed": True}, "1>2 2>3"),
    ("u,v,oneway\n1,2,no\n\n2,3,maybe\n", "line 4.*'maybe'", {"directed": True}, "1>2 2>3"),
    ("u,v,cost,rcost\n1,2,3,\n", "'rcost' has no value", {"default_weight": "skip"}, "1>2:3"),
    ("# 1\n2 5\n# 2\n3 1\n", "format='lgl'", {"format": "lgl"}, "1>2:5 2>3:1"),
    (saved(np.save, np.eye(3)[[1, 2, 0]]), "matrix", {"format": "matrix"}, "0>1:1 1>2:1 2>0:1"),
    (saved(np.save, [[0, 1, 2], [1, 2, 3]]), "edge-index", {"format": "edge-index"}, "0>1 1>2 2>3"),
    (saved(np.save, [[0, 1], [1, 2]]), "source=0", {"source": 0, "target": 1}, "0>1 1>2"),
    (
        "*Network one\n*Vertices 2\n*Arcs\n1 2\n*Network two\n*Vertices 3\n*Arcs\n2 3\n",
        "'one', 'two'.*network=",
        {"network": "two"},
        "2>3",
    ),
]
GML = (
    "graph [ directed 1 node [ id 1 ] node [ id 2 ] "
    "edge [ source 1 target 2 weight {} ] edge [ source 2 target 1 weight {} ] ]"
)
UNDECIDED = [
    ("from,to,dauer\n1,2,5\n", "'dauer'", {"weight": "dauer"}, "1>2:5"),
    ("from,to,time\n1,2,5\n", "'time'", {"weight": False}, "1>2"),
    ("from,to,cost,length\n1,2,3,4\n", "'cost', 'length'", {"weight": "LENGTH"}, "1>2:4"),
    ("from,to,duration\n1,2,0:10\n", "'duration' holds no", {"weight": False}, "1>2"),
    ("from,to,dist\n1,2,5\n2,3,\n", "default_weight=", {"default_weight": 2.5}, "1>2:5 2>3:2.5"),
    ("from,to,dist\n1,2,5\n2,3,NA\n", "'skip'", {"default_weight": "skip"}, "1>2:5"),
    ("citing cited year\n1 2 2001\n2 3 1999\n", "'year'", {"weight": False}, "1>2 2>3"),
    ("1 2 5 9\n2 3 6 9\n3 1 7 9\n", "column 2", {"weight": 2}, "1>2:5 2>3:6 3>1:7"),
    ("1 2 1700000000\n", "timestamps", {"weight": 2}, "1>2:1700000000"),
    ("from,to,price\n1,2,$5\n", "'price'", {"weight": False}, "1>2"),
    (GML.format("NAN", 2), "have none", {"default_weight": 3}, "1>2:3 2>1:2"),
    (GML.format('"thin"', '"thick"'), "'weight' holds no", {"weight": False}, "1>2 2>1"),
    ("1 2 {'foo': 0.5}\n", "'foo'", {"weight": "foo"}, "1>2:0.5"),
    ("1 2 {'weight': 5}\n2 3 {}\n", "'weight'", {"default_weight": 1}, "1>2:5 2>3:1"),
]
LINKS = "a_node,b_node,direction,time_ab,time_ba\n"
DIRECTED = [
    ("u,v,directed,dir_flag,length\n1,2,true,-1,5\n2,3,true,0,7\n", None, "1>2:5 2>3:7"),
    ("u,v,length,oneway\n1,2,5,no\n2,1,100,yes\n", None, "1>2:5 2>1:5"),
    ("u,v,length,oneway\n1,2,5,no\n2,1,7,no\n", None, "1>2:5 2>1:7"),
    ("u,v,length,oneway\n1,2,5,no\n1,2,9,no\n2,1,9,no\n", None, "1>2:5 2>1:5"),
    ("u,v,oneway\n1,2,\n2,3,Yes\n3,4,-1\n", None, "1>2 2>1 2>3 4>3"),
    ("u,v,oneway\n1,2,F\n2,3,T\n3,4,B\n", None, "1>2 3>2 3>4 4>3"),
    ("u,v,oneway\n1,2,FT\n2,3,N\n3,4,TF\n", None, "1>2 4>3"),
    ("u,v,oneway\n1,2,Y\n2,3,N\n", None, "1>2 2>3 3>2"),
    ("u,v,cost,reverse_cost\n1,2,1,2\n2,3,-1,-1\n3,4,-1,3\n", None, "1>2:1 2>1:2 4>3:3"),
    ("u,v,length,reverse_cost\n1,2,1,2\n2,3,4,-1\n", None, "1>2:1 2>1:2 2>3:4"),
    ("u,v,direction\n1,2,Both\n2,3,backward\n", None, "1>2 2>1 3>2"),
    ("u,v,dir\n1,2,FT\n2,3,N\n3,4,TF\n", None, "1>2 4>3"),
    ("u,v,dir,AB_length,BA_length\n1,2,0,3,4\n", None, "1>2:3 2>1:4"),
    (LINKS + "1,2,0,3,4\n2,3,-1,,6\n", "time_ab", "1>2:3 2>1:4 3>2:6"),
    ("a_node,b_node,direction,distance\n1,2,0,5\n2,3,-1,6\n", None, "1>2:5 2>1:5 3>2:6"),
    ("a_node,b_node,direction\n1,2,N\n2,3,S\n", None, "1>2 2>3"),
    ("u,v,direction,p_ab\n1,2,-1,3\n", False, "1>2"),
]


def as_text(found):
    return {tuple(map(str, ends)): weight for ends, weight in found.items()}


def edges_of(graph):
    ends = zip(*(graph.labels[side].tolist() for side in graph.edges()), strict=True)
    weights = graph.edge_weights() if graph.weighted else [None] * graph.num_edges
    return dict(zip(ends, weights, strict=True))


@pytest.mark.parametrize(("content", "expected"), CLEAR)
def test_read_right_and_in_silence(content, expected, read):
    assert as_text(read(content)) == as_text(edges(expected))
    assert read.graph.to_scipy().nnz == len(edges(expected))


@pytest.mark.parametrize(("content", "advice", "options", "settled"), ASKED)
def test_two_readings_are_refused_with_advice_that_works(content, advice, options, settled, read):
    with pytest.raises(pg.GraphFormatError, match=advice):
        read(content)
    assert as_text(read(content, **options)) == as_text(edges(settled))


@pytest.mark.parametrize(("content", "named", "options", "settled"), UNDECIDED)
def test_undecided_weights_wait_for_the_call_that_needs_them(
    content, named, options, settled, read
):
    assert set(read(content)) >= set(edges(settled))
    with pytest.raises(ValueError, match=f"{named}.*weight=False"):
        read.graph.to_scipy()
    assert read(content, **options) == edges(settled)
    assert read.graph.to_scipy().nnz == len(edges(settled))


@pytest.mark.parametrize(("content", "weight", "expected"), DIRECTED)
def test_directions_in_text_parquet_and_frames(content, weight, expected, read):
    frame = pd.read_csv(io.StringIO(content))
    assert read(content, weight=weight) == edges(expected)
    assert read(frame.to_parquet(), weight=weight) == edges(expected)
    assert edges_of(pg.Graph.from_table(frame, 0, 1, weight)) == edges(expected)


def test_a_way_back_without_its_weight_is_refused(read):
    with pytest.raises(pg.GraphFormatError, match="line 2: 'time_ba' has no value"):
        read(LINKS + "1,2,0,3,\n2,3,1,5,\n", weight="time_ab")


def test_gmns_is_undirected_if_it_says_so(read):
    read("from_node_id,to_node_id,directed,dir_flag\n1,2,false,1\n")
    assert not read.graph.directed


def test_a_frame_takes_only_a_column_with_a_weights_name():
    table = {"source": [1, 2], "target": [2, 3], "year": [5, 6]}
    assert pg.Graph.from_table(table).to_scipy().data.tolist() == [1, 1]
    table["Length"] = [2.5, None]
    with pytest.raises(ValueError, match="no 'Length'"):
        pg.Graph.from_table(table).to_scipy()
    with pytest.raises(ValueError, match="row 1: 'Length' has no value"):
        pg.Graph.from_table(table, weight="length")
    assert edges_of(pg.Graph.from_table(table, default_weight=7)) == edges("1>2:2.5 2>3:7")
    assert edges_of(pg.Graph.from_table(table, default_weight="skip")) == edges("1>2:2.5")
    assert edges_of(pg.Graph.from_table(table, weight=False)) == edges("1>2 2>3")


def test_a_matrix_with_totals(read):
    content = ",A,B,Both\nA,0,3,3\nB,4,0,4\nBoth,4,3,7\n"
    with pytest.raises(pg.GraphFormatError, match="'Both' may be a vertex, or a row of sums"):
        read(content, format="matrix")
    assert read(content, format="matrix", stray_ids="skip") == edges("A>B:3 B>A:4")
    assert len(read(content, format="matrix", stray_ids="keep")) == 6


def test_networkit_counts_its_vertices(read):
    assert read("p 5 2 u u 0\n1 0\n2 1\n") == edges("0>1 1>2")
    assert (read.graph.num_vertices, read.graph.directed) == (5, False)


@pytest.mark.parametrize(
    ("content", "header", "labels"),
    [
        ("4 2\n0 1 5\n1 2 7\n", None, [0, 1, 2, 3]),
        ("4 4 2\n1 2\n2 3\n", None, [1, 2, 3, 4]),
        ("4,2\n1,2\n2,3\n", True, [1, 2, 3, 4]),
        ("4,2\n10,20\n20,30\n", True, [10, 20, 30]),
    ],
)
def test_a_line_of_counts_is_obeyed(content, header, labels, read, tmp_path):
    assert len(read(content, header=header)) == 2
    assert read.graph.labels.tolist() == labels
    assert pg.cc_of_table(tmp_path / "edges.csv", header=header)["label"].to_pylist() == labels


def test_a_matrix_whose_labels_have_spaces(read):
    content = ",New York,San Jose\nNew York,0,3\nSan Jose,0,0\n"
    for variant in (content, content.replace("\n", ",\n"), f"```\n{content}```\n"):
        assert read(variant, format="matrix") == {("New York", "San Jose"): 3}
    with pytest.raises(pg.GraphFormatError, match="the labels of its columns"):
        read(content.replace("San Jose", "Reno", 1), format="matrix")


def test_quoted_spaces_stay(read):
    for content in ('from,to\n" pad ", b \n', 'from to\n" pad " b\n', 'from;to\n " pad " ;"b"\n'):
        assert read(content) == {(" pad ", "b"): None}


def test_an_accent_far_down(read, monkeypatch):
    monkeypatch.setattr("pasgal_ti.io.source.HEAD", 64)
    for encoding, ends in (("utf-8", "é,b"), ("cp1252", "café,Orléans"), ("cp1251", "Тверь,Сочи")):
        content = "from,to\n" + "1,2\n" * 3000 + f"{ends}\n"
        assert tuple(ends.split(",")) in read(content.encode(encoding))


@pytest.mark.parametrize(
    ("content", "loops"),
    [
        ("source,target,weight\n1,2,5\n3,3,0\n4,4,0\n", 0),
        ('source,target,type\n"a","b",Undirected\n"c","c",Undirected\n', 0),
        ("# directed\n# source target\n1 2\n3 3\n", 0),
        ("source,target\na,b\nc,c\n", 1),
        ("source,target,weight\n1,2,5\n3,3,1\n", 1),
        ("source,target\n1,2\n2,2\n", 1),
        ("1 2\n3 3\n", 1),
    ],
)
def test_earlier_releases_wrote_isolated_vertices_as_loops(content, loops, read):
    assert len(read(content)) == 1
    assert origin_of(read.graph).loops == loops


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".el", ".parquet"])
def test_isolated_vertices_and_loops_read_back_as_such(suffix, tmp_path):
    for sources, targets in (([0], [1]), ([0, 2], [1, 2]), ([0, 2, 3], [1, 2, 3])):
        pg.write(
            pg.Graph.from_edges(sources, targets, num_vertices=4), path := tmp_path / f"g{suffix}"
        )
        graph = pg.read(path)
        assert (graph.num_vertices, origin_of(graph).loops) == (4, len(sources) - 1)
        assert pg.cc_of_table(path)["component"].to_pylist() == [0, 0, 1, 2]


def test_adjacency_lists_are_advised_only_where_they_fit(read):
    for content in ("from,to\n1,2\n2,3,4\n", "from,to\n1,2,7\n2,3,8\n", "1 2\n1 3 0.5\n1 4\n"):
        with pytest.raises(pg.GraphFormatError, match=r"one more$"):
            read(content)


@pytest.mark.parametrize("field", ["7,", '"a",', "{ ", " "])
def test_a_line_so_long_that_quadratic_work_would_time_out(field, tmp_path, usual_buffers):
    between = " " if " " in field else ","
    (tmp_path / "g.txt").write_text(f"1{between}2{between}{field * (1_000_000 // len(field))}3\n")
    assert pg.read(tmp_path / "g.txt", weight=False).labels.tolist() == [1, 2]

"""Tables that could be misread: each is read right in silence, with a warning, or asked about."""

import re

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pasgal_ti as pg
from pasgal_ti.io.tables import readings

pytestmark = pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")


def edges(text):
    """From "a>b:2 b>c:3"."""
    found = (re.fullmatch(r"(.+?)>(.+?)(?::([\d.]+))?", part).groups() for part in text.split())
    return {
        tuple(int(id_) if id_.isdecimal() else id_ for id_ in ends): weight and float(weight)
        for *ends, weight in found
    }


NUMBERED = "".join(f"{i} {7 * i % 10} {(3 * i + 1) % 10} {i}.5\n" for i in range(10))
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
    ("station1,station2,line\n1,2,1\n2,3,1\n", "1>2 2>3"),
    ("to_stop_id,from_stop_id,transfer_type\nS2,S1,2\nS3,S2,2\n", "S1>S2 S2>S3"),
    ("start_time,end_time,start_station_id,end_station_id\n1,2,7,8\n", "7>8"),
    ("0,1\n1,2\n2,0\n", "0>1 1>2 2>0"),
    ("0 1 5\n1 2 7\n2 0 1\n", "0>1:5 1>2:7 2>0:1"),
    ("from,to\nNA,US\nUS,DE\n", "NA>US US>DE"),
]
# The file, what is read, what the warning names, and options that settle it, with their outcome.
DOUBTFUL = [
    ("4 2\n1 2\n2 3\n", "4>2 1>2 2>3", "header=True", {"header": True}, "1>2 2>3"),
    ("0,1\n10,11\n11,12\n", "0>1 10>11 11>12", "header=True", {"header": True}, "10>11 11>12"),
    (
        "P1\tpp\tP2\nP2\tpp\tP3\n",
        "P1>P2 P2>P3",
        "relation",
        {"source": 0, "target": 2},
        "P1>P2 P2>P3",
    ),
    ("1,a,b\n2,b,c\n", "a>b b>c", "numbers the rows", {"source": 1, "target": 2}, "a>b b>c"),
    ("from,to,value\n1,2,5\n", "1>2", "weight='value'", {"weight": "value"}, "1>2:5"),
    (
        "1 2 5 9\n2 3 6 9\n3 1 7 9\n",
        "1>2 2>3 3>1",
        "--no-weight[)]",
        {"weight": 2},
        "1>2:5 2>3:6 3>1:7",
    ),
    ("u,v,oneway\n1,2,no\n2,3,-1\n", "1>2 2>1 3>2", "directed=True", {"directed": True}, "1>2 2>3"),
    ("from,to\nЯ,Ж\n".encode("cp1251"), "ß>Æ", "encoding=", {"encoding": "cp1251"}, "Я>Ж"),
    (
        "0,1,1\n1,0,0\n1,0,0\n",
        "0>1:1 1>0:0",
        "matrix",
        {"format": "matrix"},
        "0>1:1 0>2:1 1>0:1 2>0:1",
    ),
    ("source,target,weight\n1,2,5\n#N/A,3,4\n", "1>2:5", "line 3", None, None),
    ("from,to\n1,2\n2,NA\n", "1>2 2>NA", "'NA'", None, None),
    ("a,b\nb,c\n#tag,a\n", "a>b b>c", "line 3", None, None),
]
ASKED = [
    (
        "0,1,0,0\n1,0,0,0\n0,0,0,2\n0,0,0,0\n",
        "--format matrix",
        {"format": "matrix"},
        "0>1:1 1>0:1 2>3:2",
    ),
    (",b,a,c\nb,0,1,0\na,0,0,2\nc,0,0,0\n", "--format matrix", {"format": "matrix"}, "b>a:1 a>c:2"),
    (
        "0,0,1,2,3\n1,2,2,3,4\n",
        "--format edge-index",
        {"format": "edge-index"},
        "0>1 0>2 1>2 2>3 3>4",
    ),
    ("0,1,2\n1,2\n2,0\n", "--format adjlist", {"format": "adjlist"}, "0>1 0>2 1>2 2>0"),
    (
        "X,1,A,1,B,2\nX,1,B,2,C,3\nY,2,C,3,A,1\n",
        "columns 2 and 4",
        {"source": 2, "target": 4, "weight": False},
        "A>B B>C C>A",
    ),
    ("from,to,dist\n1,2,5\n2,3,\n", "--default-weight 1", {"default_weight": 2.5}, "1>2:5 2>3:2.5"),
    ("from,to,dist\n1,2,5\n2,3,NA\n", "--default-weight skip", {"default_weight": "skip"}, "1>2:5"),
    ("1 2 5\n2 3\n3 1 4\n", "--default-weight 1", {"default_weight": 1}, "1>2:5 2>3:1 3>1:4"),
]


def as_text(found):
    return {tuple(map(str, ends)): weight for ends, weight in found.items()}


@pytest.mark.parametrize(("content", "expected"), CLEAR)
def test_read_right_and_in_silence(content, expected, read):
    assert read(content) == edges(expected)


@pytest.mark.parametrize(("content", "expected", "warning", "options", "settled"), DOUBTFUL)
def test_read_with_a_warning(content, expected, warning, options, settled, read):
    with pytest.warns(pg.GraphWarning, match=warning) as caught:
        assert as_text(read(content)) == as_text(edges(expected))
    assert caught[0].filename.endswith("conftest.py")
    assert str(caught[0].message).endswith(tuple(read.graph.assumptions))
    if options:
        assert read(content, **options) == edges(settled)


@pytest.mark.parametrize(("content", "advice", "options", "settled"), ASKED)
def test_asked_about_with_advice_that_works(content, advice, options, settled, read):
    with pytest.raises(pg.GraphFormatError, match=advice):
        read(content)
    assert read(content, **options) == edges(settled)


def test_an_edge_number_in_front(read):
    with pytest.warns(pg.GraphWarning, match="the first numbers the rows"):
        assert read(NUMBERED)[7, 4] == 1.5


def test_adjacency_lists_are_advised_only_where_they_fit(read):
    for content in ("from,to\n1,2\n2,3,4\n", "1 2\n1 3 0.5\n1 4\n"):
        with pytest.raises(pg.GraphFormatError, match=r"one more$"):
            read(content)


def test_parquet_has_the_same_columns_for_directions_and_gaps(tmp_path):
    path = tmp_path / "g.parquet"
    ends = {"source": [1, 2], "target": [2, 3]}
    pq.write_table(pa.table(ends | {"cost": [5, -1], "reverse_cost": [6, 4]}), path)
    assert pg.read(path).edge_weights().tolist() == [5, 6, 4]
    pq.write_table(pa.table(ends | {"directed": [False, True], "weight": [None, 2.5]}), path)
    with pytest.raises(pg.GraphFormatError, match="default_weight"):
        pg.read(path)
    assert pg.read(path, default_weight=7).edge_weights().tolist() == [7, 7, 2.5]


@pytest.mark.parametrize("field", ["7,", '"a",', "{ ", " "])
def test_a_line_so_long_that_quadratic_work_would_time_out(field, tmp_path, usual_buffers):
    between = " " if " " in field else ","
    (tmp_path / "g.txt").write_text(f"1{between}2{between}{field * (1_000_000 // len(field))}3\n")
    assert pg.read(tmp_path / "g.txt", weight=False).labels.tolist() == [1, 2]


def test_close_readings_are_pointed_out(read, monkeypatch):
    monkeypatch.setattr(readings, "CLOSE", 10)
    with pytest.warns(pg.GraphWarning, match="delimiter=';'"):
        read("1,2,a;b\n2,3,a;b\n")

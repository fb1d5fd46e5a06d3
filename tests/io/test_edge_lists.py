"""Edge lists as people save and type them."""

import pytest

import pasgal_ti as pg

WEIGHTED = {(1, 2): 1.5, (2, 3): 2, (3, 10): 1000}
PLAIN = dict.fromkeys(WEIGHTED)
NAMED = {("Zoë", "NA"): None, ("NA", "New York"): None}
CSV = "source,target,weight\n1,2,1.5\n2,3,2\n3,10,1000\n"


pytestmark = pytest.mark.filterwarnings("ignore::pasgal_ti.GraphWarning")

SAME_WEIGHTED = [
    CSV,
    *(CSV.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    *(CSV.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n", " \n", "\n,,\n")),
    *(CSV.replace(",", between) for between in (";", "\t", " ", "   ", ", ", " , ", "|")),
    CSV.rstrip(),
    CSV.upper(),
    CSV + CSV,
    "Roads of 2024\n\n" + CSV,
    "Roads, as exported,,\n,,\n" + CSV,
    "sep=;\n" + CSV.replace(",", ";"),
    "Source;Target;Weight\n1;2;1,5\n2;3;2\n3;10;1.000,0\n",
    '"source","target","weight"\n"1","2","1.5"\n"2","3","2"\n"3","10","1,000.0"\n',
    '"source", "target", "weight"\n"1", "2", 1.5\n"2", "3", 2\n"3", "10", 1e3\n',
    'id,Length (km),To,note,From\n7,1.5,2,"a, b",1\n8,2,3,"two\nlines",2\n9,1000,10,,3\n',
    ",src,dst,cost\n0,1.0,2.0,1.5\n1,2.0,3.0,2\n2,3.0,10.0,1000\n",
    "junction,neighbour,distance\n1,2,1.5\n2,3,2\n3,10,1000\n",
    "1 2 1.5\n2\t3  2 # a note\n% another\n  3 10 +1000\n",
    "1 2 1,5\n2 3 2\n3 10 1000\n",
    "1\t2\t1.5\n2\t3\t2\n3 10 1000\n",
    "A network of roads\n1 2 1.5\n2 3 2\n3 10 1000\n",
    "# target source weight\n2 1 1.5\n3 2 2\n10 3 1000\n",
    "1.0e+00 2.0e+00 1.5e+00\n2.0e+00 3.0e+00 2.0e+00\n3.0e+00 1.0e+01 1.0e+03\n",
    "1 2 {'weight': 1.5}\n2 3 {'kind': 'x', 'weight': 2}\n3 10 {'weight': 1000}\n",
    "% asym posweighted\n% 3 4 4\n1 2 1.5 999\n2 3 2 999\n3 10 1000 999\n",
]
SAME_PLAIN = [
    "1,2\n2,3\n3,10\n",
    "1 2 {}\n2 3 {}\n3 10 {}\n",
    ",1,2\n,2,3\n,3,10\n",
    "FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t10\n",
    "node_1,node_2,timestamp\n1,2,5\n2,3,6\n3,10,7\n",
    "source,target,type,edge_id\n1,2,4,5\n2,3,4,6\n3,10,4,7\n",
    "1 2 1700000000\n2 3 1700000050\n3 10 1700000051\n",
    "1,2,road\n2,3,rail\n3,10,road\n",
    "% asym unweighted\n1 2 1 55\n2 3 1 56\n3 10 1 57\n",
]
SAME_NAMED = [
    "source,target\nZoë,NA\nNA,New York\n",
    "source,target\nZoë,NA\nNA,New York\n".encode("latin-1"),
    "Zoë,NA\nNA,New York\n",
    "Zoë\tNA\nNA\tNew York\n",
    'Zoë NA\nNA "New York"\n',
    "Friends\nnode1;node2\n Zoë ;NA\nNA;New York\xa0\n",
]


@pytest.mark.parametrize(
    ("content", "expected"),
    [(c, WEIGHTED) for c in SAME_WEIGHTED]
    + [(c, PLAIN) for c in SAME_PLAIN]
    + [(c, NAMED) for c in SAME_NAMED],
    ids=lambda value: "" if isinstance(value, dict) else ascii(value)[:50],
)
def test_the_same_graph_however_it_was_saved(content, expected, read):
    assert read(content) == expected


@pytest.mark.parametrize(
    ("content", "cause", "options", "expected"),
    [
        ("person,likes\nann,bob\n", "header=False", {"header": True}, {("ann", "bob"): None}),
        (
            "cat,mouse\nann,bob\n",
            "header=True",
            {"header": False},
            {("cat", "mouse"): None, ("ann", "bob"): None},
        ),
        ("source,since\n1,2\n", "target=", {"source": 0, "target": 1}, {(1, 2): None}),
        ("x,y,z\n1,2,3\n", "source=", {"source": "z", "target": 0}, {(3, 1): None}),
        ('from,to,weight\n1,2,"1,234"\n', "decimal=", {"decimal": "."}, {(1, 2): 1234}),
        ("1:2\n", "delimiter=", {"delimiter": ":"}, {(1, 2): None}),
        (
            "1 2 5\n2 3\n4 5 6\n",
            "line 2: expected 3 fields",
            {"weight": False},
            dict.fromkeys([(1, 2), (2, 3), (4, 5)]),
        ),
        (
            "1 2\n2 3 4\n5 6\n",
            "line 2.*format='adjlist'",
            {"format": "adjlist"},
            dict.fromkeys([(1, 2), (2, 3), (2, 4), (5, 6)]),
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    content, cause, options, expected, read
):
    with pytest.raises(pg.GraphFormatError, match=cause):
        read(content)
    assert read(content, **options) == expected


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("7,,1", "an id is missing"),
        ("7,8,", "has no value"),
        ("7,8,NaN", "has no value"),
        ("7,8,many", "needs a number"),
        ("7", "expected 3"),
    ],
)
def test_a_bad_row_far_down_gets_its_line(row, cause, read):
    with pytest.raises(pg.GraphFormatError, match=f"line 1005: .*{cause}"):
        read(CSV + "4,5,6\n" * 1000 + row + "\n4,5,6\n", weight="weight")


def test_ids_are_neither_rounded_nor_merged(read):
    assert read("7 9000000000") == {(7, 9_000_000_000): None}
    assert read.graph.num_vertices == 2
    for big in (2**53, 2**63):
        assert read(f"{big} {big + 1}\n") == {(big, big + 1): None}
    assert read(f"{2**70} 1\n") == {(str(2**70), "1"): None}
    for odd in ("007", "0x7", "seven"):
        assert read("1 7\n" * 600 + f"7 {odd}\n") == dict.fromkeys([("1", "7"), ("7", odd)])
    assert read("from,to\n#tag,null\n# a comment\nnan,#tag\n") == dict.fromkeys(
        [("#tag", "null"), ("nan", "#tag")]
    )


def test_ids_that_look_alike_are_kept_apart_and_pointed_out(read):
    for other in ("ZOË", "Zoe\u0308", "Zoë."):
        assert read(f"from,to\nZoë,{other}\n") == {("Zoë", other): None}
        assert any("look alike" in assumption for assumption in read.graph.assumptions)


def test_an_edge_is_never_taken_for_a_header(read):
    for rows in (
        ["a b", "c d"],
        ["u v", "v w"],
        ["node1 node2", "node3 node4"],
        ["s 1", "1 2"],
        ["source sink"],
    ):
        for between in " ,":
            assert len(read("\n".join(rows).replace(" ", between))) == len(rows)


def test_what_a_file_says_about_directions(read):
    for content in (
        "% sym unweighted\n1 2\n",
        "# Undirected graph\n1 2\n",
        "Source,Target,Type\n1,2,Undirected\n",
    ):
        read(content)
        assert not read.graph.directed
        read(content, directed=True)
        assert read.graph.directed
    assert read("% bip unweighted\n1 1\n") == {("L1", "R1"): None}


def test_vertices_beyond_the_edges(read, tmp_path):
    read("2 5\n", relabel=False)
    assert read.graph.labels.tolist() == [0, 1, 2, 3, 4, 5]
    (tmp_path / "g.v").write_text("2\n5\n8\n")
    read("2 5\n", "g.e")
    assert read.graph.labels.tolist() == [2, 5, 8]
    with pytest.raises(pg.GraphFormatError, match="9000000000 is out of range"):
        read("7 9000000000", relabel=False)

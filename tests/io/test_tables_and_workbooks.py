"""Link tables, odd workbooks, and archives that swell."""

import io
import tarfile
import zipfile

import openpyxl
import pytest

import pasgal_ti as pg
from pasgal_ti.io.options import Options
from pasgal_ti.io.source import opened
from pasgal_ti.io.tables.pairs import read_pairs
from pasgal_ti.io.tables.places import places_in

from .test_more_formats import saved, workbook


def read(content, **options):
    return pg.read(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options
    )


def arcs(graph):
    columns = [graph.labels[side].tolist() for side in graph.edges()]
    columns += [graph.edge_weights().tolist()] if graph.weighted else []
    return sorted(zip(*columns, strict=True))


def test_a_link_table_has_directions():
    links = "link_id,a_node,b_node,direction,distance,time_ab,time_ba\n"
    links += "1,1,2,0,5,1,2\n2,2,3,1,6,3,4\n3,3,4,-1,7,8,9\n"
    assert arcs(read(links)) == [(1, 2, 5), (2, 1, 5), (2, 3, 6), (4, 3, 7)]
    assert arcs(read(links, weight="time_ab")) == [(1, 2, 1), (2, 1, 2), (2, 3, 3), (4, 3, 9)]
    assert arcs(read(links, directed=True)) == [(1, 2, 5), (2, 3, 6), (3, 4, 7)]


def test_the_direction_of_a_bus_turns_no_edge():
    assert arcs(read("from,to,direction\n1,2,0\n2,3,1\n", weight=False)) == [(1, 2), (2, 3)]


def test_the_sheet_is_the_only_one_or_is_named():
    book = openpyxl.Workbook()
    for title, row in (("2023", [1, 2]), ("Later", [3, 4])):
        book.create_sheet(title).append(row)
    with pytest.raises(pg.GraphFormatError, match=r"'2023', 'Later'.*sheet="):
        read(saved(book.save))
    for sheet, expected in ((2023, (1, 2)), ("later", (3, 4)), (2, (3, 4))):
        assert arcs(read(saved(book.save), sheet=sheet)) == [expected]
    book.create_sheet("Sources").append(["Counted in May"])
    book["Later"].sheet_state = "hidden"
    assert arcs(read(saved(book.save))) == [(1, 2)]
    with pytest.raises(pg.GraphFormatError, match="only to a workbook"):
        read("1 2\n", sheet=0)


def test_cells_keep_their_types():
    rows = [["Roads"], [], ["from", "to", "length"], ["007", 7, 1.125], [7, 1e15, "2,5"]]
    assert arcs(read(workbook(rows))) == [("007", "7", 1.125), ("7", str(10**15), 2.5)]
    assert read(workbook([[1, 2, 3], [2, 3, 4.0]])).edge_weights().dtype.kind == "i"


def test_a_header_below_names_of_groups():
    rows = [[None, None, "Look", None, "More"], ["Vertex 1", "Vertex 2", "Colour", "Size", "Row"]]
    rows += [["a", "b", None, None, 3], ["b", "c", None, None, 4]]
    assert arcs(read(workbook(rows))) == [("a", "b"), ("b", "c")]


def test_a_matrix_in_a_workbook():
    rows = [[None, "A", "B", "C"], ["A", 0, 2, 0], ["B", None, 0, 3], ["C", 0, 0, 0]]
    assert arcs(read(workbook(rows), format="matrix")) == [("A", "B", 2), ("B", "C", 3)]


def test_a_column_named_for_a_year():
    assert arcs(read("source,target,2020\n1,2,5\n", weight=2020)) == [(1, 2, 5)]


def test_a_sheet_of_empty_cells_is_refused():
    book = openpyxl.Workbook()
    for row in range(1, 1000):
        book.active.cell(row, 16384, 1)
    book.save(file := io.BytesIO())
    with pytest.raises(pg.GraphFormatError, match="16,384 columns wide and nearly empty"):
        read(file.getvalue())


@pytest.mark.parametrize("kind", ["zip", "tar.gz", "xlsx"])
def test_an_archive_keeps_to_the_limit_on_expansion(kind):
    edges, file = b"1 2\n" * 50_000, io.BytesIO()
    if kind == "tar.gz":
        with tarfile.open(fileobj=file, mode="w:gz") as archive:
            member = tarfile.TarInfo("g.txt")
            member.size = len(edges)
            archive.addfile(member, io.BytesIO(edges))
    else:
        file.write(workbook([[1, 2]]) if kind == "xlsx" else b"")
        with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("g.txt", edges)
    with pytest.raises(pg.GraphFormatError, match="max_expansion"):
        read(file.getvalue(), max_expansion=5)
    assert arcs(read(file.getvalue(), max_expansion=5000)) == [(1, 2)]


def test_a_table_of_places_needs_no_graph():
    file = io.BytesIO(b"Shop ID;Lat;Lon;area\nA7;-30,5;51,125;2,5\n")
    with opened(file, Options()) as source, places_in(source) as table:
        columns = table.point_columns(geographic=True)
        assert table.points(columns, geographic=True).tolist() == [[51.125, -30.5]]
        assert table.texts(table.column("shop id")) == ["A7"]
        assert table.values(["area"])["area"].tolist() == [2.5]


def labels_of_places(content):
    file = io.BytesIO(content)
    with opened(file, Options()) as source, places_in(source, str.isdecimal) as table:
        return table.texts(table.label_column())


def test_the_labels_of_places_are_in_the_one_column_that_fits():
    assert labels_of_places(b"label,node_id\nAldi,2\nLidl,3\n") == ["2", "3"]
    for content in (b"store_no;corner\n1;3\n2;4\n", b"node,vertex\n1,2\n"):
        with pytest.raises(pg.GraphFormatError, match="could hold the graph's labels"):
            labels_of_places(content)


def test_a_matrix_is_no_list_of_pairs():
    with pytest.raises(pg.GraphFormatError, match="may be a matrix"):
        read_pairs(io.BytesIO(b",1,2,3\n1,0,2,1\n2,3,0,1\n3,1,1,0\n"), Options())

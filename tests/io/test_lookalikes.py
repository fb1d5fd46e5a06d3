"""Columns and attributes that are named like a direction or a weight, and are none."""

import pytest

import pasgal_ti as pg

GEXF = """<gexf><graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="length" type="string"/></attributes>
<nodes><node id="a"/><node id="b"/></nodes>
<edges><edge source="a" target="b"><attvalues><attvalue for="0" value="{}"/></attvalues></edge>
</edges></graph></gexf>"""


def matrix_of(folder, name, text):
    (folder / name).write_text(text)
    return pg.read(folder / name).to_scipy().toarray().tolist()


def test_north_makes_no_link_two_way(tmp_path):
    with pytest.warns(UserWarning, match="each row is one arc"):
        matrix = matrix_of(tmp_path, "links.csv", "a_node,b_node,direction\n1,2,N\n2,3,S\n")
    assert matrix == [[0, 1, 0], [0, 0, 1], [0, 0, 0]]


def test_only_twin_columns_make_a_link_table(tmp_path):
    lone = "source,target,direction,p_ab\n1,2,-1,3\n"
    twins = "source,target,direction,lanes_ab,lanes_ba\n1,2,-1,0,2\n"
    assert matrix_of(tmp_path, "genes.csv", lone) == [[0, 1], [0, 0]]
    assert matrix_of(tmp_path, "links.csv", twins) == [[0, 0], [1, 0]]


@pytest.mark.parametrize(("length", "weight"), [("long", 1), ("2.5", 2.5)])
def test_a_length_in_words_is_no_weight(tmp_path, length, weight):
    assert matrix_of(tmp_path, "g.gexf", GEXF.format(length)) == [[0, weight], [0, 0]]


@pytest.mark.parametrize("word", ["None", "NULL"])
def test_a_missing_weight_is_no_word_on_drawing(tmp_path, word):
    with pytest.raises(ValueError, match=f"a number, not '{word}'"):
        matrix_of(tmp_path, "g.net", f"*Vertices 2\n*Arcs\n1 2 5\n2 1 {word}\n")


def test_a_length_in_words_hides_no_other_numbers(tmp_path):
    text = 'graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 length "long" toll 3 ] ]'
    with pytest.warns(UserWarning, match="numbers in 'toll'"):
        matrix_of(tmp_path, "g.gml", text)

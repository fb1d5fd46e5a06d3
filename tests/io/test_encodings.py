"""Short texts in old code pages read right, or are refused with both readings."""

import pytest

import pasgal_ti as pg


def saved(folder, text, encoding, name="links.csv"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(("cp1252", name) for name in ("Niño", "Århus", "Straße Øresund", "Québec", "Brasília")),
        ("cp1250", "Łódź Gdańsk Wrocław Białystok"),
        ("cp850", "Zürich Köln Gießen"),
        ("mac_roman", "Zürich Köln München"),
        ("mac_turkish", "Muğla Eskişehir Kırşehir Şile İzmir Ağrı Niğde"),  # noqa: RUF001
    ],
)
def test_a_few_accents(tmp_path, encoding, names):
    text = "source,target,weight\n" + "".join(f"{name},Paris,1\n" for name in names.split())
    assert set(pg.read(saved(tmp_path, text, encoding)).labels) == {*names.split(), "Paris"}


UNCLEAR = "source,target,weight\nNîmes,Paris,5\n"


@pytest.mark.parametrize("call", [pg.read, pg.cc_of_table])
def test_an_unclear_label_is_refused(tmp_path, call):
    path = saved(tmp_path, UNCLEAR, "cp1252")
    with pytest.raises(pg.GraphFormatError, match=r"'Nîmes' may be .*encoding='cp1252' or"):
        call(path)
    assert pg.read(path, encoding="cp1252").labels.tolist() == ["Nîmes", "Paris"]


def test_an_unclear_encoding_matters_only_to_labels(tmp_path):
    path = saved(tmp_path, UNCLEAR, "cp1252")
    assert pg.read(path, source="target", target="weight").labels.tolist() == ["5", "Paris"]
    declared = '<?xml version="1.0" encoding="ISO-8859-1"?><graphml><graph>\n'
    declared += '<edge source="Nîmes" target="Paris"/>\n</graph></graphml>'
    assert "Nîmes" in pg.read(saved(tmp_path, declared, "latin-1", "g.graphml")).labels

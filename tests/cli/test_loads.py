"""`streets loads` puts the trips of a file on the streets, by the ids that the user wrote."""

from pathlib import Path

import pytest

import pasgal_ti as pg

from ..streets.towns import Town, at
from .conftest import rows_of

POINTS = [at(50, 0), at(250, 0), at(150, 0), at(9000, 0)]
COMMAND = "streets loads town.osm places.csv trips.csv"


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")


def write_places(header, ids):
    rows = (f"{id},{lat},{lon}\n" for id, (lon, lat) in zip(ids, POINTS, strict=False))
    write("places.csv", f"{header},lat,lon\n" + "".join(rows))


@pytest.fixture
def run(run):
    """The map is a street of three stretches, with a side street at each junction."""
    town = Town()
    nodes = [town.node(east, 0) for east in (0, 100, 200, 300)]
    town.way(*nodes, name="=High Street")
    for node, east in ((nodes[1], 100), (nodes[2], 200)):
        town.way(node, town.node(east, 100))
    town.write(Path("town.osm"))
    write_places("id", ["007", "7", "Bäcker"])
    return run


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,trips\n007,7,2\n7,Bäcker,1.5\n007,7,3\n",
        "Morning peak\n\nMinutes;Trips;To;From\n9;5;7;007\n\n9;1,5;Bäcker;7\n",
        "home,work,workers\n007,7,5\n7,Bäcker,1.5\n",
        "007\t7\t5\n7\tBäcker\t1.5\n",
    ],
)
def test_the_edges_get_their_loads(run, text):
    write("trips.csv", text)
    facts = run(f"{COMMAND} -o loads.csv --json --by metres")
    header, *rows = rows_of("loads.csv")
    loads = [float(row[header.index("load")]) for row in rows]
    assert sorted(loads) == [0] * 5 + [1.5, 1.5, 5, 5, 5]
    demand = [[0, 5, 0], [0, 0, 1.5], [0, 0, 0]]
    assert loads == pg.Streets.read("town.osm").loads(POINTS[:3], POINTS[:3], demand).loads.tolist()
    assert (facts["trips"], facts["unrouted"], facts["loaded"]) == (6.5, 0, 5)
    assert facts["cost"] == pytest.approx(5 * 200 + 1.5 * 100, rel=1e-3)


@pytest.mark.parametrize(
    ("ids", "rows"), [([3.0, 1.0, 2.0], "3,1,5\n1,2,1.5"), ([3, 1, "2a"], "3.0,1,5\n1.0,2a,1.5")]
)
def test_one_file_may_have_whole_ids_as_floats(run, ids, rows):
    write_places("id", ids)
    write("trips.csv", f"origin,destination,trips\n{rows}\n")
    facts = run(f"{COMMAND} --json --by metres")
    assert facts["cost"] == pytest.approx(5 * 200 + 1.5 * 100, rel=1e-3)


def test_numbered_zones_a_lost_place_and_a_picture(run):
    pytest.importorskip("matplotlib")
    write_places("zone", [4, 3, 2, 1])
    write("trips.csv", "from,to,am,pm\n4.0,3,2,\n3,1,8,1\n")
    assert "--trips-column am" in run(COMMAND, 2)
    assert "--default-trips 0" in run(f"{COMMAND} --trips-column pm", 2)
    printed = run(f"{COMMAND} --trips-column am --plot loads.png")
    assert "from 'from' to 'to', with the trips in 'am'" in printed
    assert "10, of which 8 have no route" in printed
    assert Path("loads.png").stat().st_size > 1000
    facts = run(f"{COMMAND} --trips-column am --within 9000 --json")
    assert [row["load"] for row in facts["first_rows"]][:2] == [10, 2]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("007,7,1\n07,7,1", ["line 3", "no place has the id '07'"]),
        ("007,7,1\n007,,1", ["line 3", "an id is missing"]),
        ("007,7,-1", ["line 2", "not negative"]),
        ("007,7,1\n7,007,many", ["line 3", "many"]),
    ],
)
def test_bad_trips_name_their_line(run, rows, words):
    write("trips.csv", f"origin,destination,trips\n{rows}\n")
    error = run(COMMAND, 2)
    assert [part for part in words if part not in error] == []


def test_ids_that_tell_no_place_and_trips_without_numbers(run):
    write("trips.csv", "origin,destination\na,b\n")
    assert "--trips-column" in run(COMMAND, 2)
    write("trips.csv", "origin,destination,trips\n1,2,3\n")
    write_places("id", [1, 2, 2])
    assert "several places have the id '2'" in run(COMMAND, 2)
    write_places("people", [1, 2, 3])
    assert "--id-column" in run(COMMAND, 2)


@pytest.mark.parametrize(("more", "cell"), [("", ""), (",distance_km", ",9"), (",TripTime", ",9")])
def test_rows_without_trips_count_only_if_asked(run, more, cell):
    write("trips.csv", f"origin,destination{more}\n007,7{cell}\n007,7{cell}\n7,Bäcker{cell}\n")
    assert "--default-trips 1" in run(COMMAND, 2)
    assert "--default-trips 1" in run(f"{COMMAND} --default-trips 0", 2)
    facts = run(f"{COMMAND} --default-trips 1 --json --by metres")
    assert (facts["trips"], facts["cost"]) == pytest.approx((3, 2 * 200 + 100), rel=1e-3)


@pytest.mark.parametrize("text", [",3,4\n1,2,1\n2,4,3\n", ",2,3,4\n1,2,1,1\n"])
def test_a_matrix_to_two_zones_is_not_read_as_pairs(run, text):
    write_places("id", [1, 2, 3, 4])
    write("trips.csv", text)
    assert "matrix" in run(COMMAND, 2)

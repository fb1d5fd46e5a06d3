"""What each of OpenStreetMap's rules does to a route, on maps small enough to work out by hand."""

import numpy as np
import osmium
import pytest

import pasgal_ti as pg

from .towns import Town, at

pytestmark = pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")


@pytest.fixture(params=["osm", "osm.pbf"])
def read(request, tmp_path):
    def read(town, **keywords):
        path = town.write(tmp_path / "town.osm")
        if request.param == "osm.pbf":
            with osmium.SimpleWriter(tmp_path / "town.osm.pbf", overwrite=True) as writer:
                osmium.apply(path, writer)
        return pg.Streets.read(tmp_path / f"town.{request.param}", **keywords)

    return read


def metres(streets, start, stop):
    return streets.table(at(*start), at(*stop), by="metres").metres.item().__round__(0)


def crossroads():
    """Four dead ends of 100, 200, 300 and 400 m, to the south, west, north and east of node 1."""
    town = Town()
    centre = town.node(0, 0)
    return town, [
        town.way(town.node(*end), centre) for end in ((0, -100), (-200, 0), (0, 300), (400, 0))
    ]


@pytest.mark.parametrize(
    ("tags", "by_car", "by_bike"),
    [
        ({}, 700, 700),
        ({"restriction": "only_right_turn"}, 100, 100),  # The members decide, and not the name.
        ({"except": "psv; bicycle"}, 700, 100),
        ({"except": "motorcar"}, 100, 700),
        ({"restriction": None, "restriction:motorcar": "no_left_turn"}, 700, 100),
        ({"restriction": None, "restriction:bicycle": "no_left_turn"}, 100, 700),
        ({"restriction": None, "restriction:vehicle": "no_left_turn"}, 700, 700),
        ({"restriction": None, "restriction:hgv": "no_left_turn"}, 100, 100),
        ({"type": "restriction:motorcar"}, 700, 100),
        ({"restriction": "no_right_turn_on_red"}, 100, 100),
        ({"restriction": None, "restriction:conditional": "no_left_turn @ (Su)"}, 100, 100),
    ],
)
def test_whom_a_restriction_binds(read, tags, by_car, by_bike):
    town, (south, west, _, _) = crossroads()
    town.restrict("no_left_turn", south, 1, west, **tags)
    for network, expected in (("drive", by_car), ("bike", by_bike), ("walk", 100)):
        assert metres(read(town, network=network), (0, -50), (-50, 0)) == expected


def test_an_only_way_on_that_cars_may_not_use_still_bans_the_others(read):
    town, (south, *_) = crossroads()
    town.way(2, town.node(400, -100), 5)
    town.restrict("only_straight_on", south, 1, town.way(1, town.node(9, 9), highway="service"))
    assert metres(read(town), (0, -50), (-50, 0)) == 50 + 400 + 100 + 400 + 50


def test_no_entry_from_several_ways(read):
    town, (south, west, north, _) = crossroads()
    town.restrict("no_entry", south, 1, west)
    town.relations[0][0].append(("way", north, "from"))
    assert metres(read(town), (0, -50), (-50, 0)) == 900


@pytest.mark.parametrize("fault", ["no to", "no via", "absent way", "other node", "absent via way"])
def test_a_broken_restriction_is_left_out_with_a_warning(read, fault):
    town, (south, west, _, _) = crossroads()
    via = {"other node": 4, "absent via way": [999]}.get(fault, 1)
    town.restrict("no_left_turn", south, via, 999 if fault == "absent way" else west)
    members = town.relations[0][0]
    members[:] = [member for member in members if fault != f"no {member[2]}"]
    with pytest.warns(pg.GraphWarning, match="1 of its 1 turn restrictions .* relation 901") as got:
        assert metres(read(town), (0, -50), (-50, 0)) == 100
    assert len(got) == 1


def test_a_restriction_that_an_editor_has_deleted(tmp_path):
    town, (south, west, _, _) = crossroads()
    town.restrict("no_left_turn", south, 1, west)
    path = town.write(tmp_path / "town.osm")
    text = path.read_text()
    for mark in ('action="delete"', 'visible="false"'):
        path.write_text(text.replace("<relation ", f"<relation {mark} "))
        assert metres(pg.Streets.read(path), (0, -50), (-50, 0)) == 100


@pytest.mark.parametrize(
    ("tags", "stopped"),
    [
        ({"barrier": "bollard"}, {"drive"}),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, set()),
        ({"barrier": "bollard", "access": "no", "foot": "yes"}, {"drive", "bike"}),
        ({"barrier": "bollard", "access": "yes"}, set()),
        ({"barrier": "gate"}, set()),
        ({"barrier": "gate", "access": "private"}, {"drive", "bike", "walk"}),
        ({"barrier": "gate", "locked": "yes"}, {"drive", "bike", "walk"}),
        ({"barrier": "toll_booth"}, set()),
        ({"barrier": "stile"}, {"drive", "bike"}),
        ({"barrier": "wall"}, {"drive", "bike", "walk"}),
    ],
)
def test_barriers(read, tags, stopped):
    town = Town()
    ring = [town.node(*point) for point in ((0, 0), (100, 0), (200, 0), (200, 200), (0, 200))]
    town.way(*ring, ring[0])
    town.node_tags[ring[1]] = tags
    for network in ("drive", "bike", "walk"):
        expected = 700 if network in stopped else 100
        assert metres(read(town, network=network), (50, 0), (150, 0)) == expected


def shores(**tags):
    """Two streets of 100 m, each with a service road of 100 m to a ferry of 3,000 m."""
    town = Town()
    nodes = [town.node(east, 0) for east in (0, 100, 200, 3200, 3300, 3400)]
    town.way(*nodes[:2], maxspeed=36)
    town.way(*nodes[4:], maxspeed=36)
    town.way(*nodes[1:3], highway="service")
    town.way(*nodes[3:5], highway="service")
    town.way(nodes[0], town.node(0, 90), highway="service")
    town.way(*nodes[2:4], highway=None, route="ferry", **tags)
    return town


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [
        ("00:20", 1200),
        ("1:02:03", 3723),
        ("25", 1500),
        ("PT1H5M", 3900),
        ("soon", 720),
        (None, 720),
    ],
)
def test_a_ferry_takes_its_duration(read, duration, seconds):
    streets = read(shores(duration=duration))
    assert set(streets.edges["way"].to_pylist()) == {101, 102, 103, 104, 106}
    route = streets.routes(at(50, 0), at(3350, 0)).to_pylist()[0]
    assert route["metres"] == pytest.approx(3300, abs=0.1)
    assert route["seconds"] == pytest.approx(seconds + (10 + 72) / 0.85, abs=0.1)
    assert streets.snap(at(700, 0)).offset == pytest.approx([500], abs=0.1)


def test_a_ferry_may_bar_cars(read):
    town = shores(motor_vehicle="no")
    assert metres(read(town, network="walk"), (50, 0), (3350, 0)) == 3300
    assert metres(read(town), (50, 0), (3350, 0)) == np.inf


def test_a_signal_delays_those_whom_it_faces(read):
    town = Town()
    nodes = [town.node(east, 0) for east in (0, 50, 100, 200)]
    town.way(*nodes[:3], maxspeed=36)
    town.way(*nodes[2:], maxspeed=36)
    ends = [at(10, 0), at(190, 0)]
    plain = read(town).table(ends).seconds
    town.node_tags[2] = {"highway": "traffic_signals", "traffic_signals:direction": "forward"}
    delays = read(town).table(ends).seconds - plain
    assert (delays > 1).tolist() == [[False, True], [False, False]]
    assert read(town, network="walk", speed=3.6).table(ends).seconds[0, 1] == pytest.approx(
        180, 1e-3
    )


def test_points_avoid_islands(read):
    town, _ = crossroads()
    town.way(town.node(100, 100), town.node(150, 100))
    town.way(4, town.node(0, 600), oneway="yes")
    town.way(4, 3)
    places = read(town).snap([at(120, 95), at(0, 500)])
    assert places.offset.round().tolist() == [95, 200]


def test_a_map_without_a_round_trip_has_no_islands(read):
    town = Town()
    town.way(town.node(0, 0), town.node(300, 0), oneway="yes")
    table = read(town).table([at(10, 5), at(296, -5)])
    assert table.metres.round().tolist() == [[0, 286], [np.inf, 0]]


def test_the_edges_are_those_of_osm_tables(read, tmp_path):
    town, _ = crossroads()
    town.way(2, 3, oneway="-1", name="Straße, 1")
    edges, expected = read(town).edges, pg.osm_tables(tmp_path / "town.osm")[1]
    shared = ["source", "target", "way", "name", "highway", "geometry"]
    assert edges.select(shared) == expected.select(shared)
    assert edges["metres"] == expected["length"]

"""What each of OpenStreetMap's rules does to a route, on maps small enough to work out by hand."""

import signal
import zlib

import numpy as np
import osmium
import pyarrow.compute as pc
import pytest
import shapely

import pasgal_ti as pg

from ..systems import posix
from .towns import Town, at

pytestmark = pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")


@pytest.fixture
def read(request, tmp_path):
    """Half of the tests read XML, and the others PBF."""

    def read(town, **keywords):
        path = town.write(tmp_path / "town.osm")
        if zlib.crc32(request.node.name.encode()) % 2:
            with osmium.SimpleWriter(tmp_path / "town.osm.pbf", overwrite=True) as writer:
                osmium.apply(path, writer)
            path = tmp_path / "town.osm.pbf"
        return pg.Streets.read(path, **keywords)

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
    town.restrict("only_straight_on", south, 1, town.way(1, town.node(9, 9), highway="footway"))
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
        ({"barrier": "gate", "locked": "yes", "access": "destination"}, {"drive", "bike", "walk"}),
        ({"barrier": "gate", "locked": "yes", "vehicle": "yes", "foot": "yes"}, {"drive"}),
        ({"barrier": "bump_gate"}, set()),
        ({"motor_vehicle": "no"}, {"drive"}),
        ({"highway": "crossing", "bicycle": "no"}, set()),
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
    route = streets.routes(at(50, 0), at(3350, 0)).to_pylist()[0]
    assert route["metres"] == pytest.approx(3300, abs=0.1)
    assert route["seconds"] == pytest.approx(seconds + (10 + 48) / 0.85, abs=0.1)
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


def test_points_leave_islands_only_for_streets_nearby(read):
    town, _ = crossroads()
    town.way(town.node(100, 100), town.node(150, 100))
    town.way(4, town.node(0, 600), oneway="yes")
    town.way(4, 3)
    places = read(town).snap([at(120, 95), at(0, 390), at(0, 410)])
    assert places.offset.round().tolist() == [95, 90, 0]


def test_a_map_without_a_round_trip_has_no_islands(read):
    town = Town()
    town.way(town.node(0, 0), town.node(300, 0), oneway="yes")
    table = read(town).table([at(10, 5), at(296, -5)])
    assert table.metres.round().tolist() == [[0, 296], [np.inf, 0]]


def test_the_edges_are_those_of_osm_tables(read, tmp_path):
    town, _ = crossroads()
    town.way(2, 3, oneway="-1", name="Straße, 1")
    edges, expected = read(town).edges, pg.osm_tables(tmp_path / "town.osm")[1]
    shared = ["source", "target", "way", "name", "highway", "geometry"]
    assert edges.select(shared) == expected.select(shared)
    assert edges["metres"] == expected["length"]


def with_a_short_cut(**tags):
    """From (-50, 0) to (250, 0) it is 300 m by the way with these tags, or else 1,300 m."""
    town = Town()
    west, first, inner, last, east = (town.node(x, 0) for x in (-100, 0, 100, 200, 300))
    town.way(first, inner, last, **tags)
    town.way(west, first, town.node(0, 500), town.node(200, 500), last, east)
    return town


FERRY = {"highway": None, "route": "ferry"}


@pytest.mark.parametrize(
    ("tags", "passing"),
    [
        ({"motor_vehicle": "destination"}, {"bike", "walk"}),
        ({"access": "customers"}, set()),
        ({"access": "delivery;destination", "foot": "yes"}, {"walk"}),
        ({"vehicle:backward": "destination"}, {"drive", "bike", "walk"}),
        ({"highway": "service"}, {"bike", "walk"}),
        ({"highway": "service", "motor_vehicle": "yes"}, {"drive", "bike", "walk"}),
        ({"highway": "track", "motorcar": "yes"}, {"drive", "bike", "walk"}),
        ({"smoothness": "impassable"}, {"walk"}),
        ({"highway": "footway", "bicycle": "dismount"}, {"bike", "walk"}),
        ({"highway": None, "man_made": "pier"}, {"walk"}),
        ({**FERRY, "foot": "yes", "bicycle": "yes"}, {"bike", "walk"}),
        ({**FERRY, "highway": "footway"}, {"walk"}),
        ({**FERRY, "route": "shuttle_train", "foot": "no"}, {"drive", "bike"}),
    ],
)
def test_who_may_pass_through(tmp_path, tags, passing):
    path = with_a_short_cut(**tags).write(tmp_path / "town.osm")
    for network in ("drive", "bike", "walk"):
        found = metres(pg.Streets.read(path, network=network), (-50, 0), (250, 0))
        assert found == (300 if network in passing else 1300)


@pytest.mark.parametrize("network", ["drive", "walk"])
@pytest.mark.parametrize("is_on_a_gate", [False, True])
def test_a_local_street_serves_its_own_places_and_those_behind_it(read, network, is_on_a_gate):
    town = with_a_short_cut(access=None if is_on_a_gate else "destination")
    town.node_tags[3] = {"barrier": "gate", "access": "destination"} if is_on_a_gate else {}
    town.way(3, town.node(100, -300))
    streets = read(town, network=network)
    assert metres(streets, (-50, 0), (250, 0)) == 1300
    assert metres(streets, (-50, 0), (150, 0)) == metres(streets, (150, 0), (-50, 0)) == 200
    for end in ((-50, 0), (250, 0)):
        assert metres(streets, end, (100, -200)) == metres(streets, (100, -200), end) == 350


def test_one_may_turn_round_before_a_trap(read):
    town, (south, _, north, _) = crossroads()
    town.way(4, town.node(0, 400), oneway="yes")
    town.restrict("only_straight_on", south, 1, north)
    assert metres(read(town), (0, -50), (-50, 0)) == 700


def test_an_only_way_on_outside_the_extract_bans_the_others(read):
    town, (south, *_) = crossroads()
    town.way(2, town.node(400, -100), 5)
    town.restrict("only_straight_on", south, 1, 999)
    assert metres(read(town), (0, -50), (-50, 0)) == 1000


def test_a_point_does_not_move_past_a_banned_turn(read):
    town, (south, *_) = crossroads()
    town.restrict("only_straight_on", south, 1, 999)
    streets = read(town)
    assert metres(streets, (0, -50), (-50, 0)) == np.inf
    assert metres(streets, (-50, 0), (0, -50)) == 100


@pytest.mark.parametrize(("rule", "west", "east"), [("no_left", 700, 100), ("only_left", 100, 500)])
def test_a_restriction_onto_a_way_that_runs_on_goes_by_its_name(read, rule, west, east):
    town = Town()
    centre = town.node(0, 0)
    across = town.way(town.node(-200, 0), centre, town.node(300, 0))
    town.restrict(f"{rule}_turn", town.way(town.node(0, -100), centre), centre, across)
    streets = read(town)
    assert [metres(streets, (0, -50), (x, 0)) for x in (-50, 50)] == [west, east]


def test_a_restriction_through_very_many_ways_is_counted(read):
    town = Town()
    nodes = [town.node(10 * i, 0) for i in range(250)]
    ways = [town.way(*nodes[i : i + 2]) for i in range(249)]
    town.restrict("no_straight_on", ways[0], ways[1:-1], ways[-1])
    with pytest.warns(pg.GraphWarning, match="1 of its 1 turn restrictions"):
        read(town)


def test_a_ferry_goes_by_its_relation_and_a_part_of_one_by_the_usual_speed(read):
    def crossing(town):
        return (
            read(town).edges.filter(pc.field("way") == 106)["seconds"].to_numpy().round().tolist()
        )

    town = shores()
    tags = {"type": "route", "route": "ferry", "duration": "00:10"}
    town.relations.append(([("way", 106, "")], tags))
    assert crossing(town) == [600, 600]
    tags["foot"] = "yes"
    assert crossing(town) == []
    with_a_highway = shores(duration="01:00")
    with_a_highway.ways[106][1]["highway"] = "primary"
    assert crossing(with_a_highway) == [3600, 3600]
    town = shores(duration="10:00")
    town.ways[106] = (3, 4, 999), town.ways[106][1]
    assert crossing(town) == [720, 720]


@pytest.mark.parametrize("suffix", [".osm", ".osm.pbf"])
def test_a_ferry_that_only_its_relation_names(tmp_path, suffix):
    town = shores()
    town.ways[106][1].clear()
    terminal = town.way(1, 6, highway=None, amenity="ferry_terminal")
    members = [("way", way, "") for way in (106, terminal, 999)]
    town.relations.append((members, {"type": "route", "route": "ferry", "bicycle": "no"}))
    path = tmp_path / f"copy{suffix}"
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(town.write(tmp_path / "town.osm"), writer)
    for network, expected in (("drive", 3300), ("bike", np.inf)):
        assert metres(pg.Streets.read(path, network=network), (50, 0), (3350, 0)) == expected


def test_nothing_snaps_into_a_tunnel_and_no_area_covers_one(read):
    streets = read(with_a_short_cut(tunnel="yes"))
    assert streets.snap(at(80, 0)).offset.round() == 80
    assert metres(streets, (-50, 0), (250, 0)) == 300
    area = shapely.from_wkb(
        streets.isochrones(at(-50, 0), [350], by="metres")["geometry"][0].as_py()
    )
    assert [area.contains(shapely.Point(at(x, 0))) for x in (100, 250)] == [False, True]


def test_a_way_that_is_split_at_180_degrees(read):
    town = Town({1: (179.99, 0), 2: (180, 0), 3: (-180, 0), 4: (-179.99, 0)})
    town.way(1, 2)
    town.way(3, 4)
    assert read(town).table((179.99, 0), (-179.99, 0)).metres.round() == 2224


def test_the_approach(read):
    town, _ = crossroads()
    ends = [at(200, 90), at(300, -90), at(230, 130)]
    for keywords, approach, pace in [
        ({}, True, 0.24),
        ({}, 3.6, 1),
        ({"network": "walk", "speed": 4}, True, 0.9),
    ]:
        streets = read(town, **keywords)
        table = streets.table(streets.snap(ends, approach=approach))
        assert table.metres[0].round().tolist() == [0, 280, 50]
        assert table.seconds[0, 2] == pytest.approx(50 * pace, abs=0.05)
    assert streets.with_speeds(2).table(ends).seconds[0, 2].round() == 90
    assert streets.table(streets.snap(ends, approach=False)).metres[0].round().tolist() == [
        0,
        100,
        30,
    ]


@pytest.mark.parametrize("k", [1, 4, 7, 200])
def test_the_nearest_of_many_on_one_stretch_are_those_of_the_table(read, k):
    town = Town()
    town.way(town.node(0, 0), town.node(300, 0), oneway="yes")
    streets = read(town)
    spots = np.random.default_rng(k).integers((1, -3), (20, 3), (120, 2)) * 15
    places = streets.snap([at(*spot) for spot in spots])
    table = streets.table(places)
    best = np.lexsort((table.metres, table.seconds))[:, :k]
    expected = best[np.take_along_axis(table.seconds, best, axis=1) < np.inf]
    assert streets.nearest(places, places, k)["destination"].to_pylist() == expected.tolist()


def test_a_point_on_a_closed_street_stays_unless_it_is_to_move(read):
    town, (_, _, north, _) = crossroads()
    town.way(4, town.node(0, 400))
    streets = read(town)
    closed = streets.with_speeds(np.where(streets.edges["way"].to_numpy() == north, 0, 30))
    points = [at(0, 100), at(0, 350)]
    assert np.isinf(closed.table(points, at(50, 0)).metres).all()
    moved = closed.snap(points, open_only=True)
    assert closed.table(moved, at(50, 0)).metres.round().ravel().tolist() == [150, 400]


def test_tags_become_columns_and_are_stored(read, tmp_path):
    keys = {"bridge": "yes", "source": "a, b", "my key+": "ü"}
    read(with_a_short_cut(**keys), tags=[*keys, "name"]).write(tmp_path / "a.streets")
    edges = pg.Streets.read(tmp_path / "a.streets", tags=["bridge"]).edges
    columns = edges.select(["bridge", "tag:source", "my key+"]).to_pydict().values()
    assert [column[1:3] for column in columns] == [[value, None] for value in keys.values()]


def test_the_graph_of_junctions_has_barriers_ferries_and_parallel_streets(tmp_path):
    def graph_of(town):
        return pg.read(town.write(tmp_path / "town.osm"))

    barred = with_a_short_cut()
    barred.node_tags[3] = {"barrier": "bollard"}
    for town, expected in [
        (barred, 1400),
        (with_a_short_cut(highway="service"), 1400),
        (with_a_short_cut(**FERRY), 400),
    ]:
        graph = graph_of(town)
        assert pg.sssp(graph, graph.index(1)).distances[graph.index(5)].round() == expected
    for oneway in ("no", "yes"):
        town = Town()
        town.way(town.node(0, 0), town.node(200, 0), oneway=oneway)
        town.way(2, town.node(100, 20), 1, oneway=oneway)
        assert len(pg.bcc(graph_of(town)).bridges) == 0


@posix
def test_a_damaged_file_is_noticed_without_the_exit_status(tmp_path):
    path = with_a_short_cut().write(tmp_path / "town.osm")
    path.write_bytes(path.read_bytes()[:-20])
    earlier = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        with pytest.raises(pg.GraphFormatError, match="osmium cannot read it"):
            pg.Streets.read(path)
    finally:
        signal.signal(signal.SIGCHLD, earlier)

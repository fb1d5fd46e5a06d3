"""OpenStreetMap's rarer tags, and XML as editors and Overpass write it."""

import gzip

import osmium
import pytest

import pasgal_ti as pg
from pasgal_ti.streets.osm import stream
from tests.streets.test_osm import STEP, arcs, osm

# The km/h along the way and against it. A way is residential unless it says otherwise.
SPEEDS = {
    "drive": {
        "motor_vehicle:forward=no": (0, 30),
        "vehicle:backward=no": (30, 0),
        "access:backward=private": (30, 0),
        "oneway:motor_vehicle=yes": (30, 0),
        "oneway:motorcar=-1": (0, 30),
        "oneway=yes & oneway:vehicle=no": (30, 30),
        "vehicle=no & motor_vehicle:forward=yes": (30, 0),
        "vehicle:forward=no & motorcar=yes": (30, 30),
        "motor_vehicle=delivery": (0, 0),
        "motor_vehicle=taxi": (0, 0),
        "motor_vehicle=psv;taxi": (0, 0),
        "motor_vehicle=agricultural; forestry": (0, 0),
        "motor_vehicle=delivery;destination": (30, 30),
        "oneway=reversible": (0, 0),
        "oneway=alternating": (30, 30),
        "oneway=T": (0, 30),
        "oneway=F": (30, 0),
        "oneway=yes & cycleway:right:oneway=no": (30, 0),
        "highway=motorway & maxspeed=none": (150, 0),
        "highway=trunk & maxspeed=RO:urban": (50, 50),
        "maxspeed=DE:rural": (100, 100),
        "highway=primary & maxspeed=DE:zone:30 & maxspeed:backward=FR:zone20": (30, 20),
        "maxspeed=signals": (30, 30),
    },
    "bike": {
        "oneway=yes & cycleway:right:oneway=no": (15, 15),
        "oneway=yes & cycleway:left=lane & cycleway:left:oneway=-1": (15, 15),
        "oneway=yes & cycleway:right:oneway=yes": (15, 0),
        "oneway=yes & cycleway:left=separate & cycleway:left:oneway=no": (15, 0),
        "oneway=yes & bicycle:backward=yes": (15, 15),
        "oneway:motor_vehicle=yes": (15, 15),
        "vehicle:backward=no": (15, 0),
        "bicycle=dismount": (5, 5),
    },
    "walk": {"oneway=reversible": (5, 5), "foot:backward=no": (5, 0), "vehicle=no": (5, 5)},
}
NODES = '<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.001"/>'
NODES += '<node id="3" lat="0" lon="0.002"/>'
ROAD = '<tag k="highway" v="residential"/>'


def way(attributes, *nodes, tags=ROAD):
    refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
    return f"<way {attributes}>{refs}{tags}</way>"


def saved(tmp_path, *elements):
    path = tmp_path / "map.osm"
    path.write_text(f'<osm version="0.6">{"".join(elements)}</osm>')
    return path


@pytest.mark.parametrize("network", SPEEDS)
def test_speeds_by_direction(network, tmp_path):
    cases = SPEEDS[network]
    ways = [
        ([2 * i, 2 * i + 1], f"highway=residential & {tags}") for i, tags in enumerate(cases, 1)
    ]
    edges = pg.osm_tables(osm(tmp_path / "a.osm.pbf", *ways), network=network)[1]
    speeds = dict(zip(edges["source"].to_pylist(), edges["speed"].to_pylist(), strict=True))
    found = {
        tags: (speeds.get(2 * i, 0), speeds.get(2 * i + 1, 0)) for i, tags in enumerate(cases, 1)
    }
    assert found == cases


@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
def test_deleted_ways_and_nodes_are_left_out(mark, tmp_path):
    node = f'<node id="4" {mark} lat="0" lon="0.003"/>'
    path = saved(tmp_path, NODES, node, way('id="-7"', 2, 3, 4), way(f'id="8" {mark}', 1, 2))
    assert arcs(pg.read(path)) == {(2, 3), (3, 2)}


@pytest.mark.parametrize(
    "later",
    [
        way('id="8" version="2"', 2, 3),
        way('id="8" version="2" visible="false"', tags=""),
        way('id="8" version="2"', 1, 2, tags='<tag k="barrier" v="wall"/>'),
        '<node id="9" version="1" lat="0" lon="0"/><node id="9" version="2" lat="1" lon="0"/>',
    ],
    ids=["moved", "deleted", "no road", "node"],
)
def test_a_history_is_refused(later, tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "BLOCK", 1)
    with pytest.raises(pg.GraphFormatError, match="the map's history"):
        pg.read(saved(tmp_path, NODES, way('id="8" version="1"', 1, 2), later))


def test_an_object_listed_twice_is_no_history(tmp_path):
    again = '<node id="3" version="4" lat="0" lon="0.002"/>' * 2
    assert arcs(pg.read(saved(tmp_path, NODES, again, way('id="8"', 1, 3)))) == {(1, 3), (3, 1)}


def test_places_within_the_ways(tmp_path):
    bounds = '<bounds minlat="0" minlon="-0.001" maxlat="0" maxlon="0.001"/>'
    nodes = '<nd ref="1" lat="0" lon="-0.001"/><nd ref="2" lat="0" lon="0.001"/><nd ref="3"/>'
    path = saved(tmp_path, f'<way id="8">{bounds}{nodes}{ROAD}</way>')
    packed = osmium.io.File(str(tmp_path / "a.osm.pbf"), "pbf,locations_on_ways=true")
    with osmium.SimpleWriter(packed) as writer:
        osmium.apply(str(path), writer)
    for own in (path, tmp_path / "a.osm.pbf"):
        edges = pg.osm_tables(own)[1]
        assert edges["source"].to_pylist() == [1, 2]
        assert edges["length"].to_pylist() == pytest.approx([2 * STEP] * 2)


def test_the_limit_on_expansion(tmp_path):
    text = saved(tmp_path, NODES, " " * 10**6, way('id="8"', 1, 2)).read_bytes()
    (path := tmp_path / "map.osm.gz").write_bytes(gzip.compress(text))
    assert pg.read(path).num_vertices == 2
    for read in (pg.read, pg.osm_tables):
        with pytest.raises(pg.GraphFormatError, match="limit on expansion"):
            read(path, max_expansion=100)

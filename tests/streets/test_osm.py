"""OpenStreetMap, on small files made here, and against OSMnx's graph of a city."""

import gzip

import numpy as np
import osmium
import pytest

import pasgal_ti as pg

STEP = 111.19508  # metres in a thousandth of a degree


def osm(path, *ways, lacking=()):
    """Node n lies n thousandths of a degree east on the equator. A way is its nodes and tags."""
    nodes = sorted({node for refs, _ in ways for node in refs} - set(lacking))
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for node in nodes:
            writer.add_node(
                osmium.osm.mutable.Node(id=node, location=(node / 1000, 0), tags={"x": "n y"})
            )
        for number, (refs, tags) in enumerate(ways, 100):
            tags = dict(tag.split("=", 1) for tag in tags.split(" & "))
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=refs, tags=tags))
    return path


def arcs(graph):
    return set(zip(*(graph.labels[side].tolist() for side in graph.edges()), strict=True))


BOTH, ALONG, AGAINST, NONE = {(1, 2), (2, 1)}, {(1, 2)}, {(2, 1)}, set()
RULES = {  # for drive, bike and walk
    "highway=residential": (BOTH, BOTH, BOTH),
    "highway=primary & oneway=yes": (ALONG, ALONG, BOTH),
    "highway=primary & oneway=-1": (AGAINST, AGAINST, BOTH),
    "highway=primary & oneway=yes & oneway:bicycle=no": (ALONG, BOTH, BOTH),
    "highway=primary & junction=roundabout": (ALONG, ALONG, BOTH),
    "highway=primary & junction=roundabout & oneway=no": (BOTH, BOTH, BOTH),
    "highway=motorway": (ALONG, NONE, NONE),
    "highway=footway": (NONE, NONE, BOTH),
    "highway=footway & bicycle=yes": (NONE, BOTH, BOTH),
    "highway=cycleway": (NONE, BOTH, NONE),
    "highway=residential & access=private": (NONE, NONE, NONE),
    "highway=residential & access=no & foot=yes": (NONE, NONE, BOTH),
    "highway=residential & motor_vehicle=no": (NONE, BOTH, BOTH),
    "highway=construction": (NONE, NONE, NONE),
}


@pytest.mark.parametrize(("place", "network"), list(enumerate(["drive", "bike", "walk"])))
def test_who_may_go_where(place, network, tmp_path):
    ways = [([10 * i + 1, 10 * i + 2], tags) for i, tags in enumerate(RULES)]
    expected = {
        (10 * i + u, 10 * i + v) for i, own in enumerate(RULES.values()) for u, v in own[place]
    }
    assert arcs(pg.read(osm(tmp_path / "a.osm.pbf", *ways), network=network)) == expected


@pytest.mark.parametrize("name", ["a.osm.pbf", "a.osm", "a.osm.bz2"])
def test_junctions_shapes_and_times(name, tmp_path):
    main = [1, 2, 2, 3, 4, 5], "highway=primary & oneway=yes & maxspeed=30 mph & name=Rua A, nº 1"
    path = osm(
        tmp_path / name,
        main,
        ([3, 6, 7, 8, 9, 10], "highway=residential & maxspeed=none"),
        lacking=[8],
    )
    graph, (vertices, edges) = (
        pg.read(path, weight="travel_time", edge_ids=True),
        pg.osm_tables(path),
    )
    assert arcs(graph) == {(1, 3), (3, 5), (3, 7), (7, 3), (9, 10), (10, 9)}
    assert graph.labels.tolist() == vertices["label"].to_pylist() == [1, 3, 5, 7, 9, 10]
    assert graph.coordinates.tolist() == [[label / 1000, 0] for label in graph.labels]
    rows = edges.take(graph.edge_ids).to_pydict()
    assert rows["travel_time"] == graph.edge_weights().tolist()
    assert rows["length"] == pytest.approx(STEP * np.array([2, 2, 4, 4, 1, 1]))
    assert rows["speed"] == pytest.approx([48.28032] * 2 + [30] * 4)
    assert (rows["way"][::2], rows["name"][::2]) == ([100, 101, 101], ["Rua A, nº 1", None, None])
    assert rows["geometry"][3] == [[0.007, 0], [0.006, 0], [0.003, 0]]
    assert any("not in the file" in assumption for assumption in graph.assumptions)


def test_bad_input(tmp_path):
    path = osm(tmp_path / "a.osm.pbf", (list(range(1, 500)), "highway=footway"))
    (tmp_path / "cut.pbf").write_bytes(path.read_bytes()[:-20])
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert pg.read(tmp_path / "a.gz", network="walk").num_edges == 2
    for name, keywords, cause in (
        ("a.osm.pbf", {}, "no road of the network 'drive'"),
        ("a.osm.pbf", {"network": "fly"}, "drive, bike or walk"),
        ("a.osm.pbf", {"weight": "width"}, "length or travel_time"),
        ("cut.pbf", {"network": "walk"}, "osmium cannot read it"),
    ):
        with pytest.raises(ValueError, match=cause):
            pg.read(tmp_path / name, **keywords)


def test_distances_are_those_of_osmnx_on_the_same_ways(data, tmp_path, usual_buffers):
    with osmium.SimpleWriter(str(path := tmp_path / "open.osm.pbf")) as writer:
        for item in osmium.FileProcessor(
            data / "streets" / "porto-alegre.osm.pbf", osmium.osm.NODE | osmium.osm.WAY
        ):
            kept = {
                key: item.tags[key] for key in ("highway", "oneway", "junction") if key in item.tags
            }
            if item.is_node() or kept.get("highway") != "road":
                writer.add(item.replace(tags=kept))
    ours, theirs = pg.read(path), pg.read(data / "streets" / "porto-alegre.osmnx.graphml.xz")
    expected = pg.sssp(theirs, theirs.index(293538337)).distances
    assert expected[expected < np.inf].sum() == pytest.approx(46_007_922.835, abs=1e-2)
    found = pg.sssp(ours, ours.index(293538337)).distances[ours.index(theirs.labels)]
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    assert pg.read(data / "streets" / "helsinki.osm.pbf").num_edges > 1000

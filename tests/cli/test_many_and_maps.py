"""The commands for many searches, centrality and structure, and their maps."""

import json
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

import pasgal_ti as pg
from tests.streets.test_osm import STEP, osm

from .conftest import rows_of

ROAD = "gen:road,n=400"


def test_prepare_table_and_access(run):
    Path("g.txt").write_text("1 2 5\n2 3 1\n3 1 2\n")
    Path("places.csv").write_text("label,jobs\n1,10\n3,1\n")
    run("prepare g.txt g.arrow --verify")
    assert pg.read("g.arrow").has_hierarchy
    run("table g.arrow places.csv -m hierarchy --verify -o t.csv")
    assert [row[2] for row in rows_of("t.csv")] == ["distance", "0", "6", "2", "0"]
    run("table g.arrow places.csv --matrix --float32 -o t.npy")
    assert np.load("t.npy").tolist() == [[0, 6], [2, 0]]
    run("access g.arrow places.csv --limit 3 --value-column jobs --verify -o a.csv")
    assert rows_of("a.csv") == [["label", "jobs"], ["1", "10"], ["2", "11"], ["3", "11"]]


def test_float_weights_get_a_hint(run, usual_buffers):
    Path("all.txt").write_text("\n".join(map(str, range(0, 20000, 10))))
    assert "--method hierarchy" in run("table gen:road,n=20000,weights=wide all.txt")


def test_centrality_and_structure(run):
    Path("g.txt").write_text("1 2 5\n2 3 1\n")
    assert run("betweenness g.txt --json --verify")["top"][0] == {"label": 2, "score": 1}
    run("betweenness g.txt --edges -o e.csv")
    assert rows_of("e.csv") == [
        ["source", "target", "betweenness"],
        ["1", "2", "2"],
        ["2", "3", "2"],
    ]
    assert run("closeness g.txt --hops --json --verify")["top"][0]["score"] == pytest.approx(2 / 3)
    assert run("diameter g.txt --json --verify")["ends"] == [1, 3]
    assert run("forest g.txt --json --verify")["weight"] == 6
    assert run("toposort g.txt --json --verify")["levels"] == 3
    assert run("edge-components g.txt -k 2 --json --verify")["count"] == 3
    assert "the cycle" in run("toposort links.csv", 2)
    assert run("cc links.csv links.csv --stream --json --verify")["count"] == 2
    assert "would replace" in run("cc links.csv --stream -o links.csv", 2)


def test_dask_gives_the_same_scores(run):
    with LocalCluster(1, processes=False, protocol="inproc", dashboard_address=None) as cluster:
        shared = run(f"betweenness {ROAD} --json --dask {cluster.scheduler_address}")["top"]
    assert shared[0] == pytest.approx(run(f"betweenness {ROAD} --json")["top"][0])


def features(path):
    return json.loads(Path(path).read_text())["features"]


def test_maps(run):
    osm(Path("a.osm"), ([1, 2, 3], "highway=primary"), ([3, 4, 5], "highway=primary & oneway=-1"))
    found = run("path a.osm 5 1 --json -o r.geojson --plot r.png")
    assert found["distance"] == pytest.approx(4 * STEP)
    route = features("r.geojson")[0]["geometry"]
    assert route == {"type": "LineString", "coordinates": [[i / 1000, 0] for i in (5, 4, 3, 2, 1)]}
    assert "OpenStreetMap" in Path("r.geojson").read_text()
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")
    for line, first in (
        ("sssp a.osm -s 3", {"label": 1, "distance": pytest.approx(2 * STEP)}),
        ("betweenness a.osm", {"source": 1, "target": 3, "betweenness": 1}),
        ("bcc a.osm", {"kind": "bridge", "source": 1, "target": 3}),
        ("scc a.osm", {"label": 1, "component": 0}),
    ):
        run(f"{line} -o m.geojson --plot m.svg")
        assert first == {key: features("m.geojson")[0]["properties"][key] for key in first}
        assert "OpenStreetMap" in Path("m.svg").read_text()
    assert "far off the map" in run("sssp a.osm -s lat=40,lon=0", 2)
    assert "no coordinates" in run("scc links.csv --plot x.png", 2)
    assert "no coordinates" in run("scc links.csv -o x.geojson", 2)
    planar = pg.Graph.from_edges([0], [1]).with_coordinates([[5e5, 0], [6e5, 0]], geographic=False)
    pg.write(planar, "planar.arrow")
    assert "in a plane" in run("cc planar.arrow -o x.geojson", 2)

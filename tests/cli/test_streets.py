"""The commands on streets give the answers of the Python calls, under the files' own ids."""

import json
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pasgal_ti as pg
from pasgal_ti.cli import everyday
from pasgal_ti.cli.streets.flags import WITHIN
from pasgal_ti.streets import places

from ..streets.towns import Town, at, random_town
from .conftest import rows_of

HOMES = {"007": at(100, 10), "008": at(400, -10), "=x": at(900, 0)}
SHOPS = {"Bäcker": at(200, 0), "Kiosk": at(700, 0)}
# Walkers cover a metre in so many seconds.
PACE = 0.72


def spelt(point):
    return f"lat={point[1]},lon={point[0]}"


def write_points(name, header, points, *more):
    rows = zip(points, points.values(), *more, strict=True)
    lines = [",".join(map(str, [id, lat, lon, *rest])) for id, (lon, lat), *rest in rows]
    Path(name).write_text("\n".join([header, *lines]), encoding="utf-8")


def numbers_in(path, column):
    header, *rows = rows_of(path)
    return [float(row[header.index(column)]) for row in rows]


@pytest.fixture
def run(run):
    """The map is a street of 1 km, with a short one beside it that joins nothing."""
    town = Town()
    nodes = [town.node(east, 0) for east in (0, 50, 100, 1000)]
    for first, second in pairwise(nodes):
        town.way(first, second, name="High Street")
    town.way(town.node(0, 500), town.node(50, 500))
    town.write(Path("town.osm"))
    write_points("homes.csv", "id,lat,lon", HOMES)
    write_points("shops.csv", "shop,Breite,Laenge,staff", SHOPS, [3, 4.5])
    return run


@pytest.fixture
def gpd():
    pytest.importorskip("pyogrio")
    return pytest.importorskip("geopandas")


BOTH = "town.osm homes.csv shops.csv --network walk --lat-column Breite --lon-column Laenge"
ROUTE = f"route town.osm {spelt(at(200, 5))} {spelt(at(700, 0))} --network walk"
QUESTIONS = {
    ROUTE: ("LineString", 1),
    f"table {BOTH}": ("LineString", 6),
    f"nearest {BOTH}": ("LineString", 3),
    f"access {BOTH} --limit 100": ("Point", 3),
    "isochrones town.osm homes.csv --limits 5,10": ("MultiPolygon", 6),
}


def test_a_route(run):
    found = run(f"streets {ROUTE} --json")
    assert (found["metres"], found["seconds"]) == pytest.approx((505, 505 * PACE), abs=0.1)
    assert found["offsets"] == pytest.approx([5, 0], abs=0.1)
    assert "High Street" in run(f"streets {ROUTE} -o r.csv")
    assert rows_of("r.csv")[1][-1].startswith("LINESTRING (11.5")


def test_places_as_wkt(run):
    rows = "".join(f"{id},POINT ({lon} {lat})\n" for id, (lon, lat) in SHOPS.items())
    Path("wkt.csv").write_text("id,geometry\n" + rows, encoding="utf-8")
    run("streets table town.osm wkt.csv -o t.csv")
    assert numbers_in("t.csv", "metres") == pytest.approx([0, 500, 500, 0], abs=0.1)
    Path("wkt.csv").write_text("id,geometry\n,degrees\n" + rows, encoding="utf-8")
    assert "line 2: 'degrees' is no POINT" in run("streets table town.osm wkt.csv", status=2)


def test_negative_coordinates(run):
    town = Town({1: (-51.2, -30.0), 2: (-51.2, -30.01)})
    town.way(1, 2)
    town.write(Path("south.osm"))
    found = run("streets route south.osm lat=-30,lon=-51.2 lon=-51.2,lat=-30.01 --json")
    assert found["metres"] == pytest.approx(1112, abs=1)


def test_a_table_keeps_the_ids(run):
    run(f"streets table {BOTH} -o t.csv")
    header, *rows = rows_of("t.csv")
    assert header == ["origin", "destination", "seconds", "metres"]
    assert [row[0] for row in rows[::2]] == ["007", "008", "'=x"]
    assert numbers_in("t.csv", "metres") == pytest.approx([110, 610, 210, 310, 700, 200], abs=0.1)
    assert "Kiosk" in run(f"streets table {BOTH}")


@pytest.mark.parametrize("by", ["seconds", "metres"])
def test_a_table_is_that_of_python(run, by):
    random_town(3).write(Path("grid.osm"))
    points = [at(*spot) for spot in np.random.default_rng(0).uniform(0, 600, (12, 2))]
    write_points("p.csv", "id,lat,lon", dict(enumerate(points)))
    run(f"streets table grid.osm p.csv --by {by} --limit 400 -o t.parquet")
    expected = pg.Streets.read("grid.osm").table(points, by=by, limit=400)
    assert pq.read_table("t.parquet").equals(expected.to_arrow())


def test_nearest_with_ids_that_repeat(run):
    Path("shops.csv").write_bytes(
        Path("shops.csv").read_bytes().replace("Bäcker".encode(), b"Kiosk")
    )
    text = run(f"streets nearest {BOTH} -k 2 --id-column id --id-column shop -o n.csv")
    assert "'Kiosk' more than once" in text
    assert numbers_in("n.csv", "metres") == pytest.approx([110, 610, 210, 310, 200, 700], abs=0.1)
    assert numbers_in("n.csv", "rank") == [1, 2] * 3


def test_access(run):
    line = f"streets access {BOTH} --by metres --limit 400 -o a.csv"
    run(line)
    assert numbers_in("a.csv", "places") == [1, 2, 1]
    run(f"{line} --value-column staff --decay linear")
    assert numbers_in("a.csv", "staff") == pytest.approx([2.175, 2.4375, 2.25], abs=0.01)
    write_points("shops.csv", "shop,Breite,Laenge,staff", SHOPS, [3, ""])
    assert "--default-value 0" in run(f"{line} --value-column staff", status=2)
    run(f"{line} --value-column staff --default-value 1")
    assert numbers_in("a.csv", "staff") == [3, 4, 1]


def test_prepared_streets_keep_their_network(run):
    run("streets prepare town.osm town.streets --network walk")
    assert run("streets table town.streets homes.csv --json")["network"] == "walk"
    assert "'walk'" in run("streets table town.streets homes.csv --network drive", status=2)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("zone_id,stop_id,lat,lon", ["1,a", "1,b"], ["a", "b"]),
        ("name,id,lat,lon", ["a,5", "b,-6"], [5, -6]),
        ("beds,Klinik,lat,lon", ["10,a", "20,b"], ["a", "b"]),
        ("beds,area,lat,lon", ["10,1.5", "20,2.5"], [0, 1]),
        ("name,beds,lat,lon", ["NA,1", "1e3,2"], ["NA", "1e3"]),
    ],
)
def test_the_likely_ids(run, header, cells, expected):
    write_points("p.csv", header, dict(zip(cells, SHOPS.values(), strict=True)))
    found = run("streets table town.osm p.csv --json")
    assert [row["destination"] for row in found["first_rows"][:2]] == expected


def test_parquet_keeps_the_type_of_its_ids(run):
    lon, lat = zip(*SHOPS.values(), strict=True)
    for ids in (["1", "2"], [1, 2]):
        pq.write_table(pa.table({"id": ids, "lat": lat, "lon": lon}), "p.parquet")
        run("streets table town.osm p.parquet -o t.arrow")
        assert pa.ipc.open_file(Path("t.arrow").read_bytes()).read_all()[1].to_pylist() == ids * 2


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "parquet", "csv"])
def test_points_in_a_projection(run, gpd, suffix):
    points = gpd.points_from_xy(*zip(*HOMES.values(), strict=True))
    frame = gpd.GeoDataFrame({"id": list(HOMES)}, geometry=points, crs=4326).to_crs(32632)
    line = f"streets table town.osm p.{suffix} --network walk -o t.csv"
    if suffix == "csv":
        frame.to_csv("p.csv", index=False)
        assert "--places-crs" in run(line, status=2)
        line += " --places-crs EPSG:32632"
    else:
        (frame.to_parquet if suffix == "parquet" else frame.to_file)(f"p.{suffix}")
    run(line)
    assert rows_of("t.csv")[2][:2] == ["007", "008"]
    assert numbers_in("t.csv", "metres")[:3] == pytest.approx([0, 320, 810], abs=0.1)


def test_layers_of_points(run, gpd):
    for layer, own in (("homes", HOMES), ("shops", SHOPS)):
        points = gpd.points_from_xy(*zip(*own.values(), strict=True))
        gpd.GeoDataFrame({"name": list(own)}, geometry=points, crs=4326).to_file(
            "p.gpkg", layer=layer
        )
    line = "streets table town.osm p.gpkg"
    assert "--places-layer" in run(line, status=2)
    assert run(f"{line} p.gpkg --places-layer homes --places-layer shops --json")["rows"] == 6
    assert run(f"{line} homes.csv --places-layer shops --json")["rows"] == 6


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.slow
def test_a_gis_opens_each_result(run, gpd, question):
    kind, count = QUESTIONS[question]
    for name in ("out.geojson", "out.gpkg"):
        run(f"streets {question} -o {name}")
        frame = gpd.read_file(name)
        assert (frame.crs, frame.geom_type.tolist()) == (4326, [kind] * count)
        assert frame.is_valid.all()
    for suffix in ("parquet", "npy", "tsv"):
        run(f"streets {question} -o out.{suffix}")
    assert len(np.load("out.npy")) == count
    if question.startswith(("route", "isochrones")):
        assert gpd.read_parquet("out.parquet").geometry.tolist() == frame.geometry.tolist()


@pytest.mark.parametrize("question", QUESTIONS)
def test_each_result_is_drawn_with_its_credit(run, gpd, question):
    pytest.importorskip("matplotlib")
    run(f"streets {question} --plot map.svg")
    assert "OpenStreetMap" in Path("map.svg").read_text(encoding="utf-8")


def test_a_geopackage_keeps_its_other_layers(run, gpd):
    own = gpd.GeoDataFrame({"name": ["a"]}, geometry=gpd.points_from_xy([1], [2]), crs=4326)
    own.to_file("project.gpkg", layer="parcels")
    write_points("shops.csv", "id,lat,lon,fid,geom,Origin", SHOPS, [1, 1], [2, 2], [3, 3])
    values = "--value-column fid --value-column geom --value-column Origin"
    for question in (ROUTE, ROUTE, f"access town.osm homes.csv shops.csv --limit 999 {values}"):
        run(f"streets {question} -o project.gpkg")
    assert set(gpd.list_layers("project.gpkg")["name"]) == {"parcels", "route", "access"}
    assert gpd.read_file("project.gpkg", layer="parcels").equals(own)
    assert len(gpd.read_file("project.gpkg", layer="route")) == 1
    assert gpd.read_file("project.gpkg", layer="access").iloc[0, :4].tolist() == ["007", 2, 4, 6]


def test_other_data_is_never_replaced(run, gpd):
    run("streets prepare town.osm town.streets")
    run("streets prepare town.osm town.streets")
    for name in ("other.osm", "other.gpkg", "locked.csv"):
        Path(name).write_text("precious", encoding="utf-8")
    Path("locked.csv").chmod(0o444)
    assert "not replaced" in run("streets prepare town.osm other.osm", status=2)
    assert "GeoPackage" in run(f"streets {ROUTE} -o other.gpkg", status=2)
    for line in (f"streets {ROUTE}", "cc links.csv"):
        assert "read-only" in run(f"{line} -o locked.csv", status=2)
    for name in ("other.osm", "other.gpkg", "locked.csv"):
        assert Path(name).read_text(encoding="utf-8") == "precious"


def test_routes_and_tables_need_no_gis(run, monkeypatch):
    pytest.importorskip("matplotlib")
    for name in ("pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, name, None)
    for question in (ROUTE, f"table {BOTH}"):
        for output in ("-o x.csv", "-o x.geojson", "-o x.parquet", "--plot x.png"):
            run(f"streets {question} {output}")
    assert "gis" in run(f"streets {ROUTE} -o x.gpkg", status=2)


def test_a_point_off_the_map(run):
    write_points("p.csv", "id,lat,lon", {"near": at(0, 0), "far": at(0, 9000)})
    assert "p.csv: 1 of the 2 points (first 'far')" in run(
        "streets table town.osm p.csv -o t.geojson"
    )
    features = json.loads(Path("t.geojson").read_text())["features"]
    assert [feature["properties"]["metres"] for feature in features] == [0, None, None, None]
    assert run("streets table town.osm p.csv --within 9001 --json")["routes"] == 2


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("route town.osm 48.1,11.5 48.1,11.51", "FROM must name its axes"),
        ("route town.osm -30.1,-51.5 -30.2,-51.5", "FROM must name its axes"),
        ("route town.osm lat=48.1,lon=11.5 lat=11.5,lon=48.1", "TO: the point cannot be routed"),
        ("table town.osm shops.csv", "--lat-column"),
        ("table town.osm shops.csv --lat-column Breite", "two of its columns"),
        ("table town.osm homes.csv --lat-column lon --lon-column lat", "look swapped"),
        ("table town.osm homes.csv --id-column code", "no column 'code'"),
        (f"table {BOTH} --id-column code", "fits neither"),
        ("table town.osm homes.csv --id-column id --id-column id", "more often"),
        ("table town.osm homes.csv --by time", "--by"),
        ("table town.osm homes.csv --layer roads", "--layer"),
        ("table homes.csv homes.csv", "no map of streets"),
        ("table none.osm homes.csv -o t.xls", "-o takes"),
        ("table none.osm homes.csv -o no/t.csv", "no such folder"),
        ("table town.osm homes.csv -o homes.csv", "would replace the input"),
        ("prepare town.osm town.osm", "would replace the input"),
        ("prepare none.osm .", "it is a folder"),
        (f"nearest {BOTH} -k 0", "-k"),
        (f"access {BOTH} --limit -1", "--limit"),
        (f"access {BOTH} --limit 1 --value-column shop", "needs a number"),
    ],
)
def test_bad_input_is_one_line(run, line, reason):
    assert reason in run(f"streets {line}", status=2)


@pytest.mark.parametrize("limits", ["5min", "1,000", "-5", "300,", "inf"])
def test_bad_limits(run, gpd, limits):
    assert "--limits" in run(f"streets isochrones town.osm homes.csv --limits {limits}", status=2)


@pytest.mark.parametrize(
    "line",
    [
        f"path town.osm {spelt(at(0, 20))} {spelt(at(990, 0))}",
        "distances town.osm trips.csv",
        "table town.osm homes.csv shops.csv --y-column Breite --x-column Laenge --limit 900",
        "access town.osm shops.csv --lat-column 1 --lon-column 2 --limit 9 --value-column staff",
    ],
)
def test_the_commands_on_graphs_leave_points_to_streets(run, line):
    Path("trips.csv").write_text("from_lat,from_lon,to_lat,to_lon\n48.1,11.5,48.1,11.51\n")
    advice = run(f"{line} --network walk -o out.csv", status=2).partition("run: pasgal-ti ")[2]
    assert advice.startswith("streets ")
    assert run(f"{advice} --json")["by"] == "metres"
    assert len(rows_of("out.csv")) > 1


def test_stored_junctions_take_labels_and_no_points(run):
    run("convert town.osm town.arrow")
    assert "streets table MAP.osm.pbf homes.csv" in run("table town.arrow homes.csv", status=2)
    assert run("path town.arrow 1 4 --json")["distance"] == pytest.approx(1000, abs=0.1)


def test_approaches_limits_and_inbound_routes(run):
    line = f"streets {ROUTE} --json"
    assert run(f"{line} --no-approach")["metres"] == pytest.approx(500, abs=0.1)
    assert run(f"{line} --approach 1")["seconds"] == pytest.approx(500 * PACE + 18, abs=0.1)
    found = run(f"streets access {BOTH} --by metres --limit 150,650 --inbound --json")
    assert found["first_rows"][0] == {"origin": "007", "places_150": 1, "places_650": 2}


def test_a_place_without_coordinates_has_no_routes(run):
    Path("p.csv").write_text("name,lat,lon\na,48.1,11.5\nb,,\n")
    assert "missing for 1" in run("streets table town.osm p.csv --json", warnings=1)
    run("streets access town.osm p.csv p.csv --limit 9 -o a.csv")
    np.testing.assert_equal(numbers_in("a.csv", "places"), [1, np.nan])


def test_a_file_of_shapes_is_referred_to_streets(run):
    Path("g.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    assert "Streets.read(path) or the `pasgal-ti streets`" in run("info g.geojson", status=2)


@pytest.mark.slow
def test_compile_asks_streets(monkeypatch):
    monkeypatch.setattr(everyday, "TOWN", 4)
    everyday._ask_streets("drive")


def test_the_flag_within_has_the_default_of_the_call():
    assert WITHIN == places.WITHIN


@pytest.mark.parametrize("point", [at(0, 0), at(200, 0)])
def test_a_route_without_length_is_still_a_line(run, point):
    run(f"streets route town.osm {spelt(point)} {spelt(point)} --network walk -o x.geojson")
    [feature] = json.loads(Path("x.geojson").read_text(encoding="utf-8"))["features"]
    assert len(feature["geometry"]["coordinates"]) >= 2

"""Files of places and of pairs, as people save them."""

import io
import shlex
import zipfile
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import pasgal_ti as pg
from pasgal_ti.cli import main
from pasgal_ti.graph.inner import changed, extras_of
from tests.io.test_more_formats import workbook
from tests.streets.test_osm import STEP, osm

from .conftest import rows_of


@pytest.fixture
def ask(capsys, tmp_path, monkeypatch):
    """Runs a command on a street of the vertices 1 to 3, at longitudes 0.001 to 0.003."""
    monkeypatch.chdir(tmp_path)
    osm(Path("a.osm"), ([1, 2], "highway=primary"), ([2, 3], "highway=residential"))
    street = pg.read("a.osm")
    # Points are refused on OpenStreetMap's graphs, so this one does not say where it is from.
    pg.write(changed(street, extras=replace(extras_of(street), credit="")), "a.arrow")

    def ask(command, content, flags="", status=0):
        Path("p").write_bytes(content if isinstance(content, bytes) else content.encode())
        limit = ["--limit", "1"] if command == "access" else []
        found = main([command, "a.arrow", "p", *limit, "-o", "out.csv", *shlex.split(flags)])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed.out + printed.err

    return ask


def totals():
    names, *rows = rows_of("out.csv")
    return {name: [float(row[i]) for row in rows] for i, name in enumerate(names) if i}


def parquet(**columns):
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def zipped(text):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("shops.csv", text)
    return file.getvalue()


COUNTED = {
    "objectid": "OBJECTID,name,lat,lon\n7,A,0,0.001\n9,B,0,0.003\n",
    "codes": "postcode,Phone,houseNumber,area,lat,lon\n9,5,1,01,0,0.001\n8,6,2,02,0,0.003\n",
    "hash": "name,lat,lon\n# 2 Cafe,0,0.001\n# shops, bars, and so on\n#1 Cafe,0,0.003\n",
    "only hashes": "name,lat,lon\n# 2 Cafe,0,0.001\n# 1 Cafe,0,0.003\n",
    "gtfs": "stop_id,stop_name,stop_lat,stop_lon\n2,First,0,0.001\n1,Second,0,0.003\n",
    "names as labels": "label,lat,lon\nA,0,0.001\nB,0,0.003\n",
    "osm_id": "name,lat,lon,osm_id\nA,0,0.001,111\nB,0,0.003,222\n",
    "census": "GEOID\tINTPTLAT\tINTPTLONG\n5\t+0.0\t+0.001\n6\t+0.0\t+0.003\n",
    "arcgis": "FID,POINT_X,POINT_Y\n0,0.001,0\n1,0.003,0\n",
    "units": "Latitude (deg);Longitude (deg)\n0;0,001\n0;0,003\n",
    "title": "Shops by lat and lon,,\n\nname,lat,lon\nA,0,0.001\nname,lat,lon\nB,0,0.003\n",
    "numpy": "# lon lat\n1e-3 0\n3e-3 0\n",
    "r": '"lat","lon"\n"1",0,0.001\n"2",0,0.003\n',
    "utf-16": "name\tlat\tlon\r\nSão\t0\t0.001\r\nB\t0\t0.003\r\n".encode("utf-16"),
    "labels": "# depots\n1\n# 2\n3\n",
    "titled labels": "Depots\nnode\n1\n3\n",
    "workbook": workbook([["name", "lat", "lon"], ["A", 0, 0.001], ["B", 0, 0.003]]),
    "parquet": parquet(lat=[0, 0], lon=[0.001, 0.003], geometry=[b"\xff", b"\xfe"], a=[[1], []]),
    "zip": zipped("lat,lon\n0,0.001\n0,0.003\n"),
}


@pytest.mark.parametrize("name", COUNTED)
def test_each_place_counts_once(name, ask):
    ask("access", COUNTED[name])
    assert totals() == {"places": [1, 0, 1]}


VALUED = {
    "thousands": ("lat;lon;v\n0;0,001;1.250\n0;0,003;35\n", [1250, 0, 35]),
    "decimals": ("lat;lon;v\n0;0.001;1.250\n0;0.003;35\n", [1.25, 0, 35]),
    "commas": ('lat,lon,v\n0,0.001,"1,250"\n0,0.003,35\n', [1250, 0, 35]),
    "both marks": ("label;v\n1;1.250,5\n3;1.000\n", [1250.5, 0, 1000]),
    "typed": (workbook([["lat", "lon", "v"], ["0,0", "0,001", 1.125]]), [1.125, 0, 0]),
    "parquet": (parquet(node=[1, 3], v=[1.125, 2.0]), [1.125, 0, 2]),
    "index": (",label,v\n0,1,4\n1,3,5\n", [4, 0, 5]),
}


@pytest.mark.parametrize("name", VALUED)
def test_values_are_read(name, ask):
    content, expected = VALUED[name]
    ask("access", content, "--value-column v")
    assert totals() == {"v": expected}


def test_money_is_not_dropped_in_silence(ask):
    content = "label,sales\n1,$5\n3,$7\n"
    assert "--value-column sales, or count" in ask("access", content, status=2)
    assert "'sales' needs a number" in ask("access", content, "--value-column sales", status=2)
    ask("access", content, "--count")
    assert totals() == {"places": [1, 0, 1]}


def test_columns_named_like_numbers_or_like_others(ask):
    ask("access", "label,2020,2021\n1,4,5\n", "--value-column 2020")
    assert totals() == {"2020": [4, 0, 0]}
    ask("access", "label,lat,lon,v,v\n7.5,0,0.001,1,2\n", "--value-column 0 --value-column 3")
    assert totals() == {"label_2": [7.5, 0, 0], "v": [1, 0, 0]}
    ask(
        "access", "lat,lon,v,v,number_of_beds\n0,0.001,1,2,3\n", "--value-column 2 --value-column 3"
    )
    assert list(totals()) == ["v", "v_2"]


PAIRS = {
    "decimal commas": "trip;origin_lat;origin_lon;destination_lat;destination_lon\n"
    "first;0,0;0,001;0,0;0,003\n",
    "taxis": "dropoff_longitude,dropoff_latitude,pickup_longitude,pickup_latitude\n.003,0,.001,0\n",
    "numbered": "lat1,lon1,lat2,lon2\n0,0.001,0,0.003\n",
    "title": "Trips\nfromLat,fromLng,toLat,toLng\n0,0.001,0,0.003\n",
    "workbook of labels": workbook([["to", "from"], [3, 1]]),
    "workbook of points": workbook([["o_x", "o_y", "d_x", "d_y"], [0.001, 0, 0.003, 0]]),
    "parquet of labels": parquet(destination=[3], origin=[1]),
    "parquet of points": parquet(start_lat=[0], start_lon=[0.001], end_lat=[0], end_lon=[0.003]),
}


@pytest.mark.parametrize("name", PAIRS)
def test_pairs(name, ask):
    ask("distances", PAIRS[name])
    origin, destination, distance = rows_of("out.csv")[1]
    assert (origin, destination, float(distance)) == ("1", "3", pytest.approx(2 * STEP))


@pytest.mark.parametrize(
    ("content", "status", "advice", "expected"),
    [
        ("lat,lon,v\n0,0.001,4\n0,0.003,\n", 2, "--default-value 0", [4, 0, 0]),
        ("label,v\n1,4\n3,NA\n", 2, "--default-value 0", [4, 0, 0]),
        ('label,v\n1,"1,250"\n', 2, "--places-decimal ,", [1.25, 0, 0]),
        ("shop_id,junction,v\n1,3,4\n", 2, "--label-column junction", [0, 0, 4]),
        ("name,lat,lon,v\na,0,0.001,4\nTotal,0,0,4\n", 2, "--places-stray-ids skip", [4, 0, 0]),
        ("label;v\n1;1.250\n", 2, "--places-decimal ,", [1250, 0, 0]),
        ("label,lat,lon,v\n1,0,0.003,4\n", 2, "--label-column label", [4, 0, 0]),
        ("a_x,a_y,b_x,b_y,v\n0,0,.003,0,4\n", 2, "--x-column b_x --y-column b_y", [0, 0, 4]),
    ],
)
def test_advice_works_when_followed(content, status, advice, expected, ask):
    said = ask("access", content, "--value-column v", status=status)
    assert advice in said
    assert "weight " not in said
    ask("access", content, f"--value-column v {advice}")
    assert totals() == {"v": expected}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("lat,lon\n0,0.001\n,0.003\n", "line 3: 'lat' is missing"),
        ("lat,lon,v\n0,0.001,1\n0,0.003,many\n", "line 3: column 'v' needs a number"),
        ("lat,lon,v\n0,0.001,1,5\n", "line 2: expected 3 fields"),
        ('{"type": "FeatureCollection"}', "JSON"),
        (b"PAR1\x15\0\0", "truncated"),
        ("", "no rows"),
        ("X1\n2\n3\n", "'X1', is a header or a place"),
        ("lat,lon,name\n0,0.001,a\n,,b\n", "line 3: its coordinates are missing"),
    ],
)
def test_bad_places_are_refused(content, words, ask):
    assert words in ask("access", content, "--value-column v" * ("many" in str(content)), status=2)


@pytest.mark.parametrize("name", ['beds, "total"', "=1+2", "\x1b[31mred", "US$_2020_$"])
def test_a_column_name_is_text(name, ask):
    content = 'lat,lon,"' + name.replace('"', '""') + '"\n0,0.001,4\n'
    assert "\x1b" not in ask(
        "access", content, "--value-column 2" + " --plot map.svg" * ("," not in name)
    )
    assert totals() == {"'" * name.startswith("=") + name: [4, 0, 0]}
    assert "," in name or "\x1b" not in Path("map.svg").read_text()


def test_a_graph_in_a_plane(run):
    streets = nx.Graph([("a", "b")])
    streets.add_nodes_from([("a", {"x": 5e5, "y": 6e6}), ("b", {"x": 5.01e5, "y": 6e6})])
    nx.write_graphml(streets, "g.graphml")
    Path("p.csv").write_text("Easting;Northing\n500.990,5;6.000.000\n")
    run("table g.graphml p.csv -o out.csv")
    assert rows_of("out.csv")[1][0] == "b"
    Path("p.csv").write_text("lat,lon\n1,2\n")
    assert "not degrees" in run("table g.graphml p.csv", 2)
    assert "in a plane" in run("cc g.graphml -o m.geojson", 2)


@pytest.mark.parametrize(
    ("content", "flags", "passing"),
    [
        ("node,people\n1,2\n3,5\n1,1\n", "", 3 * 5 + 5 * 3),
        ("node,people,jobs\n1,2,0\n3,7,5\n", "--value-column people --value-column jobs", 2 * 5),
        (
            "node,cars,people,jobs\n1,9,2,0\n3,9,7,\n",
            "--value-column people --value-column cars --default-value 0",
            2 * 9 + 7 * 9,
        ),
        ("lon,lat\n0.001,0\n0.003,0\n0.003,0\n", "", 1 * 2 + 2 * 1),
    ],
)
def test_demand_for_betweenness(ask, content, flags, passing):
    Path("demand.csv").write_text(content)
    line = f"betweenness a.osm --demand demand.csv -o out.csv --verify {flags}"
    assert main(line.split()) == 0
    assert {row[0]: float(row[1]) for row in rows_of("out.csv")[1:]} == {
        "1": 0,
        "2": passing,
        "3": 0,
    }


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--demand d.csv", "name the weights with --value-column"),
        ("--demand d.csv --value-column debts", "the weight -1 in 'debts'"),
        ("--demand header.csv", "lists no places"),
        ("--value-column jobs", "need --demand FILE"),
    ],
)
def test_bad_demand(ask, capsys, flags, cause):
    Path("d.csv").write_text("node,people,jobs,debts\n1,2,3,-1\n1,2,3,4\n")
    Path("header.csv").write_text("node,people\n")
    assert main(f"betweenness a.osm {flags}".split()) == 2
    assert cause in capsys.readouterr().err

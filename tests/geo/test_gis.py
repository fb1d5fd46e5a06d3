"""Lines and points from a GIS or OSMnx, and results that go back."""

import struct
import zipfile

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyogrio
import pytest
import shapely
from shapely import LineString, MultiLineString, Point

import pasgal_ti as pg

pytestmark = pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")
# In this projection a unit is a true metre, near its centre.
METRIC = "+proj=tmerc +lat_0=50 +lon_0=14 +k=1 +ellps=WGS84"
SQUARE = [(0, 0), (100, 0)], [(100, 0), (100, 100)], [(100, 100), (0, 100)], [(0, 100), (0, 0)]


def lines(*coordinates, **columns):
    return geopandas.GeoDataFrame(columns, geometry=[*map(LineString, coordinates)], crs=METRIC)


def points(*coordinates, **keywords):
    return geopandas.GeoSeries([*map(Point, coordinates)], crs=METRIC, **keywords)


def metres(streets, start, stop):
    return round(streets.table(points(start), points(stop), by="metres").metres.item(), 1)


@pytest.mark.parametrize("crs", [3857, 4326, 32633, 5514, 3035])
def test_lengths_are_true_in_any_projection(crs):
    streets = pg.Streets.from_lines(lines(*SQUARE).to_crs(crs), speed=36)
    np.testing.assert_allclose(streets.edges["metres"], 100, atol=0.02)
    table = streets.table(points((20, -5)).to_crs(crs), points((105, 50)).to_crs(crs))
    np.testing.assert_allclose([table.metres.item(), table.seconds.item()], [140, 15.4], atol=0.05)


def test_lines_join_at_shared_points_and_not_at_crossings():
    across, bridge, joining = (
        [(0, 0), (100, 0), (200, 0)],
        [(50, -50), (50, 50)],
        [(100, -50), (100, 0), (100, 50)],
    )
    streets = pg.Streets.from_lines(lines(across, bridge, joining, [(50, 50), (100, 50)]))
    assert metres(streets, (0, 0), (50, -50)) == 100 + 50 + 50 + 100
    assert streets.edges["line"].to_pylist() == [0] * 4 + [1] * 2 + [2] * 4 + [3] * 2


@pytest.mark.parametrize("second", [[(100.5, 0), (200, 0)], [(50, 0.5), (50, 100)]])
def test_tolerance_joins_an_end_to_an_end_or_a_line(second):
    frame = lines([(0, 0), (100, 0)], second)
    with pytest.warns(pg.GraphWarning, match="fall into 2 pieces.*tolerance"):
        assert metres(pg.Streets.from_lines(frame), (0, 0), second[1]) == np.inf
    joined = pg.Streets.from_lines(frame, tolerance=1)
    assert metres(joined, (0, 0), second[1]) == pytest.approx(sum(second[1]), abs=0.6)


@pytest.mark.parametrize(
    ("value", "along", "against"),
    [
        *((value, 60, 340) for value in (True, 1, 1.0, "yes", "FT")),
        *((value, 340, 60) for value in (-1, "-1", "TF")),
        *((value, 60, 60) for value in (False, 0, None, np.nan, "no", "B")),
    ],
)
def test_oneway_columns(value, along, against):
    frame = lines(*SQUARE, ONEWAY=pd.Series([value, None, None, None], dtype=object))
    streets = pg.Streets.from_lines(frame, oneway="oneway")
    assert (metres(streets, (20, 0), (80, 0)), metres(streets, (80, 0), (20, 0))) == (
        along,
        against,
    )


@pytest.mark.parametrize("oneway", ["oneway", None])
def test_a_street_with_a_row_for_each_direction(oneway):
    frame = lines(*SQUARE, *(line[::-1] for line in SQUARE), oneway=[True] * 8)
    east = np.linspace(3, 97, 20)
    table = pg.Streets.from_lines(frame, oneway=oneway).table(points(*((x, 0) for x in east)))
    np.testing.assert_allclose(table.metres, abs(east - east[:, None]), atol=0.02)


def test_multilines_heights_and_empty_rows():
    shapes = [MultiLineString(SQUARE[:2]), None, LineString([(100, 100, 7), (0, 100, 9)])]
    frame = geopandas.GeoDataFrame({"kmh": ["36", 1, 3.6]}, geometry=shapes, crs=METRIC)
    with pytest.warns(pg.GraphWarning, match="1 of the rows have no geometry"):
        streets = pg.Streets.from_lines(frame, speed="kmh")
    assert streets.table(points((0, 0)), points((0, 100))).seconds.round(1) == 120


def test_across_the_180th_meridian():
    frame = geopandas.GeoSeries(
        [LineString([(179.999, 0), (-179.999, 0), (-179.998, 0)])], crs=4326
    )
    streets = pg.Streets.from_lines(frame)
    ends = [(179.9995, 1e-4), (-179.9985, 1e-4)]
    assert streets.table(ends).metres[0, 1] == pytest.approx(222.64 + 22.24, abs=0.01)
    assert streets.snap(ends).offset.round().tolist() == [11, 11]
    area = geopandas.GeoDataFrame.from_arrow(streets.isochrones(ends[0], [60])).geometry[0]
    assert (area.bounds[::2], len(area.geoms)) == ((-180, 180), 2)


@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.shp", "a.zip", "a.geojson", "a.fgb", "a.parquet", "b.parquet"]
)
def test_files_of_lines(tmp_path, name):
    frame, path = lines(*SQUARE, kmh=[36, 3.6, 36, 36]).to_crs(3857), tmp_path / name
    if name.endswith(".parquet"):
        frame.to_parquet(path, geometry_encoding="WKB" if name == "a.parquet" else "geoarrow")
    elif name == "a.zip":
        frame.to_file(tmp_path / "a.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for part in sorted({*tmp_path.iterdir()} - {path}):
                archive.write(part, part.name)
    else:
        frame.to_file(path)
    table = pg.Streets.read(path, speed="kmh").table(points((100, 0)), points((100, 100)))
    assert (table.seconds.round(1), table.metres.round(1)) == (30, 300)
    path.write_bytes(path.read_bytes()[:130])
    with pytest.raises(pg.GraphFormatError, match=name):
        pg.Streets.read(path)


def test_layers(tmp_path):
    path = tmp_path / "town.gpkg"
    lines(*SQUARE).buffer(5).to_file(path, layer="blocks")
    lines(*SQUARE).to_file(path, layer="roads")
    with pytest.warns(pg.GraphWarning, match="only 'roads'"):
        assert len(pg.Streets.read(path).edges) == 8
    lines(*SQUARE[:1]).to_file(path, layer="rails")
    assert len(pg.Streets.read(path, layer="rails").edges) == 2
    for layer, message in [
        (None, "layers 'roads', 'rails'; choose"),
        ("paths", "no layer 'paths'"),
        ("blocks", "must be lines, and row 0 is a Polygon"),
    ]:
        with pytest.raises(pg.GraphFormatError, match=message):
            pg.Streets.read(path, layer=layer)


def test_a_missing_or_wrong_projection(tmp_path):
    lines(*SQUARE).to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    with pytest.raises(pg.GraphFormatError, match=r"no projection.*crs="):
        pg.Streets.read(tmp_path / "a.shp")
    streets = pg.Streets.read(tmp_path / "a.shp", crs=METRIC)
    with pytest.raises(ValueError, match="no projection"):
        streets.snap(geopandas.GeoSeries([Point(0, 0)]))
    with pytest.raises(ValueError, match="x=100, y=100 is not on the Earth"):
        pg.Streets.from_lines(lines(*SQUARE).set_crs(4326, allow_override=True))


def test_every_kind_of_points_and_their_ids():
    streets = pg.Streets.from_lines(lines(*SQUARE))
    series = points((10, 0), (70, 0), index=["007", "b"])
    degrees = shapely.get_coordinates(series.to_crs(4326))
    columns = {"Latitude": degrees[:, 1], "Longitude": degrees[:, 0]}
    for given, ids in [
        (series, ["007", "b"]),
        (series.rename("site").to_frame(), ["007", "b"]),
        (streets.snap(series), ["007", "b"]),
        (pg.Streets.from_lines(lines(*SQUARE[::-1])).snap(series), ["007", "b"]),
        (pd.DataFrame(columns, index=[2**62, 5]), [2**62, 5]),
        (pd.DataFrame(columns, index=[("a", 1), ("a", 2)]), ["('a', 1)", "('a', 2)"]),
        (pd.DataFrame(columns, index=[1, "b"]), ["1", "b"]),
        *((kind(columns), [0, 1]) for kind in (dict, pa.table, pl.DataFrame)),
        (degrees, [0, 1]),
        (np.asfortranarray(degrees), [0, 1]),
        (degrees.tolist(), [0, 1]),
    ]:
        table = streets.table(given).to_arrow()
        assert table["destination"].to_pylist() == ids * 2
        np.testing.assert_allclose(table["metres"], [0, 60, 60, 0], atol=0.02)
    with pytest.warns(pg.GraphWarning, match="2 of the places are lines or areas"):
        assert streets.table(series.buffer(3)).metres[0, 1].round() == 60


def test_results_go_straight_back():
    streets = pg.Streets.from_lines(lines(*SQUARE))
    with pytest.warns(pg.GraphWarning):
        places = streets.snap(points((10, 0), (9000, 0), (100, 60), index=[*"abc"]))
    tables = streets.edges, streets.routes(places, points((50, 0))), places.to_arrow()
    edges, routes, spots = (geopandas.GeoDataFrame.from_arrow(t).to_crs(METRIC) for t in tables)
    assert edges.length.round().tolist() == [100] * 8
    assert routes.length.round().fillna(-1).tolist() == [40, -1, 110]
    assert spots.geometry[2].distance(Point(100, 60)) < 0.01
    areas = geopandas.GeoDataFrame.from_arrow(streets.isochrones(places, [0, 500], by="metres"))
    assert areas["origin"].tolist() == [*"aabbcc"]
    assert areas.to_crs(METRIC).contains(Point(50, 50)).tolist() == [0, 1, 0, 0, 0, 1]


def test_a_graph_of_osmnx():
    G = nx.MultiDiGraph(crs=METRIC)
    G.add_nodes_from([(7, {"x": 0, "y": 0}), (8, {"x": 100, "y": 0})])
    bend = LineString([(0, 0), (50, 50), (100, 0)])
    G.add_edge(7, 8, length=140, travel_time=7, geometry=bend, osmid=[1, 2], name=["A", "B"])
    G.add_edge(7, 8, length=100, speed_kph=3.6, osmid=3)
    G.add_edge(8, 7, length=140, travel_time=9, geometry=bend.reverse(), osmid=1)
    streets = pg.Streets.from_osmnx(G)
    assert streets.edges.drop_columns(["geometry", "highway"]).to_pydict() == {
        "source": [7, 7, 8],
        "target": [8, 8, 7],
        "metres": [140, 100, 140],
        "seconds": [7, 100, 9],
        "way": [1, 3, 1],
        "name": ["A", None, None],
    }
    table = streets.table(points((0, 0), (50, 50), (100, 0)))
    assert table.seconds.round(1).tolist() == [[0, 3.5, 7], [4.5, 0, 3.5], [9, 4.5, 0]]
    G.add_edge(8, 7, length=100, maxspeed=["30", "42"], tunnel="yes", osmid=4)
    last = pg.Streets.from_osmnx(G, tags=["tunnel"]).edges.to_pylist()[-1]
    assert (last["seconds"], last["tunnel"]) == (10, "yes")
    del G.nodes[7]["x"]
    with pytest.raises(ValueError, match="coordinates x and y"):
        pg.Streets.from_osmnx(G)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"speed": 0}, "above 0"),
        ({"speed": "kmh"}, "row 1 has None"),
        ({"speed": "limit"}, "limit"),
        ({"oneway": "kmh"}, "row 0: .*30.*oneway=False"),
        ({"network": "fly"}, "drive, bike or walk"),
        ({"tolerance": -1}, "tolerance"),
    ],
)
def test_bad_keywords(keywords, message):
    with pytest.raises((ValueError, KeyError), match=message):
        pg.Streets.from_lines(lines(*SQUARE, kmh=[30, None, 30, 30]), **keywords)


@pytest.fixture(scope="module")
def square():
    return pg.Streets.from_lines(lines(*SQUARE))


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(2),
        pd.Index(["a", "b"]),
        pd.CategoricalIndex(["a", "b"]),
        pd.date_range("2020", periods=2, unit="ns"),
        pd.date_range("2020", periods=2, tz="UTC"),
        pd.MultiIndex.from_tuples([(1, "a"), (1, "b")]),
    ],
)
def test_values_in_another_order_are_aligned_or_refused(square, index):
    places = points((10, 0), (90, 100), index=index)
    jobs = pd.Series([1, 10], index)
    assert square.accessibility(places, places, jobs, limit=1).tolist() == [1, 10]
    square.accessibility(places, places, jobs.reset_index(drop=True), limit=1)
    for values in (jobs.iloc[::-1], jobs.iloc[::-1].to_frame()):
        if isinstance(index, pd.RangeIndex):
            with pytest.raises(ValueError, match="to_numpy"):
                square.accessibility(places, places, values, limit=1)
        else:
            assert square.accessibility(places, places, values, limit=1).ravel().tolist() == [1, 10]


def test_speeds_in_another_order_are_refused(square):
    kmh = pd.Series(np.arange(len(square.edges)) + 10)
    square.with_speeds(kmh)
    with pytest.raises(ValueError, match="sort_index"):
        square.with_speeds(kmh.sort_values(ascending=False))


def test_masked_entries_are_missing(square):
    spots = square.snap(points((10, 0), (90, 100))).coordinates
    with pytest.warns(pg.GraphWarning, match="missing for 1"):
        assert square.snap(np.ma.array(spots, mask=[[0, 0], [1, 1]])).found.tolist() == [1, 0]
    with pytest.raises(ValueError, match="destination 1 is missing"):
        square.accessibility(spots, spots, np.ma.masked_equal([1, -9999], -9999), limit=1)
    with pytest.raises(ValueError, match="edge 2 has the speed nan"):
        square.with_speeds(np.ma.masked_equal(np.arange(len(square.edges)), 2))


def test_a_row_of_a_table_goes_by_its_names(square):
    stops = pd.DataFrame({"name": ["depot"], "lat": [50.0], "lon": [14.0]})
    for row in (stops.iloc[0], stops[["lat", "lon"]].iloc[0], pd.Series([14, 50])):
        np.testing.assert_allclose(square.snap(row).coordinates, [[14, 50]])


def test_unusual_ids_stay_recognisable(square):
    index = pd.Index([2**60 + 1, None], dtype="Int64")
    places = square.snap(points((10, 0), (90, 100), index=index))
    assert places.to_arrow()["id"].to_pylist() == [2**60 + 1, None]
    with pytest.warns(pg.GraphWarning, match="first 2020-01-01"):
        square.snap(points((9000, 0), index=pd.date_range("2020", periods=1, unit="ns")))


def test_parts_of_a_frame_are_refused_in_one_line(square):
    with pytest.raises(TypeError, match="or be a GeoDataFrame"):
        square.snap(points((10, 0)).values)
    frame = lines(*SQUARE, kmh=[30] * 4)
    with pytest.raises(TypeError, match="the name of a column"):
        pg.Streets.from_lines(frame, speed=frame["kmh"])


def test_directions_that_may_be_true_and_false_are_refused():
    with pytest.raises(ValueError, match="only T and F"):
        pg.Streets.from_lines(lines(*SQUARE, oneway=[*"ffft"]))
    assert len(pg.Streets.from_lines(lines(*SQUARE, oneway=[*"FBBT"])).edges) == 6


def test_known_columns_are_used_unasked():
    limits = ["72", "45 mph", None, 0]
    tunnels = ["no", None, "yes", "F"]
    frame = lines(*SQUARE, OneWay=["yes", "no", None, "no"], MAXSPEED=limits, tunnel=tunnels)
    streets = pg.Streets.from_lines(frame, tags=["maxspeed"])
    np.testing.assert_allclose(streets.edges["seconds"], [5, 4.97, 4.97, 12, 12, 12, 12], atol=0.01)
    assert streets.edges["maxspeed"].to_pylist() == ["72", "45 mph", "45 mph", None, None, "0", "0"]
    assert streets.snap(points((30, 100))).offset.round() == 30
    assert len(pg.Streets.from_lines(frame, oneway=False).edges) == 8
    walking = pg.Streets.from_lines(frame, network="walk")
    np.testing.assert_allclose(walking.edges["seconds"], [72] * 8, atol=0.01)


@pytest.mark.parametrize(
    ("height", "level", "expected"), [(8, None, 600), (0.5, None, 200), (0, "layer", 600)]
)
def test_heights_and_levels_keep_an_overpass_apart(height, level, expected):
    frame = lines(
        [(-100, 0, 0), (0, 0, 0), (100, 0, 0)],
        [(0, -100, height), (0, 0, height), (0, 100, height)],
        [(100, 0, 0), (100, 100, 0), (0, 100, height)],
        layer=[None, 1, 0],
    )
    assert metres(pg.Streets.from_lines(frame, level=level), (-100, 0), (0, -100)) == expected


def test_a_ramp_ends_on_a_line_of_another_level():
    frame = lines([(-100, 0), (0, 0), (100, 0)], [(0, 0), (0, 100)], layer=[0, 1])
    assert metres(pg.Streets.from_lines(frame, level="layer"), (-100, 0), (0, 100)) == 200


def test_points_and_areas_among_the_lines_are_left_out():
    shapes = [Point(0, 0), LineString(SQUARE[0]), Point(0, 0).buffer(9)]
    frame = geopandas.GeoDataFrame({"kmh": [None, 36, None]}, geometry=shapes, crs=METRIC)
    assert pg.Streets.from_lines(frame, speed="kmh").edges["line"].to_pylist() == [1, 1]


def test_curves_become_lines(tmp_path):
    arc = struct.pack("<BII6d", 1, 8, 3, -100, 0, 0, 100, 100, 0)
    pyogrio.raw.write(
        tmp_path / "a.gpkg", np.array([arc], object), [], [], geometry_type="Unknown", crs=METRIC
    )
    edges = pg.Streets.read(tmp_path / "a.gpkg").edges
    np.testing.assert_allclose(edges["metres"], 100 * np.pi, atol=0.2)


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-8"])
def test_a_shapefile_in_a_folder_of_an_archive_without_its_encoding(tmp_path, encoding):
    lines(SQUARE[0], name=["Straße"]).to_file(tmp_path / "a.shp", encoding=encoding)
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        archive.writestr("__MACOSX/data/._a.shp", "")
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"a.{suffix}", f"data/a.{suffix}")
    assert pg.Streets.read(tmp_path / "b.zip", tags="name").edges["name"][0].as_py() == "Straße"


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize("name", ["new!roads", "roads;2", "roads#2"])
def test_a_file_is_never_taken_for_another(tmp_path, monkeypatch, name, suffix):
    monkeypatch.chdir(tmp_path)
    lines(*SQUARE).to_file(f"roads.{suffix}")
    lines(SQUARE[0]).to_file(f"own.{suffix}")
    for part in list(tmp_path.glob("own.*")):
        part.rename(name + part.suffix)
    assert len(pg.Streets.read(f"{name}.{suffix}").edges) == 2


def test_shapes_that_would_take_cubic_time_are_refused():
    with pytest.raises(ValueError, match=r"200 edges leave the junction at lat=50.*limit is 100"):
        pg.Streets.from_lines(lines(*[SQUARE[0]] * 200))
    with pytest.raises(ValueError, match=r"tolerance=1000 .* more than 30"):
        pg.Streets.from_lines(lines(*([(x, 0), (x, 9)] for x in range(50))), tolerance=1000)


def test_routes_that_all_fail_go_back_too(square):
    routes = square.with_speeds(0).routes(points((10, 0), (20, 0)), points((50, 0)))
    assert geopandas.GeoDataFrame.from_arrow(routes).geometry.isna().all()

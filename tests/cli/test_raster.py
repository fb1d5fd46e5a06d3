"""The commands on rasters."""

import json
from pathlib import Path

import numpy as np
import pytest

import pasgal_ti as pg

from ..grids.oracles import flooded
from ..grids.rasters import MUNICH, load, save
from .conftest import rows_of

A, B = "lat=48.1985,lon=11.5015", "lat=48.1915,lon=11.5105"


@pytest.fixture
def grid(run):
    costs = np.random.default_rng(0).integers(1, 9, (10, 12)).astype(np.int16)
    costs[5, 2:] = -1
    save("costs.tif", costs, nodata=-1)
    np.save("costs.npy", np.where(costs < 0, np.inf, costs).astype(np.float32))
    Path("clinics.csv").write_text("Name;Lat;Lon\nb;48,1915;11,5105\na;48,1985;11,5015\n", "utf-8")
    return pg.Grid.read("costs.tif")


def test_cost_from_points_and_from_a_raster(run, grid):
    expected = pg.sssp(grid, [(8, 10), (1, 1)], limit=2000, parents=True)
    facts = run("raster cost costs.tif clinics.csv --limit 2000 -o m.tif --nearest n.tif --json")
    assert (facts["sources"], facts["reached"]) == (2, np.isfinite(expected.distances).sum())
    assert np.array_equal(load("m.tif")[0].filled(np.inf), expected.distances)
    assert np.array_equal(load("n.tif")[0].mask, expected.nearest_source < 0)
    assert np.array_equal(load("n.tif")[0].data, expected.nearest_source)
    save("marks.tif", np.where(expected.distances == 0, 3, np.nan))
    run("raster cost costs.tif marks.tif --limit 2000 -o m.npy")
    assert np.array_equal(np.load("m.npy"), expected.distances)
    run("raster cost costs.npy marks.tif --spacing 2,3 --no-diagonals -o m.npy")
    plain = pg.Grid(np.load("costs.npy"), spacing=(2, 3), diagonals=False)
    assert np.array_equal(np.load("m.npy"), pg.sssp(plain, [(8, 10), (1, 1)]).distances)


def test_path(run, grid):
    expected = pg.shortest_path(grid, (1, 1), (8, 10))
    for ends in (f"{A} {B}", "x=11.5015,y=48.1985 cell=8,10"):
        facts = run(f"raster path costs.tif {ends} -o p.csv --json")
        assert (facts["distance"], facts["path"]) == (expected.distance, expected.path.tolist())
    header, *_, last = rows_of("p.csv")
    assert header == ["row", "column", "lon", "lat", "cost"]
    assert list(map(float, last)) == pytest.approx([8, 10, 11.5105, 48.1915, expected.distance])
    run(f"raster path costs.tif {A} {B} -o p.geojson")
    [line] = json.loads(Path("p.geojson").read_text("utf-8"))["features"]
    assert np.array_equal(grid.cells(line["geometry"]["coordinates"]), expected.path)
    save("apart.tif", np.array([[1, np.nan, 1]], np.float32))
    for out in ("p.csv", "p.geojson"):
        assert "there is none" in run(f"raster path apart.tif cell=0,0 cell=0,2 -o {out}")


def test_fill_keeps_the_type_and_the_missing_cells(run, grid):
    heights, profile = load("costs.tif")
    expected = flooded(heights.astype(float).filled(np.nan))
    assert run("raster fill costs.tif -o f.tif --json")["raised"] == (expected > heights).sum()
    filled, written = load("f.tif")
    assert np.array_equal(filled.astype(float).filled(np.nan), expected, equal_nan=True)
    assert all(written[key] == profile[key] for key in ("dtype", "nodata", "crs", "transform"))
    run("raster fill costs.tif -o f.npy")
    assert np.array_equal(np.load("f.npy"), expected, equal_nan=True)


def save_mosaic(path, source, kind="Int16", nodata=-1):
    Path(path).write_text(
        '<VRTDataset rasterXSize="12" rasterYSize="10"><GeoTransform>0,5,0,0,0,-5</GeoTransform>'
        f'<VRTRasterBand dataType="{kind}" band="1">'
        f"<NoDataValue>{nodata}</NoDataValue><SimpleSource><SourceFilename>{source}"
        "</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>",
        "utf-8",
    )


def test_fill_keeps_cells_missing_whose_value_no_double_holds(run):
    heights = np.ones((10, 12), np.int64)
    heights[2, 3] = -(2**63)
    save("heights.tif", heights)
    save_mosaic("heights.vrt", "heights.tif", "Int64", -(2**63))
    run("raster fill heights.vrt -o f.tif")
    assert np.argwhere(load("f.tif")[0].mask).tolist() == [[2, 3]]


def test_a_path_on_a_site_with_its_own_coordinates(run):
    site = 'LOCAL_CS["site",UNIT["metre",1]]'
    save("site.tif", np.ones((2, 2), np.uint8), site, (5, 0, 0, 0, -5, 0))
    run("raster path site.tif cell=0,0 cell=0,1 -o p.csv")
    header, _, last = rows_of("p.csv")
    assert (header, list(map(float, last))) == (["row", "column", "cost"], [0, 1, 5])
    assert "no projection" in run("raster path site.tif cell=0,0 cell=0,1 -o p.geojson", status=2)


def test_crs_corrects_the_raster_of_sources_too(run, grid):
    save("wrong.tif", np.ones((10, 12), np.uint8), "EPSG:32632")
    assert run("raster cost wrong.tif wrong.tif --crs EPSG:4326 --json")["sources"] == 120


@pytest.mark.parametrize(
    ("driver", "suffix"), [("RST", "rst"), ("SAGA", "sdat"), ("GS7BG", "grd"), ("PCRaster", "map")]
)
def test_sources_in_the_rasters_of_other_programs(run, grid, driver, suffix):
    save("marks.tif", np.eye(10, 12, 8, np.float32))
    pytest.importorskip("rasterio.shutil").copy("marks.tif", f"marks.{suffix}", driver=driver)
    assert run(f"raster cost costs.tif marks.{suffix} --crs EPSG:4326 --json")["sources"] == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    ["fill costs.npy", "cost costs.tif clinics.csv --nearest n.tif", f"path costs.tif {A} {B}"],
)
def test_pictures(run, grid, line):
    images = pytest.importorskip("matplotlib.image")
    run(f"raster {line} --plot p.png")
    assert len(np.unique(images.imread("p.png").reshape(-1, 4)[::97], axis=0)) > 8


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("cost costs.tif far.csv", "far.csv: the point 'x' at lat=1,lon=2 is off the grid"),
        ("cost costs.tif walled.csv", "(5, 4), which has no data"),
        ("cost costs.npy clinics.csv", "no projection"),
        ("cost costs.npy costs.npy --crs EPSG:4326", "no coordinates"),
        ("cost bare.tif bare.tif", "--crs ... or --spacing"),
        ("cost costs.tif small.npy", "its shape is (2, 2), not (10, 12)"),
        ("cost costs.tif shifted.tif", "lie elsewhere"),
        ("cost costs.tif utm.tif", "its projection is"),
        ("cost costs.npy zeros.npy", "no sources"),
        ("cost small.npy small.npy", "(0, 0) has a negative cost"),
        ("cost costs.tif clinics.csv --nearest costs.tif", "would replace the input"),
        ("cost costs.tif clinics.csv -o a.tif --nearest a.tif", "the same file"),
        ("cost costs.tif clinics.csv -o a.csv", ".tif or .npy"),
        ("cost costs.tif clinics.csv --spacing wide", "takes numbers"),
        ("fill costs.tif -o costs.tif", "would replace the input"),
        ("fill mosaic.vrt -o costs.tif", "would replace the input"),
        ("fill outer.vrt -o costs.tif", "would replace the input"),
        ("fill circular.vrt", "cannot be read as a raster"),
        ("fill GTIFF_DIR:1:costs.tif -o costs.tif", "would replace the input"),
        ("fill clinics.csv", "cannot be read as a raster"),
        ("fill absent.tif", "No such file"),
        ("fill volume.npy -o a.tif", "two axes"),
        (f"path costs.tif 1,2 {B}", "FROM must be like"),
        (f"path costs.tif {A} lat=0,lon=0", "TO lat=0,lon=0 is off the grid"),
        (f"path costs.tif {A} cell=5,5", "TO (5, 5) is in a wall"),
        ("path costs.npy cell=0,0 cell=1,1 -o p.geojson", "no projection"),
    ],
)
def test_bad_input_gets_one_line(run, grid, line, complaint):
    ones = np.ones((10, 12), np.uint8)
    Path("far.csv").write_text("id,lat,lon\nx,1,2\n", "utf-8")
    Path("walled.csv").write_text("id,lat,lon\nx,48.1945,11.5045\n", "utf-8")
    save("bare.tif", ones, crs=None)
    save("shifted.tif", ones, affine=np.add(MUNICH, (0, 0, 0.0005, 0, 0, 0)).tolist())
    save("utm.tif", ones, crs="EPSG:32632")
    save_mosaic("mosaic.vrt", "costs.tif")
    save_mosaic("outer.vrt", "mosaic.vrt")
    save_mosaic("circular.vrt", "./circular.vrt")
    np.save("small.npy", -np.ones((2, 2), np.int8))
    np.save("zeros.npy", 0 * ones)
    np.save("volume.npy", np.ones((2, 2, 2)))
    assert complaint in run(f"raster {line}", status=2)

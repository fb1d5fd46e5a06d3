"""GeoTIFF in and out, true metres, and points."""

import tracemalloc

import numpy as np
import pytest

import pasgal_ti as pg

from .rasters import MUNICH, load, rasterio, save

pyproj = pytest.importorskip("pyproj")
GEOD = pyproj.Geod(ellps="WGS84")
ROTATED_POLE = "+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +lon_0=18 +datum=WGS84"
PLACES = {
    "degrees": ("EPSG:4326", (0.01, 0, 10, 0, -0.01, 70), 1e-9),
    "south up": ("EPSG:4326", (0.01, 0, 179.8, 0, 0.01, -40), 1e-9),
    "web mercator": ("EPSG:3857", (100, 0, 1e6, 0, -100, 8.4e6), 1e-9),
    "utm": ("EPSG:32632", (300, 0, 2e5, 0, -300, 5.3e6), 5e-5),
    "rotated": ("EPSG:32632", (24, 18, 5e5, 18, -24, 5.3e6), 5e-5),
    "feet": ("EPSG:2263", (50, 0, 1e6, 0, -50, 2e5), 5e-5),
    "sinusoidal": ("ESRI:54008", (1000, 0, 9e6, 0, -1000, 5e6), 5e-5),
    "polar": ("EPSG:3413", (5e3, 0, -1e5, 0, -5e3, 1e5), 5e-5),
    "grads": ("EPSG:4807", (0.01, 0, 1, 0, -0.01, 52), 2e-4),
    "rotated pole": (ROTATED_POLE, (0.01, 0, -5, 0, -0.01, 25), 5e-5),
}
SHAPE = 40, 50


def degrees_of(cells, crs, affine):
    x, y = rasterio.transform.xy(rasterio.Affine(*affine), *np.transpose(cells))
    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)


@pytest.mark.parametrize("place", PLACES)
def test_steps_are_true_metres_and_points_find_their_cells(tmp_path, place):
    crs, affine, tolerance = PLACES[place]
    grid = pg.Grid.read(save(tmp_path / "a.tif", np.ones(SHAPE, np.uint8), crs, affine))
    graph = grid.to_graph()
    tails, heads = (np.transpose(np.unravel_index(end, SHAPE)) for end in graph.edges())
    metres = GEOD.inv(*degrees_of(tails, crs, affine), *degrees_of(heads, crs, affine))[2]
    assert np.allclose(graph.edge_weights(), metres, rtol=tolerance, atol=0)
    distances = pg.sssp(grid, (20, 3)).distances
    assert np.array_equal(distances.ravel(), pg.sssp(graph, 20 * 50 + 3).distances)
    lon, lat = degrees_of(tails[::99], crs, affine)
    assert np.array_equal(grid.cells({"lat": lat, "lon": (lon + 180) % 360 - 180}), tails[::99])


@pytest.mark.slow
@pytest.mark.parametrize("place", ["degrees", "sinusoidal"])
def test_paths_and_rules_use_the_lengths_of_their_place(tmp_path, place):
    costs = np.random.default_rng(0).integers(1, 4, (150, 160)).astype(np.uint8)
    grid = pg.Grid.read(save(tmp_path / "a.tif", costs, *PLACES[place][:2]))
    result = pg.sssp(grid, (120, 130), parents=True)
    near = pg.shortest_path(grid, (120, 130), (125, 127))
    assert near.distance == result.distances[125, 127]
    assert np.array_equal(near.path, result.path_to((125, 127)))
    ruled = pg.propagate(grid, lambda t, a, b, m: t + m / 2 * (a + b), sources=(120, 130))
    assert np.array_equal(ruled.values, result.distances)


@pytest.mark.parametrize(
    ("crs", "affine"),
    [("EPSG:4326", (10, 0, -185, 0, -10, 95)), ("ESRI:54009", (1e6, 0, -18.5e6, 0, -1e6, 9.5e6))],
)
def test_maps_of_the_whole_world_have_no_gaps(tmp_path, crs, affine):
    grid = pg.Grid.read(save(tmp_path / "a.tif", np.ones((19, 37), np.uint8), crs, affine))
    distances = pg.sssp(grid, (9, 18)).distances
    assert np.isfinite(distances).all()
    assert distances[9, 27] == pytest.approx(1e7, rel=0.01)


def test_points_in_another_projection_or_off_the_grid(tmp_path):
    gpd = pytest.importorskip("geopandas")
    grid = pg.Grid.read(save(tmp_path / "a.tif", np.ones(SHAPE, np.uint8)))
    frame = gpd.GeoDataFrame(geometry=gpd.points_from_xy([11.5105], [48.1975]), crs=4326)
    assert grid.cells(frame.to_crs(32632)).tolist() == [[2, 10]]
    with pytest.raises(ValueError, match=r"point 1 at lat=48\.3,lon=11\.51 is off the grid"):
        grid.cells([[11.51, 48.19], [11.51, 48.3]])
    with pytest.raises(ValueError, match="no coordinates"):
        grid.cells([[np.nan, 48.19]])


def test_a_point_on_a_corner_is_in_the_cell_that_starts_there(tmp_path):
    gpd = pytest.importorskip("geopandas")
    ones, steps = np.ones(SHAPE, np.uint8), np.arange(40)
    utm = pg.Grid.read(save(tmp_path / "a.tif", ones, "EPSG:32633", (30, 0, 5e5, 0, -30, 5e6)))
    corners = gpd.points_from_xy(5e5 + 30 * steps, 5e6 - 30 * steps, crs=32633)
    assert (steps == utm.cells(gpd.GeoDataFrame(geometry=corners)).T).all()
    tenths = pg.Grid.read(save(tmp_path / "b.tif", ones, affine=(0.1, 0, 10, 0, -0.1, 60)))
    assert (steps == tenths.cells({"lon": (100 + steps) / 10, "lat": (600 - steps) / 10}).T).all()
    world = pg.Grid.read(save(tmp_path / "c.tif", ones, affine=(7.2, 0, 0, 0, -4.5, 90)))
    assert world.cells([[-1e-9, 90], [360, 90], [-1, 90]]).tolist() == [[0, 0], [0, 0], [0, 49]]


@pytest.mark.parametrize("dtype", ["uint8", "int16", "float32"])
def test_no_data_a_mask_and_an_alpha_band_all_make_walls(tmp_path, dtype):
    bands = np.array([[[1, 9, 1, 1], [1, 1, 1, 1]], [[255, 255, 0, 255], [255] * 4]], dtype)
    path = save(tmp_path / "a.tif", bands, nodata=9)
    with rasterio.open(path, "r+") as dataset:
        dataset.colorinterp = rasterio.enums.ColorInterp.gray, rasterio.enums.ColorInterp.alpha
        dataset.write_mask(np.array([[1, 1, 1, 0], [1, 1, 1, 1]], bool))
    assert pg.bfs(pg.Grid.read(path), (0, 0)).distances.tolist() == [[0, -1, -1, -1], [1, 1, 2, 3]]


@pytest.mark.parametrize("dtype", ["?", "i8", ">f4"])
def test_a_dask_array_is_written_with_its_mask(tmp_path, dtype):
    da = pytest.importorskip("dask.array")
    grid = pg.Grid.read(save(tmp_path / "a.tif", np.ones((3, 2), np.uint8)))
    plain = np.array([[1, 0], [0, 1], [1, 1]], dtype, order="F")
    masked = np.ma.array(plain, mask=[[0, 0], [0, 0], [1, 0]])
    for name in ("b.tif", "b.npy"):
        grid.write(tmp_path / name, da.from_array(masked, 2))
    assert load(tmp_path / "b.tif")[0].tolist() == [[1, 0], [0, 1], [None, 1]]
    assert np.array_equal(np.load(tmp_path / "b.npy"), [[1, 0], [0, 1], [np.nan, 1]], True)
    grid.write(tmp_path / "b.npy", plain)
    written = np.load(tmp_path / "b.npy")
    assert (written.dtype, written.tolist()) == (plain.dtype, plain.tolist())


def test_a_dask_volume_is_never_held_whole(tmp_path):
    values = pytest.importorskip("dask.array").ones((64, 128, 128), chunks=(2, 128, 128))
    grid = pg.Grid(values)
    grid.write(tmp_path / "a.npy", values)
    tracemalloc.start()
    try:
        grid.write(tmp_path / "a.npy", values)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < values.nbytes / 2
    assert np.array_equal(np.load(tmp_path / "a.npy"), np.ones(values.shape))


def test_no_data_bands_scale_and_offset(tmp_path):
    bands = np.array([[[1, 1, 1]], [[4, 8, -9]]], np.int16)
    path = save(tmp_path / "a.tif", bands, nodata=-9, scale=(0.5, 1))
    graph = pg.Grid.read(path, band=2, spacing=10).to_graph()
    assert graph.edge_weights().tolist() == [10 * (3 + 5) / 2]


def test_a_result_opens_in_place(tmp_path):
    crs, affine, _ = PLACES["rotated"]
    costs = np.ones((300, 3), np.float32)
    costs[280] = -1
    grid = pg.Grid.read(save(tmp_path / "a.tif", costs, crs, affine, nodata=-1))
    distances = pg.sssp(grid, (0, 0)).distances
    is_unreached = np.isinf(distances)
    out = tmp_path / "b.TIF"
    stale = tmp_path / "b.TIF.aux.xml"
    stale.write_text("<PAMDataset/>", "utf-8")
    labels = np.where(is_unreached, -1, 7).astype(np.int32)
    tiled = pytest.importorskip("dask.array").from_array(distances, 100)
    hidden = np.ma.array(~is_unreached, mask=is_unreached)
    for values, nodata in ((distances, None), (tiled, None), (labels, -1), (hidden, None)):
        grid.write(out, values, nodata=nodata)
        written, profile = load(out)
        assert (profile["crs"], tuple(profile["transform"])[:6]) == (crs, affine)
        assert np.array_equal(written.mask, is_unreached)
        assert np.array_equal(written.compressed(), np.asarray(values)[~is_unreached])
    assert np.isinf(distances).any()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.tif", "b.TIF"]


def test_a_raster_without_a_projection_needs_one_or_a_spacing(tmp_path):
    path = save(tmp_path / "a.tif", np.ones((2, 2), np.uint8), crs=None)
    with pytest.raises(ValueError, match=r"no projection.*crs=\.\.\. or spacing="):
        pg.Grid.read(path)
    assert pg.sssp(pg.Grid.read(path, spacing=3), (0, 0)).distances[0, 1] == 3
    metres = GEOD.inv(11.5005, 48.1995, 11.5015, 48.1995)[2]
    placed = pg.Grid.read(path, crs="EPSG:4326")
    assert pg.sssp(placed, (0, 0)).distances[0, 1] == pytest.approx(metres)


def test_bad_files(tmp_path):
    good = save(
        tmp_path / "a.tif", np.arange(9000, dtype=np.float32).reshape(90, 100), affine=MUNICH
    )
    for name, content in (("cut.tif", good.read_bytes()[:9000]), ("x.tif", b"?"), ("x.npy", b"")):
        (tmp_path / name).write_bytes(content)
        with pytest.raises(pg.GraphFormatError, match="cannot be read as a raster"):
            pg.Grid.read(tmp_path / name)
    with pytest.raises(FileNotFoundError):
        pg.Grid.read(tmp_path / "absent.tif")
    with pytest.raises(ValueError, match="no band 2; it has 1"):
        pg.Grid.read(good, band=2)
    with pytest.raises(ValueError, match="is no projection"):
        pg.Grid.read(good, crs="junk")
    in_metres = save(tmp_path / "m.tif", np.ones((2, 2), "u1"), affine=(30, 0, 5e5, 0, -30, 5e6))
    with pytest.raises(ValueError, match="outside its projection"):
        pg.Grid.read(in_metres)
    grid = pg.Grid.read(good)
    with pytest.raises(ValueError, match="shape"):
        grid.write(tmp_path / "b.tif", np.ones((100, 90)))
    with pytest.raises(ValueError, match=r"\.tif or \.npy"):
        grid.write(tmp_path / "b.png", np.ones((90, 100)))
    for dtype, nodata in (("u1", -1), ("i4", 0.5), ("i4", np.nan), ("i8", -(2**63))):
        with pytest.raises(ValueError, match="nodata"):
            grid.write(tmp_path / "b.tif", np.ones((90, 100), dtype), nodata=nodata)
    assert not list(tmp_path.glob("*b.*")) + list(tmp_path.glob(".*"))

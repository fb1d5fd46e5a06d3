"""A question costs what it touches, and a map takes the memory that the manual says."""

import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import geopandas
import numpy as np
import pytest
import shapely

import pasgal_ti as pg
from pasgal_ti.runtime import memory, meter

from .towns import LAT, LON, METRE, at

pytestmark = pytest.mark.filterwarnings("ignore::pasgal_ti.GraphWarning")
POINTS = [at(30, 10), at(420, 290), at(210, 460)]
QUESTIONS = {
    "snap": lambda streets: streets.snap(POINTS[0]),
    "snap to what is open": lambda streets: streets.snap(POINTS[0], open_only=True),
    "one route": lambda streets: streets.routes(*POINTS[:2]),
    "routes": lambda streets: streets.routes(POINTS, POINTS[::-1], by="metres"),
    "table": lambda streets: streets.table(POINTS),
    "nearest": lambda streets: streets.nearest(POINTS, POINTS, 2),
    "accessibility": lambda streets: streets.accessibility(POINTS, POINTS, limit=60),
    "isochrone": lambda streets: streets.isochrones(POINTS[0], [40]),
    "catchment": lambda streets: streets.isochrones(POINTS[0], [40], inbound=True),
}


def villages(count):
    """Equal grids of 100 m blocks, each far from the next."""
    blocks = [[(i, j), (i + 1, j)] for i, j in product(range(7), range(8))]
    streets = 100 * np.vstack([blocks, np.flip(blocks, axis=2)])
    lines = np.vstack([np.add(streets, (2000 * village, 0)) for village in range(count)])
    return pg.Streets.from_lines(
        geopandas.GeoSeries(shapely.linestrings((LON, LAT) + METRE * lines), crs=4326)
    )


@pytest.fixture(scope="module")
def maps():
    return villages(10), villages(400)


def costs_of(call):
    """Return a call's Python calls, the peak of its bytes, and the work of its kernels."""
    events = []
    sys.setprofile(lambda frame, event, _: events.append(event))
    call()
    sys.setprofile(None)
    tracemalloc.start()
    with meter.counting() as counts:
        call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return events.count("call"), peak, counts.work


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
def test_a_small_question_costs_no_more_on_a_large_map(maps, question, usual_buffers):
    for streets in maps:
        question(streets)
    small, large = (costs_of(lambda streets=streets: question(streets)) for streets in maps)
    assert large[0] <= 1.2 * small[0]
    assert large[1] - small[1] < len(maps[1].edges) // 2
    assert large[2] <= 2 * small[2]


def test_one_route_takes_few_python_calls(maps):
    maps[0].routes(*POINTS[:2])
    assert costs_of(lambda: maps[0].routes(*POINTS[:2]))[0] < 150


@pytest.mark.parametrize(
    ("approach", "by"), [(True, "seconds"), (90, "seconds"), (False, "metres")]
)
def test_nearest_among_many_points_on_one_street(approach, by):
    bend = (LON, LAT) + METRE * [(0, 0), (900, 30), (400, 60), (1500, 500)]
    streets = pg.Streets.from_lines(geopandas.GeoSeries([shapely.LineString(bend)], crs=4326))
    random = np.random.default_rng(0)
    spots = shapely.line_interpolate_point(
        shapely.LineString(bend), random.random(2000), normalized=True
    )
    points = shapely.get_coordinates(spots) + METRE * random.normal(0, 8, (2000, 2))
    places = streets.snap(points, approach=approach)
    with meter.counting() as counts:
        found = streets.nearest(places, places, 3, by=by)
    table = getattr(streets.table(places, by=by), by)
    assert found[by].to_pylist() == np.sort(table)[:, :3].ravel().tolist()
    assert 0 < counts.visits < table.size // 10


def test_threads_ask_for_single_routes_at_once(maps):
    origins, destinations = (LON, LAT) + METRE * np.random.default_rng(0).uniform(
        0, 700, (2, 99, 2)
    )
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(maps[0].routes, origins, destinations))
    expected = maps[0].routes(origins, destinations)["geometry"].to_pylist()
    assert [route["geometry"][0].as_py() for route in found] == expected


@pytest.fixture(scope="module")
def city(data):
    path = data / "streets" / "porto-alegre.osm.pbf"
    return path, pg.Streets.read(path)


def peak_of_reading(path):
    tracemalloc.start()
    try:
        pg.Streets.read(path)
        return tracemalloc.get_traced_memory()[1], None
    except MemoryError as error:
        return tracemalloc.get_traced_memory()[1], error
    finally:
        tracemalloc.stop()


def test_bytes_for_each_edge(city, tmp_path):
    path, streets = city
    streets.write(tmp_path / "city.streets")
    assert (tmp_path / "city.streets").stat().st_size < 300 * len(streets.edges)
    assert peak_of_reading(path)[0] < 650 * len(streets.edges)


@pytest.mark.parametrize("share", [0.6, 0.75, 0.9])
@pytest.mark.slow
def test_a_map_that_cannot_fit_is_refused_before_memory_runs_out(city, share, monkeypatch):
    budget = int(share * peak_of_reading(city[0])[0])
    monkeypatch.setattr(memory, "_WORTH_ASKING", 0)
    monkeypatch.setattr(memory, "available", lambda: budget - tracemalloc.get_traced_memory()[0])
    peak, error = peak_of_reading(city[0])
    assert "is available" in str(error)
    assert peak <= budget


def test_reading_tells_how_far_it_has_come(city):
    latest = {}
    with meter.listening(lambda activity, *progress: latest.update({activity: progress})):
        pg.Streets.read(city[0])
    size = city[0].stat().st_size
    assert latest["reading ways"] == latest["reading nodes"] == (size, size)
    for activity in ("preparing: timing turns", "preparing: ordering"):
        assert 0 < latest[activity][0] <= latest[activity][1]

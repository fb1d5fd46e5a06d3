"""Loads on streets are the sum of the routes, which test_answers.py checks by a plain search."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pasgal_ti as pg
from pasgal_ti.distances.loads import between_joints
from pasgal_ti.streets import loads

from .test_answers import points_of
from .towns import Town, at, random_town

pytestmark = pytest.mark.kernels


@pytest.fixture(scope="module")
def town_of(tmp_path_factory):
    @cache
    def town(seed, network):
        town = random_town(seed)
        path = town.write(tmp_path_factory.mktemp("town") / "town.osm")
        return pg.Streets.read(path, network=network), points_of(town, seed)

    return town


def check(streets, origins, destinations, demand, by, **how):
    dense = demand.toarray() if sparse.issparse(demand) else demand.copy()
    rows, columns = np.nonzero(dense)
    routes = streets.routes(origins[rows], destinations[columns], by=by, geometry=False)
    expected = np.zeros(len(streets.edges))
    for trips, edges in zip(dense[rows, columns], routes["edges"].to_pylist(), strict=True):
        np.add.at(expected, edges, trips)
    costs = getattr(streets.table(origins, destinations, by=by), by)
    result = streets.loads(origins, destinations, demand, by=by, **how)
    np.testing.assert_allclose(result.loads, expected, rtol=1e-12)
    assert result.cost == pytest.approx(dense[costs < np.inf] @ costs[costs < np.inf], rel=1e-12)
    assert np.array_equal(result.unrouted.toarray(), dense * (costs == np.inf))
    assert (demand != dense).sum() == 0
    return result


@pytest.mark.parametrize("by", ["seconds", "metres"])
@pytest.mark.parametrize(
    ("seed", "network"), [(0, "walk"), (7, "walk"), (1, "drive"), (2, "drive")]
)
def test_loads_are_the_sum_of_the_routes(town_of, seed, network, by, threads):
    streets, points = town_of(seed, network)
    places, random = streets.snap(points), np.random.default_rng(seed)
    assert check(streets, places, places, random.random((20, 20)), by).stats.method == "hierarchy"
    on_the_street = streets.snap(points, approach=False)
    demand = sparse.random(20, 15, 0.4, random_state=seed)
    check(streets, on_the_street, on_the_street[5:], demand, by)


@pytest.mark.parametrize("has_hierarchy", [True, False])
def test_closed_streets_lost_points_and_executors(town_of, has_hierarchy, monkeypatch):
    if not has_hierarchy:
        monkeypatch.setattr(between_joints, "sweepable", lambda graph: None)
    monkeypatch.setattr(loads, "MOST_ROUTES", 100)
    streets, points = town_of(1, "drive")
    random = np.random.default_rng(0)
    speeds = random.uniform(10, 50, len(streets.edges))
    closed = streets.with_speeds(speeds * (random.random(len(speeds)) > 0.15))
    with pytest.warns(pg.GraphWarning):
        places = streets.snap(np.vstack([points, points, points, points, at(9000, 0)]))
    demand = random.random((81, 81))
    with ThreadPoolExecutor(2) as pool:
        for executor in (None, pool):
            result = check(closed, places, places, demand, "seconds", executor=executor)
    assert 161 < result.unrouted.nnz < demand.size
    assert result.stats.method == ("hierarchy" if has_hierarchy else "dijkstra")


def test_a_one_way_block_and_a_frame_of_trips(tmp_path):
    town = Town()
    corners = [town.node(*spot) for spot in [(0, 0), (200, 0), (200, 200), (0, 200)]]
    for i in range(4):
        town.way(corners[i], corners[(i + 1) % 4], oneway="yes")
    streets = pg.Streets.read(town.write(tmp_path / "block.osm"))
    points = pd.DataFrame([at(50, 0), at(150, 0)], ["west", "east"], ["lon", "lat"])
    places = streets.snap(points, approach=False)
    trips = pd.DataFrame([[0, 10], [1, 0]], ["east", "west"], ["east", "west"])
    result = streets.loads(places, places, trips, by="metres")
    # Going back means going round the block, so those trips are on the first edge twice.
    assert sorted(result.loads) == [10] * (len(result.loads) - 1) + [21]
    assert result.cost == pytest.approx(100 + 10 * 700, rel=1e-3)
    assert not streets.loads(places, places, 0 * trips).loads.any()
    assert not streets.loads(places[:0], places, np.zeros((0, 2))).loads.any()
    with pytest.raises(ValueError, match="from east to west it is -10"):
        streets.loads(places, places, trips * [0, -1])
    with pytest.raises(ValueError, match="origins × destinations, which is 2 × 2"):
        streets.loads(places, places, [1, 2])

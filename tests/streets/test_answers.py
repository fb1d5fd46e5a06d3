"""Every answer on seeded towns equals that of a plain search with the points spliced in."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pytest
import shapely

import pasgal_ti as pg
from pasgal_ti.geo.features import geometries_of
from pasgal_ti.runtime import checks
from pasgal_ti.streets import access, nearest, one_route, reach, tables
from pasgal_ti.streets.metric import Metric

from .towns import LAT, LON, METRE, PlainRouter, metres_between, random_town

pytestmark = pytest.mark.kernels
CLOSE = {"rtol": 0, "atol": 0.02}
CASES = [
    (seed, network, by)
    for seed, network in [(0, "walk"), (7, "walk"), *((seed, "drive") for seed in range(1, 7))]
    for by in ("seconds", "metres")
]


def points_of(town, seed):
    """Some lie on junctions, some share a street, and two share a spot."""
    points = (LON, LAT) + METRE * np.random.default_rng(seed).uniform(-220, 650, (14, 2))
    junctions = [town.nodes[node] for node in (1, 6, 11)]
    return np.vstack([points, junctions, points[0] + METRE * [[0, 0], [9, 7], [-8, -11]]])


@pytest.fixture(scope="module")
def case_of(tmp_path_factory):
    @cache
    def case(seed, network, by):
        town = random_town(seed)
        path = town.write(tmp_path_factory.mktemp("town") / "town.osm")
        streets = pg.Streets.read(path, network=network)
        points = points_of(town, seed)
        places = streets.snap(points)
        router = PlainRouter(town, network == "walk")
        return streets, places, router, router.door_to_door(points, places, streets.edges, by)

    return case


def in_metres(shapes):
    return shapely.transform(shapes, lambda points: (points - (LON, LAT)) / METRE)


@pytest.mark.parametrize(("seed", "network", "by"), CASES)
def test_tables(case_of, seed, network, by, threads):
    streets, places, _, (seconds, metres) = case_of(seed, network, by)
    table = streets.table(places, by=by)
    np.testing.assert_allclose(table.seconds, seconds, **CLOSE)
    np.testing.assert_allclose(table.metres, metres, **CLOSE)
    limit = float(np.sort(getattr(table, by), axis=None)[150])
    near = streets.table(places, by=by, limit=limit)
    assert np.array_equal(near.metres, np.where(getattr(table, by) <= limit, table.metres, np.inf))


@pytest.mark.parametrize(("seed", "network", "by"), CASES)
def test_routes(case_of, seed, network, by):
    streets, places, router, (seconds, metres) = case_of(seed, network, by)
    spots = points_of(router.town, seed)
    rows, columns = np.indices(seconds.shape).reshape(2, -1)
    routes = streets.routes(places[rows], places[columns], by=by)
    bare = streets.routes(spots[rows], spots[columns], by=by, geometry=False)
    assert bare.columns[2:] == routes.columns[2:-1]
    np.testing.assert_allclose(routes["seconds"], seconds.ravel(), **CLOSE)
    np.testing.assert_allclose(routes["metres"], metres.ravel(), **CLOSE)
    sources, targets = (streets.edges[end].to_numpy() for end in ("source", "target"))
    lengths = streets.edges["metres"].to_numpy()
    for route, i, j in zip(routes.to_pylist(), rows, columns, strict=True):
        line, edges = route["geometry"], route["edges"]
        if route["metres"] == np.inf:
            assert (line, edges) == (None, [])
            continue
        np.testing.assert_allclose([line[0], line[-1]], spots[[i, j]], rtol=0, atol=1e-6)
        drawn = sum(metres_between(*segment) for segment in pairwise(line))
        assert drawn == pytest.approx(route["metres"], abs=0.02)
        assert targets[edges[:-1]].tolist() == sources[edges[1:]].tolist()
        most = lengths[edges].sum() + places.offset[[i, j]].sum()
        assert lengths[edges[1:-1]].sum() - 0.02 <= drawn <= most + 0.02


@pytest.mark.parametrize(("seed", "network", "by"), CASES[:8])
def test_a_single_route_is_that_of_a_list(case_of, seed, network, by):
    streets, _, router, _ = case_of(seed, network, by)
    points = np.vstack([points_of(router.town, seed)[10:], (0, 0)])
    rows, columns = np.indices((len(points),) * 2).reshape(2, -1)
    for geometry in (True, False):
        with pytest.warns(pg.GraphWarning, match="cannot be routed"):
            together, *singles = (
                streets.routes(points[i], points[j], by=by, geometry=geometry)
                for i, j in [(rows, columns), *zip(rows, columns, strict=True)]
            )
        assert pa.concat_tables(singles).columns[2:] == together.columns[2:]


@pytest.mark.parametrize("room", ["MOST_JOINTS", "MOST_EDGES", "MOST_POINTS"])
def test_a_single_route_may_outgrow_its_room(case_of, room, monkeypatch):
    streets, places, router, _ = case_of(1, "drive", "seconds")
    monkeypatch.setattr(one_route, room, 1)
    points = points_of(router.town, 1)
    found = pickle.loads(pickle.dumps(streets)).routes(points[0], points[1])
    assert len(found["edges"][0]) > 1
    assert found.columns[2:] == streets.routes(places[0], places[1]).columns[2:]


@pytest.mark.parametrize(("seed", "network", "by"), CASES)
@pytest.mark.parametrize(("k", "limit"), [(1, None), (3, None), (4, 60), (99, None)])
@pytest.mark.parametrize("inbound", [False, True])
def test_nearest(case_of, seed, network, by, k, limit, inbound, monkeypatch):
    monkeypatch.setattr(nearest, "BLOCK", 200)
    streets, places, _, _ = case_of(seed, network, by)
    table = streets.table(places, by=by, limit=limit)
    if inbound:
        table = replace(table, seconds=table.seconds.T, metres=table.metres.T)
    measures = (table.seconds, table.metres) if by == "metres" else (table.metres, table.seconds)
    expected = [
        (
            origin,
            destination,
            rank,
            table.seconds[origin, destination],
            table.metres[origin, destination],
        )
        for origin, order in enumerate(np.lexsort(measures).tolist())
        for rank, destination in enumerate(order[:k], 1)
        if table.seconds[origin, destination] < np.inf
    ]
    found = streets.nearest(places, places, k, by=by, limit=limit, inbound=inbound)
    assert [tuple(row.values()) for row in found.to_pylist()] == expected


@pytest.mark.parametrize(("seed", "network", "by"), CASES)
def test_accessibility(case_of, seed, network, by, threads, monkeypatch):
    monkeypatch.setattr(reach, "BLOCK", 100)
    monkeypatch.setattr(access, "BLOCK", 50)
    streets, places, _, (seconds, metres) = case_of(seed, network, by)
    outbound = seconds if by == "seconds" else metres
    limits = np.sort(outbound, axis=None)[[150, 60]] + 0.05
    values = np.random.default_rng(seed).random((len(places), 2))
    for inbound, distances in [(False, outbound[..., None]), (True, outbound.T[..., None])]:
        near = np.minimum(distances, limits)
        for decay, shares in [
            (None, 1),
            ("linear", 1 - near / limits),
            (0.01, np.exp(-0.01 * near)),
            (lambda costs: 50 / (50 + costs), 50 / (50 + near)),
        ]:
            totals = streets.accessibility(
                places, places, values, limit=limits, by=by, decay=decay, inbound=inbound
            )
            expected = np.einsum("odl,dv->ovl", shares * (distances <= limits), values)
            np.testing.assert_allclose(totals, expected, atol=2e-3)
    counts = streets.accessibility(places, places, limit=limits[0], by=by)
    assert counts.tolist() == (outbound <= limits[0]).sum(axis=1).tolist()


@pytest.mark.parametrize(("seed", "network", "by"), CASES[:6])
@pytest.mark.parametrize("inbound", [False, True])
@pytest.mark.slow
def test_isochrones(case_of, seed, network, by, inbound):
    streets, places, router, (seconds, metres) = case_of(seed, network, by)
    limits = np.sort(seconds if by == "seconds" else metres, axis=None)[[200, 40, 100]]
    origins = places[[0, 3, 14]]
    found = streets.isochrones(origins, limits, by=by, inbound=inbound)
    assert found["limit"].to_pylist() == [*limits] * 3
    areas = geometries_of(found["geometry"], "wkb").reshape(3, 3)
    assert shapely.is_valid(areas).all()
    assert shapely.covers(areas[:, [0, 2]], areas[:, [2, 1]]).all()

    segments = {tuple(sorted(arc)) for arc, cost in router.costs.items() if cost[0] != 40}
    ends = np.array([[router.town.nodes[node] for node in arc] for arc in segments])
    probes = np.vstack([ends[:, 0] * t + ends[:, 1] * (1 - t) for t in np.linspace(0.02, 0.98, 7)])
    measure, spots = int(by == "metres"), origins.coordinates
    inward, outward = (probes, spots, by), (spots, probes, by)
    distances = router.table(*inward)[measure].T if inbound else router.table(*outward)[measure]
    distances += origins.offset[:, None] * (1 if measure else 3.6 / (5 if router.walking else 15))
    approaches = np.stack([points_of(router.town, seed)[[0, 3, 14]], spots], axis=1)
    for origin, column in np.ndindex(areas.shape):
        is_reached = distances[origin] <= limits[column]
        is_covered = shapely.intersects_xy(areas[origin, column], *probes.T)
        assert is_covered[is_reached].all()
        reached = in_metres(
            shapely.union(
                shapely.linestrings(approaches[origin]), shapely.multipoints(probes[is_reached])
            )
        )
        assert (shapely.distance(in_metres(shapely.points(probes[is_covered])), reached) < 65).all()


@pytest.mark.parametrize(("seed", "network", "by"), CASES)
def test_a_closure_never_shortens_a_trip(case_of, seed, network, by):
    streets, places, router, _ = case_of(seed, network, by)
    edges = streets.edges.to_pylist()
    speeds = np.array([3.6 * edge["metres"] / edge["seconds"] for edge in edges])
    speeds[np.random.default_rng(seed).random(len(edges)) < 0.15] = 0
    node_at = {point: node for node, point in router.town.nodes.items()}
    closed = [
        arc
        for edge in np.array(edges)[speeds == 0]
        for arc in pairwise(node_at[tuple(point)] for point in edge["geometry"])
    ]
    changed = streets.with_speeds(speeds)
    points = points_of(router.town, seed)
    seconds, metres = PlainRouter(router.town, router.walking, closed).door_to_door(
        points, places, streets.edges, by
    )
    table = changed.table(points, by=by)
    assert (getattr(table, by) >= getattr(streets.table(points, by=by), by) - 0.002).all()
    np.testing.assert_allclose(table.seconds, seconds, **CLOSE)
    np.testing.assert_allclose(table.metres, metres, **CLOSE)
    assert changed.table(places).origins is places


@pytest.mark.parametrize("seed", range(3))
def test_points_snap_to_the_nearest_spot(case_of, seed, threads):
    streets = case_of(seed, "walk", "seconds")[0]
    points = (LON, LAT) + METRE * np.random.default_rng(seed).uniform(-400, 900, (500, 2))
    with pytest.warns(pg.GraphWarning, match="of the 500 points .* within 150 m"):
        places = streets.snap(points, within=150)
    lines = in_metres(geometries_of(streets.edges["geometry"], "linestring"))
    is_ashore = streets.edges["highway"].is_valid().to_numpy()
    gaps = shapely.distance(in_metres(shapely.points(points))[:, None], lines[is_ashore])
    np.testing.assert_allclose(
        places.offset, np.where(gaps.min(1) <= 150, gaps.min(1), np.inf), 1e-3
    )
    found = places.found
    assert (
        shapely.distance(
            in_metres(shapely.points(places.coordinates[found])), lines[places.edge[found]]
        )
        < 1e-6
    ).all()
    assert (places.edge[~found] == -1).all()


@pytest.mark.parametrize(("seed", "network"), [(0, "walk"), (2, "drive")])
def test_plain_searches_and_small_buffers_give_the_same(seed, network, tmp_path, monkeypatch):
    town = random_town(seed)
    path, points = town.write(tmp_path / "town.osm"), points_of(town, seed)
    rows, columns = np.indices((len(points),) * 2).reshape(2, -1)

    def answers(streets):
        return [
            streets.table(points).to_arrow(),
            streets.table(points, limit=70).to_arrow(),
            streets.routes(points[rows], points[columns]),
            streets.nearest(points, points, 3, inbound=True),
            streets.accessibility(points, points, limit=70).tolist(),
        ]

    streets = pg.Streets.read(path, network=network)
    expected, area = answers(streets), streets.isochrones(points[0], [90])
    monkeypatch.setattr(Metric, "ordered", lambda metric: metric)
    assert answers(pg.Streets.read(path, network=network)) == expected
    monkeypatch.setattr(checks, "small_buffers", True)
    assert answers(streets) == expected
    assert streets.isochrones(points[0], [90]) == area


@pytest.mark.parametrize(("seed", "network", "by"), CASES[2:6])
def test_places_that_outnumber_their_streets_share_searches(case_of, seed, network, by):
    streets, places, _, _ = case_of(seed, network, by)
    many = places[np.arange(5 * len(places)) % len(places)]
    table = streets.table(places, by=by).metres
    assert np.array_equal(streets.table(many, by=by).metres, np.tile(table, (5, 5)))
    few, more = (streets.nearest(own, places, 3, by=by) for own in (places, many))
    assert more == pa.concat_tables([few] * 5)
    few, more = (streets.accessibility(own, places, limit=90, by=by) for own in (places, many))
    assert more.tolist() == few.tolist() * 5


def test_blocks_executors_and_copies_give_the_same_table(case_of, tmp_path, monkeypatch):
    streets, places, _, _ = case_of(1, "drive", "seconds")
    expected = streets.table(places).to_arrow()
    monkeypatch.setattr(tables, "LEAST_ROWS", 3)
    with ThreadPoolExecutor(2) as pool:
        assert streets.table(places, executor=pool).to_arrow() == expected
    monkeypatch.setattr(tables, "BLOCK", 1)
    streets.write(tmp_path / "town.streets")
    for copy in (pg.Streets.read(tmp_path / "town.streets"), pickle.loads(pickle.dumps(streets))):
        assert copy.edges == streets.edges
        assert copy.table(pickle.loads(pickle.dumps(places))).to_arrow() == expected

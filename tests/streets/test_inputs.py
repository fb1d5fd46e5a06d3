"""Stored maps, and bad or empty input."""

import gzip
import pickle
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context

import numpy as np
import pyarrow as pa
import pytest

import pasgal_ti as pg
from pasgal_ti import hierarchy
from pasgal_ti.io.sealed import write_sealed
from pasgal_ti.streets import storing

from ..conftest import ROOT
from .towns import at, random_town

pytestmark = pytest.mark.filterwarnings("error::pasgal_ti.GraphWarning")
STORED = ROOT / "tests" / "fixtures" / "version-3.streets"
POINTS = [at(20, 10), at(430, 590), at(600, 150)]
# These leave out the approaches.
SECONDS = [[0, 162.797, 131.75], [194.551, 0, 110.26], [86.718, 110.259, 0]]
METRES = [[0, 1070.906, 919.693], [1254.571, 0, 606.546], [734.449, 606.546, 0]]


@pytest.fixture(scope="module")
def streets():
    return pg.Streets.read(STORED)


def bare(streets, points=POINTS):
    return streets.snap(points, approach=False)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_version_opens_whole_and_is_never_ordered_again(version, monkeypatch):
    monkeypatch.setattr(hierarchy, "dissected", None)
    stored = pg.Streets.read(STORED.with_name(f"version-{version}.streets"))
    pickled = pickle.loads(STORED.with_name(f"version-{version}-streets.pickle").read_bytes())
    for streets in (stored, pickled["streets"]):
        places = bare(streets)
        for table in (streets.table(places), streets.table(pickled["places"]), pickled["table"]):
            assert (table.seconds.tolist(), table.metres.tolist()) == (SECONDS, METRES)
            assert table.to_arrow()["origin"].to_pylist() == [0, 0, 0, 1, 1, 1, 2, 2, 2]
        assert (streets.network, streets.edges["name"][0].as_py()) == ("drive", "Königstraße")
        route = streets.routes(POINTS[0], POINTS[1]).to_pylist()[0]
        assert route["metres"] == pytest.approx(METRES[0][1] + places.offset[:2].sum(), abs=0.002)
        assert (streets.with_speeds(10).table(places, by="metres").metres <= METRES).all()


@pytest.mark.parametrize("version", [1, 2, 3])
def test_damage_anywhere_is_noticed_or_harmless(version, tmp_path):
    content = STORED.with_name(f"version-{version}.streets").read_bytes()
    path, harmless = tmp_path / "damaged.streets", 0
    for place in range(0, len(content), 397):
        path.write_bytes(content[:place] + bytes([content[place] ^ 0x10]) + content[place + 1 :])
        with suppress(pg.GraphFormatError):
            streets = pg.Streets.read(path)
            assert streets.table(bare(streets)).seconds.tolist() == SECONDS
            harmless += 1
    assert harmless <= (20 if version == 1 else 0)


def test_a_map_for_walkers_of_version_2_equals_a_new_one(tmp_path):
    new = pg.Streets.read(random_town(0, side=4).write(tmp_path / "town.osm"), network="walk")
    new.write(tmp_path / "new.streets")
    points = [at(east, north) for east in (0, 210, 590) for north in (30, 400)]
    for path in (STORED.with_name("version-2-walk.streets"), tmp_path / "new.streets"):
        stored = pg.Streets.read(path)
        assert stored.edges == new.edges
        assert stored.routes(points, points[::-1]) == new.routes(points, points[::-1])


def changed_copy(source, name, change, path):
    table = pa.ipc.open_file(source.read_bytes()).read_all()
    column = pa.array([change(table[name][0].as_py())], table[name].type)
    with open(path, "wb") as file:
        write_sealed(file, table.set_column(table.column_names.index(name), name, column))
    return path


@pytest.mark.parametrize(
    ("fixture", "moves"),
    [
        ("version-2", "moves.tails moves.heads moves.along moves.departures moves.arrivals"),
        ("version-3", "moves.copied graph.offsets graph.targets"),
        ("version-3-walk", "moves.arcs moves.along moves.departures moves.arrivals"),
    ],
)
def test_an_index_out_of_range_is_refused_whatever_the_checksum(fixture, moves, tmp_path):
    for name in [
        *(f"network.{name}" for name in ("ends", "stretches", "sides")),
        *("lines.offsets", "segments.starts", "segments.lines", "details.name.codes"),
        *moves.split(),
    ]:
        for index in (-2, 10**6):
            source, path = STORED.with_name(f"{fixture}.streets"), tmp_path / "a.streets"
            changed_copy(source, name, lambda values, index=index: [index, *values[1:]], path)
            with pytest.raises(pg.GraphFormatError, match=r"out of range|segments is corrupt"):
                pg.Streets.read(path)


def test_a_hierarchy_with_arcs_that_the_map_lacks_gives_no_route(tmp_path):
    path = tmp_path / "a.streets"
    for source, side in ((STORED, "up"), (path, "down")):
        changed_copy(source, f"hierarchy.{side}_vias", lambda vias: [-1] * len(vias), path)
    with pytest.raises(ValueError, match="hierarchy is corrupt"):
        pg.Streets.read(path).routes(POINTS * 3, sorted(POINTS * 3))


def test_an_open_map_outlives_its_file(tmp_path):
    (tmp_path / "a.streets").write_bytes(STORED.read_bytes())
    streets = pg.Streets.read(tmp_path / "a.streets")
    (tmp_path / "a.streets").write_bytes(b"")
    assert streets.table(bare(streets)).seconds.tolist() == SECONDS


def test_some_of_the_places(streets):
    places = bare(streets)
    for index, rows in [(-1, [2]), (slice(1, 3), [1, 2]), ([2, 0], [2, 0]), ([], [])]:
        assert places[index].ids.tolist() == rows
        assert streets.table(places[index], places).seconds.tolist() == [SECONDS[i] for i in rows]
    assert places[places.ids != 1].ids.tolist() == [0, 2]


def test_files_of_the_wrong_kind(streets, tmp_path, monkeypatch):
    (tmp_path / "a.gz").write_bytes(gzip.compress(STORED.read_bytes()))
    assert pg.Streets.read(tmp_path / "a.gz").edges == streets.edges
    (tmp_path / "cut").write_bytes(STORED.read_bytes()[:5000])
    (tmp_path / "empty").touch()
    (tmp_path / "a.csv").write_text("1,2\n")
    with monkeypatch.context() as patch:
        patch.setattr(storing, "VERSION", 4)
        streets.write(tmp_path / "newer")
    for path, keywords, message in [
        (tmp_path / "cut", {}, "truncated or corrupt"),
        (tmp_path / "empty", {}, "no map of streets"),
        (tmp_path / "a.csv", {}, "no map of streets"),
        (tmp_path / "newer", {}, "version 4.*upgrade"),
        (STORED.with_name("version-2.arrow"), {}, "holds no stored streets"),
        (STORED, {"network": "walk"}, "holds the network 'drive'"),
        (STORED, {"tags": ["lit"]}, "without the tag 'lit'"),
        (STORED, {"speed": 5}, "speed.* does not apply"),
    ]:
        with pytest.raises(pg.GraphFormatError, match=message):
            pg.Streets.read(path, **keywords)
    with pytest.raises(pg.GraphFormatError, match=r"Streets\.read"):
        pg.read(STORED)


def test_lost_points_get_one_warning_and_no_routes(streets):
    origins, destinations = [POINTS[0], POINTS[1][::-1], (np.nan, np.nan)], [POINTS[1], (0, 0)]
    pattern = "2 of the 3 origins .*missing for 1.*look swapped.*1 of the 2 destinations"
    with pytest.warns(pg.GraphWarning, match=pattern) as warnings:
        table = streets.table(origins, destinations)
    assert len(warnings) == 1
    assert table.seconds.tolist() == [
        [streets.table(POINTS).seconds[0, 1], np.inf],
        [np.inf] * 2,
        [np.inf] * 2,
    ]
    places = table.origins, table.destinations
    assert streets.nearest(*places, 2).select([0, 1]).to_pydict() == {
        "origin": [0],
        "destination": [0],
    }
    np.testing.assert_equal(streets.accessibility(*places, limit=np.inf), [1, np.nan, np.nan])
    assert streets.snap([(0, 0), (-168.5, -48)], within=np.inf).found.all()


@pytest.mark.parametrize(("origins", "destinations"), [([], POINTS), (POINTS, []), ([], [])])
def test_no_points(streets, origins, destinations):
    table = streets.table(origins, destinations)
    assert table.seconds.shape == (len(origins), len(destinations))
    assert len(table.to_arrow()) == len(streets.nearest(origins, destinations, 2)) == 0
    assert streets.accessibility(origins, destinations, limit=9).tolist() == [0] * len(origins)
    assert len(streets.routes([], [])) == len(streets.isochrones([], [60])) == 0


def test_a_closed_map_has_no_routes(streets):
    places, closed = streets.snap(POINTS), streets.with_speeds(0)
    assert np.isinf(closed.table(places).seconds).all()
    assert closed.routes(places, places)["geometry"].null_count == 3
    assert closed.accessibility(POINTS, POINTS, limit=np.inf).tolist() == [0, 0, 0]
    with pytest.warns(pg.GraphWarning, match="3 of the 3 points .* no open street"):
        closed.snap(POINTS, open_only=True)


@pytest.mark.parametrize("by", ["seconds", "metres"])
def test_routes_too_long_to_add_exactly_are_refused(streets, by):
    with pytest.raises(ValueError, match="cannot be added exactly"):
        streets.with_speeds(1e-12).table(POINTS, by=by)
    with pytest.raises(ValueError, match="cannot be added exactly"):
        streets.with_speeds(1e-12).routes(*POINTS[:2], by=by)
    slow = streets.with_speeds(0.01).table(bare(streets), by=by)
    np.testing.assert_allclose(slow.seconds, slow.metres * 360, 1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.table([1, 2, 3]), "n × 2"),
        (lambda s: s.table([(690_000, 5_330_000)]), "no longitude and latitude"),
        (lambda s: s.table({"a": [1], "b": [2]}), "no columns for latitude"),
        (lambda s: s.table("stops.csv"), "as numbers"),
        (lambda s: s.table(POINTS, by="hours"), "'seconds' or 'metres'"),
        (lambda s: s.table(POINTS, limit=-1), "0 or more"),
        (lambda s: s.table(POINTS, executor=2), "Executor"),
        (lambda s: s.snap(POINTS, within=-1), "0 or more"),
        (lambda s: s.snap(POINTS, approach=0), "True, False or km/h"),
        (lambda s: s.accessibility(POINTS, POINTS, limit=[]), "needs a limit"),
        (lambda s: s.accessibility(POINTS, POINTS, limit=9, decay=lambda d: d * np.nan), "nan"),
        (lambda s: s.routes(POINTS, POINTS[:2]), "3 and 2"),
        (lambda s: s.nearest(POINTS, POINTS, -1), "k"),
        (lambda s: s.accessibility(POINTS, POINTS, [1, 2], limit=9), "each of 3"),
        (
            lambda s: s.accessibility(POINTS, POINTS, [1, None, 3], limit=9),
            "destination 1 is missing",
        ),
        (lambda s: s.accessibility(POINTS, POINTS, limit=9, decay="fast"), "decay"),
        (lambda s: s.isochrones(POINTS, []), "at least one limit"),
        (lambda s: s.isochrones(POINTS, [np.nan]), "0 or more"),
        (lambda s: s.with_speeds([30]), "51 edges"),
        (lambda s: s.with_speeds(np.nan), "edge 0 has the speed nan"),
        (lambda s: pg.Streets(), "Streets.read"),
    ],
)
def test_bad_arguments(streets, call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(streets)


def test_a_table_on_other_processes(streets):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        table = streets.table(bare(streets, POINTS * 11), bare(streets), executor=pool)
    assert table.seconds.tolist() == SECONDS * 11

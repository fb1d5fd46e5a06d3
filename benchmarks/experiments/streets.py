"""`Streets` beside OSRM's car profile on real cities, and alone on maps of several sizes.

OSRM prepares a contraction hierarchy with its own programs, and then answers in this process.
"""

import multiprocessing
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import cache, partial
from importlib.util import find_spec
from itertools import repeat, starmap
from math import isqrt
from pathlib import Path
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.runtime import Floats

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import EXTRACTS, SEED, STREET_FILE, TOWNS, Entry
from ..report.times import times_table
from ..store import Log
from ..tiles import write_tiles
from ..timing import medians, with_peak

POINTS = 1000
# The first table is small, so that its row measures preparing.
FIRST_POINTS = 100
# A raw point lies about so many degrees off its street, which is some 10 m.
SCATTER = 1e-4
# A generated town has about so many degrees between neighbouring junctions, which is some 100 m.
BLOCK = 1e-3
# One in so many of its streets ends in a banned turn, as in the sample cities that have some.
STREETS_PER_RESTRICTION = 25
# Single routes are timed so many in a row.
ROUTES = 200
# A small question is about so many points, which lie about so many degrees apart.
NEAR_POINTS, NEAR = 10, 3e-3
# These are the columns and rows of a city's mirrored tiles.
TILES = 10, 5

_NEW_PROCESS = """
import sys, numpy, pasgal_ti
pasgal_ti.Streets.read(sys.argv[1]).table(numpy.load(sys.argv[2]))
"""


def why_osrm_is_skipped() -> str | None:
    return None if find_spec("osrm") else "osrm-bindings is absent; it needs Python 3.12 or later"


def beside_osrm(log: Log, entry: Entry) -> None:
    warnings.filterwarnings("ignore", ".*turn restrictions are left out")
    streets = pg.Streets.read(entry.origin)
    spots = spots_on(streets)
    points = spots + np.random.default_rng(SEED).normal(0, SCATTER, spots.shape)
    with tempfile.TemporaryDirectory() as folder:
        extract = Path(shutil.copy(entry.origin, Path(folder, "city.osm.pbf")))
        _time_first_tables(log, extract, points[:FIRST_POINTS])
        _time_large_tables(log, streets, extract, points)
        _time_single_routes(log, streets, extract, points)
        _compare_travel_times(log, streets, extract, spots)


def spots_on(streets: pg.Streets) -> Floats:
    """Pick random spots on the streets, away from junctions and islands."""
    rows = np.random.default_rng(SEED).integers(streets.edges.num_rows, size=POINTS)
    lines = streets.edges["geometry"].take(rows).to_pylist()
    middles = np.mean([line[:2] for line in lines], axis=1)
    return streets.snap(middles, within=10**6).coordinates


def _our_first_table(extract: Path, points: Floats) -> Any:
    return pg.Streets.read(extract).table(points)


def _time_first_tables(log: Log, extract: Path, points: Floats) -> None:
    def theirs() -> Any:
        _prepare_osrm(extract)
        return _osrm_table(_open_osrm(extract), points)

    stored_points = extract.with_name("points.npy")
    np.save(stored_points, points)
    command = [sys.executable, "-c", _NEW_PROCESS, str(extract), str(stored_points)]
    calls: dict[str, Any] = {
        "ours": partial(_our_first_table, extract, points),
        "ours in a new process": partial(subprocess.run, command, check=True, capture_output=True),
        "osrm": theirs,
    }
    log.add_times("extract to first table", medians(calls, None, 2))


def _time_large_tables(log: Log, streets: pg.Streets, extract: Path, points: Floats) -> None:
    """OSRM finds a table on one thread and holds the GIL, so processes also share out its rows."""
    workers = pg.get_num_threads()
    shares = [rows.tolist() for rows in np.array_split(np.arange(len(points)), workers)]
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        calls: dict[str, Any] = {
            "ours": partial(streets.table, points),
            "osrm": partial(_osrm_table, _open_osrm(extract), points),
            f"osrm in {workers} processes": lambda: list(
                pool.map(_find_share, repeat(extract), repeat(points), shares)
            ),
        }
        log.add_times(f"{POINTS:,} × {POINTS:,} table", medians(calls, None))


def _time_single_routes(log: Log, streets: pg.Streets, extract: Path, points: Floats) -> None:
    import osrm

    engine = _open_osrm(extract)
    ends = list(map(tuple, points[: 2 * ROUTES].tolist()))
    pairs = list(zip(ends[::2], ends[1::2], strict=True))

    def theirs() -> None:
        for pair in pairs:
            parameters = osrm.RouteParameters(
                coordinates=list(pair), overview="full", geometries="geojson", generate_hints=False
            )
            with suppress(RuntimeError):  # There is no route.
                engine.Route(parameters)

    calls: dict[str, Any] = {"ours": lambda: list(starmap(streets.routes, pairs)), "osrm": theirs}
    times = medians(calls, None)
    log.add_times("one route with its line", {name: times[name] / ROUTES for name in times})


def _compare_travel_times(log: Log, streets: pg.Streets, extract: Path, spots: Floats) -> None:
    ours = streets.table(spots)
    theirs = _osrm_table(_open_osrm(extract), spots)
    for measure, key in (("seconds", "durations"), ("metres", "distances")):
        own = getattr(ours, measure)
        other = np.array([list(row) for row in theirs[key]], float)  # No route becomes NaN.
        both_have_routes = np.isfinite(own) & (other > 0)
        ratios = own[both_have_routes] / other[both_have_routes]
        for name, percent in (("median", 50), ("10th percentile", 10), ("90th percentile", 90)):
            log.add(
                problem=f"our {measure} over OSRM's",
                method=name,
                value=np.percentile(ratios, percent),
            )


def _prepare_osrm(extract: Path) -> None:
    import osrm

    package = Path(osrm.__file__).parent
    profile = package / "share" / "profiles" / "car.lua"
    for program, *arguments in (
        ("osrm-extract", "--profile", str(profile), str(extract)),
        ("osrm-contract", _osrm_files(extract)),
    ):
        command = [str(package / "bin" / program), f"--threads={pg.get_num_threads()}", *arguments]
        subprocess.run(command, check=True, capture_output=True)


def _osrm_files(extract: Path) -> str:
    return str(extract).removesuffix(".osm.pbf") + ".osrm"


def _open_osrm(extract: Path) -> Any:
    import osrm

    return osrm.OSRM(storage_config=_osrm_files(extract), algorithm="CH", use_shared_memory=False)


_open_osrm_once = cache(_open_osrm)


def _osrm_table(engine: Any, points: Floats, rows: list[int] | None = None) -> Any:
    """Return OSRM's own result. Turning it into arrays is not counted against it."""
    import osrm

    parameters = osrm.TableParameters(
        coordinates=[tuple(point) for point in points.tolist()],
        sources=rows or [],
        annotations=["duration", "distance"],
        generate_hints=False,
    )
    parameters.skip_waypoints = True
    return engine.Table(parameters)


def _find_share(extract: Path, points: Floats, rows: list[int]) -> None:
    """Find some rows in a worker. Sending them back is not counted against OSRM either."""
    _osrm_table(_open_osrm_once(extract), points, rows)


def growth(log: Log, entry: Entry) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # A small town comes first, so that compiling is in neither the time nor the memory.
        village = Path(folder, "village.osm.pbf")
        _our_first_table(village, _write_town("gen:grid,rows=50,columns=50,missing=0.3", village))
        town = Path(folder, "town.osm.pbf")
        call = partial(_our_first_table, town, _write_town(entry.origin, town))
        table, _, peak = with_peak(call)
        assert np.isfinite(table.seconds).mean() > 0.9
        log.add_times("extract to table", medians({"ours": call}, None, 2))
        log.add(problem="MiB", method="peak", value=peak / 2**20)


def _write_town(spec: str, path: Path) -> Floats:
    """Write a generated square grid as an extract with restrictions, and return points in it."""
    import osmium
    from osmium.osm.mutable import Node, Relation, Way

    graph = pg.generate(spec, seed=SEED).to_undirected()
    sources, targets = graph.edges()
    random = np.random.default_rng(SEED)
    cells = np.column_stack(np.divmod(np.arange(graph.num_vertices), isqrt(graph.num_vertices)))
    degrees = BLOCK * (cells + random.uniform(-0.3, 0.3, cells.shape))
    classes = random.choice(["residential", "tertiary", "primary"], len(sources), p=[0.7, 0.2, 0.1])
    # The edges are sorted by source, so an edge and the next one often meet at a junction.
    meeting = np.flatnonzero(sources[:-1] == sources[1:])
    banned = random.choice(meeting, len(sources) // STREETS_PER_RESTRICTION, replace=False)
    ends = (np.column_stack([sources, targets]) + 1).tolist()  # OpenStreetMap counts from 1.

    with osmium.SimpleWriter(str(path)) as writer:
        for id, location in enumerate(degrees.tolist(), 1):
            writer.add_node(Node(id=id, location=tuple(location)))
        for id, (nodes, highway) in enumerate(zip(ends, classes.tolist(), strict=True), 1):
            writer.add_way(Way(id=id, nodes=nodes, tags={"highway": highway}))
        tags = {"type": "restriction", "restriction": "no_left_turn"}
        for id, edge in enumerate(banned.tolist(), 1):
            members = [("w", edge + 1, "from"), ("n", ends[edge][0], "via"), ("w", edge + 2, "to")]
            writer.add_relation(Relation(id=id, members=members, tags=tags))
    return degrees[random.choice(pg.cc(graph).largest(), POINTS)]


def on_tiles(log: Log, entry: Entry) -> None:
    """Measure a map of many mirrored cities, and ask the same small questions of it and of one."""
    name = f"{TILES[0] * TILES[1]} tiles"
    city = pg.Streets.read(entry.origin)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tiles.osm.pbf")
        write_tiles(Path(entry.origin), *TILES, path)
        large, seconds, peak = with_peak(partial(pg.Streets.read, path))
        large.write(path)
        edges = large.edges.num_rows
        log.add(problem=name, method="edges", value=edges)
        log.add(problem=name, method="seconds to read", value=seconds)
        log.add(problem="bytes for each edge", method="peak", value=peak / edges)
        log.add(problem="bytes for each edge", method="stored", value=path.stat().st_size / edges)

    near = spots_on(city)[0] + np.random.default_rng(SEED).normal(0, NEAR, (NEAR_POINTS, 2))
    questions: dict[str, Callable[[pg.Streets], Any]] = {
        "snapping a point": lambda streets: streets.snap(near[0]),
        "a short route": lambda streets: streets.routes(near[0], near[1]),
        f"{NEAR_POINTS} × {NEAR_POINTS} table": lambda streets: streets.table(near),
        "an isochrone of 30 s": lambda streets: streets.isochrones(near[0], [30]),
    }
    for problem, question in questions.items():
        calls = {"one city": partial(question, city), name: partial(question, large)}
        log.add_times(problem, medians(calls, None, 50))


def _jobs(request: Request) -> Iterator[Job]:
    if reason := why_osrm_is_skipped():
        print(f"streets beside OSRM: skipped, as {reason}", file=sys.stderr)
    else:
        yield from on_each("osrm", request.own or EXTRACTS, beside_osrm)
    if not request.own:
        yield from on_each("towns", TOWNS, growth)
        yield from on_each("tiles", [STREET_FILE], on_tiles)


_TABLES = (
    times_table(
        "osrm", ["osrm"], note="The rows with percentiles are ratios over all pairs of points."
    ),
    times_table("towns", ["towns"], note="The rows named `MiB` are the rise in resident memory."),
    times_table("tiles", ["tiles"], note="The peak is the rise in resident memory."),
)
EXPERIMENTS = [Experiment("streets", _jobs, _TABLES)]

"""Searches on rasters and volumes, beside the libraries that search arrays."""

import statistics
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import ndimage

import pasgal_ti as pg
from pasgal_ti.runtime import Array

from ..experiment import Experiment, Job, Request
from ..graphs import SEED
from ..report.times import times_table
from ..store import Log
from ..timing import medians, with_peak

SIDE, VOLUME_SIDE, HARD_SIDE, SOURCES = 4000, 256, 2000, 2000
# The largest grid is so many copies of the friction map along each axis.
COPIES = 5
# Each call is warmed up on so many cells along each axis.
WARM_UP = 40
# Ours runs so many times before and after each run of a peer, which takes far longer.
TURNS = 2

Call = Callable[[Array, Array], Array]  # This takes an array and some cells.


def _hills(random: np.random.Generator, width: int) -> Array:
    coarse = random.standard_normal((SIDE // width,) * 2, np.float32)
    return ndimage.zoom(coarse, width, order=1)


def friction() -> Array:
    """Patches of land cover with noise in each cell, crossed by roads that cost far less."""
    random = np.random.default_rng(SEED)
    costs = np.exp(_hills(random, 50)) * random.uniform(0.8, 1.2, (SIDE, SIDE)).astype(np.float32)
    for start, end in random.integers(0, SIDE, (40, 2, 2)):
        costs[tuple(np.linspace(start, end, 2 * SIDE).astype(int).T)] = 0.05
    return costs


def _scattered(count: int, side: int = SIDE) -> Array:
    return np.random.default_rng(SEED).integers(0, side, (count, 2))


def _ours(costs: Array, sources: Array) -> Array:
    return pg.sssp(pg.Grid(costs), sources).distances


def _ours_with_parents(costs: Array, sources: Array) -> Array:
    result = pg.sssp(pg.Grid(costs), sources, parents=True)
    assert result.nearest_source.shape == costs.shape
    return result.distances


def _mcp(costs: Array, sources: Array) -> Array:
    from skimage.graph import MCP_Geometric

    return MCP_Geometric(costs).find_costs(sources)[0]


def _xarray_spatial(costs: Array, sources: Array) -> Array:
    import xarray
    from xrspatial import cost_distance

    marks = np.zeros(costs.shape, np.float32)
    marks[tuple(sources.T)] = 1
    axes = {
        name: np.arange(length, dtype=float) for name, length in zip("yx", costs.shape, strict=True)
    }
    return cost_distance(xarray.DataArray(marks, axes), xarray.DataArray(costs, axes)).to_numpy()


def _dijkstra3d(costs: Array, sources: Array) -> Array:
    import dijkstra3d

    # It reads the transpose in place, and would copy the array itself.
    return dijkstra3d.distance_field(costs.T, sources[:, ::-1]).T


def _reconstruction(heights: Array, _: Array) -> Array:
    from skimage.morphology import reconstruction

    seed = heights.copy()
    seed[1:-1, 1:-1] = heights.max()
    return reconstruction(seed, heights, method="erosion")


def _pyflwdir(heights: Array, _: Array) -> Array:
    from pyflwdir.dem import fill_depressions

    return fill_depressions(heights)[0]


PEERS: dict[str, tuple[str, Call]] = {
    "scikit-image": ("skimage", _mcp),
    "xarray-spatial": ("xrspatial", _xarray_spatial),
    "dijkstra3d": ("dijkstra3d", _dijkstra3d),
    "reconstruction": ("skimage", _reconstruction),
    "pyflwdir": ("pyflwdir", _pyflwdir),
}


def _agree(ours: Array, other: Array, slack: float) -> bool:
    """Some peers answer in float32, and with NaN where nothing arrives."""
    if np.array_equal(ours, other):
        return True
    return np.allclose(ours, np.where(np.isnan(other), np.inf, other), rtol=1e-5, atol=slack)


def _in_turn(
    ours: Mapping[str, Call], peers: list[str], array: Array, cells: Array
) -> dict[str, float]:
    """Return the median seconds of our calls, and those of one run of each peer. All must agree."""
    theirs = {name: PEERS[name][1] for name in peers if find_spec(PEERS[name][0])}
    if absent := sorted(set(peers) - set(theirs)):
        print(f"grids: {', '.join(absent)} is left out, as it is absent", file=sys.stderr)
    calls = {**ours, **theirs}
    corner = array[(slice(WARM_UP),) * array.ndim].copy()
    for call in calls.values():
        call(corner, np.zeros((1, array.ndim), int))
    order = TURNS * list(ours)
    for name in theirs:
        order += [name, *TURNS * list(ours)]
    times: dict[str, list[float]] = {name: [] for name in calls}
    first = None
    for name in order:
        started = time.perf_counter()
        result = calls[name](array, cells)
        times[name].append(time.perf_counter() - started)
        first = result if first is None else first
        # pyflwdir adds each depth to its height in float32, and those errors add up.
        if not _agree(first, result, 0.01 if name == "pyflwdir" else 0):
            raise AssertionError(f"{name} gave another result")
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def from_one_source(log: Log) -> None:
    middle = np.array([[SIDE // 2] * 2])
    seconds = _in_turn({"ours": _ours}, ["scikit-image", "xarray-spatial"], friction(), middle)
    log.add_times(f"{SIDE:,}² friction, 1 source", seconds)


def from_many_sources(log: Log) -> None:
    ours = {"ours": _ours, "parents": _ours_with_parents}
    seconds = _in_turn(ours, ["scikit-image", "xarray-spatial"], friction(), _scattered(SOURCES))
    with_parents = {"ours": seconds.pop("parents")}
    log.add_times(f"{SIDE:,}² friction, {SOURCES:,} sources", seconds)
    with_parents |= {name: seconds[name] for name in ["scikit-image"] if name in seconds}
    log.add_times("the same, with parents and nearest sources", with_parents)


def in_a_volume(log: Log) -> None:
    def ours(costs: Array, sources: Array) -> Array:
        return pg.sssp(pg.Grid(costs, step="enter"), sources).distances

    costs = np.random.default_rng(SEED).uniform(1, 10, (VOLUME_SIDE,) * 3).astype(np.float32)
    seconds = _in_turn({"ours": ours}, ["dijkstra3d"], costs, np.array([[VOLUME_SIDE // 2] * 3]))
    log.add_times(f"{VOLUME_SIDE}³ noise, 26 neighbours", seconds)


def filling(log: Log) -> None:
    random = np.random.default_rng(SEED)
    heights = np.sum([_hills(random, width) * width**0.9 for width in (500, 100, 20, 4)], axis=0)
    ours = {"ours": lambda array, _: pg.fill_depressions(array)}
    seconds = _in_turn(ours, ["reconstruction", "pyflwdir"], heights, np.empty(0))
    log.add_times(f"filling {SIDE:,}² fractal heights", seconds)


def hard_cases(log: Log) -> None:
    shape = HARD_SIDE, HARD_SIDE
    maze = np.ones(shape, np.float32)
    maze[1::4, :-1] = maze[3::4, 1:] = np.inf
    orders = 10 ** np.random.default_rng(SEED).uniform(-6, 6, shape).astype(np.float32)
    # xarray-spatial takes a cost of zero for a wall.
    for name, costs, peers in (
        ("maze of one corridor", maze, ["scikit-image", "xarray-spatial"]),
        ("plateau of zeros", np.zeros(shape, np.float32), ["scikit-image"]),
        ("costs over twelve orders", orders, ["scikit-image", "xarray-spatial"]),
    ):
        seconds = _in_turn({"ours": _ours}, peers, costs, np.zeros((1, 2), int))
        log.add_times(f"{HARD_SIDE:,}² {name}", seconds)


def memory_and_near_paths(log: Log) -> None:
    costs, sources = friction(), _scattered(SOURCES)
    for array in (costs, costs.astype(np.float64)):
        _ours_with_parents(array[:WARM_UP, :WARM_UP], _scattered(2, WARM_UP))
        peak = with_peak(lambda array=array: _ours_with_parents(array, sources))[2]  # type: ignore[misc]
        job = "peak bytes a cell beyond the input, with parents and nearest sources"
        log.add(problem=job, method=array.dtype.name, value=peak / array.size)

    def path_in(side: int) -> Callable[[], Any]:
        grid = pg.Grid(costs[:side, :side])
        return lambda: pg.shortest_path(grid, (500, 500), (505, 510)).distance

    calls = {f"in {side:,}²": path_in(side) for side in (1000, SIDE)}
    log.add_times("a path between near cells of a Grid", medians(calls, np.equal))


def largest(log: Log) -> None:
    """This needs 8 GB. The sources are as dense on both grids."""
    small, side = friction(), COPIES * SIDE
    large, scattered = np.tile(small, (COPIES, COPIES)), _scattered(SOURCES * COPIES**2, side)
    _ours(small[:WARM_UP, :WARM_UP], _scattered(1, WARM_UP))
    for job, few, many in (
        ("1 source", np.array([[SIDE // 2] * 2]), np.array([[side // 2] * 2])),
        ("a source in 8,000 cells", _scattered(SOURCES), scattered),
    ):
        each: dict[int, list[float]] = {SIDE: [], side: []}
        for costs, sources in (*[(small, few)] * TURNS, (large, many), *[(small, few)] * TURNS):
            started = time.perf_counter()
            _ours(costs, sources)
            each[len(costs)].append((time.perf_counter() - started) / costs.size * 1e9)
        for length, times in each.items():
            median = statistics.median(times)
            log.add(problem=f"nanoseconds a cell, {job}", method=f"{length:,}²", value=median)


JOBS = {
    "grid, one source": from_one_source,
    "grid, many sources": from_many_sources,
    "volume": in_a_volume,
    "filling": filling,
    "hard grids": hard_cases,
    "grid memory": memory_and_near_paths,
}


def _jobs(request: Request) -> Iterator[Job]:
    return (Job(label, None, function) for label, function in JOBS.items() if not request.own)


def _largest_job(request: Request) -> list[Job]:
    return [] if request.own else [Job("largest grid", None, largest)]


EXPERIMENTS = [
    Experiment("grids", _jobs, [times_table("grids", list(JOBS))]),
    Experiment("large-grid", _largest_job, [times_table("large-grid", ["largest grid"])]),
]

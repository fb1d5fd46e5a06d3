"""`pasgal_ti.csgraph` beside SciPy's: where it gains most, and where it could lose."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from math import isqrt
from statistics import median
from timeit import timeit
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

import pasgal_ti as pg
from pasgal_ti import csgraph
from pasgal_ti.interop import scipy_proper

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import CITIES, SEED, Entry
from ..report.times import times_table
from ..store import Log

SWISS_ROLL = 10_000
# SciPy's all pairs are timed on so many sources, and scaled up.
SAMPLE = 1000
SIZES = 10, 200, 1000, 30_000, 350_000
DENSE_SIZES = 10, 100, 500
# All pairs are asked only up to this size.
MOST_FOR_ALL_PAIRS = 1000
# A call may take so many seconds more than SciPy's, before its ratio counts.
ALLOWANCE = 50e-6
# The two sides of a small call take turns for so many seconds.
PATIENCE = 0.1

CALLS: dict[str, Callable[[Any, Any], Any]] = {
    "one source": lambda module, matrix: module.dijkstra(matrix, indices=0),
    "one source, undirected": lambda module, matrix: module.dijkstra(matrix, False, 0),
    "8 sources, predecessors": lambda module, matrix: module.dijkstra(matrix, True, range(8), True),
    "8 sources, near": lambda module, matrix: module.dijkstra(matrix, indices=range(8), limit=1e-4),
    "all pairs": lambda module, matrix: module.shortest_path(matrix),
    "weak components": lambda module, matrix: module.connected_components(matrix),
    "strong components": lambda module, matrix: module.connected_components(matrix, True, "strong"),
    "spanning tree": lambda module, matrix: module.minimum_spanning_tree(matrix),
}


def isomap(log: Log) -> None:
    from sklearn.datasets import make_swiss_roll
    from sklearn.manifold import Isomap

    points = make_swiss_roll(SWISS_ROLL, random_state=SEED)[0]

    def plainly(points: Any) -> Any:
        return Isomap(n_neighbors=10).fit_transform(points)

    def accelerated(points: Any) -> Any:
        with csgraph.accelerate():
            return plainly(points)

    accelerated(points[:5000])  # This compiles.
    embeddings = []
    for method, fit in (("accelerated", accelerated), ("scipy", plainly)):
        _touch_memory(4 * 8 * SWISS_ROLL**2)
        started = time.perf_counter()
        embeddings.append(fit(points))
        log.add(problem="Isomap", method=method, seconds=time.perf_counter() - started)
    np.testing.assert_allclose(embeddings[0], embeddings[1], atol=1e-6)


def all_pairs(log: Log, entry: Entry) -> None:
    matrix = entry.load().to_scipy().astype(float)
    size = matrix.shape[0]
    sample = np.linspace(0, size - 1, SAMPLE, dtype=int)
    for job, with_trees in (("all pairs", False), ("all pairs, predecessors", True)):
        calls: dict[str, Any] = {
            "ours": partial(csgraph.shortest_path, matrix, return_predecessors=with_trees),
            "scipy": partial(scipy_proper.dijkstra, matrix, True, sample, with_trees),
        }
        times: dict[str, list[float]] = {name: [] for name in calls}
        for name, call in 4 * list(calls.items()):
            _touch_memory(16 * size * (size if name == "ours" else SAMPLE))
            times[name].append(timeit(call, number=1))
        seconds = {name: median(own[1:]) for name, own in times.items()}
        log.add(problem=job, method="ours", seconds=seconds["ours"])
        log.add(
            problem=job, method="scipy", seconds=seconds["scipy"] * size / SAMPLE, setting="sample"
        )


def _touch_memory(size: int) -> None:
    """A virtual machine gives idle memory back to its host, and then takes seconds to regain it."""
    np.ones(size, np.uint8)


def worst_cases(log: Log) -> None:
    """For each call, note the matrix on which we do worst beside SciPy."""
    worst: dict[str, tuple[float, str]] = {}
    for name, matrix in _matrices():
        for job, call in CALLS.items():
            if job != "all pairs" or matrix.shape[0] <= MOST_FOR_ALL_PAIRS:
                ours, theirs = _least_times(
                    *(partial(call, m, matrix) for m in (csgraph, scipy_proper))
                )
                worst[job] = max(worst.get(job, (0, "")), ((ours - ALLOWANCE) / theirs, name))
    for job, (ratio, name) in worst.items():
        log.add(problem=f"worst ratio, {job}", method=f"{name}:", value=ratio)


def _least_times(*calls: Callable[[], Any]) -> list[float]:
    least, spent, turns = [np.inf] * len(calls), 0.0, 0
    while spent < PATIENCE or turns < 3:
        turns += 1
        for side, call in enumerate(calls):
            started = time.perf_counter()
            call()
            seconds = time.perf_counter() - started
            least[side] = min(least[side], seconds)
            spent += seconds
    return least


def _matrices() -> Iterator[tuple[str, Any]]:
    random = np.random.default_rng(SEED)
    for size in SIZES:
        side = isqrt(size)
        yield f"road of {size:,}", pg.generate("road", n=size, weights="float").to_scipy()
        yield f"grid of {size:,}", pg.generate("grid", rows=side, columns=side).to_scipy()
        yield f"path of {size:,}", sparse.diags([random.random(size - 1)], [1], format="csr")
        yield f"2-D k-NN of {size:,}", (near := _neighbours(random.random((size, 2))))
        yield f"acyclic k-NN of {size:,}", sparse.triu(near, format="csr")
        yield f"10-D k-NN of {size:,}", _neighbours(random.random((size, 10)))
    for size in DENSE_SIZES:
        yield f"dense array of {size:,}", random.random((size, size))
        yield f"full matrix of {size:,}", sparse.csr_array(random.random((size, size)))


def _neighbours(points: Any, k: int = 8) -> Any:
    """Rows are sorted by distance, as scikit-learn's are. The neighbours need not be exact."""
    distances, targets = KDTree(points).query(points, range(2, k + 2), eps=2, workers=-1)
    offsets = np.arange(0, targets.size + 1, k, dtype=np.int32)
    parts = distances.ravel(), targets.ravel().astype(np.int32), offsets
    return sparse.csr_array(parts, shape=(len(points), len(points)))


def _jobs(request: Request) -> Iterator[Job]:
    yield Job("csgraph", Entry("Swiss roll of 10,000", "", "gen:"), isomap)
    yield from on_each("csgraph", request.own or CITIES[:1], all_pairs)
    yield Job("csgraph", Entry("matrices of all kinds", "", "gen:"), worst_cases)


_NOTE = (
    "A worst ratio is our time, less 50 microseconds, divided by SciPy's, on the matrix "
    "where that is greatest."
)
EXPERIMENTS = [Experiment("csgraph", _jobs, [times_table("csgraph", ["csgraph"], note=_NOTE)])]

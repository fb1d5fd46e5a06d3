"""Seeded grids, and their answers by SciPy on edges that are listed here."""

import heapq
import itertools

import numpy as np
from scipy.sparse import csr_array

import pasgal_ti as pg
from pasgal_ti.interop import scipy_proper as csgraph

PLANES = [(1, 1), (1, 40), (37, 1), (2, 2), (23, 31), (60, 70)]
VOLUMES = [(1, 1, 1), (1, 9, 1), (2, 1, 13), (7, 8, 9)]
KINDS = ["noise", "ties", "zeros", "orders"]


def random_costs(random, shape, kind, walls=0.2, dtype=np.float32):
    costs = {
        "noise": lambda: random.uniform(0.1, 5, shape),
        "ties": lambda: np.ones(shape),
        "zeros": lambda: random.integers(0, 2, shape) * random.integers(0, 3, shape),
        "orders": lambda: 10 ** random.uniform(-12, 12, shape),
    }[kind]().astype(dtype)
    costs[random.random(shape) < walls] = random.choice([np.inf, np.nan])
    costs.flat[random.integers(costs.size)] = 1
    return costs


def open_cells(random, costs, count):
    return random.choice(np.argwhere(np.isfinite(costs)), count)


def arcs_of(costs, diagonals=True, spacing=1):
    """Return the tails, heads and lengths of all steps between finite cells."""
    cells = np.argwhere(np.isfinite(costs))
    found = []
    for step in itertools.product((-1, 0, 1), repeat=costs.ndim):
        if np.abs(step).sum() == 1 or (diagonals and any(step)):
            tails = cells[((cells + step >= 0) & (cells + step < costs.shape)).all(axis=1)]
            tails = tails[np.isfinite(costs[tuple((tails + step).T)])]
            ends = [np.ravel_multi_index(end.T, costs.shape) for end in (tails, tails + step)]
            found.append(
                [*ends, np.full(len(tails), np.sqrt((np.multiply(step, spacing) ** 2).sum()))]
            )
    return [np.concatenate(column) for column in zip(*found, strict=True)]


def edges_of(costs, diagonals=True, spacing=1, step="mean"):
    tails, heads, lengths = arcs_of(costs, diagonals, spacing)
    here, there = (costs.ravel()[end].astype(np.float64) for end in (tails, heads))
    return tails, heads, there if step == "enter" else lengths * 0.5 * (here + there)


def distances_along(edges, shape, sources):
    tails, heads, weights = edges
    size = np.prod(shape)
    matrix = csr_array((weights, (tails.astype(np.int32), heads.astype(np.int32))), (size, size))
    starts = np.ravel_multi_index(np.atleast_2d(sources).T, shape)
    return csgraph.dijkstra(matrix, indices=starts, min_only=True).reshape(shape)


def cost_along(path, edges, shape):
    """This is a KeyError if the path leaves the edges."""
    weights = {(tail, head): weight for tail, head, weight in zip(*edges, strict=True)}
    steps = itertools.pairwise(np.ravel_multi_index(path.T, shape))
    return np.cumsum([0.0, *(weights[step] for step in steps)])[-1]


def check_forest(result, edges, sources):
    """Parents are tight and lead to the nearest source, which is the lowest that can be."""
    tails, heads, weights = edges
    shape, distances = result.distances.shape, result.distances.ravel()
    distances = np.where(distances < 0, np.inf, distances)
    starts = np.ravel_multi_index(sources.T, shape)
    is_tight = (distances[tails] + weights == distances[heads]) & (distances[heads] < np.inf)
    is_tight &= ~np.isin(heads, starts)
    tails, heads = tails[is_tight], heads[is_tight]
    lowest = np.full(len(distances), len(distances))
    lowest[starts] = starts
    while (lowest[tails] < lowest[heads]).any():
        np.minimum.at(lowest, heads, lowest[tails])
    positions = np.full(len(distances) + 1, -1)
    positions[starts[::-1]] = np.arange(len(starts))[::-1]
    assert np.array_equal(result.nearest_source, positions[lowest].reshape(shape))
    assert result.parents.shape == shape
    parents = result.parents.ravel()
    children = np.flatnonzero(parents >= 0)
    assert np.array_equal(children, np.unique(heads))
    assert np.isin(parents[children] * np.int64(1 << 32) + children, (tails << 32) + heads).all()
    tops = np.where(parents < 0, np.arange(len(parents)), parents)
    for _ in range(len(parents).bit_length()):
        tops = tops[tops]
    assert np.array_equal(tops[children], lowest[children])


def check_search(random, costs, count, method="auto", tuning=None, **options):
    sources = open_cells(random, costs, count)
    edges = edges_of(costs, **options)
    grid = pg.Grid(costs, **options)
    result = pg.sssp(grid, sources, parents=True, method=method, **tuning or {})
    assert np.array_equal(result.distances, distances_along(edges, costs.shape, sources))
    assert result.distances.flags.c_contiguous
    check_forest(result, edges, sources)
    return result, edges


def flooded(heights, diagonals=True, outlets=None):
    """Priority-Flood on a heap, in Python's own numbers. A missing cell is NaN."""
    present = np.where(heights == heights, 0.0, np.nan)
    tails, heads, _ = arcs_of(present, diagonals)
    neighbours = [[] for _ in range(heights.size)]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        neighbours[tail].append(head)
    if outlets is None:
        most = 3**heights.ndim - 1 if diagonals else 2 * heights.ndim
        outlets = np.array([len(own) < most for own in neighbours]).reshape(heights.shape)
    filled = heights.ravel().tolist()
    seen = set(np.flatnonzero(outlets & (present == 0)).tolist())
    heap = sorted((filled[cell], cell) for cell in seen)
    while heap:
        level, cell = heapq.heappop(heap)
        for other in set(neighbours[cell]) - seen:
            seen.add(other)
            filled[other] = max(filled[other], level)
            heapq.heappush(heap, (filled[other], other))
    return np.array(filled, heights.dtype).reshape(heights.shape)


def collide_on_a_grid(random):
    """One run of tests/stress.py. Zeros and ties make workers claim the same cells."""
    shape = (110, 120) if random.random() < 0.7 else (14, 15, 16)
    costs = random_costs(random, shape, random.choice(KINDS), random.choice([0, 0.2]))
    tuning = {"tau": int(random.choice([1, 30, 10_000]))}
    step = random.choice(["mean", "enter"])
    check_search(random, costs, random.choice([1, 40]), tuning=tuning, step=step)
    heights = np.where(costs < np.inf, costs, np.nan)
    assert np.array_equal(pg.fill_depressions(heights), flooded(heights), equal_nan=True)

"""`propagate` on a Grid, against the same rule run by Python."""

import math

import numpy as np
import pytest

import pasgal_ti as pg

from .oracles import arcs_of, open_cells, random_costs


def uphill(time, here, there, length):
    return time + length * (1 + max(there - here, 0))


def relaxed(values, rule, starts, spacing=1, better=min, worst=math.inf):
    """Bellman-Ford. `starts` has the value of each source cell."""
    best = np.full(values.shape, worst)
    for cell, start in starts:
        best[tuple(cell)] = better(best[tuple(cell)], start)
    best, flat = best.ravel().tolist(), values.ravel().tolist()
    arcs = list(zip(*(column.tolist() for column in arcs_of(values, True, spacing)), strict=True))
    before = None
    while best != before:
        before = best.copy()
        for tail, head, length in arcs:
            if best[tail] != worst:
                best[head] = better(best[head], rule(best[tail], flat[tail], flat[head], length))
    return np.reshape(best, values.shape)


@pytest.mark.kernels
@pytest.mark.parametrize("method", ["delta", pytest.param("sequential", marks=pytest.mark.slow)])
def test_walking_over_slopes(method, threads, buffers):
    random = np.random.default_rng(4)
    for shape in [(1, 9), (17, 19), (4, 5, 6)]:
        heights = random_costs(random, shape, "noise") - 3
        sources, starts = open_cells(random, heights, 4), random.uniform(-2, 6, 4)
        expected = relaxed(heights, uphill, zip(sources, starts, strict=True), 2)
        grid = pg.Grid(heights, spacing=2)
        for limit in (None, 5):
            question = {"sources": sources, "start": starts, "limit": limit}
            values = pg.propagate(grid, uphill, **question, method=method).values
            assert np.array_equal(values, np.where(expected <= (limit or 1e9), expected, np.inf))


def test_an_earlier_search_resumes():
    heights = random_costs(np.random.default_rng(5), (15, 15), "noise")
    grid, source = pg.Grid(heights), np.argwhere(np.isfinite(heights))[70]
    part = pg.propagate(grid, uphill, sources=source, limit=4).values
    part[~np.isfinite(heights)] = np.nan
    whole = pg.propagate(grid, uphill, start=part).values
    assert np.array_equal(whole, relaxed(heights, uphill, [(source, 0)]))


@pytest.mark.slow
def test_paths_and_their_sources(threads):
    random = np.random.default_rng(6)
    heights = random_costs(random, (20, 20), "zeros")
    sources, starts = open_cells(random, heights, 6), np.array([0, 1, 0, 50, 2, 0.0])
    result = pg.propagate(pg.Grid(heights), uphill, sources=sources, start=starts, parents=True)
    assert 3 not in result.nearest_source
    assert np.array_equal(result.nearest_source >= 0, result.values < np.inf)
    for cell in np.argwhere(result.values < np.inf):
        path, nearest = result.path_to(cell), result.nearest_source[tuple(cell)]
        assert np.array_equal(path[0], sources[nearest])
        time = starts[nearest]
        for here, there in zip(map(tuple, path[:-1]), map(tuple, path[1:]), strict=True):
            time = uphill(time, float(heights[here]), float(heights[there]), math.dist(here, there))
        assert time == result.values[tuple(cell)]


@pytest.mark.slow
def test_widest_paths_are_compared():
    widths = random_costs(np.random.default_rng(7), (12, 12), "noise")
    source = np.argwhere(np.isfinite(widths))[50]

    def narrower(width, here, there, length):
        return min(width, there)

    result = pg.propagate(pg.Grid(widths), narrower, sources=source, start=np.inf, keep="max")
    assert np.array_equal(
        result.values, relaxed(widths, narrower, [(source, np.inf)], 1, max, -np.inf)
    )
    assert [row.status for row in pg.compare(pg.Grid(widths), "propagate", repeats=1)] == ["ok"] * 2


@pytest.mark.slow
def test_a_rule_that_improves_values_or_fails():
    def summed(value, here, there, length):
        return value + (there - here) + 1 / there

    heights = np.array([[8, 4, 2], [np.nan, 1, 2]], np.float32)
    result = pg.propagate(pg.Grid(heights), summed, sources=(0, 0), parents=True)
    assert np.array_equal(result.values, relaxed(heights, summed, [((0, 0), 0)]))
    assert result.path_to((1, 1)).tolist() == [[0, 0], [1, 1]]
    with pytest.raises(ValueError, match=r"round the cycle \(\d, \d\) -> "):
        pg.propagate(pg.Grid(-heights), summed, sources=(0, 0))
    heights[1, 2] = 0
    with pytest.raises(ValueError, match=r"-> \(1, 2\), the rule raises ZeroDivisionError"):
        pg.propagate(pg.Grid(heights), summed, sources=(0, 0))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"rule": lambda value, weight: value}, "4"),
        ({"edge_values": [1]}, "no edge_values"),
        ({"start": np.zeros(4)}, "start has shape"),
        ({"sources": (0, 1)}, "in a wall"),
    ],
)
def test_bad_questions(arguments, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        pg.propagate(pg.Grid([[True, False], [True, True]]), **{"rule": uphill} | arguments)

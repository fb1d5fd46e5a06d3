"""A Dask array gives the very distances of the whole."""

import numpy as np
import pytest

import pasgal_ti as pg

from ..conftest import LOCAL
from .oracles import KINDS, distances_along, edges_of, open_cells, random_costs

da = pytest.importorskip("dask.array")
CASES = [
    ((30, 41), (11, 14), {}),
    ((30, 41), ((1, 0, 29), (20, 1, 20)), {"diagonals": False, "spacing": (2, 3)}),
    ((9, 9), (9, 9), {}),
    ((7, 8, 9), (4, 4, 5), {"step": "enter"}),
]


@pytest.mark.parametrize(("shape", "chunks", "options"), CASES)
def test_tiles_give_the_same_bits(shape, chunks, options):
    random = np.random.default_rng(8)
    for kind, count, limit in zip(KINDS, (1, 5, 2, 3), (None, 6, None, None), strict=True):
        costs = random_costs(random, shape, kind, walls=0.3)
        sources = open_cells(random, costs, count)
        result = pg.sssp(pg.Grid(da.from_array(costs, chunks), **options), sources, limit=limit)
        expected = distances_along(edges_of(costs, **options), shape, sources)
        assert isinstance(result.distances, da.Array)
        assert np.array_equal(
            result.distances.compute(), np.where(expected <= (limit or 1e99), expected, np.inf)
        )


def test_a_corridor_that_returns_to_its_tiles():
    is_open = np.ones((15, 12), bool)
    is_open[1::4, :-1] = is_open[3::4, 1:] = False
    source = da.from_array(np.arange(15 * 12).reshape(15, 12) == 0, 5)
    for costs in (is_open, np.ma.array(np.ones((15, 12), np.int8), mask=~is_open)):
        tiled = pg.sssp(pg.Grid(da.from_array(costs, (8, 6), asarray=False)), source)
        assert np.array_equal(
            tiled.distances.compute(), pg.sssp(pg.Grid(is_open), (0, 0)).distances
        )
        assert "tiles" in repr(tiled)


@pytest.mark.slow
def test_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    costs = random_costs(np.random.default_rng(9), (40, 40), "noise", walls=0)
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL) as cluster,
        distributed.Client(cluster),
    ):
        distances = pg.sssp(pg.Grid(da.from_array(costs, 15)), (3, 3)).distances.compute()
    assert np.array_equal(distances, distances_along(edges_of(costs), costs.shape, (3, 3)))


def test_errors_name_cells_of_the_whole():
    costs = np.ones((6, 6), np.float32)
    costs[4, 5] = np.nan
    grid = pg.Grid(da.from_array(costs, 3))
    with pytest.raises(ValueError, match=r"\(4, 5\) is in a wall"):
        pg.sssp(grid, (4, 5))
    with pytest.raises(ValueError, match=r"\(4, 5\) has a negative"):
        pg.sssp(pg.Grid(da.from_array(np.nan_to_num(costs, nan=-1), 3)), (0, 0))
    for call in (lambda: pg.sssp(grid, (0, 0), parents=True), lambda: pg.bfs(grid, (0, 0))):
        with pytest.raises(TypeError, match="only the distances"):
            call()

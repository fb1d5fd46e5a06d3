"""The order of a large graph, whose balls are Voronoi cells."""

import numpy as np
import pytest
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.graph import cells, locality
from pasgal_ti.graph.inner import out_rows
from pasgal_ti.parallel.primitives import spread
from pasgal_ti.runtime import checks

pytestmark = pytest.mark.kernels
SPECS = ["knn,n=9000,k=3", "rmat,scale=12", "path,n=9000,shuffle=1", "star,n=9000"]


@pytest.fixture(autouse=True)
def _by_cells(monkeypatch):
    monkeypatch.setattr(locality, "LEAST_FOR_CELLS", 1000)
    monkeypatch.setattr(locality, "BALL", 256)
    monkeypatch.setattr(cells, "MOST_HOPS", 100)


@pytest.mark.parametrize("spec", SPECS)
def test_cells_are_those_of_the_nearest_seeds(spec, threads, buffers):
    graph = pg.generate(spec)
    size = graph.num_vertices
    seeds = np.unique(spread(size // 256, size))
    from_each = csgraph.dijkstra(graph.to_scipy(), indices=seeds, unweighted=True)
    hops, nearest = from_each.min(axis=0), from_each.argmin(axis=0)
    inside = np.flatnonzero(hops <= checks.sized(100, 3))
    expected = inside[np.lexsort((hops[inside], nearest[inside]))]

    order = np.empty(size, np.int32)
    covered = cells.order_by_cells(out_rows(graph), 256, order)
    assert np.array_equal(order[:covered], expected)
    assert np.array_equal(order[covered:], np.setdiff1d(np.arange(size), inside))


@pytest.mark.parametrize("spec", SPECS)
def test_reordering_keeps_the_edges_and_ignores_the_threads(spec, threads):
    graph = pg.generate(spec)
    local = graph.reordered()
    old = np.asarray(local.labels)
    assert np.array_equal(np.sort(old), np.arange(graph.num_vertices))
    assert (graph.to_scipy()[old][:, old] != local.to_scipy()).nnz == 0
    pg.set_num_threads(1)
    assert np.array_equal(graph.reordered().labels, old)


@pytest.mark.usefixtures("usual_buffers")
def test_components_without_a_seed_are_kept_together():
    rings = np.random.default_rng(0).permutation(9000).reshape(-1, 10)
    graph = pg.Graph.from_edges(rings.ravel(), np.roll(rings, 1, axis=1).ravel())
    assert np.abs(np.subtract(*graph.reordered().edges())).max() < 100


@pytest.mark.parametrize("first", [5, -(2**63)])
def test_consecutive_labels_follow_their_vertices(first, monkeypatch):
    monkeypatch.setattr("pasgal_ti.parallel.arrays.LEAST_SIZE", 16)
    ids = np.random.default_rng(0).permutation(2000) + first
    local = pg.Graph.from_table({"source": ids[:-1], "target": ids[1:]}).reordered()
    edges = zip(*(local.labels[ends].tolist() for ends in local.edges()), strict=True)
    assert set(edges) == set(zip(ids[:-1].tolist(), ids[1:].tolist(), strict=True))

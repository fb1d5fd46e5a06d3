"""The parallel passes over arrays against NumPy's, and the facts about weights that use them."""

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.graph.tabular import numbering
from pasgal_ti.graph.weights import examine
from pasgal_ti.parallel import arrays

pytestmark = pytest.mark.kernels


@pytest.fixture(autouse=True)
def _on_kernels(monkeypatch):
    monkeypatch.setattr(arrays, "LEAST_SIZE", 16)


@pytest.mark.parametrize("dtype", [np.int32, np.int64, np.float64])
def test_against_numpy(dtype, threads):
    order = np.random.default_rng(0).permutation(50_000).astype(np.int32)
    values = (order - 9).astype(dtype)
    assert arrays.is_shared_out(values)
    assert arrays.extremes(values) == (-9, 49_990)
    assert np.array_equal(arrays.gathered(values, order), values[order])
    assert np.array_equal(arrays.inverse(order), np.argsort(order))
    assert np.array_equal(arrays.copied(values, np.float64), values)
    rising = np.sort(values)
    assert not arrays.ever_falls(rising)
    for place in (1, 8192, 49_999):
        assert arrays.ever_falls(np.where(np.arange(50_000) == place, dtype(-10), rising))


def test_a_total_may_exceed_32_bits(threads):
    values = np.resize(np.array([2**31 - 1, -5], np.int32), 50_000)
    assert arrays.total(values) == sum(values.tolist())


@pytest.mark.parametrize("place", [0, 777, 49_999])
def test_nan_and_odd_floats_survive(place):
    values = np.resize([-0.0, np.inf, 5e-324, -np.inf], 50_000)
    assert arrays.extremes(values) == (-np.inf, np.inf)
    values[place] = np.nan
    assert np.isnan(arrays.extremes(values)).all()
    assert arrays.copied(values, np.float64).tobytes() == values.tobytes()


@pytest.mark.parametrize("low", [0, -7, 2**62, -(2**63)])
def test_ids_with_gaps_are_numbered(low, threads, monkeypatch):
    monkeypatch.setattr(numbering, "BATCH", 16)
    ids = np.random.default_rng(0).integers(0, 5000, (2, 3000)) + low
    graph = pg.Graph.from_table({"source": ids[0], "target": ids[1]})
    assert np.array_equal(graph.labels, np.unique(ids))
    edges = {*zip(*(graph.labels[ends].tolist() for ends in graph.edges()), strict=True)}
    assert edges == {(u, v) for u, v in ids.T.tolist() if u != v}


@pytest.mark.parametrize(
    ("odd", "exact", "whole"),
    [
        (0.0, True, True),
        (np.inf, True, True),
        (0.25, True, False),
        (0.1, False, False),
        (1e-300, False, False),
        (2.0**60, False, False),
        (1e308, False, False),
    ],
)
def test_one_weight_that_no_sample_sees_decides_exactness(odd, exact, whole):
    weights = np.full(5000, 3.0)
    weights[1] = odd
    facts = examine(weights, 1000, str)
    assert (facts.exact_sums, facts.whole) == (exact, whole)
    assert examine(weights * 2.0**-10, 1000, str).exact_sums == exact

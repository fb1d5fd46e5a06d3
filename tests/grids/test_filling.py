"""`fill_depressions`, against Priority-Flood in Python and scikit-image's reconstruction."""

import numpy as np
import pytest

import pasgal_ti as pg

from .oracles import PLANES, VOLUMES, flooded


@pytest.mark.kernels
@pytest.mark.parametrize("shapes", [PLANES, pytest.param(VOLUMES, marks=pytest.mark.slow)])
@pytest.mark.parametrize("diagonals", [True, False])
def test_heights_with_missing_cells(shapes, diagonals, threads, buffers):
    random = np.random.default_rng(1)
    for shape in shapes:
        heights = random.normal(0, 3, shape).round(random.choice([0, 5])).astype(np.float32)
        heights[random.random(shape) < 0.03] = np.nan
        outlets = (random.random(shape) < 0.01) & ~np.isnan(heights)
        for mask in (None, outlets) if outlets.any() else (None,):
            filled = pg.fill_depressions(heights, outlets=mask, diagonals=diagonals)
            assert np.array_equal(filled, flooded(heights, diagonals, mask), equal_nan=True)


@pytest.mark.parametrize(
    "dtypes",
    [
        ["u1", "i1", "i2", ">u2", "f2", "f4", "?"],
        pytest.param(["i4", "u4", "i8", "u8", "f8", "g"], marks=pytest.mark.slow),
    ],
)
def test_each_type_is_kept_to_its_extremes(dtypes):
    steps = np.random.default_rng(2).integers(0, 6, (15, 17))
    for dtype in map(np.dtype, dtypes):
        if dtype.kind in "iu":
            low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
            levels = [low, low + 1, 5, high - 2, high - 1, high]
        elif dtype.kind == "f":
            most = np.finfo(dtype if dtype.itemsize <= 8 else float).max
            levels = [-most, -1, 0, 1, 1 + np.finfo(dtype).eps, most]
        else:
            levels = [0, 0, 1, 1, 1, 1]
        heights = np.asfortranarray(np.array(levels, dtype)[steps])
        filled = pg.fill_depressions(heights)
        assert filled.dtype == dtype
        assert np.array_equal(filled, flooded(heights)), dtype
        assert (filled != heights).any()


def test_scikit_image_agrees():
    morphology = pytest.importorskip("skimage.morphology")
    heights = np.random.default_rng(3).integers(0, 200, (80, 90)).astype(np.uint8)
    seed = heights.copy()
    seed[1:-1, 1:-1] = heights.max()
    expected = morphology.reconstruction(seed, heights, method="erosion")
    assert np.array_equal(pg.fill_depressions(heights), expected)


def test_masks_stay_and_a_missing_outlet_drains_its_shore():
    heights = np.ma.masked_equal(np.array([[-99, 4, 1, 6, 2, -99, 3, 0, 3]], np.int16), -99)
    sea = np.arange(9)[None] == 0
    filled = pg.fill_depressions(heights, outlets=sea)
    assert filled.data.tolist() == [[-99, 4, 4, 6, 6, -99, 3, 0, 3]]
    assert np.array_equal(filled.mask, heights.mask)
    assert heights[0, 2] == 1
    assert pg.fill_depressions(np.ma.masked_all((2, 2), np.int16)).mask.all()


@pytest.mark.parametrize(
    ("outlets", "complaint"),
    [(np.zeros((2, 2), bool), "empty"), (np.ones((2, 3), bool), "shape"), ([(0, 0)], "Boolean")],
)
def test_bad_outlets(outlets, complaint):
    with pytest.raises(ValueError, match=complaint):
        pg.fill_depressions(np.ones((2, 2)), outlets=outlets)


def test_a_dask_array_keeps_its_mask():
    heights = np.ma.masked_equal(np.array([[5, 5, 5, 5], [5, 1, -9, 5], [5, 5, 5, 5]], "i2"), -9)
    tiled = pytest.importorskip("dask.array").from_array(heights, 2)
    assert pg.fill_depressions(tiled)[1].tolist() == [5, 1, None, 5]


@pytest.mark.parametrize("axis", range(3))
def test_a_raster_with_an_axis_for_its_one_band_is_not_left_unfilled(axis):
    with pytest.raises(ValueError, match="squeeze"):
        pg.fill_depressions(np.expand_dims([[5, 5, 5], [5, 1, 5], [5, 5, 5]], axis))

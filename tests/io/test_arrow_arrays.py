"""Our conversions by buffers, against pyarrow's own."""

import numpy as np
import pyarrow as pa
import pytest

from pasgal_ti.graph.arrow_arrays import arrow_of, arrow_texts, numpy_of


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint16, np.int32, np.uint64, "f4", "f8"])
def test_numbers(dtype):
    whole = (np.arange(40) % 7).astype(dtype)
    for values in (whole, whole[::3], whole[:0]):
        assert arrow_of(values).equals(pa.array(values))
        back = numpy_of(pa.array(values)[2:])
        assert (back.dtype, back.tolist()) == (values.dtype, values[2:].tolist())
        masked = np.ma.masked_array(values, np.arange(len(values)) % 3 == 1)
        assert arrow_of(masked).equals(pa.array(masked))


@pytest.mark.parametrize(
    "texts",
    [[], [""], ["", "", ""], ["a", "", "bc", ""], ["é", "東京", "x"], ["a\0b", "c"], ["a", None]],
)
def test_texts(texts):
    expected = pa.array(texts, pa.large_string())
    assert arrow_texts(texts).equals(expected)
    assert arrow_of(np.array(texts, object)).equals(expected)
    for start in range(len(texts) + 1):
        assert numpy_of(expected[start:]).tolist() == texts[start:]
        assert numpy_of(expected[:start]).tolist() == texts[:start]

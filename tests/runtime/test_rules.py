"""Rules of one's own, as docs/extending.md offers them."""

import numpy as np
import pytest

from pasgal_ti.frontier.rows import Rows
from pasgal_ti.frontier.rules import Lowering
from pasgal_ti.frontier.search import Search
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.runtime import converted, func


class HalfSteps(Lowering):
    @func
    def offer(self, vertex: int, label: float):
        return converted(label + 0.5, self.label_type)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_labels_have_the_type_of_the_words(dtype):
    path = Csr(np.minimum(np.arange(101), 99).astype(np.int32), np.arange(1, 100, dtype=np.int32))
    words = np.full(100, np.inf, dtype)
    words[0] = 0.25
    search = Search(Rows(path), HalfSteps(words, np.inf))
    search.seed(np.zeros(1, np.int32), words[:1].copy())
    search.run()
    assert words.tolist() == [0.25 + step / 2 for step in range(100)]

"""Operations on vector lanes that Taichi lacks.

Comparisons, `ti.select` and arithmetic just work.
"""

from typing import Any

import numpy as np

from ..runtime import checks, func, get_num_threads, ti

VECTOR_BYTES = 256  # wider vectors share each wrongly guessed branch among more lanes
SHORT_VECTOR_BYTES = 32  # for a few sources, whose scratch should stay small


def lanes_for(count: int, dtype: type) -> int:
    """The lanes of a vector, if there is work for `count` in all. Each width is compiled anew."""
    short, wide = (size // np.dtype(dtype).itemsize for size in (SHORT_VECTOR_BYTES, VECTOR_BYTES))
    return checks.sized(wide if count > 2 * short * get_num_threads() else short, short)


@func
def widened(vector: Any) -> Any:
    """As doubles. Casting a whole vector stops LLVM, which does put these lanes together again."""
    return ti.Vector([ti.f64(vector[lane]) for lane in range(vector.n)])


@func
def greatest(first: Any, second: Any) -> Any:
    return ti.select(first < second, second, first)

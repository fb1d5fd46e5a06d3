"""Operations on SIMD vectors that Taichi lacks.

Comparisons, `ti.select` and arithmetic work on vectors as they are.
"""

from typing import Any

import numpy as np

from ..runtime import checks, func, get_num_threads, ti

# Wider vectors share each mispredicted branch among more lanes, but take more of the cache.
VECTOR_BYTES = 256
# A few sources get short vectors, so that their scratch stays small.
SHORT_VECTOR_BYTES = 32


def lanes_for(count: int, dtype: type) -> int:
    """Choose the number of lanes of a vector, if there is work for `count` lanes in all.

    There are only two widths, since each is compiled anew.
    """
    short = SHORT_VECTOR_BYTES // np.dtype(dtype).itemsize
    wide = VECTOR_BYTES // np.dtype(dtype).itemsize
    return checks.sized(wide if count > 2 * short * get_num_threads() else short, short)


@func
def widened(vector: Any) -> Any:
    """Convert a vector to doubles, lane by lane.

    LLVM fails on a cast of the whole vector, but does put these lanes together again.
    """
    return ti.Vector([ti.f64(vector[lane]) for lane in range(vector.n)])


@func
def greatest(first: Any, second: Any) -> Any:
    return ti.select(first < second, second, first)

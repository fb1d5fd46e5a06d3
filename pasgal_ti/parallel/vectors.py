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


@func
def lane_sum(vector: Any) -> float:
    return _folded(_plus, vector)


@func
def any_lane(truths: Any) -> int:
    """1 if a comparison holds in some lane. Taichi cannot take a vector of truths apart."""
    return _folded(_either, ti.select(truths, 1, 0))


@func
def _folded(combine: Any, vector: Any) -> Any:
    """Combine the lanes by halves, which LLVM makes into shuffles. `sum` is one long chain."""
    lanes = vector
    half = ti.static(lanes.n // 2)
    result = lanes[0]
    if ti.static(half > 1):
        low = ti.Vector([lanes[lane] for lane in range(half)])
        high = ti.Vector([lanes[half + lane] for lane in range(half)])
        result = _folded(combine, combine(low, high))
    else:
        result = combine(lanes[0], lanes[1])
    return result


@func
def _plus(first: Any, second: Any) -> Any:
    return first + second


@func
def _either(first: Any, second: Any) -> Any:
    return first | second

"""NumPy's plainest passes, on all threads where an array is large.

Each takes only a millisecond for a million elements, but that is what would limit a call on many
cores. Writing a new array in parallel also shares out its page faults.
"""

from typing import Any

import numpy as np

from ..runtime import Array, Ints, checks, func, ti
from .chunks import Chunks
from .primitives import add_up
from .sweep import Span, sweep
from .vectors import greatest
from .words import least

# For fewer elements NumPy is done before the threads have woken.
LEAST_SIZE = 1 << 20
# Each type costs a kernel, so NumPy is left the rare ones.
_TYPES = tuple(map(np.dtype, (np.int32, np.int64, np.float64)))


def is_shared_out(*arrays: Array) -> bool:
    """Whether kernels take these arrays. The first must be large."""
    if len(arrays[0]) < checks.sized(LEAST_SIZE, 16):
        return False
    return (
        all(
            array.ndim == 1
            and array.dtype in _TYPES
            and array.flags.c_contiguous
            and array.flags.aligned
            for array in arrays
        )
        and len(arrays[0]) < 2**31 - LEAST_SIZE
    )


def copied(values: Array, dtype: Any) -> Array:
    copy = np.empty(values.shape, dtype)
    copy_into(copy, values)
    return copy


def copy_into(copy: Array, values: Array, less: int = 0) -> None:
    """Convert the values to the type of `copy`. Whole numbers may have `less` taken off first."""
    if not is_shared_out(values, copy):
        copy[...] = values.astype(np.int64) - less if less else values
    elif values.dtype == copy.dtype == np.float64:
        sweep(_copy_whole, len(values), values.view(np.int64), np.int64(0), copy.view(np.int64))
    else:
        sweep(_copy_whole, len(values), values, np.int64(less), copy)


@func
def _copy_whole(values: Array, less: int, copy: Array, span: Span) -> None:
    for i in range(span.begin, span.end):
        copy[i] = values[i] - less


def extremes(values: Array) -> tuple[Any, Any]:
    """Return the least and the greatest of some values. Both are NaN if any value is."""
    if not is_shared_out(values):
        return values.min(), values.max()
    chunks = Chunks.even(len(values))
    lows, highs = np.empty((2, len(chunks)), values.dtype)
    if sweep(_find_extremes, chunks, values, lows, highs).any():
        return np.float64("nan"), np.float64("nan")
    return lows.min(), highs.max()


@func
def _find_extremes(values: Array, lows: Array, highs: Array, span: Span) -> None:
    low, high, has_nan = values[span.begin], values[span.begin], 0
    for i in range(span.begin, span.end):
        low = least(low, values[i])
        high = greatest(high, values[i])
        has_nan |= ti.i32(not values[i] <= high)
    lows[span.index] = low
    highs[span.index] = high
    span.result = ti.i64(has_nan)


def total(values: Ints) -> int:
    """Add up 32-bit integers, whose sum cannot overflow 64 bits."""
    if not is_shared_out(values):
        return int(values.sum(dtype=np.int64))
    return int(sweep(add_up, len(values), values).sum())


def ever_falls(values: Array) -> bool:
    """Whether some value is less than the one before it."""
    if not is_shared_out(values):
        return bool((values[1:] < values[:-1]).any())
    return bool(sweep(_find_fall, len(values) - 1, values).any())


@func
def _find_fall(values: Array, span: Span) -> None:
    falls = 0
    for i in range(span.begin, span.end):
        falls |= ti.i32(values[i + 1] < values[i])
    span.result = ti.i64(falls)


def gathered(values: Array, places: Array, out: Array | None = None) -> Array:
    """Return `values[places]`, for places that are known to be in range. `out` may be `places`."""
    result = np.empty(len(places), values.dtype) if out is None else out
    if is_shared_out(places, values, result):
        if result is places:
            sweep(_replace, len(places), values, places)
        else:
            sweep(_gather, len(places), values, places, result)
    else:
        result[...] = values[places]
    return result


@func
def _gather(values: Array, places: Array, result: Array, span: Span) -> None:
    for i in range(span.begin, span.end):
        result[i] = values[ti.i32(places[i])]


@func
def _replace(values: Array, places: Array, span: Span) -> None:
    for i in range(span.begin, span.end):
        places[i] = values[ti.i32(places[i])]


def inverse(permutation: Array) -> Array:
    places = np.empty_like(permutation)
    if is_shared_out(permutation, places):
        sweep(_invert, len(permutation), permutation, places)
    else:
        places[permutation] = np.arange(len(permutation), dtype=np.int32)
    return places


@func
def _invert(permutation: Array, places: Ints, span: Span) -> None:
    """No two stores go to one place, and none is read in this sweep."""
    for i in range(span.begin, span.end):
        places[ti.i32(permutation[i])] = i

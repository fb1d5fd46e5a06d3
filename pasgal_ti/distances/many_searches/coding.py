"""Distances as words that order as they do, with a flag.

A word is a non-negative double's bits, shifted up over whether the vertex waits for a visit at that
distance. So one minimum both shortens a distance and tells whether the vertex is listed already.
"""

import numpy as np

from ...runtime import func, ti

WAITING = 1
UNREACHED = int(np.array(np.inf).view(np.uint64)) << 1


@func
def distance_in(word: int) -> float:
    return ti.bit_cast(word >> 1, ti.f64)


@func
def word_of(distance: float) -> int:
    """Return the word of a vertex that waits. It is below another word only if its distance is."""
    return ti.bit_cast(distance, ti.u64) << 1 | ti.u64(WAITING)


@func
def visited(word: int) -> int:
    """Return the word with its WAITING flag cleared."""
    return word >> 1 << 1

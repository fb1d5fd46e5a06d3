"""Arrays whose elements are vectors, which a kernel handles in one step for all their lanes."""

from typing import Any

import numpy as np

from . import memory


class Vectors(np.ndarray[Any, Any]):
    """An array of shape (count, lanes). In a kernel `a[i]` is a vector, and `a[i][lane]` a number.

    Make one with `vectors`: a vector that is not aligned to its own size crashes the process.
    """


def vectors(count: int, lanes: int, dtype: type) -> Vectors:
    """An uninitialised array of vectors, aligned to their size. `lanes` is a power of two."""
    size = lanes * np.dtype(dtype).itemsize
    memory.require(count * size, "vector lanes")
    room = np.empty((count + 1) * size, np.uint8)
    start = -room.ctypes.data % size
    return room[start : start + count * size].view(dtype).reshape(count, lanes).view(Vectors)

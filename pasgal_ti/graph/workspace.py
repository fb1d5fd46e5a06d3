"""Scratch memory that a graph keeps between calls, since fresh pages cost as much as a pass."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..parallel.primitives import fill
from ..runtime import Array, memory


class Scratch:
    """Lends one call its arrays, from the graph's idle buffers where one is large enough."""

    def __init__(self, idle: list[Array]) -> None:
        self._idle = idle
        self.lent: list[Array] = []

    def empty(self, size: int, dtype: type = np.int32) -> Array:
        memory.require_indexable(size, "elements of scratch")
        wanted = size * np.dtype(dtype).itemsize
        # A much larger buffer is better left for the request that it was made for.
        fits = [i for i, idle in enumerate(self._idle) if wanted <= len(idle) <= 2 * wanted]
        if fits:
            buffer = self._idle.pop(min(fits, key=lambda i: len(self._idle[i])))
        else:
            memory.require(wanted, "scratch space")
            buffer = np.empty(wanted, np.uint8)
        self.lent.append(buffer)
        return buffer[:wanted].view(dtype)

    def full(self, size: int, value: int, dtype: type = np.int32) -> Array:
        return fill(self.empty(size, dtype), value)

    def release(self, *arrays: Array) -> None:
        """Let later requests of this call have these arrays' memory."""
        self._idle += self.discard(*arrays)

    def discard(self, *arrays: Array) -> list[Array]:
        """Stop keeping these arrays' memory, whose size is unlikely to be wanted again."""
        buffers = [b for b in self.lent if any(b is array.base for array in arrays)]
        self.lent = [b for b in self.lent if not any(b is array.base for array in arrays)]
        return buffers


class Workspace:
    def __init__(self, most_bytes: int) -> None:
        self._idle: list[Array] = []
        self._most_bytes = most_bytes

    @contextmanager
    def lend(self, needed: int = 0, purpose: str = "") -> Iterator[Scratch]:
        """Scratch for one call. It is refused at once if `needed` bytes are not to be had."""
        memory.require(needed - self.size, purpose)
        scratch = Scratch(self._idle)
        try:
            yield scratch
        finally:
            self._idle += scratch.lent
            while self.size > self._most_bytes:
                self._idle.pop(0)

    @property
    def size(self) -> int:
        return sum(len(buffer) for buffer in self._idle)

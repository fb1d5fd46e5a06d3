"""Scratch memory that a graph keeps between calls, since fresh pages cost as much as a pass."""

import numpy as np

from ..parallel.primitives import fill
from ..runtime import Array, checks, get_num_threads, memory

# The allocator has smaller arrays at hand sooner than the workspace would.
LEAST_KEPT = 1 << 12
# Buffers are keyed by their ids, and the oldest comes first.
Buffers = dict[int, Array]


class Scratch:
    """Lends one call its arrays, from the graph's idle buffers where one is large enough.

    Once its `with` block ends, another thread's call may get them.
    """

    def __init__(self, workspace: "Workspace") -> None:
        self._workspace = workspace
        self._released: Buffers = {}
        self.lent: list[Array] = []

    def __enter__(self) -> "Scratch":
        return self

    def __exit__(self, *error: object) -> None:
        if self.lent or self._released:
            self._workspace.keep([*self._released.values(), *self.lent])
            self._released, self.lent = {}, []

    def empty(self, size: int, dtype: type = np.int32) -> Array:
        if size < checks.sized(LEAST_KEPT, 0):
            return np.empty(size, dtype)
        memory.require_indexable(size, "elements of scratch")
        wanted = size * np.dtype(dtype).itemsize
        buffer = _taken(self._released, wanted)
        if buffer is None:
            buffer = self._workspace.take(wanted)
        self.lent.append(buffer)
        return buffer[:wanted].view(dtype)

    def full(self, size: int, value: int, dtype: type = np.int32) -> Array:
        return fill(self.empty(size, dtype), value)

    def release(self, *arrays: Array) -> None:
        """Let later requests of this call have these arrays' memory."""
        self._released |= {id(buffer): buffer for buffer in self.discard(*arrays)}

    def discard(self, *arrays: Array) -> list[Array]:
        """Stop keeping these arrays' memory, whose size is unlikely to be wanted again."""
        buffers = [b for b in self.lent if any(b is array.base for array in arrays)]
        self.lent = [b for b in self.lent if not any(b is array.base for array in arrays)]
        return buffers


class Workspace:
    """A graph's idle buffers. Threads share it without a lock: each step on the dict is atomic."""

    def __init__(self, most_bytes: int) -> None:
        self._idle: Buffers = {}
        self._most_bytes = most_bytes

    def lend(self, needed: int = 0, purpose: str = "") -> Scratch:
        """Scratch for one call. It is refused at once if `needed` bytes are not to be had."""
        if needed:
            memory.require(needed - self.size, purpose)
        return Scratch(self)

    def take(self, wanted: int) -> Array:
        buffer = _taken(self._idle, wanted)
        if buffer is None:
            memory.require(wanted, "scratch space")
            buffer = np.empty(wanted, np.uint8)
        return buffer

    def keep(self, buffers: list[Array]) -> None:
        """Keep these buffers for later calls. Those that were idle longest make room."""
        for buffer in buffers:
            self._idle[id(buffer)] = buffer
        if self.size > self._most_bytes:
            for key in self._idle.copy():
                self._idle.pop(key, None)
                if self.size <= self._most_bytes:
                    break

    @property
    def size(self) -> int:
        return sum(map(len, self._idle.copy().values()))


def _taken(idle: Buffers, wanted: int) -> Array | None:
    """Remove the best fit. A much larger buffer is left for the request that it was made for."""
    fitting = [buffer for buffer in idle.copy().values() if wanted <= len(buffer) <= 2 * wanted]
    for buffer in sorted(fitting, key=len):
        # Another thread may have taken the buffer since the copy was made.
        if idle.pop(id(buffer), None) is not None:
            return buffer
    return None


def affordable_workers(size: int, queries: int, bytes_per_vertex: int) -> int:
    """How many threads memory and 32-bit indices allow, if each needs arrays of this size."""
    workers = min(get_num_threads(), queries)
    each = bytes_per_vertex * size
    # Small needs are not worth asking the system about. Large ones may take half of what is free.
    if workers * each > 1 << 26:
        workers = min(workers, memory.available() // (2 * each))
    # All threads' shares lie in one array, each with some room to spare.
    share = size + (1 << 21)
    return max(1, min(workers, memory.INDEX_LIMIT // share))

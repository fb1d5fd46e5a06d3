"""Measuring for how long only one thread works. This needs a POSIX clock.

All time counts as serial, except where two workers of a launch are inside its kernel at once. So
Python, NumPy, their page faults, launches of one worker and the last task of a launch all count. A
worker that waits inside the round loop does not; the critical path accounts for that.
"""

import ctypes
import functools
import struct
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pasgal_ti.runtime import machine, pool
from pasgal_ti.runtime.patching import patched

_WORDS = 16  # This is the size of a worker's times in stopwatch.ll.


@dataclass
class Stopwatch:
    """All times are in seconds."""

    wall: float = 0
    # These are of the launches with more than one worker.
    launches: int = 0
    in_launches: float = 0
    # Several threads worked for so long, and spent so much processor time on it.
    shared_wall: float = 0
    shared_work: float = 0

    @property
    def serial(self) -> float:
        return self.wall - self.shared_wall

    @property
    def serial_share(self) -> float:
        """The share of the processor time during which only one thread worked."""
        return self.serial / (self.serial + self.shared_work)

    def run(self, launch: Callable[..., None], kernel: int, arguments: bytes, workers: int) -> None:
        times = np.zeros((workers, _WORDS), np.int64)
        clock = ctypes.cast(ctypes.CDLL(None).clock_gettime, ctypes.c_void_p).value
        address = ctypes.cast(ctypes.c_char_p(arguments), ctypes.c_void_p).value
        timed = struct.pack(
            "PPPPi4x", kernel, address, times.ctypes.data, clock, time.CLOCK_MONOTONIC
        )
        launch(_timed_kernel(), timed, workers)
        ended = time.perf_counter()
        self._note(times)
        self.wall -= time.perf_counter() - ended  # Our own sums are no part of the call.

    def _note(self, times: np.ndarray) -> None:
        moments = ((times[:, [0, 2]] - times[0, 0]) + 1e-9 * times[:, [1, 3]]).ravel()
        order = np.argsort(moments)
        busy = np.cumsum(np.tile([1, -1], len(times))[order])[:-1]
        spans = np.diff(moments[order])
        self.launches += 1
        self.in_launches += spans.sum()
        self.shared_wall += spans[busy > 1].sum()
        self.shared_work += (spans * busy)[busy > 1].sum()


@functools.cache
def _timed_kernel() -> int:
    ir = Path(__file__).with_suffix(".ll").read_text("ascii")
    return machine.load(machine.emitted(machine.parsed(ir)), "pasgal_timed")[0]


@contextmanager
def stopwatch() -> Iterator[Stopwatch]:
    """Time this thread's launches. The figures are complete when the block ends."""
    watch, helpers, caller = Stopwatch(), pool.shared(), threading.get_ident()
    unwatched = helpers.run
    _timed_kernel()

    def watched(slots: int, count: int, kernel: int, arguments: bytes, workers: int) -> None:
        launch = functools.partial(unwatched, slots, count)
        if workers > 1 and threading.get_ident() == caller:
            watch.run(launch, kernel, arguments, workers)
        else:
            launch(kernel, arguments, workers)

    with patched(helpers, run=watched):
        started = time.perf_counter()
        try:
            yield watch
        finally:
            watch.wall += time.perf_counter() - started

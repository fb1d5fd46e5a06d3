"""The helper threads, which all callers share.

The caller of a launch is its first worker, and offers the job to helpers that are free. Each thread
then runs the kernel for worker numbers that are still untaken. An offer that no helper has taken by
the time the caller runs out of workers is withdrawn. So a launch never waits for a thread to wake,
nor for another caller. The loops are in pool.ll, since they must run without the GIL.
"""

import ctypes
import os
from pathlib import Path
from typing import Any

from . import keys, loader, machine, sources
from .once import once
from .threads import MAX_THREADS, allowed_cpus, bind

_SLOT_WORDS = 16
_WORD = ctypes.sizeof(ctypes.c_void_p)
_SLOT_BYTES = _SLOT_WORDS * _WORD
_POINTER, _INT = ctypes.c_void_p, ctypes.c_int32
_RUN = ctypes.CFUNCTYPE(None, _POINTER, _INT, _POINTER, ctypes.c_char_p, _INT)


def _python_call(name: str, result: Any, *parameters: Any) -> Any:
    return ctypes.PYFUNCTYPE(result, *parameters)((name, ctypes.pythonapi))


_allocate = _python_call("PyMem_RawCalloc", _POINTER, ctypes.c_size_t, ctypes.c_size_t)
_new_lock = _python_call("PyThread_allocate_lock", _POINTER)
_acquire = _python_call("PyThread_acquire_lock", _INT, _POINTER, _INT)
_start_thread = _python_call("PyThread_start_new_thread", ctypes.c_long, _POINTER, _POINTER)


class _Pool:
    def __init__(self) -> None:
        name = keys.name_for("pool", sources.VERSION)
        code = loader.cached_code(name, _machine_code)
        run, self._serve = machine.load(code, "pasgal_run", "pasgal_serve")
        self.run = _RUN(run)
        # The slots are never freed, since helpers outlive the interpreter.
        room = _allocate(MAX_THREADS + 1, _SLOT_BYTES)
        self.slots = room + -room % _SLOT_BYTES
        self.helpers = 0
        self.cpus: set[int] = set()
        self._threads: list[int] = []
        self._started: dict[int, bool] = {}

    def grow(self, helpers: int) -> None:
        """If the system refuses a thread, those that there are do its share."""
        for helper in range(self.helpers, helpers):
            if not once(self._started, helper, lambda: self._start(helper)):  # noqa: B023
                break

    def move_to(self, cpus: set[int]) -> None:
        self.cpus = cpus
        for thread in self._threads:
            bind(thread, cpus)

    def _start(self, helper: int) -> bool:
        slot = self.slots + helper * _SLOT_BYTES
        lock = _new_lock()
        if not lock:
            return False
        _acquire(lock, 1)
        _POINTER.from_address(slot + _WORD).value = lock
        thread = _start_thread(self._serve, slot)
        if thread == -1:
            return False
        self._threads.append(thread)
        bind(thread, allowed_cpus())
        self.helpers = helper + 1
        return True


_pools: dict[None, _Pool] = {}


def shared() -> _Pool:
    return _pools.get(None) or once(_pools, None, _Pool)


def run(kernel: int, arguments: bytes, workers: int) -> None:
    """Call the machine code at `kernel` once for each worker, and return when all have ended."""
    pool = shared()
    if workers > pool.helpers + 1:
        pool.grow(min(workers, MAX_THREADS) - 1)
    if workers > 1 and (cpus := allowed_cpus()) != pool.cpus:
        pool.move_to(cpus)
    pool.run(pool.slots, pool.helpers, kernel, arguments, workers)


def _machine_code() -> bytes:
    return machine.emitted(machine.parsed(Path(__file__).with_suffix(".ll").read_text("ascii")))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pools.clear)  # Threads do not survive a fork.

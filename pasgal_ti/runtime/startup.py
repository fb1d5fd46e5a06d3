"""Starting Taichi late and silently, as a guest in someone else's process."""

import gc
import inspect
import linecache
import locale
import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from . import checks, memory, meter
from .cache import choose_folder, has_room
from .threads import allowed_cpus, get_num_threads, prepare_this_thread, spread_pool, usable_cpus

lock = threading.RLock()
"""Held round each algorithm: Taichi compiles on one thread at a time, and workspaces are shared."""

# Taichi reserves 1 GiB, and its threads and compiler take more. Running out there would abort.
_ADDRESS_SPACE, _ADDRESS_SPACE_A_THREAD = 1400 << 20, 80 << 20
_ours: object = None  # the Taichi runtime that we started, as opposed to a host's
_orphaned = False  # forked from a process in which the host's runtime was live


@cache
def taichi() -> Any:
    """Import Taichi without its banner, its warnings or its demand for a home folder."""
    # It asks for the locale only to encode a path, and fails on one that the system lacks.
    any_locale = patched(locale, getdefaultlocale=lambda *_: (None, None))
    quick_frames = patched(inspect, getframeinfo=partial(_frame_info, inspect.getframeinfo))
    starting = meter.off_the_clock("starting Taichi")
    with lock, starting, _quiet(), any_locale, quick_frames, _uncollected():
        import taichi

    return taichi


@contextmanager
def _uncollected() -> Iterator[None]:
    """Work that only piles up objects would set off collections, which look at all the host's."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _frame_info(usual: Any, frame: Any, *more: Any, **keywords: Any) -> Any:
    """Taichi asks for a line at each of its funcs, and `inspect` would look through all modules."""
    if sys._getframe(1).f_code.co_name != "_inside_class":
        return usual(frame, *more, **keywords)
    return None, None, None, [linecache.getline(frame.f_code.co_filename, frame.f_lineno)]


@contextmanager
def starting_meanwhile() -> Iterator[None]:
    """Start Taichi beside work that frees the GIL. A failure shows again at the first launch."""

    def start() -> None:
        with lock, suppress(Exception):
            runtime()

    thread = threading.Thread(target=start)
    thread.start()
    try:
        yield
    finally:
        thread.join()


def runtime() -> Any:
    """Return Taichi's live runtime: the host's if it has one, else ours, started now."""
    if _orphaned:
        raise RuntimeError(
            "this process was forked after its parent called taichi.init, and Taichi's threads "
            "do not survive a fork; use multiprocessing's 'spawn' start method"
        )
    if _live_runtime() is None:
        _require_address_space()
    ti = taichi()
    if ti.lang.impl.get_runtime().prog is None:
        with meter.off_the_clock("starting Taichi"):
            _start(ti)
    live = ti.lang.impl.get_runtime()
    if live is not _ours and (arch := live.prog.config().arch) != ti.cpu:
        raise RuntimeError(f"pasgal_ti needs Taichi on the CPU, but it was started on {arch}")
    return live


def _require_address_space() -> None:
    needed = _ADDRESS_SPACE + _ADDRESS_SPACE_A_THREAD * max(get_num_threads(), usable_cpus())
    if (left := memory.address_space()) < needed:
        raise MemoryError(
            f"starting Taichi reserves {memory.spell(needed)} of memory addresses, and the "
            f"process's limit (ulimit -v or -d) leaves {memory.spell(left)}"
        )


def _start(ti: Any) -> None:
    pool_size = max(get_num_threads(), usable_cpus())
    folder = _cache_folder()
    failures: list[BaseException] = []
    cpus = allowed_cpus()

    def initialise() -> None:
        global _ours
        try:
            prepare_this_thread(cpus)
            ti.init(
                arch=ti.cpu,
                cpu_max_num_threads=pool_size,
                debug=checks.bounds,
                fast_math=False,
                log_level="error",
                offline_cache=has_room(folder),
                offline_cache_file_path=str(folder / "kernels"),
            )
            ti.sync()
            spread_pool(pool_size)
            _ours = ti.lang.impl.get_runtime()
        except BaseException as failure:
            failures.append(failure)

    # ti.init turns on flush-to-zero for its thread, so it gets one of its own.
    thread = threading.Thread(target=initialise)
    # ti.init leaves the working folder and comes back, which fails if that has been deleted.
    stay = SimpleNamespace(**{**vars(os), "getcwd": str, "chdir": str})
    with _quiet(), patched(ti.lang.misc, print=lambda *_: None, os=stay):
        thread.start()
        try:
            thread.join()
        except KeyboardInterrupt:
            thread.join()  # a half-started runtime would crash the next call
            raise
    if failures:
        raise failures[0]


@contextmanager
def patched(target: Any, **attributes: Any) -> Iterator[None]:
    """Set attributes of `target` for a while."""
    absent = object()
    before = {name: getattr(target, name, absent) for name in attributes}
    try:
        for name, value in attributes.items():
            setattr(target, name, value)
        yield
    finally:
        for name, value in before.items():
            if value is absent:
                delattr(target, name)
            else:
                setattr(target, name, value)


@contextmanager
def _quiet() -> Iterator[None]:
    """Hide the user's TI_ settings, which would override ours, and put ours in their place."""
    ours = {
        "ENABLE_TAICHI_HEADER_PRINT": "0",
        "TI_ENABLE_PYBUF": "0",
        "TI_MANYLINUX2014_OK": "1",
        "TI_SKIP_VERSION_CHECK": "ON",  # else ti.init posts an id to a server
    }
    if not os.environ.get("HOME") and not os.environ.get("XDG_CACHE_HOME"):
        ours["XDG_CACHE_HOME"] = str(_cache_folder())
    names = {*ours, "PATH", *(name for name in os.environ if name.startswith("TI_"))}
    before = {name: os.environ.get(name) for name in names}
    try:
        for name in names - {"PATH"}:
            os.environ.pop(name, None)
        os.environ.update(ours)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@cache
def _cache_folder() -> Path:
    return choose_folder(
        _stop_ours
    )  # else Taichi writes its cache later, and makes the folder again


def _live_runtime() -> Any:
    impl = sys.modules.get("taichi.lang.impl")
    return impl.get_runtime() if impl and impl.get_runtime().prog is not None else None


def _stop_ours() -> None:
    if _ours is not None and _live_runtime() is _ours:
        with _quiet():
            taichi().reset()


def _before_fork() -> None:
    """A child would wait for ever on threads it lacks, so both sides start afresh."""
    lock.acquire()
    _stop_ours()


def _in_child() -> None:
    global _orphaned
    _orphaned = _live_runtime() is not None
    lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=lock.release, after_in_child=_in_child)

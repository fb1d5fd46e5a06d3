"""Starting Taichi late and silently, as a guest in someone else's process."""

import atexit
import os
import shutil
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from . import checks, meter
from .threads import get_num_threads, name_this_thread, spread_pool, usable_cpus

lock = threading.RLock()
"""Held round each algorithm: Taichi compiles on one thread at a time, and workspaces are shared."""

_CACHE_ROOM = 1 << 26  # with less free, a half-written cache is likelier than a useful one
_STALE_SECONDS = 60
_ours: object = None  # the Taichi runtime that we started, as opposed to a host's
_orphaned = False  # forked from a process in which the host's runtime was live


@cache
def taichi() -> Any:
    """Import Taichi without its banner, its warnings or its demand for a home folder."""
    with lock, meter.off_the_clock("starting Taichi"), _quiet():
        import taichi

    return taichi


def runtime() -> Any:
    """Return Taichi's live runtime: the host's if it has one, else ours, started now."""
    if _orphaned:
        raise RuntimeError(
            "this process was forked after its parent called taichi.init, and Taichi's threads "
            "do not survive a fork; use multiprocessing's 'spawn' start method"
        )
    ti = taichi()
    if ti.lang.impl.get_runtime().prog is None:
        with meter.off_the_clock("starting Taichi"):
            _start(ti)
    live = ti.lang.impl.get_runtime()
    if live is not _ours and (arch := live.prog.config().arch) != ti.cpu:
        raise RuntimeError(f"pasgal_ti needs Taichi on the CPU, but it was started on {arch}")
    return live


def _start(ti: Any) -> None:
    pool_size = max(get_num_threads(), usable_cpus())
    folder = _cache_folder()
    failures: list[BaseException] = []

    def initialise() -> None:
        global _ours
        try:
            name_this_thread()
            ti.init(
                arch=ti.cpu,
                cpu_max_num_threads=pool_size,
                debug=checks.bounds,
                fast_math=False,
                log_level="error",
                offline_cache=_has_room(folder),
                offline_cache_file_path=str(folder / "kernels"),
            )
            ti.sync()
            spread_pool(pool_size)
            _ours = ti.lang.impl.get_runtime()
        except BaseException as failure:
            failures.append(failure)

    # ti.init turns on flush-to-zero for its thread, so it gets one of its own.
    thread = threading.Thread(target=initialise)
    with _quiet(), patched(ti.lang.misc, print=lambda *_: None):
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
    """A folder that Taichi can write to; one that it cannot is a segfault at exit."""
    home = os.environ.get("HOME") or os.environ.get("USERPROFILE")
    caches = os.environ.get("XDG_CACHE_HOME") or (home and Path(home, ".cache"))
    wanted = os.environ.get("PASGAL_TI_CACHE") or (caches and Path(caches, "pasgal-ti"))
    if wanted and _prepare(folder := Path(wanted).absolute()):
        return folder
    folder = Path(tempfile.mkdtemp(prefix="pasgal-ti-"))
    atexit.register(_remove_temporary, folder, os.getpid())
    return folder


def _prepare(folder: Path) -> bool:
    try:
        (folder / "kernels").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder / "kernels").close()
        for left in (folder / "kernels").glob("*.lock"):  # one from a crash turns the cache off
            if time.time() - left.stat().st_mtime > _STALE_SECONDS:
                left.unlink(missing_ok=True)
    except OSError:
        return False
    return _has_room(folder)


def _has_room(folder: Path) -> bool:
    return shutil.disk_usage(folder).free >= _CACHE_ROOM


def _remove_temporary(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        _stop_ours()  # else Taichi writes its cache later, and makes the folder again
        shutil.rmtree(folder, ignore_errors=True)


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

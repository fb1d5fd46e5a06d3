"""How many workers a kernel gets."""

import ctypes
import math
import operator
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache, lru_cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
MAX_THREADS = 1024
_VARIABLE = "PASGAL_TI_NUM_THREADS"
_OPENMP_BINDING = "OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"
_chosen: int | None = None
# The running call keeps here what it has looked up, under the function that looks it up.
_fixed: ContextVar[dict[Callable[[], Any], Any] | None] = ContextVar("fixed", default=None)


def set_num_threads(count: int) -> None:
    """Give later calls `count` workers, from any thread. Running calls keep theirs.

    Helper threads start as they are needed, and nothing is recompiled.

    Returns
    -------
    None
    """
    global _chosen
    _chosen = _checked(operator.index(count), "the number of threads")


def get_num_threads() -> int:
    """The number of workers that a call gets.

    Returns
    -------
    int
        The number that was set, or else PASGAL_TI_NUM_THREADS, or else the usable CPUs.
    """
    return _once_a_call(_wanted_workers)


def usable_cpus() -> int:
    """The CPUs that this process may use, by its affinity and its cgroup's quota."""
    return _once_a_call(_count_cpus)


def with_fixed_workers(function: Callable[P, T]) -> Callable[P, T]:
    """While `function` runs, `get_num_threads` and `usable_cpus` keep to their first answers.

    So scratch and chunks that were made for one launch fit the next, whatever other threads set.
    """

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        if _fixed.get() is not None:
            return function(*arguments, **keywords)
        try:
            _fixed.set({})
            return function(*arguments, **keywords)
        finally:
            _fixed.set(None)

    return call


def _once_a_call(look_up: Callable[[], T]) -> T:
    fixed = _fixed.get()
    if fixed is None:
        return look_up()
    return fixed.get(look_up) or fixed.setdefault(look_up, look_up())


def _wanted_workers() -> int:
    if _chosen is not None:
        return _chosen
    text = os.environ.get(_VARIABLE, "").strip()
    if not text:
        return usable_cpus()
    if not text.isdecimal():
        raise ValueError(f"{_VARIABLE} must be a whole number, not {text!r}")
    return _checked(int(text), _VARIABLE)


def _count_cpus() -> int:
    return min(len(allowed_cpus()), cpu_quota(), MAX_THREADS)


def allowed_cpus() -> set[int]:
    """The CPUs that the process was given, even if this thread has since been bound to a few."""
    return _once_a_call(_cpus_of_process)


def _cpus_of_process() -> set[int]:
    if not hasattr(os, "sched_getaffinity"):
        return set(range(os.cpu_count() or 1))
    cpus = os.sched_getaffinity(os.getpid())  # These are the main thread's.
    if any(name in os.environ for name in _OPENMP_BINDING):
        places = _openmp_places(len(sys.modules))
        if cpus in places[:1]:
            cpus = set().union(*places)
    return cpus | os.sched_getaffinity(0)


@lru_cache(maxsize=1)
def _openmp_places(modules_loaded: int) -> list[set[int]]:
    """A bound OpenMP runtime confines the main thread to its first place, of all that we had."""
    found: list[set[int]] = []
    for path in {word for word in read_words(Path("/proc/self/maps")) if "omp" in Path(word).name}:
        with suppress(OSError, AttributeError):
            runtime = ctypes.CDLL(path)
            places = []
            for place in range(runtime.omp_get_num_places()):
                cpus = (ctypes.c_int * runtime.omp_get_place_num_procs(place))()
                runtime.omp_get_place_proc_ids(place, cpus)
                places.append(set(cpus))
            # A runtime that was loaded after the first has seen only that one place.
            found = max(found, places, key=len)
    return found


def bind(thread: int, cpus: set[int]) -> None:
    """Let a system thread use these CPUs, whichever the thread that made it was bound to."""
    if sys.platform == "linux":
        size = 8 * (max(cpus) // 64 + 1)
        mask = sum(1 << cpu for cpu in cpus).to_bytes(size, "little")
        with suppress(AttributeError):
            ctypes.CDLL(None).pthread_setaffinity_np(ctypes.c_long(thread), size, mask)


@cache
def cpu_quota(root: Path = Path("/")) -> int:
    """How many CPUs' time the cgroups allow, rounded up."""
    quota = MAX_THREADS
    for folder in cgroup_folders("cpu", root):
        words = read_words(folder / "cpu.max") or [
            *read_words(folder / "cpu.cfs_quota_us"),
            *read_words(folder / "cpu.cfs_period_us"),
        ]
        if len(words) == 2 and words[0].isdecimal():
            quota = min(quota, max(1, math.ceil(int(words[0]) / int(words[1]))))
    return quota


def cgroup_folders(controller: str, root: Path = Path("/")) -> list[Path]:
    """This process's cgroup and all above it: a limit at any level binds."""
    return _folders_of(tuple(read_words(root / "proc/self/cgroup")), controller, root)


# Each large allocation asks, and joining the paths takes longer than reading the files.
@lru_cache(maxsize=4)
def _folders_of(memberships: tuple[str, ...], controller: str, root: Path) -> list[Path]:
    top, folders = root / "sys/fs/cgroup", []
    for line in memberships:
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            # A hierarchy's controllers may be mounted in another order than they are listed in.
            mounts = [top] if not controllers else top.glob(f"*{controller}*")
            for mount in mounts:
                if mount == top or set(mount.name.split(",")) == set(controllers.split(",")):
                    folders += [mount / level for level in (group, *group.parents)]
    return folders


def read_words(path: Path) -> list[str]:
    try:
        # Linux may cut a name in the middle of a character.
        return path.read_bytes().decode(errors="replace").split()
    except OSError:
        return []


def _checked(count: int, what: str) -> int:
    if not 1 <= count <= MAX_THREADS:
        raise ValueError(f"{what} must be between 1 and {MAX_THREADS}, not {count}")
    return count


if hasattr(os, "register_at_fork"):  # A forked worker never returns from the call that forked it.
    os.register_at_fork(after_in_child=lambda: _fixed.set(None))

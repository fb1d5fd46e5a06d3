"""Refusing work that cannot fit, before it allocates."""

import ctypes
import mmap
import sys
from contextlib import suppress
from pathlib import Path

from ..lazy import importing
from .threads import cgroup_folders, read_words

INDEX_LIMIT = 2**31 - 2**20
"""The most elements in an array. Taichi's indices are 32-bit, and its loops miscount near 2^31.

Only arrays of arcs may be longer, by the means in `wide`.
"""

_WORTH_ASKING = 1 << 26  # For fewer bytes, asking the system costs more than the work it guards.


def require(size: int, purpose: str) -> None:
    """Raise MemoryError unless `size` more bytes are to be had."""
    if size >= _WORTH_ASKING and size > (free := available()):
        raise MemoryError(f"{purpose} needs {spell(size)} of memory; {spell(free)} is available")


def require_indexable(count: int, what: str, limit: int = 0) -> None:
    """Raise ValueError if there are more than `limit`, or than 32-bit indices can reach."""
    limit = limit or INDEX_LIMIT
    if count > limit:
        raise ValueError(f"{count:,} {what} exceed the limit of {limit:,}")


def available() -> int:
    """Bytes left under the tightest of the machine's, the cgroup's and the process's limits."""
    limits = [sys.maxsize]
    machine = read_words(Path("/proc/meminfo"))
    if "MemAvailable:" in machine:
        limits.append(1024 * (_field(machine, "MemAvailable:") + _field(machine, "SwapFree:")))
    for folder in cgroup_folders("memory"):
        cap = read_words(folder / "memory.max") or read_words(folder / "memory.limit_in_bytes")
        if cap and cap[0].isdecimal():
            usage = read_words(folder / "memory.stat")
            limits.append(int(cap[0]) - _field(usage, "anon") - _field(usage, "total_rss"))
    return max(0, min(*limits, address_space()))


def address_space() -> int:
    """Bytes left under the process's own limits, which count memory that is only reserved."""
    limits = [sys.maxsize]
    if sys.platform == "linux" and (pages := read_words(Path("/proc/self/statm"))):
        with importing:
            import resource

        for kind, used in ((resource.RLIMIT_AS, pages[0]), (resource.RLIMIT_DATA, pages[5])):
            if (soft := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(soft - int(used) * mmap.PAGESIZE)
    return max(0, min(limits))


def give_back() -> None:
    """Return freed memory to the system. glibc would keep it, though for small arrays only."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


def spell(size: float) -> str:
    """A number of bytes as a person reads it, such as 1.5 GiB."""
    for unit in ("bytes", "KiB", "MiB", "GiB"):
        if size < 1024:
            return f"{size:.4g} {unit}"
        size /= 1024
    return f"{size:,.1f} TiB"


def _field(words: list[str], name: str) -> int:
    """The number after `name` in one of Linux's status files, or 0."""
    return int(words[words.index(name) + 1]) if name in words else 0

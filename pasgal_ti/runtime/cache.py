"""The folder of compiled kernels. Taichi trusts it blindly, so it is checked beforehand."""

import atexit
import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

ROOM = 1 << 26  # with less free, a half-written cache is likelier than a useful one
STALE_SECONDS = 60
INDEX, CHECKED = "ticache.tcb", "checked"


def choose_folder(before_removing: Callable[[], None]) -> Path:
    """A folder that Taichi can write to; one that it cannot is a crash at exit."""
    home = os.environ.get("HOME") or os.environ.get("USERPROFILE")
    caches = os.environ.get("XDG_CACHE_HOME") or (home and Path(home, ".cache"))
    wanted = os.environ.get("PASGAL_TI_CACHE") or (caches and Path(caches, "pasgal-ti"))
    with suppress(OSError):
        if wanted and _prepare(folder := Path(wanted).absolute()):
            return folder
    folder, owner = Path(tempfile.mkdtemp(prefix="pasgal-ti-")), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:
            before_removing()
            shutil.rmtree(folder, ignore_errors=True)

    return folder


def has_room(folder: Path) -> bool:
    return shutil.disk_usage(folder).free >= ROOM


def _prepare(folder: Path) -> bool:
    kernels = folder / "kernels"
    kernels.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=kernels).close()
    for left in kernels.glob("*.lock"):  # one from a crash turns the cache off
        if time.time() - left.stat().st_mtime > STALE_SECONDS:
            left.unlink(missing_ok=True)
    if not has_room(folder):
        return False
    # While another process writes, files are incomplete; the next start looks again.
    if not any(kernels.glob("*.lock")) and not _is_sound(kernels, folder / CHECKED):
        for name in (INDEX, *(path.name for path in kernels.glob("*.tic"))):
            (kernels / name).unlink(missing_ok=True)
    return True


def _is_sound(kernels: Path, checked: Path) -> bool:
    """Taichi never writes a kernel again that its index lists, however damaged the file is."""
    try:
        with open(kernels / INDEX, "r+b") as file:  # it must be writable too
            index = file.read()
    except FileNotFoundError:
        return not any(kernels.glob("*.tic"))
    except OSError:
        return False
    known, stamps = set(), set()
    with suppress(OSError):
        known = set(checked.read_text(errors="replace").split())
    try:
        for key in set(re.findall(rb"T[0-9a-f]{64}", index)):
            path = kernels / f"{key.decode()}.tic"
            status = path.stat()
            stamps.add(stamp := f"{path.stem}:{status.st_size}:{status.st_ctime_ns}")
            if stamp not in known and not _is_whole(path.read_bytes()):
                return False
    except OSError:
        return False
    if stamps != known:
        with suppress(OSError):
            checked.write_text("\n".join(stamps))
    return int.from_bytes(index[:8], "little") == len(index)


def _is_whole(kernel: bytes) -> bool:
    """A kernel's file has a header with two sizes, those two parts, and their hash."""
    body, sizes = kernel[24:-64], (kernel[8:16], kernel[16:24])
    fits = kernel.startswith(b"TIC\0") and sum(
        int.from_bytes(size, "little") for size in sizes
    ) == len(body)
    return fits and hashlib.sha256(body).hexdigest().encode() == kernel[-64:]

"""The folder of machine code, which many processes and machines may share.

What is read here will run. So a file is used only if nobody else can have written it, and if its
digest shows that it is whole and was stored under this name. Files appear by renaming, so no reader
sees half of one. Any failure counts as a miss, and costs a compilation.
"""

import functools
import hashlib
import os
import re
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path

from . import sources

KEPT_VERSIONS = 8  # Several environments share one cache, and must not clear out each other's.
KEPT_SECONDS = 14 * 24 * 3600
_VERSION_NAME = re.compile(r"code-[0-9a-f]{16}")
_DIGEST_SIZE = hashlib.sha256().digest_size
# Without O_NONBLOCK, a named pipe in a file's place would be waited for without end.
_READING = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)

failures: set[str] = set()
"""Why this process could not store a kernel, which a command passes on."""


def folder() -> Path | None:
    """Where the cache is, or None if the user has no home."""
    if named := os.environ.get("PASGAL_TI_CACHE"):
        return _absolute(named)
    if caches := os.environ.get("XDG_CACHE_HOME"):
        return _absolute(os.path.join(caches, "pasgal-ti"))
    home = os.environ.get("HOME") or os.environ.get("USERPROFILE")
    return _absolute(os.path.join(home, ".cache", "pasgal-ti")) if home else None


def read(name: str) -> bytes | None:
    """The machine code that was stored under `name`, or None."""
    try:
        path = _trusted_version(folder()) / name
        _mark_as_used(path.parent)
        with open(os.open(path, _READING), "rb") as file:
            status = os.fstat(file.fileno())
            if not stat.S_ISREG(status.st_mode) or not _is_trusted(status):
                return None
            digest, code = file.read(_DIGEST_SIZE), file.read()
    except OSError:
        return None
    return code if digest == _digest(name, code) else None


def write(name: str, code: bytes) -> None:
    """Store machine code if that is possible."""
    try:
        _store(name, code)
    except OSError as error:
        failures.add(_cause(error))


def obstacle() -> str | None:
    """Why nothing can be stored, or None if it can."""
    try:
        _store(f"probe-{os.urandom(8).hex()}", b"").unlink()
    except OSError as error:
        return _cause(error)
    return None


def clear() -> int:
    """Remove the machine code of all versions, and return the number of its files."""
    count = 0
    if top := folder():
        for version in _versions(top):
            count += len(os.listdir(version))
            shutil.rmtree(version)
    return count


def _store(name: str, code: bytes) -> Path:
    if top := folder():
        _make_version(top)
    path = _trusted_version(top) / name
    draft = path.with_name(f"{name}.{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb", opener=functools.partial(os.open, mode=0o644)) as file:
            file.write(_digest(name, code) + code)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def _make_version(top: Path) -> None:
    top.mkdir(0o755, parents=True, exist_ok=True)
    _require_trusted(top)
    with suppress(FileExistsError):
        (top / f"code-{sources.VERSION}").mkdir(0o755)
        _clear_out(top)


def _trusted_version(top: Path | None) -> Path:
    if top is None:
        raise FileNotFoundError("there is no home folder")
    version = top / f"code-{sources.VERSION}"
    _require_trusted(top)
    _require_trusted(version)
    return version


@functools.cache
def _mark_as_used(version: Path) -> None:
    with suppress(OSError):
        os.utime(version)


def _require_trusted(path: Path) -> None:
    if not _is_trusted(path.stat()):
        raise PermissionError(f"others can write to {path}")


def _is_trusted(status: os.stat_result) -> bool:
    """The superuser's files count too, for a container image that is filled when it is built."""
    if not hasattr(os, "geteuid"):  # Windows has no modes, and a user's profile is private.
        return True
    is_shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return status.st_uid in (0, os.geteuid()) and not is_shared


def _clear_out(top: Path) -> None:
    """Remove the versions that have not been used lately. Other processes may do so meanwhile."""
    with suppress(OSError):
        used = {version: version.stat().st_mtime for version in _versions(top)}
        for rank, version in enumerate(sorted(used, key=used.__getitem__, reverse=True)):
            if rank >= KEPT_VERSIONS or time.time() - used[version] > KEPT_SECONDS:
                shutil.rmtree(version, ignore_errors=True)


def _versions(top: Path) -> list[Path]:
    return [path for path in top.glob("code-*") if _VERSION_NAME.fullmatch(path.name)]


@functools.cache
def _absolute(path: str) -> Path | None:
    """A relative path keeps its meaning when the program changes its working folder."""
    try:
        return Path(path).absolute()
    except OSError:  # The working folder has been deleted.
        return None


def _digest(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _cause(error: OSError) -> str:
    return f"{error.filename or folder()}: {error.strerror}" if error.strerror else str(error)

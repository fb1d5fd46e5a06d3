"""Digests of the source that kernels are compiled from, so that no cached one is ever stale."""

import functools
import hashlib
import os
import sys
from collections.abc import Iterable

from .errors import CompilerError

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
# Our kernels and all that they read are in these, so an edit elsewhere costs no compilation.
KERNEL_FOLDERS = (
    "runtime",
    "parallel",
    "frontier",
    "graph",
    "hierarchy",
    "registry",
    "search",
    "connectivity",
    "distances",
    "centrality",
    "streets",
    "grids",
)

Digests = dict[str, bytes]


def digest_for(modules: Iterable[str]) -> str:
    """A digest of all source that the code of these imported modules may depend on.

    Raises CompilerError if one of them has changed on disk while this process ran, since its
    kernels might then not fit the Python code that launches them.
    """
    foreign: Digests = {}
    for name in sorted(set(modules) - {"builtins"}):
        path = _source_of(name)
        known = _OURS if path in _OURS else _of_package(name.partition(".")[0])
        if known.get(path) != _of_file(path):
            raise CompilerError(f"{path} has changed since this program started; restart it")
        if known is not _OURS:
            foreign |= known
    return VERSION + _joined(foreign)


def _source_of(module: str) -> str:
    path = getattr(sys.modules[module], "__file__", None) or ""
    if module == "__main__" or not path.endswith(".py") or not os.path.exists(path):
        raise CompilerError(f"kernels are compiled from importable source, which {module} lacks")
    return os.path.abspath(path)


@functools.cache
def _of_package(name: str) -> Digests:
    module = sys.modules[name]
    if hasattr(module, "__path__"):
        return _of_folders(map(os.path.abspath, module.__path__))
    return {_source_of(name): _of_file(_source_of(name))}


def _of_folders(folders: Iterable[str]) -> Digests:
    paths = []
    for top in folders:
        for folder, inner, names in os.walk(top):
            inner[:] = set(inner) - {"__pycache__"}
            paths += [os.path.join(folder, n) for n in names if n.endswith((".py", ".ll"))]
    return {path: _of_file(path) for path in sorted(paths)}


def _of_file(path: str) -> bytes:
    """The folder is left out, so that two installations of one version share their kernels."""
    digest = hashlib.sha256(os.fsencode(os.path.basename(path)))
    try:
        with open(path, "rb", buffering=0) as file:
            digest.update(file.read())
    except OSError:  # An editor's lock file is a link to nowhere.
        pass
    return digest.digest()


def _joined(digests: Digests) -> str:
    return hashlib.sha256(b"".join(digests.values())).hexdigest()[:16]


# This is read at import, so that it describes the code that the process runs.
_OURS = _of_folders(os.path.join(PACKAGE, name) for name in KERNEL_FOLDERS)
VERSION = _joined(_OURS)

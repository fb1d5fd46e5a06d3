"""Importing at first use, and the lock under which every import inside a function runs.

Python locks each module apart. Two threads that enter one package at different modules then wait
for each other, and one of them fails. A forked child could never finish another thread's import.
"""

import contextlib
import os
import threading
from collections.abc import Callable

import lazy_loader

importing = threading.RLock()

if hasattr(os, "register_at_fork"):
    # This module and `logging` take locks at a fork too, and must do so after our wait, as the
    # importing thread may need them. It cannot be imported once the main thread has ended.
    with contextlib.suppress(RuntimeError):
        import concurrent.futures.thread  # noqa: F401

    os.register_at_fork(
        before=importing.acquire,
        after_in_parent=importing.release,
        after_in_child=importing.release,
    )


def names_in_stub(
    package: str, file: str
) -> tuple[Callable[[str], object], Callable[[], list[str]], list[str]]:
    """Return a package's `__getattr__`, `__dir__` and `__all__`, for the names in its .pyi file."""
    load, listing, names = lazy_loader.attach_stub(package, file)

    def load_locked(name: str) -> object:
        with importing:
            return load(name)

    return load_locked, listing, names

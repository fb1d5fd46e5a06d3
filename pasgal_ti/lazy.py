"""The lock under which every import inside a function runs.

Python locks each module apart. Two threads that enter one package at different modules then wait
for each other, and one of them fails. A forked child could never finish another thread's import.
"""

import contextlib
import os
import threading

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

"""The compiler's process: it reads blueprints from its input and writes machine code back."""

import gc
import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from typing import Any

from .. import checks, loader
from ..errors import CompilerError
from . import export
from .client import GREETING, IDLE_STATUS, receive, send

IDLE_SECONDS = 20  # Taichi holds some hundred megabytes, and takes half a second to start again.


def serve() -> None:
    # Whatever Taichi or an imported module prints must not get into the replies.
    replies = open(os.dup(1), "wb", buffering=0)  # noqa: SIM115
    os.dup2(2, 1)
    replies.write(GREETING)
    # On Windows, loading a library can block while a thread reads the standard input.
    pipe = open(os.dup(0), "rb", buffering=0)  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.set_threshold(200_000)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    with suppress(queue.Empty):
        while True:
            request = requests.get(timeout=IDLE_SECONDS)
            send(replies, pickle.dumps(_reply_to(*pickle.loads(request))))
    os._exit(IDLE_STATUS)


def _listen(pipe: Any, requests: Any) -> None:
    """The process ends as soon as its parent does, even in the middle of a kernel."""
    with suppress(EOFError, OSError):
        while True:
            requests.put(receive(pipe))
    os._exit(0)


def _reply_to(search_path: list[str], wide: bool, name: str, pickled: bytes) -> bytes | str:
    sys.path[:] = search_path
    checks.bounds, checks.wide = False, wide
    try:
        blueprint = pickle.loads(pickled)
        if loader.name_of(blueprint) != name:
            raise CompilerError("the package has changed since this program started; restart it")
        return export.machine_code(blueprint, name)
    except Exception as error:
        kind = "" if isinstance(error, CompilerError) else f"{type(error).__name__}: "
        return kind + " ".join(str(error).split())

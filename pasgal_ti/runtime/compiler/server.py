"""The compiler's process: it reads blueprints from its input and writes machine code back."""

import functools
import gc
import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from typing import Any

from .. import checks, keys
from ..errors import CompilerError
from . import export, probe
from .client import GREETING, PROBE, receive, send

IDLE_SECONDS = 20  # Taichi holds some hundred megabytes, and takes half a second to start again.
_exporter = functools.cache(probe.tried_exporter)


def serve() -> None:
    # Whatever Taichi or an imported module prints must not get into the replies.
    replies = open(os.dup(1), "wb", buffering=0)  # noqa: SIM115
    os.dup2(2, 1)
    replies.write(GREETING)
    # On Windows, loading a library can block while a thread reads the standard input.
    pipe = open(os.dup(0), "rb", buffering=0)  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.set_threshold(200_000)
    checks.bounds = checks.wide = False
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    with suppress(queue.Empty):
        while True:
            request = requests.get(timeout=IDLE_SECONDS)
            send(replies, pickle.dumps(_reply_to(request)))
    os._exit(0)


def _listen(pipe: Any, requests: Any) -> None:
    """The process ends as soon as its parent does, even in the middle of a kernel."""
    with suppress(EOFError, OSError):
        while True:
            requests.put(receive(pipe))
    os._exit(0)


def _reply_to(request: bytes) -> bytes | str:
    try:
        exporter = _exporter()
        return PROBE if request == PROBE else _machine_code(exporter, *pickle.loads(request))
    except Exception as error:
        kind = "" if isinstance(error, CompilerError) else f"{type(error).__name__}: "
        return kind + " ".join(str(error).split())


def _machine_code(
    exporter: export.Exporter, search_path: list[str], wide: bool, kernel: bytes
) -> bytes:
    sys.path[:] = search_path
    checks.wide = wide
    blueprint, constants, name = pickle.loads(kernel)
    with constants.in_force(blueprint):
        if keys.name_of(blueprint, constants) != name:
            raise CompilerError("the package has changed since this program started; restart it")
        return exporter.machine_code(export.ir_of(blueprint), name)

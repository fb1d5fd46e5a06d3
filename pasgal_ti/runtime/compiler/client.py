"""Asking the compiler's process for machine code. It starts at the first request."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .. import checks, sources
from ..constants import Constants
from ..dialects import installed
from ..errors import CompilerError
from ..interpreter import python_executable
from ..once import in_turn
from ..shapes import Blueprint

POLL_SECONDS = 0.1
GREETING = b"\0pasgal-ti compiler\0"
PROBE = b"probe"  # This is the first request, and the reply if all is well.
_BOOTSTRAP = f"import sys; sys.path[:] = sys.argv[1:]; import {__package__}.server as s; s.serve()"


class _Compiler:
    """One child process, which answers one request at a time."""

    def __init__(self) -> None:
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        # The child gets no Ctrl-C from the terminal, since it is for the parent to end it.
        self._process = subprocess.Popen(
            [python_executable(), "-c", _BOOTSTRAP, *_search_path()],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            cwd=sys.prefix,  # Taichi cannot start in a folder that has been deleted.
            env=_environment(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._has_greeted = False

    def ask(self, request: bytes, report: Callable[[], None]) -> bytes | str | None:
        """Machine code, the cause of a failure, or None if the process ended first."""
        replies: list[Any] = [None]

        def exchange() -> None:
            # Writing to a process that has just ended must not end a program that heeds SIGPIPE.
            if sys.platform != "win32":
                signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
            with suppress(OSError, EOFError, ValueError):
                self._await_greeting()
                send(self._process.stdin, request)
                replies[0] = pickle.loads(receive(self._process.stdout))

        if self._process.poll() is not None:
            return None
        # Waiting on the pipe itself would allow no progress, and on Windows no Ctrl-C.
        thread = threading.Thread(target=exchange, daemon=True)
        thread.start()
        while thread.is_alive():
            report()
            thread.join(POLL_SECONDS)
        return replies[0]

    def _await_greeting(self) -> None:
        """Skip whatever the child printed before our code ran, in `sitecustomize` for instance."""
        heard = b""
        while not self._has_greeted:
            heard = (heard + _read(self._process.stdout, 1))[-len(GREETING) :]
            self._has_greeted = heard == GREETING

    def cause_of_death(self) -> str:
        status = self._process.wait()
        self._output.seek(0)
        last_words = self._output.read().decode(errors="replace").strip().rpartition("\n")[2]
        if status >= 0:
            return f"it ended with status {status}: {last_words or 'no message'}"
        cause = f"it was killed by signal {-status} ({signal.strsignal(-status)})"
        return f"{cause}: {last_words or 'is the machine short of memory?'}"

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self.close_files()

    def close_files(self) -> None:
        for file in (self._process.stdin, self._process.stdout, self._output):
            assert file
            file.close()

    def disown(self) -> None:
        """In a forked process, for which this is not a child."""
        self.close_files()
        self._process.returncode = 0


_running: _Compiler | None = None


def compiled(
    blueprint: Blueprint, constants: Constants, name: str, report: Callable[[], None]
) -> bytes:
    """An object file that defines the function `name`. `report` is called during the wait."""
    try:
        kernel = pickle.dumps((blueprint, constants, name))
    except (pickle.PicklingError, AttributeError) as error:
        raise CompilerError(f"a kernel must be defined at a module's top level: {error}") from None
    request = pickle.dumps((_search_path(), checks.wide, kernel))
    return in_turn(_Compiler, lambda: _reply_to(request, report))


def _reply_to(request: bytes, report: Callable[[], None]) -> bytes:
    try:
        # A compiler that has retired, or was killed while it waited, gives no reply.
        reply = _running.ask(request, report) if _running else None
        if reply is None:
            compiler = _started(report)
            reply = compiler.ask(request, report) or compiler.cause_of_death()
        if isinstance(reply, str):
            raise CompilerError(f"the kernel compiler failed: {reply}")
    except BaseException:  # After Ctrl-C, the child would go on with a request that is stale.
        _stop()
        raise
    return reply


def _started(report: Callable[[], None]) -> _Compiler:
    """A new compiler, whose probe has passed."""
    global _running
    _stop()
    try:
        compiler = _running = _Compiler()
    except OSError as error:
        raise CompilerError(f"the kernel compiler could not be started: {error}") from None
    reply = compiler.ask(PROBE, report) or compiler.cause_of_death()
    if reply != PROBE:
        raise CompilerError(f"the kernel compiler ({installed()}) does not work here: {reply!s}")
    return compiler


def send(pipe: Any, message: bytes) -> None:
    left = memoryview(len(message).to_bytes(8, "little") + message)
    while left:
        left = left[pipe.write(left) :]


def receive(pipe: Any) -> bytes:
    return _read(pipe, int.from_bytes(_read(pipe, 8), "little"))


def _read(pipe: Any, size: int) -> bytes:
    received = b""
    while len(received) < size:
        if not (part := pipe.read(size - len(received))):
            raise EOFError
        received += part
    return received


def _environment() -> dict[str, str]:
    """Taichi fails on a locale that the system lacks, and without a folder for caches."""
    ours = {"LC_ALL": "C", "PYTHONUTF8": "1", "OPENBLAS_NUM_THREADS": "1"}
    return {"XDG_CACHE_HOME": tempfile.gettempdir(), **os.environ, **ours}


def _search_path() -> list[str]:
    """Where the child finds the modules that this process has, wherever it works."""
    folders = []
    for folder in sys.path:
        with suppress(OSError, TypeError):
            folders.append(os.path.abspath(folder))
    return [*folders, os.path.dirname(sources.PACKAGE)]


@atexit.register
def _stop() -> None:
    global _running
    compiler, _running = _running, None
    if compiler:
        compiler.stop()


def _forget() -> None:
    global _running
    if _running:
        _running.disown()
    _running = None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)

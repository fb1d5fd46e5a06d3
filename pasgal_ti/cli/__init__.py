"""The command `pasgal-ti`. The library computes, and this package speaks.

catalogue.py lists the commands, which are functions in a module for each subject, such as
search.py. A command reads its input by inputs/, puts a question by solving.py, and returns a
`Report`, which outputs/ prints, saves and draws. command.py joins those steps, and flags.py has the
flags that commands share.
"""

import errno
import gc
import os
import sys

import typer

from .parsing import run_command
from .wording import complain


def run() -> int:
    """Run the script `pasgal-ti`. Unlike `main`, this changes settings of the whole process."""
    # Imports make many objects and little garbage. Collecting it takes a tenth of a short run.
    gc.set_threshold(200_000)
    is_a_command = sys.argv[1:] and not sys.argv[1].startswith("-")
    if is_a_command:  # --help imports nothing of the library.
        _fit_arrow_into_memory()
    status = main()
    gc.freeze()  # This spares the last collection, at exit.
    return status


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status: 1 for a failed check, 2 for bad input."""
    try:
        status = run_command(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except OSError as error:
        if _is_closed_pipe(error):
            # Python would fail again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except Exception as error:
        # Usage errors have this method. Their class depends on the version of Typer.
        if hasattr(error, "format_message"):
            return _refuse(f"{error.format_message()} See --help.")
        from ..runtime import CompilerError
        from .advice import worded

        if not isinstance(error, (ValueError, TypeError, MemoryError, ImportError, CompilerError)):
            raise
        return _refuse(worded(str(error)) or type(error).__name__)
    return status


def _fit_arrow_into_memory() -> None:
    """Arrow's own allocator reserves a GiB at once, which a limited address space may not have."""
    from ..runtime import memory

    if memory.address_space() < sys.maxsize:
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the reader has gone, as `| head` does. Windows calls that an invalid argument."""
    is_windows_way = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or is_windows_way


def _refuse(message: str) -> int:
    complain(message)
    return 2

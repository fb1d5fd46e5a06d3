"""The command `pasgal-ti`."""

import gc
import os
import sys

import typer

from .. import __version__
from ..runtime import CompilerError, cache, memory
from .catalogue import COMMANDS, command_named, summaries
from .parsing import PlainCommand, PlainGroup
from .report import CheckFailedError
from .rows import printable


def app_for(word: str = "") -> typer.Typer:
    """The program, with as many commands as it takes when `word` is its first argument."""
    app = typer.Typer(
        help="Parallel graph algorithms that stay fast on large-diameter graphs.",
        cls=PlainGroup,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_top)
    if word in ("-h", "--help", "--version"):  # These need no command's flags.
        for name, summary in summaries().items():
            app.command(name, help=summary)(lambda: None)
    else:
        for name in [word] if word in COMMANDS else summaries():
            app.command(cls=PlainCommand)(command_named(name))
    return app


def _top(
    context: typer.Context,
    version: bool = typer.Option(False, "--version", help="Show the version."),
) -> None:
    if version or not context.invoked_subcommand:
        print(f"pasgal-ti {__version__}" if version else context.get_help())
        raise typer.Exit(0 if version else 2)


def run() -> int:
    """The entry point, for a process that is ours."""
    # Imports make many objects and little garbage; looking through them is a tenth of a short run.
    gc.set_threshold(200_000)
    if memory.address_space() < sys.maxsize:  # Arrow's own allocator reserves a GiB at once
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    status = main()
    gc.freeze()
    return status


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status: 1 for a failed check, 2 for bad input."""
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        app = app_for(arguments[0] if arguments else "--help")
        status = app(arguments, prog_name="pasgal-ti", standalone_mode=False)
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`; without this, Python complains again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except CheckFailedError as error:
        return _fail(f"check failed: {error}", 1)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except (ValueError, TypeError, MemoryError, ImportError, CompilerError) as error:
        return _fail(str(error) or type(error).__name__, 2)
    except Exception as error:
        if not hasattr(error, "format_message"):  # a usage error, whichever Click Typer is built on
            raise
        return _fail(f"{error.format_message()} See --help.", 2)
    if cache.failures and sys.stderr.isatty():
        _fail(
            f"compiled kernels cannot be kept: {min(cache.failures)}; PASGAL_TI_CACHE can name a "
            "folder of your own",
            0,
        )
    return status or 0


def __getattr__(name: str) -> typer.Typer:
    """`app` has all commands, for a program that embeds them."""
    if name == "app":
        return app_for()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _fail(message: str, status: int) -> int:
    print(f"pasgal-ti: {printable(' '.join(message.splitlines()))}", file=sys.stderr)
    return status

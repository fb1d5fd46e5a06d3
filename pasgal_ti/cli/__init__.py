"""The command `pasgal-ti`."""

import errno
import gc
import os
import sys

import typer

from .. import __version__
from ..graph.undecided import UndecidedWeightsError
from ..runtime import CompilerError, cache, memory
from .catalogue import COMMANDS, command_named, heading_of, summaries
from .outputs.report import CheckFailedError
from .parsing import PlainCommand, PlainGroup
from .wording import printable


def app_for(word: str = "") -> typer.Typer:
    """Build the program, with only the commands that its first argument, `word`, can need."""
    app = typer.Typer(
        help="Parallel graph algorithms that stay fast on large-diameter graphs.",
        epilog="`pasgal-ti COMMAND --help` lists the flags of a command.",
        cls=PlainGroup,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_without_a_command)
    if word in ("-h", "--help", "--version"):  # These need no command's flags.
        for name, summary in summaries().items():
            app.command(name, help=summary, rich_help_panel=heading_of(name))(lambda: None)
    else:
        names = [word] if word in COMMANDS else list(summaries())
        for name in names:
            _add_command(app, name)
    return app


def _add_command(app: typer.Typer, name: str) -> None:
    if name == "streets":
        from .streets import group

        app.add_typer(group(COMMANDS[name][1], heading_of(name)))
    else:
        app.command(cls=PlainCommand, rich_help_panel=heading_of(name))(command_named(name))


def _without_a_command(
    context: typer.Context,
    version: bool = typer.Option(False, "--version", help="Show the version."),
) -> None:
    if version:
        print(f"pasgal-ti {__version__}")
        raise typer.Exit(0)
    if not context.invoked_subcommand:
        print(context.get_help())
        raise typer.Exit(2)


def run() -> int:
    """Run the script `pasgal-ti`. Unlike `main`, this changes settings of the whole process."""
    # Imports make many objects and little garbage. Collecting it takes a tenth of a short run.
    gc.set_threshold(200_000)
    # Arrow's own allocator reserves a GiB at once, which a limited address space may not have.
    if memory.address_space() < sys.maxsize:
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    status = main()
    gc.freeze()  # This spares the last collection, at exit.
    return status


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status: 1 for a failed check, 2 for bad input."""
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        app = app_for(arguments[0] if arguments else "--help")
        status = app(arguments, prog_name="pasgal-ti", standalone_mode=False)
        sys.stdout.flush()
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except CheckFailedError as error:
        return _fail(f"check failed: {error}", 1)
    except OSError as error:
        if _is_closed_pipe(error):
            # Python would fail again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except UndecidedWeightsError as error:
        advice = "name them with --weight, or count each edge as 1 with --no-weight"
        return _fail(f"this needs weights, but {error.reason}; {advice}", 2)
    except (ValueError, TypeError, MemoryError, ImportError, CompilerError) as error:
        return _fail(str(error) or type(error).__name__, 2)
    except Exception as error:
        # Usage errors have this method. Their class depends on the version of Typer.
        if not hasattr(error, "format_message"):
            raise
        return _fail(f"{error.format_message()} See --help.", 2)
    if cache.failures and sys.stderr.isatty():
        _complain(
            f"compiled kernels cannot be kept: {min(cache.failures)}; PASGAL_TI_CACHE can name a "
            "folder of your own"
        )
    return status or 0


def __getattr__(name: str) -> typer.Typer:
    """Provide `app`, with all commands, for a program that embeds them."""
    if name == "app":
        return app_for()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the reader has gone, as `| head` does. Windows calls that an invalid argument."""
    is_windows_way = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or is_windows_way


def _complain(message: str) -> None:
    one_line = " ".join(message.splitlines())
    print(f"pasgal-ti: {printable(one_line)}", file=sys.stderr)


def _fail(message: str, status: int) -> int:
    _complain(message)
    return status

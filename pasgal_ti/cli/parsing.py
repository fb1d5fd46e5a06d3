"""Finding the command that a line names, and letting Typer parse the rest."""

import importlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, get_type_hints

import typer
from typer.core import TyperCommand

from .. import __version__
from .catalogue import COMMANDS

_SETTINGS = {"help_option_names": ["-h", "--help"]}


def run_command(arguments: list[str]) -> int:
    for length in (2, 1):
        name = " ".join(arguments[:length])
        if name in COMMANDS:
            return _run(app_of(name), name, arguments[length:])
    word = arguments[0] if arguments else ""
    if any(name.startswith(f"{word} ") for name in COMMANDS):
        return _run(_index(f"{word} "), word, arguments[1:])
    if word and not word.startswith("-"):
        from . import foreign

        if summary := foreign.summaries().get(word):
            return _run(_app(foreign.command_for(word), summary), word, arguments[1:])
    return _run(_index(""), "", arguments)


def app_of(name: str) -> typer.Typer:
    section = COMMANDS[name]
    module = importlib.import_module(f".{section.module}", __package__)
    function = getattr(module, name.split()[-1].replace("-", "_"))
    # The start or the end of a route may be written like -3 or -30,-51, which is no flag.
    has_ends = "start" in function.__annotations__
    return _app(function, section.summaries[name], ignore_unknown_options=has_ends)


def _app(function: Callable[..., None], summary: str, **settings: Any) -> typer.Typer:
    # Rich's help would cut long flags short, in a terminal of 80 columns.
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.command(cls=_QuickCommand, help=summary, context_settings=_SETTINGS | settings)(function)
    return app


def _run(app: typer.Typer, name: str, arguments: list[str]) -> int:
    return app(arguments, prog_name=f"pasgal-ti {name}".strip(), standalone_mode=False) or 0


def _index(prefix: str) -> typer.Typer:
    """A program that only lists the commands whose names start with `prefix`."""
    app = typer.Typer(
        help="Parallel graph algorithms that stay fast on large-diameter graphs.",
        epilog=f"`pasgal-ti {prefix}COMMAND --help` lists the flags of a command.",
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings=_SETTINGS,
    )
    app.callback(invoke_without_command=True)(_without_a_command)
    listed = [(name, own.heading, own.summaries[name]) for name, own in COMMANDS.items()]
    for name, heading, summary in listed + _foreign_commands():
        if name.startswith(prefix):
            app.command(name.removeprefix(prefix), help=summary, rich_help_panel=heading)(lambda: 0)
    return app


def _foreign_commands() -> list[tuple[str, str, str]]:
    """The library is imported only if a package beside our baselines has an entry point."""
    from importlib.metadata import entry_points

    if all(own.module == "pasgal_ti_baselines" for own in entry_points(group="pasgal_ti.methods")):
        return []
    from . import foreign

    return [(name, "From other packages", text) for name, text in foreign.summaries().items()]


def _without_a_command(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    print(f"pasgal-ti {__version__}" if version else context.get_help())
    raise typer.Exit(0 if version else 2)


class _QuickCommand(TyperCommand):
    """Converts plain values itself, since Typer imports Pydantic for that, which slows a short run.

    Any other value is left to Typer, and so is every error.
    """

    def get_params(self, context: Any) -> Any:
        parameters = super().get_params(context)
        if untouched := [own for own in parameters if "process_value" not in vars(own)]:
            # From Python 3.14 on, Typer's wrapper does not get the annotations that we set.
            kinds = get_type_hints(self.callback.__wrapped__)  # type: ignore[union-attr]
            for own in untouched:
                kind = kinds.get(own.name or "", str | None)  # Only --help has no annotation.
                vars(own)["process_value"] = partial(_converted, kind, own.process_value)
        return parameters


def _converted(kind: Any, fallback: Callable[[Any, Any], Any], context: Any, value: Any) -> Any:
    """Convert a value to the type `kind`, or leave it to Typer's conversion, `fallback`."""
    if kind == list[str] | None and (value is None or isinstance(value, (list, tuple))):
        return tuple(value or ())
    for plain in (str, int, float, bool):
        if value is None and kind == plain | None:
            return None
        if kind in (plain, plain | None):
            if type(value) is plain:
                return value
            if isinstance(value, str) and plain is not bool:
                with suppress(ValueError):
                    return plain(value)
    return fallback(context, value)

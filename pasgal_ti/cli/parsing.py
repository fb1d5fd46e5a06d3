"""Typer's classes for a program and a command, changed so that they start quickly.

Typer imports Pydantic to convert even a string, which takes as long as a small command's work.
So these convert strings, numbers and switches themselves. Any other value is still left to Typer,
and so is every error.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, get_type_hints

from typer.core import TyperCommand, TyperGroup

from .flags import write_commands, write_flags


class _PlainHelp:
    def get_help_option(self, context: Any) -> Any:
        """Return the flag --help, changed to skip its conversion when it is not given."""
        option = super().get_help_option(context)  # type: ignore[misc]
        if option and "process_value" not in vars(option):
            vars(option)["process_value"] = partial(_if_given, option.process_value)
        return option


class PlainGroup(_PlainHelp, TyperGroup):
    def format_options(self, context: Any, formatter: Any) -> None:
        write_flags(self, context, formatter)
        write_commands(self, context, formatter)


class PlainCommand(_PlainHelp, TyperCommand):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        # From Python 3.14 on, Typer's wrapper does not get the annotations that we set.
        kinds = get_type_hints(self.callback.__wrapped__)  # type: ignore[union-attr]
        for parameter in self.params:
            kind = kinds.get(parameter.name or "")
            vars(parameter)["process_value"] = partial(_converted, kind, parameter.process_value)

    def format_options(self, context: Any, formatter: Any) -> None:
        write_flags(self, context, formatter)


def _if_given(process: Callable[[Any, Any], Any], context: Any, value: Any) -> Any:
    return None if value is None else process(context, value)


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

"""Converting plain arguments ourselves.

Typer imports Pydantic to convert even a string, which takes as long as a small command's work.
Whatever is not plainly right is still left to Typer, and so is every error.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, get_type_hints

from typer.core import TyperCommand, TyperGroup


class _PlainHelp:
    def get_help_option(self, context: Any) -> Any:
        """Where --help is not given, there is nothing to convert."""
        option = super().get_help_option(context)  # type: ignore[misc]
        if option and "process_value" not in vars(option):
            vars(option)["process_value"] = partial(_if_given, option.process_value)
        return option


class PlainGroup(_PlainHelp, TyperGroup):
    pass


class PlainCommand(_PlainHelp, TyperCommand):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        kinds = get_type_hints(self.callback)
        for parameter in self.params:
            kind, fallback = kinds.get(parameter.name or ""), parameter.process_value
            vars(parameter)["process_value"] = partial(_converted, kind, fallback)


def _if_given(process: Callable[[Any, Any], Any], context: Any, value: Any) -> Any:
    return None if value is None else process(context, value)


def _converted(kind: Any, fallback: Callable[[Any, Any], Any], context: Any, value: Any) -> Any:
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

"""What is wrong with a file, and where."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_flags: ContextVar[Mapping[str, str] | None] = ContextVar("flags", default=None)


class GraphFormatError(ValueError):
    """A file is not a graph that can be read.

    Attributes
    ----------
    reason : str
        What is wrong, without the place.
    path : str
        The file's name.
    line : int or None
        The line of the fault in a text file, counting from 1.
    offset : int or None
        The position of the fault in a binary or compressed file, in bytes.
    """

    def __init__(
        self, reason: str, path: str = "", line: int | None = None, offset: int | None = None
    ) -> None:
        super().__init__(reason)
        self.reason = reason
        self.path = path
        self.line = None if line is None else int(line)
        self.offset = offset

    def __str__(self) -> str:
        place = [self.path] if self.path else []
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.offset is not None:
            place.append(f"byte {self.offset}")
        return f"{', '.join(place)}: {self.reason}" if place else self.reason

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.reason, self.path, self.line, self.offset)


class TooLargeError(GraphFormatError, MemoryError):
    """A file promises, or unpacks to, more than memory holds."""


def option(name: str, value: object = "...") -> str:
    """Spell an option for a message as both Python and the command line do.

    For example, `option("header", False)` is "header=False (--no-header)".
    """
    own_flags = _flags.get()
    flag = _flag(name, value, own_flags or {})
    if own_flags:
        return flag
    shown = value if value == "..." else repr(value)
    return f"{name}={shown} ({flag})"


def either(name: str, one: object, other: object) -> str:
    """Advise the two values of an option that pick between two readings."""
    return f"say {option(name, one)} or {option(name, other)}"


def _flag(name: str, value: object, own_flags: Mapping[str, str]) -> str:
    if name in own_flags:
        word = own_flags[name]
    elif name in ("source", "target") or (name == "weight" and value is not False):
        word = f"{name}-column"
    else:
        word = name.replace("_", "-")
    if value is False:
        return "--undirected" if word == "directed" else f"--no-{word}"
    if value is True:
        return f"--{word}"
    argument = shlex.quote(str(value).replace("\t", "tab"))
    return f"--{word} {argument}"


@contextmanager
def spelling_flags(flags: Mapping[str, str]) -> Iterator[None]:
    """Make messages name these flags, which a command has for the options of its second file."""
    token = _flags.set(flags)
    try:
        yield
    finally:
        _flags.reset(token)


def excerpt(text: object) -> str:
    """Quote the start of a text for a message."""
    return repr(str(text)[:40]) + ("..." if len(str(text)) > 40 else "")

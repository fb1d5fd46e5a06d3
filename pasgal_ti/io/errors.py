"""What is wrong with a file, and where."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_flags: ContextVar[Mapping[str, str] | None] = ContextVar("flags", default=None)


class GraphFormatError(ValueError):
    """A file is not a graph that can be read. `line` counts from 1, and `offset` is in bytes."""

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
    """An option as both Python and the command line spell it, for a message."""
    own = _flags.get()
    flag = f"{name}-column" if name in ("source", "target", "weight") else name.replace("_", "-")
    flag = "weight" if name == "weight" and value is False else flag
    flag = own.get(name, flag) if own else flag
    flag = f"--no-{flag}" if value is False else f"--{flag}"
    flag = "--undirected" if flag == "--no-directed" else flag
    if not isinstance(value, bool):
        flag += f" {value if value == '...' else shlex.quote(str(value).replace(chr(9), 'tab'))}"
    return flag if own else f"{name}={value if value == '...' else repr(value)} ({flag})"


@contextmanager
def spelling_flags(flags: Mapping[str, str]) -> Iterator[None]:
    """For a command's second file, whose options have flags of their own."""
    token = _flags.set(flags)
    try:
        yield
    finally:
        _flags.reset(token)


def excerpt(text: object) -> str:
    return repr(str(text)[:40]) + ("..." if len(str(text)) > 40 else "")

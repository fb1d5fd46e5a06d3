"""What is wrong with a file, and where."""

from typing import Any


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
        return f"{', '.join(place)}: " + self.reason if place else self.reason

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.reason, self.path, self.line, self.offset)


class TooLargeError(GraphFormatError, MemoryError):
    """A file promises, or unpacks to, more than memory holds."""


def excerpt(text: object) -> str:
    """Quote the start of a text for a message."""
    return repr(str(text)[:40]) + ("..." if len(str(text)) > 40 else "")

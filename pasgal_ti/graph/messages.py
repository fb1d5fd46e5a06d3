"""Messages that name an option. They read as Python does, and a front end may word them anew.

Build one by adding, as in `"name its " + option("encoding")`. An f-string would keep only its text.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, SupportsIndex


class OptionValue(NamedTuple):
    """An option of a call, and the value that is advised for it, or `...` for any."""

    name: str
    value: object

    def __str__(self) -> str:
        return f"{self.name}={'...' if self.value is ... else repr(self.value)}"


class Message(str):
    """A text that remembers which of its parts are settings. It is pickled as plain text."""

    parts: tuple[str | OptionValue, ...]

    def __new__(cls, *parts: str | OptionValue) -> "Message":
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = parts
        return message

    def worded(self, spell: Callable[[OptionValue], str]) -> str:
        return "".join(
            spell(part) if isinstance(part, OptionValue) else part for part in self.parts
        )

    def replace(self, old: str, new: str, count: SupportsIndex = -1) -> "Message":
        return Message(*(p.replace(old, new) if isinstance(p, str) else p for p in self.parts))

    def __add__(self, other: str) -> "Message":
        return Message(*self.parts, *getattr(other, "parts", [other]))

    def __radd__(self, other: str) -> "Message":
        return Message(other, *self.parts)

    def __str__(self) -> str:
        """This lets `str` of an error or a warning keep the parts."""
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (self.worded(str),)


def option(name: str, value: object = ...) -> str:
    """Name an option in a message. `option("header", False)` reads "header=False"."""
    return Message(OptionValue(name, value))


def either(name: str, one: object, other: object) -> str:
    """Advise the two values of an option that pick between two readings."""
    return "say " + option(name, one) + " or " + option(name, other)

"""Wording the library's errors, warnings and notes, whose advice names options, with flags."""

import shlex
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from ..graph.messages import Message, OptionValue
from ..graph.warning import GraphWarning, warn

# These options have a flag of another name. One that ends in = goes with --option.
FLAGS = {
    "source": "source-column",
    "target": "target-column",
    "tags": "tag",
    "tarjan": "option tarjan=",
}


def worded(text: str, flags: Mapping[str, str] = FLAGS) -> str:
    return text.worded(partial(_as_flag, flags)) if isinstance(text, Message) else text


def _as_flag(flags: Mapping[str, str], setting: OptionValue) -> str:
    name, value = setting
    word = flags.get(name, name.replace("_", "-"))
    if word.endswith("="):
        return f"--{word}{str(value).lower()}"
    if value is False:
        return "--undirected" if word == "directed" else f"--no-{word}"
    if value is True:
        return f"--{word}"
    argument = {...: "...", "\t": "tab"}.get(value, str(value))
    return f"--{word} {shlex.quote(argument)}"


@contextmanager
def gathering_doubts(flags: Mapping[str, str] = FLAGS) -> Iterator[list[str]]:
    """Keep our warnings for the report, whatever the filters say."""
    doubts: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", GraphWarning)
        show_others = warnings.showwarning

        def show(message: Any, category: Any, *place: Any, **more: Any) -> None:
            if category is not GraphWarning:
                show_others(message, category, *place, **more)
            elif (doubt := worded(str(message), flags)) not in doubts:
                doubts.append(doubt)

        warnings.showwarning = show
        yield doubts


@contextmanager
def advising(flags: Mapping[str, str]) -> Iterator[None]:
    """Word errors and warnings with the flags that a command has for another file."""
    try:
        with gathering_doubts(flags) as doubts:
            yield
    except ValueError as error:
        raise ValueError(worded(str(error), flags)) from None
    for doubt in doubts:
        warn(doubt)

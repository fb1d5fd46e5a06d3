"""Telling from their names which columns of a table hold the edges."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...graph.frames import find_column
from ..errors import GraphFormatError, option
from ..source import Source

_PLAIN_ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("src", "target"),
    ("origin", "destination"),
    ("origin", "dest"),
)
# These are as likely to be the ids of an edge, or other columns.
_LIKELY_ENDS = (
    ("u", "v"),
    ("start", "end"),
    ("tail", "head"),
    ("1", "2"),
    ("a", "b"),
    ("i", "j"),
    ("parent", "child"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("follower", "followee"),
)
_FILLERS = re.compile(r"nodes?|vertex|ids?$|^id|name|label|[\W_]")
_WEIGHT = re.compile(
    r"(edge)?[\W_]*(weights?|wt|w|cost|length|len|distance|dist)([\W_]+\w{0,6}\W*)?"
)
_NO_WEIGHT = re.compile(r".*[\W_](id|type|unit|units|class|code|name)\W*")
_NO_END = re.compile(r"|#|(edge|link|row)?[\W_]*(id|index|no)|unnamed.*|type|time.*|date.*")


@dataclass(frozen=True)
class Columns:
    source: int
    target: int
    weight: int | None


def named_ends(names: Sequence[str], *, plain: bool) -> tuple[int, int] | None:
    """The columns whose names say that they are an edge's ends."""
    exact = [name.strip().casefold() for name in names]
    stems = [_FILLERS.sub("", _FILLERS.sub("", name)) for name in exact]
    for pair in _PLAIN_ENDS if plain else _PLAIN_ENDS + _LIKELY_ENDS:
        for spelling in (exact, stems):
            if all(spelling.count(end) == 1 for end in pair):
                return spelling.index(pair[0]), spelling.index(pair[1])
    return None


def names_a_column(word: str) -> bool:
    return any(kind.fullmatch(word.casefold()) for kind in (_WEIGHT, _NO_END, _NO_WEIGHT))


def columns_by_name(source: Source, names: Sequence[str]) -> Columns:
    options = source.options
    weight = _weight_by_name(source, names)
    ends = named_ends(names, plain=False)
    if options.source is None or options.target is None:
        if ends is None:
            others = [i for i in range(len(names)) if i != weight and names[i].strip()]
            if len(others) > 2:
                others = [i for i in others if not _NO_END.fullmatch(names[i].strip().casefold())]
            half_named = any(names[i].strip().casefold() in ("source", "target") for i in others)
            if len(others) != 2 or half_named:
                raise GraphFormatError(
                    f"cannot tell which of the columns {', '.join(map(repr, names))} hold the "
                    f"edges; name them with {option('source')} and {option('target')}"
                )
            ends = others[0], others[1]
            source.assume(f"edges go from column {names[ends[0]]!r} to {names[ends[1]]!r}")
    columns = chosen_columns(source, names, ends or (0, 1), weight)
    unused = [name for i, name in enumerate(names) if name and i not in vars(columns).values()]
    if unused and columns.weight is None and options.weight is None:
        source.assume(f"no weights: none of {', '.join(map(repr, unused))} is plainly one")
    return columns


def chosen_columns(
    source: Source, names: Sequence[str], ends: tuple[int, int], weight: int | None
) -> Columns:
    """The caller's choices, with these where the caller made none."""
    options = source.options
    first = ends[0] if options.source is None else find_column(names, options.source)
    second = ends[1] if options.target is None else find_column(names, options.target)
    if options.weight is not None:
        weight = None if options.weight is False else find_column(names, options.weight)
    elif weight in (first, second):
        weight = None
    if first == second or weight in (first, second):
        raise GraphFormatError("source, target and weight must be different columns")
    return Columns(first, second, weight)


def _weight_by_name(source: Source, names: Sequence[str]) -> int | None:
    if source.options.weight is not None:
        return None if source.options.weight is False else find_column(names, source.options.weight)
    spelt = [name.strip().casefold() for name in names]
    found = [i for i, n in enumerate(spelt) if _WEIGHT.fullmatch(n) and not _NO_WEIGHT.fullmatch(n)]
    found = [i for i in found if spelt[i] == "weight"] or found
    if len(found) > 1:
        raise GraphFormatError(
            f"any of the columns {', '.join(repr(names[i]) for i in found)} could be the weight; "
            f"name one with {option('weight')}, or none with {option('weight', False)}"
        )
    return found[0] if found else None

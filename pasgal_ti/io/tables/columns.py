"""Telling from their names which columns of a table hold the edges."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...graph.frames import find_column, listing
from ..errors import GraphFormatError, option
from ..source import Source
from .axes import point_columns
from .directions import REVERSE_COST, direction_columns
from .names import (
    folded,
    named_ends,
    names_a_measure,
    names_a_weight,
    names_no_amount,
    names_no_end,
)
from .sample import MOST_COLUMNS, Row, are_numerals, column_of

_FRACTION = re.compile(r"[.,]0*[1-9]|[eE]-")
# So many candidates for the weight are searched for a reverse cost. With more, the caller is asked.
MOST_WEIGHTS = 4


@dataclass(frozen=True)
class Columns:
    """The positions of the columns that make an edge."""

    source: int
    target: int
    weight: int | None


def column_of_key(names: Sequence[str], key: str | int) -> int:
    """Find a column by name or position. A number beyond the positions may be a name: a year."""
    is_name = isinstance(key, int) and key >= len(names) and str(key) in names
    return find_column(names, str(key) if is_name else key)


def columns_by_name(source: Source, names: Sequence[str], body: Sequence[Row] = ()) -> Columns:
    """Choose the ends and the weight by the columns' names.

    `body` has the first rows, in which to look for numbers that might be weights.
    """
    options = source.options
    weight = _weight_by_name(source, names)
    ends = named_ends(names)
    spoken_for = {weight, *direction_columns(names, weight).values()}
    if ends is None and (options.source is None or options.target is None):
        others = [i for i in range(len(names)) if i not in spoken_for and names[i].strip()]
        for is_no_end in (names_no_end, names_a_measure):
            if len(others) > 2:
                others = [i for i in others if not is_no_end(names[i])]
        if len(others) != 2 or any(folded(names[i]) in ("source", "target") for i in others):
            raise GraphFormatError(
                f"cannot tell which of the columns {listing(names)} hold the edges; "
                f"name them with {option('source')} and {option('target')}"
            )
        ends = others[0], others[1]
        source.assume(f"edges go from column {names[ends[0]]!r} to {names[ends[1]]!r}")
    columns = chosen_columns(source, names, ends or (0, 1), weight)
    spoken_for |= {columns.source, columns.target}
    unused = [name for i, name in enumerate(names) if name and i not in spoken_for]
    if unused and columns.weight is None and options.weight is None:
        assumption = f"no weights: none of {listing(unused)} is plainly one"
        measures = [name for name in unused if names_a_measure(name)]
        measures = measures or [name for name in _fractional(names, body) if name in unused]
        if measures:
            advice = f"say {option('weight', measures[0])} or {option('weight', False)}"
            source.doubt(f"{assumption}; {advice}")
        else:
            source.assume(assumption)
    return columns


def _fractional(names: Sequence[str], body: Sequence[Row]) -> list[str]:
    """Name the columns that hold fractions, other than codes, times and coordinates."""
    axes = {axis for point in point_columns(names) for axis in (point.x, point.y)}
    found = []
    for column, name in enumerate(names[:MOST_COLUMNS]):
        cells = column_of(list(body), column)
        is_other = column in axes or names_no_end(name) or names_no_amount(name)
        if are_numerals(cells) and any(map(_FRACTION.search, cells)) and not is_other:
            found.append(name)
    return found


def chosen_columns(
    source: Source, names: Sequence[str], ends: tuple[int, int], weight: int | None
) -> Columns:
    """Return the columns that the caller chose, with `ends` and `weight` as the defaults."""
    options = source.options
    first = ends[0] if options.source is None else column_of_key(names, options.source)
    second = ends[1] if options.target is None else column_of_key(names, options.target)
    if options.weight is not None:
        weight = None if options.weight is False else column_of_key(names, options.weight)
    elif weight in (first, second):
        weight = None
    if first == second or weight in (first, second):
        raise GraphFormatError("source, target and weight must be different columns")
    return Columns(first, second, weight)


def _weight_by_name(source: Source, names: Sequence[str]) -> int | None:
    asked = source.options.weight
    if asked is False:
        return None
    if asked is not None:
        return column_of_key(names, asked)
    found = [i for i, name in enumerate(names) if names_a_weight(name)]
    found = [i for i in found if folded(names[i]) == "weight"] or found
    reverses = {direction_columns(names, i).get(REVERSE_COST) for i in found[:MOST_WEIGHTS]}
    found = [i for i in found if i not in reverses]
    if len(found) > 1:
        raise GraphFormatError(
            f"any of the columns {listing([names[i] for i in found])} could be the weight; "
            f"name one with {option('weight')}, or none with {option('weight', False)}"
        )
    return found[0] if found else None

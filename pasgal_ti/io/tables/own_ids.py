"""The column that names each place, so that results can be joined back to the user's table."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ...graph.tabular.column_names import words_of
from .axes import point_columns
from .names import names_a_label

_ID = re.compile("(object|feature|osm|geo|node|place|stop|site|uu|gu|[fgo])?id")
_NAME = re.compile("name|nome|nombre|nom|naam|nimi|title|label|code|ref|key|no|nr")
_ZONE = re.compile("zone|taz|centroid")
_COORDINATE = re.compile("lat|latitude|lon|lng|long|longitude|x|y|coords?|coordinates|geom.*|wkt")
_WITHOUT_LETTERS = re.compile(r"[\W\d]*")


def id_candidates(
    names: Sequence[str], cells: Callable[[int], list[Any]], taken: Sequence[int]
) -> Iterator[int]:
    """Yield the columns that may hold the ids, the likeliest first.

    Those that tell all places apart come first. `cells` gives the values of a column, and the
    columns in `taken` have another use.
    """
    axes = {axis for point in point_columns(names) for axis in (point.x, point.y)}
    free = [
        column
        for column, name in enumerate(names)
        if column not in {*axes, *taken} and not _COORDINATE.fullmatch(name.lower())
    ]
    ranks = {column: _rank_of(names[column]) for column in free}
    likely = sorted((column for column in free if ranks[column]), key=lambda at: -ranks[at])
    yield from (column for column in likely if _are_distinct(cells(column)))
    yield from (column for column in likely if not any(map(_is_blank, cells(column))))
    for column in free:
        values = cells(column)
        # A first column of whole numbers without a name is an index, or a file has no header.
        is_index = not column and not names[0] and all(type(value) is int for value in values)
        is_zone = bool(_ZONE.fullmatch(names[column].lower()))
        if (is_index or is_zone or all(map(_is_a_word, values))) and _are_distinct(values):
            yield column


def _rank_of(name: str) -> int:
    """Return how much a name sounds like that of ids, which is 0 if it does not."""
    words = words_of(name)
    if not words:
        return 0
    if _ID.fullmatch(words[-1]) or words[0] == "id":
        return 4 if len(words) == 1 else 3
    if words == ("name",):
        return 2
    return int(bool(_NAME.fullmatch(words[-1])) or names_a_label(name) or words[0] == "index")


def _is_blank(value: Any) -> bool:
    return value is None or value == ""


def _is_a_word(value: Any) -> bool:
    """Tell a name, or a code with leading zeros, from an amount."""
    if not isinstance(value, str):
        return False
    return not _WITHOUT_LETTERS.fullmatch(value) or bool(re.fullmatch(r"0\d+", value))


def _are_distinct(values: list[Any]) -> bool:
    return not any(map(_is_blank, values)) and len(set(map(str, values))) == len(values)

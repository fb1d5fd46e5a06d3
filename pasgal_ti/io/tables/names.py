"""Which columns hold an edge's ends, or a graph's labels, to judge by their names."""

import re
from collections.abc import Sequence

from ...graph.tabular.column_names import MOST_NAMES, folded, names_ids, words_of

_PLAIN_ENDS = (
    *(("source", end) for end in ("target", "destination", "dest")),
    ("from", "to"),
    *(("src", end) for end in ("dst", "dest", "tgt", "trg", "target")),
    *(("origin", end) for end in ("destination", "dest")),
)
# These are as likely to be the ids of an edge, or other columns.
_LIKELY_ENDS = (
    ("u", "v"),
    ("start", "end"),
    ("tail", "head"),
    ("init", "term"),
    ("1", "2"),
    ("a", "b"),
    ("i", "j"),
    ("parent", "child"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("follower", "followee"),
)
_FILLERS = re.compile(r"\([^()]*\)|nodes?|vertex|ids?$|^id|name|label|[\W_]")
_NOT_IDS = re.compile(
    "x|y|z|lat|latitude|lon|lng|long|longitude|time|date|day|year|at|type|score|weight|cost|value"
)
_NO_END = re.compile(
    r"|#|(edge|link|row)?[\W_]*(id|index|no)|unnamed.*|level_\d+|__index.*|type|time.*|date.*"
)
_VERTEX = re.compile(r"label|(node|vertex|osm)([ _]?id)?")
_LABEL = re.compile(
    r"id|origins?|destinations?|sources?|targets?|from|to|places?|point|name|\w+_id|"
    r"(\w+[ _])?(junction|intersection|node|vertex)"
)
_NO_AMOUNT = re.compile(
    "year|month|day|time|mobile|tract|address|lat|latitude|lon|lng|long|longitude|x|y"
)


def named_ends(names: Sequence[str], *, plain: bool = False) -> tuple[int, int] | None:
    """Find the columns that are named as an edge's ends. `plain` takes only unmistakable names."""
    exact = [folded(name) for name in names[:MOST_NAMES]]
    stems = [_FILLERS.sub("", _FILLERS.sub("", name)) for name in exact]
    pairs = _PLAIN_ENDS if plain else _PLAIN_ENDS + _LIKELY_ENDS
    for pair in pairs:
        for spelling in (exact, stems):
            if all(spelling.count(end) == 1 for end in pair):
                return spelling.index(pair[0]), spelling.index(pair[1])
    return _twins([words_of(name) for name in names[:MOST_NAMES]], pairs)


def _twins(
    names: list[tuple[str, ...]], pairs: Sequence[tuple[str, str]]
) -> tuple[int, int] | None:
    """Find two names that differ in one word alone, as from_stop_id and to_stop_id do."""
    places = {name: place for place, name in enumerate(names)}
    for first, second in pairs:
        found = [
            (places[name], places[twin])
            for name in places
            if first in name and not any(map(_NOT_IDS.fullmatch, name))
            if (twin := tuple(second if word == first else word for word in name)) in places
        ]
        for telling in ("id", "stop", "node"):
            if len(found) > 1:
                found = [ends for ends in found if telling in names[ends[0]]] or found
        if found:
            return found[0] if len(found) == 1 else None
    return None


def names_a_vertex(name: str) -> bool:
    """Tell whether the column plainly holds the labels of a graph."""
    return bool(_VERTEX.fullmatch(folded(name)))


def names_a_label(name: str) -> bool:
    """Tell whether the column is likely to name each row, perhaps by the labels of a graph."""
    return names_a_vertex(name) or bool(_LABEL.fullmatch(folded(name)))


def names_no_amount(name: str) -> bool:
    """Tell whether the column's numbers are ids, dates or the like, whose sum means nothing."""
    is_a_date = words_of(name)[-1:] in (("date",), ("timestamp",))
    return (
        names_a_label(name)
        or names_ids(name)
        or is_a_date
        or bool(_NO_AMOUNT.fullmatch(folded(name)))
    )


def names_no_end(name: str) -> bool:
    return bool(_NO_END.fullmatch(folded(name)))

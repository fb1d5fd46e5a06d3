"""What a column's name says about it."""

import re
from collections.abc import Sequence

# Only so many names, and so much of each, are looked into, so that a huge header takes no longer.
MOST_NAMES = 1000
LONGEST_NAME = 100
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
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
_NOT_IDS = re.compile(
    "x|y|z|lat|latitude|lon|lng|long|longitude|time|date|day|year|at|type|score|weight|cost|value"
)
_WEIGHT = re.compile(
    r"(edge)?[\W_]*(weights?|wt|w|cost|length|len|distance|dist)([\W_]+\w{0,6}\W*)?"
)
_NO_WEIGHT = re.compile(r".*[\W_](id|type|unit|units|class|code|name)\W*")
_NO_END = re.compile(r"|#|(edge|link|row)?[\W_]*(id|index|no)|unnamed.*|type|time.*|date.*")
_MEASURE = re.compile(
    "value|score|strength|weight|cost|length|distance|price|fare|duration|impedance|"
    "time|hours|minutes|mins?|seconds|secs?|km|met(re|er)s|miles"
)
_VERTEX = re.compile(r"label|(node|vertex|osm)([ _]?id)?")
_LABEL = re.compile(
    r"id|origins?|destinations?|sources?|targets?|from|to|places?|point|name|\w+_id"
)
_CODE_WORD = re.compile(
    "(object|feature|osm|geo|node|place|stop|site|row|uu|gu|[fgopu])?ids?|(post|zip|geo)?code|"
    "zip|zcta|postal|plz|cep|fips|(tele)?phone|telefon[eo]?|tel|fax|housenumber|unnamed|idx"
)
# These end the names of codes, and start those of amounts: house_number, but number_of_beds.
_CODE_ENDING = re.compile("number|no|nr|ref|key|type|class|category|date|timestamp")
_NO_AMOUNT = re.compile(
    "#|index|row|year|month|day|time|mobile|tract|address|lat|latitude|lon|lng|long|longitude|x|y"
)


def folded(name: str) -> str:
    return name.strip()[:LONGEST_NAME].casefold()


def words_of(name: str) -> tuple[str, ...]:
    """Split a name into words: from_stop_id and FromStopID both give from, stop and id."""
    return tuple(word.casefold() for word in _WORDS.findall(name[:LONGEST_NAME]))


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


def names_a_weight(name: str) -> bool:
    return bool(_WEIGHT.fullmatch(folded(name)) and not _NO_WEIGHT.fullmatch(folded(name)))


def names_a_measure(name: str) -> bool:
    """Tell whether the column might well be meant as the weight, without saying so."""
    words = words_of(name)
    is_moment = bool({"start", "end", "stamp", "arrival", "departure"}.intersection(words))
    measures = any(map(_MEASURE.fullmatch, words)) and not is_moment
    return measures and not _NO_WEIGHT.fullmatch(folded(name))


def names_a_vertex(name: str) -> bool:
    """Tell whether the column plainly holds the labels of a graph."""
    return bool(_VERTEX.fullmatch(folded(name)))


def names_a_label(name: str) -> bool:
    """Tell whether the column is likely to name each row, perhaps by the labels of a graph."""
    return names_a_vertex(name) or bool(_LABEL.fullmatch(folded(name)))


def names_no_amount(name: str) -> bool:
    """Tell whether the column's numbers are ids, codes or the like, whose sum means nothing."""
    words = [word for word in words_of(name) if not word.isdecimal()]
    if names_a_label(name) or _NO_AMOUNT.fullmatch(folded(name)):
        return True
    if not words or folded(name) == "number":
        return False
    is_code = _CODE_WORD.fullmatch(words[-1]) or _CODE_ENDING.fullmatch(words[-1])
    return bool(
        is_code or words[0] in ("id", "code", "cod", "cd") or words[:2] == ["index", "level"]
    )


def names_no_end(name: str) -> bool:
    return bool(_NO_END.fullmatch(folded(name)))


def names_a_column(word: str) -> bool:
    return any(kind.fullmatch(folded(word)) for kind in (_WEIGHT, _NO_END, _NO_WEIGHT))

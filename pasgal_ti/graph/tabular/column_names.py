"""What the name of a column, or of an attribute, says about its numbers."""

import re
from collections.abc import Sequence
from typing import Any

# Only so many names, and so much of each, are looked into, so that a huge header takes no longer.
MOST_NAMES = 1000
LONGEST_NAME = 100

_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
UNIT = (
    "[ck]?m|kms|(kilo)?met(re|er)s?|mi|miles?|nm|ft|feet|yd|m?s|secs?|seconds?|mins?|minutes?|"
    "h|hrs?|hours?|days?|k?g|lbs?|t|eur|euros?|usd|gbp|chf|dollars?|cents?"
)
# A name of an earlier rank wins over one of a later rank.
_WEIGHT_RANKS = (
    "weight",
    f"(edge ?)?(weights?|wt|w|cost|length|len|distance)( (in )?({UNIT}))?",
    f"(edge ?)?dist( (in )?({UNIT}))?",
    f"(edge ?)?(travel ?time|duration|minutes|seconds)( (in )?({UNIT}))?",
)
_ID_WORD = re.compile(
    "(object|feature|osm|geo|node|edge|link|way|place|stop|site|row|uu|gu|[efgopu])?ids?|"
    "(post|zip|geo)?code|zip|zcta|postal|plz|cep|fips|(tele)?phone|telefon[eo]?|tel|fax|"
    "housenumber|unnamed|idx|number|no|nr|ref|key|type|class|category"
)


def listing(names: Sequence[Any], most: int = 20) -> str:
    return ", ".join(repr(name)[:60] for name in names[:most]) + ", ..." * (len(names) > most)


def folded(name: Any) -> str:
    return str(name).strip()[:LONGEST_NAME].casefold()


def words_of(name: Any) -> tuple[str, ...]:
    """Split a name into words: from_stop_id and FromStopID both give from, stop and id."""
    return tuple(word.casefold() for word in _WORDS.findall(str(name)[:LONGEST_NAME]))


def weight_names(names: Sequence[Any], preferred: Sequence[str] = ()) -> list[Any]:
    """Return the names with the best claim to be the weight. Of several, none is plainly it.

    The `preferred` names, in their order, win over all others.
    """
    texts = [name for name in names[:MOST_NAMES] if isinstance(name, str)]
    spellings = {name: " ".join(words_of(name)) for name in texts}
    for pattern in (*preferred, *_WEIGHT_RANKS):
        if found := [name for name in texts if re.fullmatch(pattern, spellings[name])]:
            return found
    return []


def names_ids(name: Any) -> bool:
    """Tell whether the column's numbers are ids or codes, and so measure nothing."""
    words = [word for word in words_of(name) if not word.isdecimal()]
    if folded(name) in ("#", "index", "row") or words[:2] == ["index", "level"]:
        return True
    if not words or words == ["number"]:
        return False
    return bool(_ID_WORD.fullmatch(words[-1])) or words[0] in ("id", "code", "cod", "cd")


def none_is_the_weight(names: Sequence[Any]) -> str:
    """Word the reason for which these columns leave the weights undecided."""
    which = "none is" if len(names) > 1 else "that is not"
    return f"its edges have numbers in {listing(names)}, and {which} plainly the weight"

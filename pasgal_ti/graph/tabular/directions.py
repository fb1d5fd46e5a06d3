"""Columns that say which ways each row of a table is open, as in Gephi, pgRouting or a GIS."""

import re
from collections.abc import Collection, Mapping, Sequence
from enum import Enum
from typing import Any

import numpy as np
import pyarrow as pa

from ...runtime import Array
from ..arrow_arrays import arrow_texts, numpy_of, pc, scalar_of
from .column_names import MOST_NAMES, folded

Ways = tuple[bool, bool]  # Whether a row is open along its direction, and against it.
BOTH, ALONG, AGAINST, CLOSED = (True, True), (True, False), (False, True), (False, False)

_BLANK = "", "none", "null", "nan", "na", "n/a", "#n/a", "\\n"
_YES = "yes", "y", "true", "1"
_NO = "no", "n", "false", "0"
# FT is ArcGIS's "from-to". F, T and B are Geofabrik's.
ONE_WAY_WORDS: dict[str, Ways] = {
    **dict.fromkeys((*_BLANK, *_NO, "b", "both"), BOTH),
    **dict.fromkeys((*_YES, "ft", "f", "forward"), ALONG),
    **dict.fromkeys(("-1", "reverse", "tf", "t", "backward"), AGAINST),
}


class Role(Enum):
    """What a column says. Most values are patterns for the column's name."""

    DIRECTION = "dir(ection)?"  # A transport model has 0 for both ways, 1 along and -1 against.
    HEADING = "dir|direction"  # In any other table, it counts only if it says both, FT or TF.
    DIRECTED = "(is_?)?directed"
    TWO_WAY = "(is_?)?(undirected|bidirectional|bidirected|two_?way|both_?ways)"
    TYPE = "type"
    ONE_WAY = "(is_?)?one_?way"
    ISOLATED = "isolated"  # If this is true, a row without a target lists a vertex.
    COST = "cost"
    REVERSE_COST = "reverse cost"


COSTS = Role.COST, Role.REVERSE_COST
# Of several columns, the first that says anything decides.
DECIDING_ROLES = Role.DIRECTION, Role.DIRECTED, Role.TWO_WAY, Role.TYPE, Role.ONE_WAY, Role.HEADING
_WORDS_OF_ROLE: dict[Role, dict[str, Ways]] = {
    Role.DIRECTION: {"0": BOTH, "1": ALONG, "-1": AGAINST},
    Role.DIRECTED: {
        **dict.fromkeys((*_BLANK, *_YES, "t", "directed"), ALONG),
        **dict.fromkeys((*_NO, "f", "undirected"), BOTH),
    },
    Role.TWO_WAY: {
        **dict.fromkeys((*_YES, "t"), BOTH),
        **dict.fromkeys((*_BLANK, *_NO, "f"), ALONG),
    },
}


class RowError(ValueError):
    """A fault in one row of a table, which a reader of text can turn into a line."""

    def __init__(self, reason: str, row: Any) -> None:
        super().__init__(reason, row)
        self.reason = reason
        self.row = int(row)

    def __str__(self) -> str:
        return f"row {self.row}: " + self.reason


class Words:
    """A column of few distinct words, in lower case and without spaces round them."""

    def __init__(self, values: Any, name: str) -> None:
        """`values` is an Arrow array of any type, or a sequence with None for its gaps."""
        if not isinstance(values, (pa.Array, pa.ChunkedArray)):
            values = arrow_texts([None if value is None else str(value) for value in values])
        try:
            texts = values.cast(pa.large_string())
        except pa.ArrowException:
            texts = arrow_texts(list(map(str, values.to_pylist())))
        texts = texts.fill_null(scalar_of(""))
        distinct = pc.unique(texts)
        self.name = name
        self._codes = numpy_of(pc.index_in(texts, distinct))
        self._spelt: list[str] = distinct.to_pylist()
        self.distinct = [re.sub("[.,]0+$", "", folded(word)) for word in self._spelt]

    @property
    def are_of_arcgis(self) -> bool:
        """In ArcGIS's one-way column, N means that neither way is open."""
        return "ft" in self.distinct or "tf" in self.distinct

    def among(self, words: Collection[str]) -> Array:
        return np.array([word in words for word in self.distinct], bool)[self._codes]

    def ways(self, meanings: Mapping[str, Ways], expected: str) -> tuple[Array, Array]:
        """Mark the rows that are open along their direction, and those open against it."""
        for code, word in enumerate(self.distinct):
            if word not in meanings:
                reason = f"{self.name!r} needs {expected}, not {self._spelt[code][:40]!r}"
                raise RowError(reason, np.argmax(self._codes == code))
        along, against = ({word for word in meanings if meanings[word][way]} for way in (0, 1))
        return self.among(along), self.among(against)


def one_way_sides(words: Words) -> tuple[Array, Array]:
    """Mark the rows that a column such as oneway opens along their direction, and against it."""
    filled = set(words.distinct).difference(_BLANK)
    if filled and filled <= {"t", "f"}:
        raise RowError(
            f"{words.name!r} has only T and F, which may mean true and false, or against the row's "
            "direction and along it; write yes and no, or TF and FT",
            words.among(filled).argmax(),
        )
    meanings = ONE_WAY_WORDS | {"n": CLOSED} if words.are_of_arcgis else ONE_WAY_WORDS
    return words.ways(meanings, "yes, no or -1 (against the row's direction)")


def sides_by_role(role: Role, words: Words) -> tuple[Array, Array] | None:
    """Like `one_way_sides`, for any role. Return None if the column is about something else."""
    if role is Role.ONE_WAY:
        return one_way_sides(words)
    if role is Role.HEADING:
        is_plain = words.are_of_arcgis or "both" in words.distinct
        return one_way_sides(words) if is_plain else None
    if role is Role.TYPE:
        both = words.among(("undirected", "mutual"))
        tells = both.any() or "directed" in words.distinct
        return (np.ones_like(both), both) if tells else None
    if role is Role.DIRECTION:
        is_compass = not set(words.distinct).intersection(_WORDS_OF_ROLE[role])
        return None if is_compass else words.ways(_WORDS_OF_ROLE[role], "0, 1 or -1")
    return words.ways(_WORDS_OF_ROLE[role], "true or false")


def direction_columns(names: Sequence[Any], weight: int | None) -> dict[Role, int]:
    """Map each role that a column has to that column's position."""
    keys = [re.sub(r"\W", "_", folded(name)) for name in names[:MOST_NAMES]]
    patterns = {role: role.value for role in (*DECIDING_ROLES, Role.ISOLATED)}
    # Outside a transport model, a column "direction" may hold a bearing or a bus's destination.
    has_ends = {"anode", "bnode"} <= {key.replace("_", "") for key in keys}
    is_a_model = has_ends or not set(keys).isdisjoint(map(twin_of, keys))
    del patterns[Role.HEADING if is_a_model else Role.DIRECTION]
    found = {
        role: place
        for role, pattern in patterns.items()
        for place, key in enumerate(keys)
        if re.fullmatch(pattern, key)
    }
    own = [] if weight is None else keys[weight : weight + 1]
    for cost in (*own, "cost"):
        stem = cost if "cost" in keys else f"({cost}|cost)"
        reverse = re.compile(f"(r|rev_?|reverse_?){stem}|{stem}_?(rev|reverse)")
        backs = [i for i, key in enumerate(keys) if key == twin_of(cost) or reverse.fullmatch(key)]
        # A reverse cost that the caller names as the weight is taken as it stands.
        if cost and cost in keys and backs and weight not in backs:
            return found | {Role.COST: keys.index(cost), Role.REVERSE_COST: backs[0]}
    return found


def twin_of(key: str) -> str | None:
    """Return the name of a column's twin for the way back, as time_ba is for time_ab."""
    twin = re.sub("^ab_", "ba_", re.sub("_ab$", "_ba", key))
    return None if twin == key else twin

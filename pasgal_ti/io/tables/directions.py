"""Columns that say which way each row's edge runs, as in Gephi, pgRouting or AequilibraE."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...graph.edges import Edges
from ...runtime import Array
from ..errors import excerpt, option
from ..fields import matches
from ..source import Source
from .names import folded

# These are the roles that a column can have. Messages name a column by its role.
TYPE = "type"
DIRECTED = "directed"
TWO_WAY = "two-way"
ONE_WAY = "one-way"
COST = "cost"
REVERSE_COST = "reverse cost"
DIRECTION = "direction"  # 0 is both ways, 1 forward and -1 backward.
# Each role has a pattern for the names of its columns.
_ROLES = {
    DIRECTION: "dir_flag",
    TYPE: "type",
    DIRECTED: "(is_?)?directed",
    TWO_WAY: "(is_?)?(undirected|bidirectional|bidirected|two_?way|both_?ways)",
    ONE_WAY: "(is_?)?one_?way",
}
_YES = r"(?i)^(1(\.0)?|t|true|y|yes|directed|ft)$"
_NO = r"(?i)^(0(\.0)?|f|false|n|no|undirected|b)$"
_AGAINST = r"(?i)^(-1(\.0)?|reverse|tf)$"


def direction_columns(names: Sequence[str], weight: int | None) -> dict[str, int]:
    """Map each role that a column has to that column's position."""
    if not names:
        return {}
    positions = {_key(name): i for i, name in enumerate(names) if name}
    patterns = dict(_ROLES)
    costs = ["cost"] if weight is None else ["cost", _key(names[weight])]
    for cost in costs:
        reverse = f"(r|rev_?|reverse_?){cost}|{cost}_?(rev|reverse)"
        if cost in positions and any(re.fullmatch(reverse, key) for key in positions):
            patterns |= {COST: cost, REVERSE_COST: reverse}
    # Outside a transport model, a column "direction" may hold a bearing or a bus's destination.
    if _is_link_table(positions):
        patterns[DIRECTION] = "dir|direction|dir_flag"
        if weight is not None and any(re.fullmatch(patterns[DIRECTION], key) for key in positions):
            forward = _key(names[weight])
            backward = _backward(forward)
            if backward != forward and backward in positions:
                patterns |= {COST: forward, REVERSE_COST: backward}
    found = {}
    for role, pattern in patterns.items():
        for key, position in positions.items():
            if re.fullmatch(pattern, key):
                found[role] = position
    # A reverse cost that the caller names as the weight is taken as it stands.
    if found.get(REVERSE_COST, -1) == weight:
        del found[COST], found[REVERSE_COST]
    return found


def _key(name: str) -> str:
    return re.sub(r"\W", "_", folded(name))


def _is_link_table(names: Collection[str]) -> bool:
    """Tell whether these are the columns of a transport model's links."""
    has_ends = {"anode", "bnode"} <= {name.replace("_", "") for name in names}
    return has_ends or any(_backward(name) != name and _backward(name) in names for name in names)


def _backward(name: str) -> str:
    """Return the name of a column's twin for the way back, as time_ba is for time_ab."""
    return re.sub("^ab_", "ba_", re.sub("_ab$", "_ba", name))


def with_directions(
    source: Source, edges: Edges, said: Mapping[str, Any], costs_are_weights: bool
) -> tuple[Edges, bool | None]:
    """Return the arcs that the rows stand for, and whether the graph is directed, if they tell.

    `said` maps each role to its column, with costs as numbers and the others as text.
    """
    if REVERSE_COST in said:
        source.assume("the reverse cost is that of the arc back, and a negative cost is no arc")
        back = edges.turned()
        if costs_are_weights:
            back = replace(back, weights=said[REVERSE_COST])
        forward = said[COST] >= 0
        backward = said[REVERSE_COST] >= 0
        if DIRECTION in said and (ways := _ways(source, DIRECTION, said[DIRECTION])):
            both, against = ways
            forward &= ~against
            backward &= both | against
        return edges.where(forward).joined(back.where(backward)), True
    if source.options.directed is not None or not len(edges.sources):
        return edges, None
    for role in (DIRECTION, DIRECTED, TWO_WAY, TYPE, ONE_WAY):
        if role in said and (ways := _ways(source, role, said[role])):
            both, against = ways
            return _both_ways(source, edges, both, against, role)
    return edges, None


def _ways(source: Source, role: str, values: Any) -> tuple[Array, Array] | None:
    """Mark the rows that run both ways, and those that run backwards, if the column tells."""
    if role == TYPE:
        directed = matches(values, "(?i)^directed$")
        undirected = matches(values, "(?i)^(undirected|mutual)$")
        if not (directed | undirected).any():
            return None
        return undirected, np.zeros_like(undirected)
    if role == DIRECTION and not matches(values, r"\d").any():
        # The N of a compass is not the N of "no", which would make the row two-way.
        source.doubt("the direction column has no 0, 1 or -1, so each row is one arc, as listed")
        return None
    yes, no, against = (matches(values, pattern) for pattern in (_YES, _NO, _AGAINST))
    if (unknown := ~(yes | no | against) & matches(values, ".")).any():
        value = excerpt(values[int(unknown.argmax())].as_py())
        source.doubt(f"a row whose {role} column says {value} is taken as one arc, as listed")
    return (yes if role == TWO_WAY else no), against


def _both_ways(
    source: Source, edges: Edges, both: Array, against: Array, role: str
) -> tuple[Edges, bool]:
    if role != ONE_WAY and both.all():
        return edges, False
    if role == ONE_WAY:
        # OSMnx lists both arcs of a two-way street and others only one, so add just those missing.
        listed = np.sort(edges.keys())
        back = edges.turned().keys()
        both = both & (listed.take(np.searchsorted(listed, back), mode="clip") != back)
    if both.any() or against.any():
        say = source.doubt if role == ONE_WAY else source.assume
        say(
            f"the {role} column turns {np.count_nonzero(both | against):,} rows round or makes "
            f"them two-way; {option('directed', True)} takes each as listed"
        )
        edges = edges.where(~against).joined(edges.turned().where(both | against))
    return edges, True

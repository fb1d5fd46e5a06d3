"""The edges that the rows of a table stand for, given their weights, gaps and directions.

`Graph.from_table` and the readers of files both go through `EdgeRows`, so they agree.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...runtime import Array
from ..arrow_arrays import arrow_of, numpy_of, pc, scalar_of
from ..edges import Edges
from ..messages import option
from ..undecided import DefaultWeight, check_default_weight
from ..validate import first_nan
from .column_names import MOST_NAMES, folded, listing, none_is_the_weight, weight_names
from .directions import (
    COSTS,
    DECIDING_ROLES,
    Role,
    RowError,
    Words,
    direction_columns,
    sides_by_role,
    twin_of,
)
from .frames import Frame, Ids, Key, find_column, ids_in, is_numeric, listed_ids
from .numbering import edges_of_ids

ABOUT_GAPS = option("default_weight") + " takes a number for such gaps, or 'skip'"


@dataclass(frozen=True)
class Numbers:
    """A column of numbers, which has 0 in its `gaps`."""

    name: Any
    values: Array
    gaps: Array

    @staticmethod
    def of(column: Any, name: Any) -> "Numbers":
        """Take an Arrow column of numbers, in which null and NaN are gaps."""
        if pa.types.is_decimal(column.type) or column.null_count == len(column):
            column = column.cast(pa.float64())
        if not is_numeric(column.type) and not pa.types.is_boolean(column.type):
            raise TypeError(f"column {name!r} holds {column.type}, and weights are numbers")
        gaps = np.zeros(len(column), bool)
        if column.null_count:
            gaps = numpy_of(column.is_null())
            column = column.fill_null(scalar_of(0).cast(column.type))
        values = numpy_of(column)
        if first_nan(values) is not None:
            gaps = gaps | np.isnan(values)
            values = np.where(gaps, 0, values)
        return Numbers(name, values, gaps)

    def filled(self, default: DefaultWeight) -> "Numbers":
        if default is None or isinstance(default, str) or not self.gaps.any():
            return self
        values = np.where(self.gaps, np.array([default]), self.values)
        return Numbers(self.name, values, np.zeros_like(self.gaps))


def weight_by_name(
    names: Sequence[Any], taken: Collection[int], holds_numbers: Callable[[int], bool]
) -> tuple[int | None, str]:
    """Find the column that is plainly the weight, or else the reason why that is undecided."""
    # Of the twins time_ab and time_ba, the first stands for both.
    stems = [_without_side(name, names) for name in names[:MOST_NAMES]]
    free = [place for place in range(len(stems)) if place not in taken]
    best = weight_names([stems[place] for place in free])
    found = [place for place in free if stems[place] in best]
    if not found:
        return None, ""
    if len(found) > 1:
        return None, none_is_the_weight([names[place] for place in found])
    if not holds_numbers(found[0]):
        return None, f"its column {listing([names[found[0]]])} holds no plain numbers"
    return found[0], ""


def _without_side(name: Any, names: Sequence[Any]) -> Any:
    twin = twin_of(folded(name))
    has_twin = twin and twin in map(folded, names[:MOST_NAMES])
    return re.sub("^ab_|_ab$", "", name, flags=re.I) if has_twin else name


@dataclass(frozen=True)
class EdgeColumns:
    """The positions of the columns that make an edge, and why there is no weight among them."""

    source: int
    target: int
    weight: int | None
    roles: dict[Role, int]
    undecided: str = ""

    @staticmethod
    def of(
        names: Sequence[Any], ends: tuple[int, int], weight: int | None, undecided: str = ""
    ) -> "EdgeColumns":
        if ends[0] == ends[1]:
            raise ValueError("source and target name the same column")
        found = direction_columns(names, weight)
        roles = {role: place for role, place in found.items() if place not in ends}
        if not all(role in roles for role in COSTS):
            roles = {role: place for role, place in roles.items() if role not in COSTS}
        return EdgeColumns(*ends, weight, roles, undecided)

    @property
    def of_numbers(self) -> list[int]:
        places = self.weight, *(self.roles.get(role) for role in COSTS)
        return [place for place in dict.fromkeys(places) if place is not None]

    @property
    def of_words(self) -> list[int]:
        return [place for role, place in self.roles.items() if role not in COSTS]


@dataclass(frozen=True)
class TableEdges:
    """A table's edges, whether they are directed if that is known, and why they lack weights."""

    edges: Edges
    directed: bool | None
    undecided: str


@dataclass(frozen=True)
class EdgeRows:
    """What the rows of a table have beside their two ends, by the columns' positions."""

    columns: EdgeColumns
    numbers: dict[int, Numbers]
    words: dict[int, Words]
    # These rows list a vertex, and no edge.
    lone: Array

    def edges(
        self, ends: Edges, directed: bool | None, default: DefaultWeight, *, needs_weights: bool
    ) -> TableEdges:
        """Turn the rows into edges. `directed` and `default` are what the caller says.

        A gap in the weights is an error if the caller `needs_weights`, and else leaves them open.
        """
        along, against, directed = self._sides(ends, directed, default)
        forward, backward = ends, ends.turned()
        undecided = self.columns.undecided
        if weights := self._weights():
            there, back = (column.filled(default) for column in weights)
            if default == "skip":
                along, against = along & ~there.gaps, against & ~back.gaps
            for column, is_open in ((there, along), (back, against)):
                if (lacking := column.gaps & is_open).any():
                    if needs_weights:
                        raise _gap_error(column, lacking)
                    undecided = f"some of its edges have no {column.name!r} (" + ABOUT_GAPS + ")"
            if not undecided:
                forward = replace(forward, weights=there.values)
                backward = replace(backward, weights=back.values)
        edges = forward if along.all() else forward.where(along)
        if against.any():
            edges = edges.joined(backward.where(against))
        return TableEdges(edges, directed, undecided)

    def are_open(self) -> Array:
        """Mark the rows that costs and weights leave open either way."""
        along, against = self._opened_by_costs(None, either_way=True)
        if weights := self._weights():
            along &= weights[0].values < np.inf
            against &= weights[1].values < np.inf
        return (along | against) & ~self.lone

    def one_way_words(self) -> Words | None:
        """Return the column in which N may close a row. Beside costs, none does."""
        return None if self._costs() else self._said(Role.ONE_WAY) or self._said(Role.HEADING)

    def _said(self, role: Role) -> Words | None:
        return self.words.get(self.columns.roles.get(role, -1))

    def _costs(self) -> list[Numbers]:
        roles = self.columns.roles
        return [self.numbers[roles[role]] for role in COSTS if role in roles]

    def _weights(self) -> list[Numbers]:
        """Return the weights along each row and against it, if there are any."""
        weight = self.columns.weight
        if weight is None:
            return []
        are_costs = self.columns.roles.get(Role.COST) == weight
        return self._costs() if are_costs else [self.numbers[weight]] * 2

    def _sides(
        self, ends: Edges, directed: bool | None, default: DefaultWeight
    ) -> tuple[Array, Array, bool | None]:
        """Mark the rows that give an edge as listed and turned round, and say if it is directed."""
        along, against = self._opened_by_costs(default, either_way=directed is False)
        one_way = self.one_way_words()
        if self._costs():
            directed = directed is not False
        elif directed is False and one_way and one_way.are_of_arcgis:
            along = ~one_way.among(["n"])
        elif directed is None and (told := self._sides_by_words()):
            role, along, against = told
            is_of_streets = role in (Role.ONE_WAY, Role.HEADING)
            directed = is_of_streets or not (along & against).all()
            if is_of_streets:
                against = against & ~_have_opposites(ends, along & against)
            elif not directed:
                against = np.zeros_like(along)
        return along & ~self.lone, against & ~self.lone, directed

    def _sides_by_words(self) -> tuple[Role, Array, Array] | None:
        for role in DECIDING_ROLES:
            words = self._said(role)
            if words and words.distinct and (sides := sides_by_role(role, words)):
                return role, *sides
        return None

    def _opened_by_costs(self, default: DefaultWeight, *, either_way: bool) -> tuple[Array, Array]:
        """A negative cost closes its way. Without costs, each row is open as it is listed."""
        if not self._costs():
            return np.ones_like(self.lone), np.zeros_like(self.lone)
        there, back = (cost.filled(default) for cost in self._costs())
        along, against = there.values >= 0, back.values >= 0
        direction = self._said(Role.DIRECTION)
        if direction and (sides := sides_by_role(Role.DIRECTION, direction)):
            return along & sides[0], against & sides[1]
        # Only the costs say which ways are open, so a gap leaves that unknown.
        along, against = along & ~there.gaps, against & ~back.gaps
        for column in (there, back):
            unknown = column.gaps & ~(along | against) if either_way else column.gaps
            if default is None and unknown.any():
                raise _gap_error(column, unknown)
        return along, against


def _gap_error(column: Numbers, lacking: Array) -> RowError:
    return RowError(f"{column.name!r} has no value (null or NaN); " + ABOUT_GAPS, lacking.argmax())


def _have_opposites(ends: Edges, two_way: Array) -> Array:
    """Mark the two-way rows whose way back is a row of its own, as in OSMnx's tables."""
    rows = ends.where(two_way)
    listed = np.sort(rows.keys())
    alike, opposite = (
        np.searchsorted(listed, keys, "right") - np.searchsorted(listed, keys)
        for keys in (rows.keys(), rows.turned().keys())
    )
    paired = np.zeros_like(two_way)
    paired[two_way] = alike == opposite
    return paired


def columns_of_frame(frame: Frame, source: Key, target: Key, weight: Key | None) -> EdgeColumns:
    """Find the columns that the caller names. By default, the weight is found by its name."""
    if weight is True:
        raise ValueError("weight must be a column's name or position, or False")
    ends = find_column(frame.names, source), find_column(frame.names, target)
    if weight is None:
        return EdgeColumns.of(
            frame.names, ends, *weight_by_name(frame.names, ends, frame.holds_numbers)
        )
    place = None if weight is False else find_column(frame.names, weight)
    return EdgeColumns.of(frame.names, ends, place)


def rows_of_frame(
    frame: Frame, columns: EdgeColumns, rows: slice = slice(None)
) -> tuple[Ids, Ids, EdgeRows]:
    """Return the sources, the targets, and the rest of the rows."""
    names = frame.names
    numbers = {i: Numbers.of(frame.column(i)[rows], names[i]) for i in columns.of_numbers}
    words = {i: Words(frame.cells(i)[rows], names[i]) for i in columns.of_words}
    sources, targets = frame.column(columns.source)[rows], frame.column(columns.target)[rows]
    lone = np.zeros(len(sources), bool)
    if Role.ISOLATED in columns.roles and targets.null_count:
        lone = words[columns.roles[Role.ISOLATED]].among(["true"]) & numpy_of(targets.is_null())
        targets = pc.if_else(arrow_of(lone), sources, targets.cast(sources.type))
    return (
        ids_in(sources, names[columns.source]),
        ids_in(targets, names[columns.target]),
        EdgeRows(columns, numbers, words, lone),
    )


def table_edges(
    table: Any,
    source: Key,
    target: Key,
    weight: Key | None,
    directed: bool | None,
    default_weight: DefaultWeight,
    vertices: Any,
    edge_ids: bool,
) -> TableEdges:
    """Take the edges of a data frame. `Graph.from_table` documents the arguments."""
    check_default_weight(default_weight)
    frame = Frame(table, source, target, weight)
    sources, targets, rows = rows_of_frame(frame, columns_of_frame(frame, source, target, weight))
    ends = edges_of_ids(sources, targets, None, extra=listed_ids(vertices)).numbered(edge_ids)
    return rows.edges(ends, directed, default_weight, needs_weights=weight is not None)

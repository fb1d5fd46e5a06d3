"""Choosing the columns of a table that hold the edges."""

import re

from ...graph.messages import option
from ...graph.tabular.column_names import (
    folded,
    listing,
    names_ids,
    none_is_the_weight,
    weight_names,
)
from ...graph.tabular.directions import direction_columns
from ...graph.tabular.frames import find_column
from ...graph.tabular.table_edges import EdgeColumns, weight_by_name
from ..errors import GraphFormatError
from ..options import Options
from .names import named_ends, names_no_end
from .sample import MOST_COLUMNS, Row
from .table import FileTable, Subject
from .unnamed import ends_by_place, weight_by_place

# Programs give such names to columns that have none. A line of counts looks the same.
_DEFAULT_NAME = re.compile(r"|(f|v|x|_c|col|column)?[ _]?\d+", re.I)
# Such a name without its partner does not say which of the other columns that is.
_ONE_END = "source", "target", "origin", "destination"


def of_edges(options: Options) -> Subject:
    """A table of edges has a header if a row names their ends, or the columns that are asked."""
    asked = {folded(key) for key in (options.source, options.target) if isinstance(key, str)}

    def is_header(row: Row) -> bool:
        has_asked = bool(asked) and asked <= set(map(folded, row))
        return has_asked or named_ends(row, plain=True) is not None

    return Subject(is_header)


def has_names(table: FileTable) -> bool:
    return not all(map(_DEFAULT_NAME.fullmatch, table.names))


def edge_columns(table: FileTable, is_weighted: bool | None = None) -> EdgeColumns:
    """Choose the ends and the weight. `is_weighted` is what the file says of a third column."""
    asked = table.source.options.weight
    weight = None if asked is None or asked is False else find_column(table.names, asked)
    ends = ends_of(table, weight, is_plain=is_weighted is not None)
    if weight in ends:
        raise GraphFormatError("source, target and weight must be different columns")
    undecided = ""
    if asked is None and has_names(table):
        weight, undecided = _weight_by_name(table, ends)
    elif asked is None and is_weighted is not False:
        weight, undecided = weight_by_place(table, ends, is_stated=bool(is_weighted))
    return EdgeColumns.of(table.names, ends, weight, undecided)


def ends_of(
    table: FileTable, weight: int | None = None, *, is_plain: bool = False
) -> tuple[int, int]:
    """Choose the ends. Without names, they come first if the file `is_plain` about that."""
    options = table.source.options
    keys = options.source, options.target
    ends = 0, 1
    if None in keys:
        ends = _ends_by_name(table, weight) if has_names(table) else ends_by_place(table, is_plain)
    source, target = (
        end if key is None else find_column(table.names, key)
        for key, end in zip(keys, ends, strict=True)
    )
    return source, target


def _ends_by_name(table: FileTable, weight: int | None) -> tuple[int, int]:
    names = table.names
    if ends := named_ends(names):
        return ends
    spoken_for = {weight, *direction_columns(names, weight).values()}
    others = [i for i, name in enumerate(names[:MOST_COLUMNS]) if name and i not in spoken_for]
    if len(others) > 2:
        others = [i for i in others if not names_no_end(names[i])]
    if len(others) > 2:
        others = [i for i in others if not weight_names([names[i]])]
    if len(others) > 2 and all(_is_no_end(table, i, *others[:2]) for i in others[2:]):
        others = others[:2]
    if len(others) != 2 or any(folded(names[i]) in _ONE_END for i in others):
        raise GraphFormatError(
            f"cannot tell which of the columns {listing(names)} hold the edges; name them with "
            + option("source")
            + " and "
            + option("target")
        )
    table.source.assume(f"edges go from column {names[others[0]]!r} to {names[others[1]]!r}")
    return others[0], others[1]


def _is_no_end(table: FileTable, column: int, source: int, target: int) -> bool:
    """Tell whether a column has numbers, and shares fewer with the two ends than they do."""
    sources, targets, own = (set(table.first_cells(i)) for i in (source, target, column))
    shared = max(len(own & sources), len(own & targets))
    return table.holds_numbers(column) and len(sources & targets) > shared


def _weight_by_name(table: FileTable, ends: tuple[int, int]) -> tuple[int | None, str]:
    names = table.names
    weight, undecided = weight_by_name(names, ends, table.holds_numbers)
    if weight is not None or undecided:
        return weight, undecided
    taken = {*ends, *EdgeColumns.of(names, ends, None).of_words}
    measures = [
        table.title(i)
        for i, name in enumerate(names[:MOST_COLUMNS])
        # A first column without a name is a data frame's index.
        if i not in taken and (name or i) and not names_ids(name)
        if table.holds_amounts(i)
    ]
    return None, none_is_the_weight(measures) if measures else ""

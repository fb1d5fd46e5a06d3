"""Telling from their values which columns of a table without names hold the edges.

The first two are the ends and a third is the weight, unless the values speak against that. Where
they could still mean it, that reading stays, with a warning.
"""

import re
from itertools import combinations

from ..errors import GraphFormatError, excerpt, option
from ..source import Source
from .columns import Columns, chosen_columns
from .sample import (
    MOST_COLUMNS,
    NUMERAL,
    Row,
    are_numerals,
    column_of,
    counts_up,
    is_count,
    overlap,
)

# These are the Unix times from 1989 to 2033, in seconds and in milliseconds.
EPOCHS = (range(6 * 10**8, 2 * 10**9), range(6 * 10**11, 2 * 10**12))
# A third column that counts up for so many rows numbers the edges. Fewer may do so by chance.
LEAST_SERIAL_RUN = 20
# A first column needs to count up for only so many rows, if the next two look like ends.
LEAST_NUMBERED_ROWS = 8
# Two columns that share this much of their values look like ends.
CLEAR_OVERLAP = 0.3
# Columns that share more of their values are the ends, whatever is between.
MOST_SHARED = 0.6
ARROW = re.compile("[-=]+>|--+|<[-=]+>?|[→↔←]")

Values = dict[int, Row]  # This maps the position of each filled column to its fields.


def columns_by_place(
    source: Source, body: list[Row], names: Row, konect_kind: str | None, first: int = 0
) -> tuple[Columns, bool | None]:
    """Choose among the columns from `first` on. Also return whether arrows make edges directed."""
    options = source.options
    values: Values = {}
    for position in range(first, min(len(names), MOST_COLUMNS)):
        if fields := column_of(body, position):
            values[position] = fields
    if len(values) < 2:
        raise GraphFormatError("an edge needs two ids, and only one column is filled")
    # The columns are put in the order source, target, and candidates for the weight.
    used = list(values)
    directed = None
    if options.source is not None and options.target is not None:
        chosen = chosen_columns(source, names, (0, 1), None)
        ends = [chosen.source, chosen.target]
        later = [i for i in used if i > max(ends)]
        earlier = [i for i in used if i < max(ends)]
        used = [*ends, *later, *(i for i in earlier if later and i not in ends)]
    elif len(used) > 2 and all(map(ARROW.fullmatch, values[used[1]])):
        directed = _direction_of_arrows(values[used.pop(1)])
    elif len(used) > 2 and not konect_kind and source.suffix != ".wel":
        if options.holds_a_graph:
            _check_for_a_matrix(source, body, len(names))
        used = _ends_first(source, values)
    weight = None
    if len(used) > 2 and options.weight is None:
        weight = used[2] if _is_weight(source, values, used, konect_kind) else None
    columns = chosen_columns(source, names, (used[0], used[1]), weight)
    for column, asked in ((columns.source, options.source), (columns.target, options.target)):
        if asked is None and _holds_fractions(values.get(column, [])):
            raise GraphFormatError(
                f"column {column} holds fractions, which are unlikely ids; {_choose()}"
            )
    return columns, directed


def _choose() -> str:
    return f"choose the columns with {option('source')} and {option('target')}, counting from 0"


def _taking(ends: tuple[int, ...]) -> str:
    return f"{option('source', ends[0])} and {option('target', ends[1])}"


def _direction_of_arrows(arrows: Row) -> bool:
    kinds = {(arrow[0] in "<←↔", arrow[-1] in ">→↔") for arrow in arrows}
    if kinds == {(False, True)} or all(left == right for left, right in kinds):
        return kinds == {(False, True)}
    raise GraphFormatError(f"its arrows point backwards, or differ; to ignore them, {_choose()}")


def _check_for_a_matrix(source: Source, body: list[Row], width: int) -> None:
    """Ask where rows of numbers are far likelier a matrix, or one row for each end."""
    rows = [row[:width] for row in body]
    if not all(len(row) == width and are_numerals(row[:MOST_COLUMNS]) for row in rows):
        return
    diagonal = {row[i].strip("0.") for i, row in enumerate(rows[:width])}
    if len(rows) == width or (len(rows) < width and width > MOST_COLUMNS and len(rows) > 3):
        binary = all(field.strip("0.") in ("", "1") for row in rows for field in row[:MOST_COLUMNS])
        name = "matrix"
        what = "an adjacency matrix"
        fits = diagonal == {""} or binary or width > 4
        certain = width > 3
    else:
        name = "edge-index"
        what = "a row of sources and a row of targets"
        fits = 1 < len(rows) <= min(3, width - 2) and not _holds_fractions([*rows[0], *rows[1]])
        certain = width > 4
    advice = f"this looks like {what}; say {option('format', name)}, or {_taking((0, 1))}"
    if fits and certain:
        raise GraphFormatError(advice)
    if fits:
        source.doubt(f"each row is taken as an edge, though {advice}")


def _ends_first(source: Source, values: Values) -> list[int]:
    """Return the columns that matter, in the order source, target, others."""
    used = list(values)
    a, b, c, *rest = used
    numeric = {i: are_numerals(column) for i, column in values.items()}

    def kinship(pair: tuple[int, int]) -> float:
        """Return the share of values that two columns have in common, or -1 if they are no ends."""
        if numeric[pair[0]] != numeric[pair[1]] or any(_holds_fractions(values[i]) for i in pair):
            return -1
        return overlap(values[pair[0]], values[pair[1]])

    def instead(ends: list[int], why: str) -> list[int]:
        source.doubt(
            f"edges go from column {ends[0]} to {ends[1]}, as {why}; "
            f"{_taking((a, b))} take the first two"
        )
        return ends

    rival = max(combinations(used[:8], 2), key=kinship)
    only_outer_alike = kinship((a, c)) > MOST_SHARED and max(kinship((a, b)), kinship((b, c))) <= 0
    if only_outer_alike and not numeric[b] and len(values[a]) > 2 and len(rest) < 2:
        return instead([a, c, *rest], "the one between them names a relation")
    if counts_up(values[a]) and len(values[a]) > 1 and not counts_up(values[b]):
        alike = kinship((b, c)) >= CLEAR_OVERLAP
        long = len(values[a]) >= LEAST_NUMBERED_ROWS
        are_names = not (numeric[b] or numeric[c])
        are_weighted_ends = rest and alike and (long or _holds_fractions(values[rest[0]]))
        if are_names or are_weighted_ends:
            return instead(used[1:], "the first numbers the rows")
        rival = (b, c) if alike and long else (a, b)
    elif kinship((a, b)) > 0:
        return used
    elif not numeric[b] and kinship((a, c)) >= 0 and len(rest) < 2:
        variety = {i: len(set(values[i])) for i in (a, b, c)}
        recurs = kinship((a, c)) > 0 or numeric[a]
        # There are fewer kinds of relation than there are vertices.
        middle_varies_less = variety[b] < max(variety[a], variety[c])
        if recurs and middle_varies_less and (variety[a] > 1 or not numeric[c]):
            return instead([a, c, *rest], "the one between them names a relation")
    if rival != (a, b) and kinship(rival) >= CLEAR_OVERLAP:
        likelier = (
            f"columns {rival[0]} and {rival[1]} look more like an edge's ends than the first two"
        )
        if len(rest) > 1 and numeric[a] != numeric[b]:
            raise GraphFormatError(f"{likelier}; {_choose()}")
        if len(values[a]) >= (LEAST_NUMBERED_ROWS if numeric[rival[1]] else 2):
            source.doubt(f"{likelier}, which are taken; {_taking(rival)} take those")
    return used


def _holds_fractions(fields: Row) -> bool:
    def is_fraction(numeral: str) -> bool:
        try:
            return not float(numeral).is_integer()
        except ValueError:
            return False

    return are_numerals(fields) and any(map(is_fraction, fields))


def _is_weight(source: Source, values: Values, used: list[int], konect_kind: str | None) -> bool:
    """Decide whether the third of the `used` columns is the weight, and record why if it is not."""
    third = values[used[2]]
    if konect_kind:
        if konect_kind != "unweighted" and konect_kind.endswith(("weighted", "signed")):
            return True
        source.assume(f"no weights: the file calls itself {konect_kind}")
        return False
    if source.suffix == ".wel":
        return True
    if not any(map(NUMERAL.fullmatch, third)) and "nan" not in map(str.lower, third):
        source.assume(f"no weights: column {used[2]} holds words such as {excerpt(third[0])}")
        return False
    whole = [int(value) for value in third if is_count(value)]
    if len(used) > 3:
        objection = "is one of several without a name"
    elif len(whole) == len(third) and any(all(n in epoch for n in whole) for epoch in EPOCHS):
        objection = "looks like timestamps"
    elif len(third) >= LEAST_SERIAL_RUN and counts_up(third):
        objection = "counts the rows"
    else:
        return True
    source.doubt(
        f"no weights: column {used[2]} {objection}; "
        f"say {option('weight', used[2])} or {option('weight', False)}"
    )
    return False

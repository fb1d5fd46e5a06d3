"""The columns of a table without names: the first two are the ends, and a third the weight.

Where the values suggest another reading, the table is refused, or its weights stay undecided.
"""

import re
from itertools import combinations

from ...graph.messages import option
from ...graph.tabular.column_names import weight_names
from ..errors import GraphFormatError, excerpt
from .names import named_ends
from .sample import MOST_COLUMNS, Row, are_numerals, counts_up, is_count
from .table import FileTable

# These are the Unix times from 1989 to 2033, in seconds and in milliseconds.
EPOCHS = (range(6 * 10**8, 2 * 10**9), range(6 * 10**11, 2 * 10**12))
# A column that counts up for so many rows may number the edges. Fewer do so by chance.
LEAST_SERIAL_RUN = 20
# Two columns that share this much of their values look like ends.
CLEAR_OVERLAP = 0.3
ARROW = re.compile("[-=]+>|--+|<[-=]+>?|[→↔←]")


def _filled_columns(table: FileTable) -> dict[int, Row]:
    """Map the position of each column with values to those. A data frame's index is left out."""
    has_index = not table.names[0] and any(table.names)
    places = range(has_index, min(len(table.names), MOST_COLUMNS))
    return {place: cells for place in places if (cells := table.first_cells(place))}


def _taking(ends: tuple[int, int]) -> str:
    return option("source", ends[0]) + " and " + option("target", ends[1])


def ends_by_place(table: FileTable, is_plain: bool) -> tuple[int, int]:
    values = _filled_columns(table)
    if not values:
        return 0, 1
    if len(values) < 2:
        [cells] = values.values()
        reason = f"an edge needs two ids, and this has one: {excerpt(cells[0])}"
        if marks := re.findall(r"(?<=\w)[^\w\s.\"](?=\w)", cells[0][:1000]):
            reason += f"; if {marks[0]!r} parts them, say " + option("delimiter", marks[0])
        raise GraphFormatError(reason)
    first, second, *rest = values
    if rest and all(map(ARROW.fullmatch, values[second])):
        return first, rest[0]
    if rest and not is_plain and (rival := _rival_ends(values)):
        raise GraphFormatError(
            f"the edges may be in columns {rival[0]} and {rival[1]}, or in the first two; say "
            + _taking(rival)
            + ", or "
            + _taking((first, second))
        )
    for column in (first, second):
        if _holds_fractions(values[column]):
            raise GraphFormatError(
                f"column {column} holds fractions, which are unlikely ids; choose the columns "
                "with " + option("source") + " and " + option("target") + ", counting from 0"
            )
    return first, second


def _rival_ends(values: dict[int, Row]) -> tuple[int, int] | None:
    """Find two columns that look more like an edge's ends than the first two do."""
    a, b, c = list(values)[:3]
    numeric = {i: are_numerals(cells) for i, cells in values.items()}

    def kinship(pair: tuple[int, int]) -> float:
        """Return the share of values that two columns have in common, or -1 if they are no ends."""
        if numeric[pair[0]] != numeric[pair[1]] or any(_holds_fractions(values[i]) for i in pair):
            return -1
        ones, others = (set(values[i]) for i in pair)
        return len(ones & others) / max(len(ones), len(others))

    if len(values[a]) > 1 and counts_up(values[a]) and not counts_up(values[b]):
        are_names = not numeric[b] and not numeric[c]
        are_kin = kinship((b, c)) > max(kinship((a, b)), CLEAR_OVERLAP) and len(values[a]) > 2
        is_long = len(values[a]) >= LEAST_SERIAL_RUN and kinship((a, b)) < 1 - CLEAR_OVERLAP
        if are_names or are_kin or (is_long and _span_alike(values[b], values[c])):
            return b, c  # The first column may number the rows.
    if kinship((a, b)) > 0 or (numeric[a] and numeric[b]):
        return None
    is_one_word = not numeric[b] and len(set(values[b])) == 1 < len(values[b])
    if is_one_word and kinship((a, c)) >= 0 and len(set(values[c])) > 1:
        return a, c  # The second column may name a relation.
    rival = max(combinations(list(values)[:8], 2), key=kinship)
    return rival if kinship(rival) >= CLEAR_OVERLAP and len(values[a]) > 1 else None


def _span_alike(first: Row, second: Row) -> bool:
    if not all(map(is_count, first + second)):
        return False
    least, most = sorted(max(map(int, cells)) for cells in (first, second))
    return most <= 2 * least


def _holds_fractions(fields: Row) -> bool:
    def is_fraction(numeral: str) -> bool:
        try:
            return not float(numeral).is_integer()
        except ValueError:
            return False

    return are_numerals(fields) and any(map(is_fraction, fields))


def weight_by_place(
    table: FileTable, ends: tuple[int, int], *, is_stated: bool
) -> tuple[int | None, str]:
    """Return the column of weights, or else why they are undecided, if there are any numbers."""
    values = _filled_columns(table)
    # A column that counts up before the ends numbers the rows.
    others = [i for i in values if i not in ends and (i > min(ends) or not counts_up(values[i]))]
    numeric = [i for i in others if table.holds_numbers(i)]
    if not numeric:
        return None, ""
    column = numeric[0]
    cells = values[column]
    if is_stated:
        return column, ""
    if column < max(ends) or sum(not ARROW.fullmatch(values[i][0]) for i in others) > 1:
        objection = "has numbers, and is not the last of three"
    elif all(map(is_count, cells)) and any(all(int(c) in era for c in cells) for era in EPOCHS):
        objection = "may hold timestamps"
    elif len(cells) >= LEAST_SERIAL_RUN and counts_up(cells):
        objection = "may number the rows"
    else:
        return column, ""
    return None, f"its column {column}, counting from 0, {objection}"


def direction_of_arrows(table: FileTable, ends: tuple[int, int]) -> bool | None:
    """Tell whether arrows between the ends, as in a -> b, make the edges directed."""
    arrows = table.first_cells(ends[0] + 1) if ends[1] == ends[0] + 2 else []
    options = table.source.options
    if not arrows or not all(map(ARROW.fullmatch, arrows)) or options.source is not None:
        return None
    kinds = {(arrow[0] in "<←↔", arrow[-1] in ">→↔") for arrow in arrows}
    if kinds == {(False, True)} or all(left == right for left, right in kinds):
        return kinds == {(False, True)}
    raise GraphFormatError(
        "its arrows point backwards, or differ; " + _taking(ends) + " ignore them"
    )


def is_labelled_matrix(table: FileTable) -> bool:
    """Tell whether the first column repeats the names of the others."""
    labels = table.first_cells(0)
    names = table.names[1 : len(labels) + 1]
    if len(labels) < 2 or sorted(names) != sorted(labels):
        return False
    if len(labels) > 3 or not counts_up(names):
        return True
    # A small data frame has an index, and columns called 0 and 1. A matrix has no loops.
    columns = (table.first_cells(i + 1) for i in range(len(labels)))
    full = ((i, cells) for i, cells in enumerate(columns) if len(cells) == len(labels))
    return not any(cells[i].strip("0.") for i, cells in full)


def refuse_a_matrix(table: FileTable, body: list[Row]) -> None:
    """Raise if the rows may as well be those of a matrix, or one row for each end."""
    if is_labelled_matrix(table):
        raise other_layout("an adjacency matrix", "matrix")
    names, width = table.names, len(table.names)
    are_numbers = all(len(row) == width and are_numerals(row[:MOST_COLUMNS]) for row in body)
    if named_ends(names, plain=True) or weight_names(names) or width < 3 or not are_numbers:
        return
    if len(body) == width or 3 < len(body) < width > MOST_COLUMNS:
        has_no_loops = not any(row[i].strip("0.") for i, row in enumerate(body))
        is_binary = all(f.strip("0.") in ("", "1") for row in body for f in row[:MOST_COLUMNS])
        if has_no_loops or is_binary or width > 4:
            raise other_layout("an adjacency matrix", "matrix")
    elif 1 < len(body) <= min(3, width - 2) and not any(names):
        raise other_layout("a row of sources above a row of targets", "edge-index")


def other_layout(what: str, format: str) -> GraphFormatError:
    return GraphFormatError(
        f"this may be {what}, or have an edge in each row; say "
        + option("format", format)
        + ", or "
        + _taking((0, 1))
    )

"""What stands above a table's rows, given a way to split them: a title, counts, a header."""

import re
from dataclasses import dataclass, field, replace

from ..errors import excerpt, option
from ..source import Source
from .names import named_ends, names_a_column
from .sample import (
    ATTRIBUTES,
    MOST_COLUMNS,
    NUMERAL,
    Row,
    Sample,
    are_numerals,
    column_of,
    counts_up,
    filled,
    is_count,
    split_line,
    usual_width,
)

# A header is looked for in so many rows. With more, an edge could more easily pass for one.
MOST_TITLE_ROWS = 10


@dataclass(frozen=True)
class Heading:
    """What one way of splitting the sample finds above the edges."""

    # So many rows stand above the header, or above the edges if there is none.
    titles: int = 0
    has_header: bool = False
    # The columns' names come from the header, or from a comment.
    names: Row = field(default_factory=list)
    names_the_ends: bool = False
    # If this reading wins, these become a note, a warning and an error.
    assumption: str = ""
    doubt: str = ""
    question: str = ""

    @property
    def body_start(self) -> int:
        return self.titles + self.has_header


def heading_of(source: Source, sample: Sample, rows: list[Row], delimiter: str | None) -> Heading:
    options = source.options
    asked = {key.casefold() for key in (options.source, options.target) if isinstance(key, str)}
    if options.header is False:
        return Heading()
    if _is_count_line(rows):
        return Heading(titles=1, assumption=f"{excerpt(sample.records[0])} holds counts")
    if (titles := _row_of_names(rows, delimiter, asked)) is not None:
        heading = Heading(titles=titles, has_header=True)
    else:
        titles = 0
        while titles < min(len(rows) - 1, MOST_TITLE_ROWS) and _is_title(rows[titles:]):
            titles += 1
        heading = Heading(has_header=True)
        if not options.header:
            heading = _first_row(rows[titles:], delimiter, sample.lines[sample.numbers[titles] :])
    body = rows[titles + heading.has_header :]
    if heading.has_header:
        names = _aligned(rows[titles], body)
    else:
        names = _commented_names(sample.comments, delimiter, body, asked)
    has_asked = bool(asked) and asked <= {name.casefold() for name in names}
    names_the_ends = bool(named_ends(names)) or has_asked
    return replace(heading, titles=titles, names=names, names_the_ends=names_the_ends)


def _is_count_line(rows: list[Row]) -> bool:
    """Tell whether the first row holds counts, as "n m" does above longer rows of edges."""
    first, rest = filled(rows[0]), rows[1:]
    if not rest or len(first) > 2 or not all(map(is_count, first)):
        return False
    if any(len(filled(row)) <= len(first) for row in rest) or not first:
        return False
    ids = {id_ for row in rest for id_ in row[:2]}
    counts = [int(count) for count in first]
    return len(rest) <= counts[-1] or (len(counts) == 1 and len(ids) <= counts[0])


def _row_of_names(rows: list[Row], delimiter: str | None, asked: set[str]) -> int | None:
    """Find the row that plainly names an edge's ends, if one does before the numbers start."""
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if len(filled(row)) > 1 and are_numerals(filled(row)[:2]):
            break
        wordy = not any(map(NUMERAL.fullmatch, row[-1:])) or len(row) > 3
        is_asked = asked and asked <= {f.casefold() for f in row}
        named = bool(is_asked or named_ends(row, plain=True))
        named = named or (index > 0 and _stands_below_groups(row, rows[index - 1]))
        if named and not index and len(rows) > 1:  # A column may be named for a year.
            wordy = wordy or all(are_numerals(later[:2]) for later in rows[1:])
        fits = delimiter or index + 1 == len(rows) or len(_aligned(row, rows[1:])) == len(rows[-1])
        if named and wordy and fits and (not index or row != rows[0]):
            return index
    return None


def _stands_below_groups(row: Row, above: Row) -> bool:
    """Tell whether the row names the ends, below one that only names groups of columns."""
    ends = named_ends(row)
    if ends is None or len(above) != len(row) or len(filled(above)) < 2:
        return False
    return all(len(row[end]) > 1 for end in ends) and not all(above[end] for end in ends)


def _is_title(rows: list[Row]) -> bool:
    words, rest = filled(rows[0]), rows[1:]
    if len(words) < 2:
        return not are_numerals(words)
    numbers_follow = all(are_numerals(filled(row)[:2]) for row in rest[len(rest) // 2 :])
    wordy = not NUMERAL.fullmatch(words[0]) and not are_numerals(words[1:])
    header_follows = not any(map(NUMERAL.fullmatch, rest[0]))
    misfit = len(_aligned(rows[0], rest)) != usual_width(rest)
    return numbers_follow and wordy and (misfit or header_follows)


def _first_row(rows: list[Row], delimiter: str | None, later_lines: list[str]) -> Heading:
    """Decide whether a row that names no ends plainly is a header, by comparing it to the rest."""
    first, rest = filled(rows[0]), rows[1:]
    shown = excerpt((delimiter or " ").join(first))
    if not rest or first[2:] == [ATTRIBUTES]:
        return Heading()
    columns = [column_of(rest, i) for i in range(min(len(rows[0]), MOST_COLUMNS))]
    if not rows[0][0] and len(columns[0]) == len(rest) and len(first) > 1:
        return Heading(has_header=True)  # The corner above a data frame's index is empty.
    if any(map(NUMERAL.fullmatch, first)):
        return Heading()
    if any(name and c and are_numerals(c) for name, c in zip(rows[0], columns, strict=False)):
        return Heading(has_header=True, assumption=f"the row {shown} is a header")
    # The row is an edge if its fields are shaped like the ids below, or recur among them.
    shapes = {_shape(field) for row in rest for field in row[:MOST_COLUMNS]}
    if len(shapes) <= 3 and shapes >= set(map(_shape, first)):
        return Heading()
    suspects = (line for line in later_lines if any(id_ in line for id_ in first[:2]))
    if any({*first[:2]}.intersection(split_line(line, delimiter)) for line in suspects):
        return Heading()
    if named_ends(rows[0]):
        return Heading(has_header=True)
    if not delimiter:
        return Heading(doubt=first_row_doubt(shown))
    return Heading(
        question=f"cannot tell whether the first row, {shown}, is a header or an edge; "
        f"say {option('header', True)} or {option('header', False)}"
    )


def first_row_doubt(shown: str, rival: str = "a header") -> str:
    return (
        f"the first row, {shown}, is taken as an edge; if it is {rival}, "
        f"say {option('header', True)}"
    )


def _shape(field: str) -> str:
    """Reduce an id to what those of one scheme have in common, as n17 and n4 or AMS and LHR do."""
    if re.search(r"\d", field):
        return re.sub(r"\d+", "0", field)
    return re.sub(r"[a-z]", "a", re.sub(r"[A-Z]", "A", field)) if len(field) <= 3 else field


def _aligned(names: Row, body: list[Row]) -> Row:
    """Add a blank name for the column of row numbers, which R leaves without one."""
    longer = all(len(row) == len(names) + 1 and row[-1] for row in body)
    return ["", *names] if longer and len(body) > 1 and counts_up(column_of(body, 0)) else names


def _commented_names(
    comments: list[str], delimiter: str | None, body: list[Row], asked: set[str]
) -> Row:
    """Take the columns' names from the last comment above the rows, if it has them."""
    if not comments:
        return []
    names = split_line(comments[-1].lstrip("#%/ \t"), delimiter)
    if len(names) != usual_width(body) or len(names) < 2:
        return []
    if f"#{names[0].casefold()}" in asked:
        return [f"#{names[0]}", *names[1:]]
    # Prose has spaces too, so between spaces only plain names count.
    telling = named_ends(names, plain=not delimiter) or asked & {n.casefold() for n in names}
    weighted = delimiter and len(names) == 3 and names_a_column(names[2])
    return names if telling or weighted else []

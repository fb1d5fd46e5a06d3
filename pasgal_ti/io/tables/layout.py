"""A table's delimiter, titles and header, from a sample of its first records."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ...graph.messages import either, option
from ...graph.tabular.column_names import weight_names
from ..errors import GraphFormatError, excerpt
from ..source import Source
from .names import named_ends, names_a_label
from .sample import (
    ATTRIBUTES,
    MOST_COLUMNS,
    NUMERAL,
    UNSPLIT,
    Row,
    Sample,
    are_numerals,
    column_of,
    counts_up,
    filled,
    is_count,
    is_gap,
    split_line,
    usual_width,
)
from .table import Subject

# A header is looked for in so many rows. With more, a row could more easily pass for one.
MOST_TITLE_ROWS = 10
# A space stands for any white space.
DELIMITERS = "\t;|, "
# An id that matches this was cut in the wrong place. A comma in prose has a space after it.
_MISCUT = re.compile(r"[\t;|]|,(?! )|^,|^[\d.]+ +[\d.]+( |$)")


@dataclass(frozen=True)
class Layout:
    # None stands for any white space.
    delimiter: str | None
    # The names come from the header or from a comment. Without either, there are none.
    names: Row
    has_header: bool
    # The rows start at this line, and these are the first of them.
    first_line: int
    body: list[Row]


def layout_of(source: Source, sample: Sample, subject: Subject) -> Layout:
    if not sample.records:
        return _layout_without_rows(sample, subject)
    header = source.options.header
    found = None if header is False else _plain_header(sample, subject)
    delimiter, titles = found or (delimiter_of(sample, subject.is_label), 0)
    rows = sample.rows(delimiter)
    if not found and header is not False:
        titles = _count_titles(rows, subject)
        if header is None or (titles and is_count(rows[0][0])):
            header = _is_header(sample, delimiter, rows, titles, subject)
    if titles:
        source.assume(f"what stands above line {sample.numbers[titles]} is a title")
    if found or header:
        body = rows[titles + 1 :]
        last_line = sample.numbers[titles] + sample.records[titles].count("\n")
        is_quoted = sample.records[titles].startswith('"')  # R writes its header so.
        names = _aligned(rows[titles], body) if is_quoted else rows[titles]
        return Layout(delimiter, names, True, last_line + 1, body)
    body = rows[titles:]
    names = _commented_names(sample, delimiter, body, subject)
    # Comments above text may turn out to be rows, as those that start with a hashtag do.
    has_numbers = are_numerals(column_of(body, 0))
    above = [] if names or titles or has_numbers else list(sample.comments)
    return Layout(delimiter, names, False, min([*above, sample.numbers[titles]]), body)


def _layout_without_rows(sample: Sample, subject: Subject) -> Layout:
    """A graph without edges is written as comments, of which one names the columns."""
    for line, comment in sample.comments.items():
        if subject.is_header(names := comment.lstrip("#%/").split()):
            return Layout(None, names, False, line + 1, [])
    advice = "; if those are rows, say " + option("comments", False) if sample.comments else ""
    raise GraphFormatError("there are no rows: it is empty, or has only comments" + advice)


def _candidates(sample: Sample) -> list[str | None]:
    text = "".join(sample.records)
    marks = sample.delimiter or [mark for mark in DELIMITERS if mark in text or mark == " "]
    return [None if mark == " " else mark for mark in marks]


def _plain_header(sample: Sample, subject: Subject) -> tuple[str | None, int] | None:
    """Find a row that plainly names the columns. Return its delimiter and its position."""
    unsplit = [UNSPLIT] if subject.is_label and not sample.delimiter else []
    misfit = None
    for delimiter in (*_candidates(sample), *unsplit):
        rows = [split_line(text, delimiter) for text in sample.records[: 3 * MOST_TITLE_ROWS]]
        for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
            below = rows[index + 1 :]
            if are_numerals(filled(row)[:2]):
                break
            is_whole = len(row) > 1 or delimiter in (UNSPLIT, sample.delimiter)
            if not is_whole or not _is_plain_header(rows, index, subject):
                continue
            if not below or len(_aligned(row, below)) == usual_width(below):
                return delimiter, index
            if delimiter:  # Between spaces, words that do not fit the rows are a title.
                misfit = misfit or (delimiter, index)
    return misfit


def _is_plain_header(rows: list[Row], index: int, subject: Subject) -> bool:
    row = rows[index]
    if len(row) == 3 and NUMERAL.fullmatch(row[2]) and not subject.is_label:
        # This is a weighted edge, unless it stands above numbers and names a column for a year.
        if not rows[index + 1 :] or not all(are_numerals(later[:2]) for later in rows[index + 1 :]):
            return False
    if subject.is_header(row):
        return True
    # A row with gaps may name groups of columns, above the names of the columns themselves.
    ends = named_ends(row) if index and not subject.is_label else None
    above = rows[index - 1]
    if ends is None or len(above) != len(row) or len(filled(above)) < 2:
        return False
    return all(len(row[end]) > 1 for end in ends) and not all(above[end] for end in ends)


def delimiter_of(sample: Sample, is_label: Callable[[str], bool] | None = None) -> str | None:
    """Choose the delimiter that leaves the fewest rows ragged or miscut."""
    candidates = _candidates(sample)
    if sample.delimiter:
        return candidates[0]
    if is_label:  # A line that is a label by itself is not split, whatever it holds.
        last = sample.records[-20:]
        if 2 * sum(is_label(record.strip()) for record in last) >= len(last):
            return UNSPLIT
    readings = {mark: sample.rows(mark) for mark in candidates}
    flaws = {mark: _flaws(rows) for mark, rows in readings.items() if usual_width(rows) > 1}
    if not flaws:
        return UNSPLIT if is_label else None
    best, *others = sorted(flaws, key=flaws.__getitem__)
    if best == "|" and flaws.get(None) == flaws[best]:  # Bars belong to ids such as gi|11.
        return None
    for other in others:
        # Names may hold spaces between tabs, and are then no sign of a second reading.
        if flaws[other] == flaws[best] and best != "\t" and readings[other] != readings[best]:
            choices = either("delimiter", best or " ", other or " ")
            raise GraphFormatError(
                f"{excerpt(sample.records[-1])} may be split at {best or ' '!r} or at "
                f"{other or ' '!r}; " + choices
            )
    return best


def _flaws(rows: list[Row]) -> int:
    width = usual_width(rows)
    return sum(len(row) < width or any(row[width:]) or _is_miscut(filled(row)[:2]) for row in rows)


def _is_miscut(ids: Row) -> bool:
    """Tell whether ids hold delimiters, other than in one scheme, as gi|11 and gi|12 do."""
    if not any(_MISCUT.search(id_) or id_.endswith(",") for id_ in ids):
        return False
    marks = {"".join(re.findall(r"[\t;|,]\b|[\t;|, ]", id_)) for id_ in ids}
    return len(marks) > 1 or not all(re.fullmatch(r"[^;|,].*[^;|,]", id_) for id_ in ids)


def _count_titles(rows: list[Row], subject: Subject) -> int:
    if not subject.is_label and _is_count_line(rows):
        return 1
    titles = 0
    while titles < min(len(rows) - 1, MOST_TITLE_ROWS) and _is_title(rows[titles:], subject):
        titles += 1
    return titles


def _is_count_line(rows: list[Row]) -> bool:
    """Tell whether the first row holds counts, as "n m" does above longer rows of edges."""
    first, rest = filled(rows[0]), rows[1:]
    if not rest or not 0 < len(first) <= 3 or not all(map(is_count, first)):
        return False
    if not rows[0][0]:  # That is the corner of a matrix or a data frame.
        return False
    if len(first) == 3:  # A matrix has its size twice, above shorter rows.
        if first[0] != first[1] or any(len(filled(row)) != 2 for row in rest):
            return False
    elif any(len(filled(row)) <= len(first) for row in rest):
        return False
    counts = [int(count) for count in first]
    has_room = len({id_ for row in rest for id_ in row[:2]}) <= counts[0]
    counts_edges = len(rest) <= counts[-1]
    return (has_room and counts_edges) if len(counts) > 1 else (has_room or counts_edges)


def _is_title(rows: list[Row], subject: Subject) -> bool:
    words, rest = filled(rows[0]), rows[1:]
    if usual_width(rest) < 2 or (subject.is_label and any(map(subject.is_label, words[:1]))):
        return False
    if len(words) < 2:
        return not are_numerals(words)
    numbers_follow = all(are_numerals(filled(row)[:2]) for row in rest[len(rest) // 2 :])
    is_wordy = not NUMERAL.fullmatch(words[0]) and not are_numerals(words[1:])
    header_follows = not any(map(NUMERAL.fullmatch, rest[0]))
    is_misfit = len(_aligned(rows[0], rest)) != usual_width(rest)
    return numbers_follow and is_wordy and (is_misfit or header_follows)


def _is_header(
    sample: Sample, delimiter: str | None, rows: list[Row], titles: int, subject: Subject
) -> bool:
    """Decide whether the row below the titles is a header, by comparing it with the rest."""
    row, rest = rows[titles][:MOST_COLUMNS], rows[titles + 1 :]
    first = filled(row)
    if subject.is_label and any(map(names_a_label, first)) and not subject.is_label(first[0]):
        return not any(map(NUMERAL.fullmatch, first)) or names_a_label(first[0])
    if not rest or first[2:] == [ATTRIBUTES]:
        return False
    columns = [column_of(rest, i) for i in range(len(row))]
    if not row[0] and len(columns[0]) == len(rest) and len(first) > 1:
        return True  # The corner above a data frame's index is empty.
    words_above_numbers = sum(
        bool(cells) and are_numerals(cells) and not NUMERAL.fullmatch(name) and not is_gap(name)
        for name, cells in zip(row, columns, strict=True)
    )
    if subject.is_label:
        if any(subject.is_label(text) or NUMERAL.fullmatch(text) for text in first):
            return False
        if len(first) > 1 and words_above_numbers:
            return True
        if not any(subject.is_label(cell) for later in rest[:20] for cell in later[:MOST_COLUMNS]):
            return not _are_shaped_like(first[-1:], rest)
    elif any(map(NUMERAL.fullmatch, first)):
        return words_above_numbers > 1 and not any(map(NUMERAL.fullmatch, first[:2]))
    elif words_above_numbers:
        return True
    elif _recurs(first[:2], sample, delimiter, titles) or _are_shaped_like(first, rest):
        return False
    elif named_ends(row):
        return True
    kind = "a place that the graph lacks" if subject.is_label else "an edge"
    raise GraphFormatError(
        f"cannot tell whether the first row, {excerpt(' '.join(first))}, is a header or {kind}; "
        + either("header", True, False)
    )


def _recurs(ids: Row, sample: Sample, delimiter: str | None, index: int) -> bool:
    """Tell whether later rows have any of these ids, which are those of one record."""
    later = (
        line for line in sample.lines[sample.numbers[index] :] if line != sample.records[index]
    )
    suspects = (line for line in later if any(id_ in line for id_ in ids))
    return any(set(ids).intersection(split_line(line, delimiter)) for line in suspects)


def _are_shaped_like(fields: Row, rest: list[Row]) -> bool:
    """Tell whether the fields follow the scheme of those below, as n17 does n4, and a does b."""

    def shape(field: str) -> str:
        return "a" if len(field) == 1 and field.isalpha() else re.sub(r"\d+", "0", field)

    is_usual_header = "".join(fields[:2]).casefold() in ("uv", "ij", "st", "xy")
    shapes = {shape(field) for row in rest for field in row[:MOST_COLUMNS]}
    return shapes >= set(map(shape, fields)) and not is_usual_header


def _aligned(names: Row, body: list[Row]) -> Row:
    """Add a blank name for the column of row numbers, which R leaves without one."""
    longer = all(len(row) == len(names) + 1 and row[-1] for row in body)
    return ["", *names] if longer and len(body) > 1 and counts_up(column_of(body, 0)) else names


def _commented_names(
    sample: Sample, delimiter: str | None, body: list[Row], subject: Subject
) -> Row:
    """Take the columns' names from the last comment above the rows, if it has them."""
    if not sample.comments:
        return []
    names = split_line(sample.comments[max(sample.comments)].lstrip("#%/ \t"), delimiter)
    if len(names) != usual_width(body) or len(names) < 2 or any(map(NUMERAL.fullmatch, names)):
        return []
    for spelt in (names, [f"#{names[0]}", *names[1:]]):
        if subject.is_header(spelt):
            return spelt
    # Prose has spaces too, and a hashtag may be an id, so other names need more to count.
    is_no_row = len(names[0]) > 1 or are_numerals(column_of(body, 0))
    return names if delimiter and is_no_row and (named_ends(names) or weight_names(names)) else []

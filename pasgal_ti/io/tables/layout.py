"""Working out an edge list's layout from its first lines: delimiter, title, header and columns."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from ..errors import GraphFormatError, excerpt, option
from ..source import Source
from ..text import head_lines
from .columns import Columns, chosen_columns, columns_by_name, named_ends, names_a_column

SAMPLE_ROWS = 500
MOST_TITLE_ROWS = 10
NUMERAL = re.compile(r"[+-]?((\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?|inf|infinity)", re.I)
COMMENT = re.compile(r"\s*(#|%|//)")
TRAILING_COMMENT = r"[ \t]+[#%]([ \t].*)?$"
ATTRIBUTES = r"[ \t]+\{.*\}[ \t]*$"  # as NetworkX's write_edgelist appends them
_KONECT = re.compile(r"%\s*(sym|asym|bip|directed|undirected)\s+(\w+)\s*", re.I)
_EPOCHS = (range(6 * 10**8, 2 * 10**9), range(6 * 10**11, 2 * 10**12))  # 1989 to 2033, s and ms
_LEAST_SERIAL_RUN = 20  # a column that counts up for so many rows is an edge's number


@dataclass(frozen=True)
class Layout:
    first_line: int
    delimiter: str | None  # None for any white space
    width: int
    columns: Columns
    names: tuple[str, ...] = ()  # the header, if it is a row of its own
    numeric_ids: bool = True
    directed: bool | None = None
    bipartite: bool = False
    attributes: bool = False


def split_line(line: str, delimiter: str | None) -> list[str]:
    if not delimiter:
        line = re.sub(ATTRIBUTES, " {}", re.sub(TRAILING_COMMENT, "", line)).replace("\t", " ")
    if '"' not in line:
        return [field.strip() for field in line.split(delimiter)]
    row = next(csv.reader([line[:100_000]], delimiter=delimiter or " ", skipinitialspace=True))
    return [field.strip() for field in row if delimiter or field]


def layout_of(source: Source) -> Layout:
    lines = head_lines(source)
    delimiter = source.options.delimiter
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0])):  # as Excel reads it
        delimiter, lines[0] = delimiter or declared[1], ""
    content = (
        (number, line)
        for number, line in enumerate(lines, 1)
        if line.strip(' \t,;|"\xa0') and (not COMMENT.match(line) or line[:2] in ("#,", "#;"))
    )
    sample = list(islice(content, SAMPLE_ROWS))
    comments = [line for line in lines[: sample[0][0] if sample else None] if COMMENT.match(line)]
    if not sample:
        if not source.is_small or not any(named_ends(c.split(), plain=True) for c in comments):
            raise GraphFormatError("there are no edges: it is empty, or starts with only comments")
        return Layout(1, None, 2, Columns(0, 1, None), directed=_declared_direction(comments))
    delimiter = delimiter or _delimiter([line for _, line in sample])
    delimiter = None if delimiter == " " else delimiter
    rows = [split_line(line, delimiter) for _, line in sample]
    start, has_header = _start_of_table(source, rows, delimiter, lines, [n for n, _ in sample])
    if start:
        source.assume(f"what stands above line {sample[start][0]} is a title")
    body = rows[start + has_header :]
    names = rows[start] if has_header else _commented_header(comments, delimiter, body)
    width = len(names) if names else _usual_width(body)
    if max(width, 0) < 2:
        reason = f"an edge needs two ids, and this line has one: {excerpt(sample[start][1])}"
        raise GraphFormatError(
            f"{reason}; if they are there, set {option('delimiter')}", line=sample[start][0]
        )
    konect = _KONECT.fullmatch(comments[0]) if comments else None
    attributes = not delimiter and bool(body) and body[0][2:] == ["{}"]
    if names and not delimiter and not _names_edges(source, names):
        source.assume("its words name no columns")
        names = []
    if names:
        columns = columns_by_name(source, names)
    elif attributes:
        weighted = any("'weight':" in line for _, line in sample)
        columns = chosen_columns(source, ["", "", ""], (0, 1), 2 if weighted else None)
    else:
        columns = _columns_by_place(source, body, width, konect and konect[2].lower())
    ids = [row[i] for row in body for i in (columns.source, columns.target) if i < len(row)]
    directed = _declared_direction(comments)
    return Layout(
        first_line=sample[start][0] + has_header,
        delimiter=delimiter,
        width=width,
        columns=columns,
        names=tuple(names) if has_header else (),
        numeric_ids=all(map(NUMERAL.fullmatch, ids)),
        directed=directed,
        bipartite=bool(konect and konect[1].lower() == "bip"),
        attributes=attributes,
    )


def _names_edges(source: Source, words: list[str]) -> bool:
    """Above numbers set apart by spaces, a row of words may as well be a title."""
    options = source.options
    asked = any(isinstance(key, str) for key in (options.source, options.target, options.weight))
    return (
        asked
        or len(words) == 2
        or any(map(names_a_column, words))
        or bool(named_ends(words, plain=False))
    )


def _declared_direction(comments: list[str]) -> bool | None:
    for comment in comments:
        if word := re.match(r"\W*(sym|bip|undirected|asym|directed)\b", comment, re.I):
            return word[1].lower() in ("asym", "directed")
    return None


def _delimiter(lines: list[str]) -> str:
    """The first candidate that splits most lines alike. Titles may be the others."""
    lines = lines[-max(len(lines) // 2, 1) :] if len(lines) > 2 else lines[-1:]
    spaced = [split_line(line, None) for line in lines]
    if all(len(row) > 1 and all(map(NUMERAL.fullmatch, row)) for row in spaced):
        # Plain numbers. A comma is a delimiter if it ends one, else a decimal mark.
        if any(row[0].endswith(",") for row in spaced):
            return ","
        if not all("\t" in line and " " not in line for line in lines):
            return " "
    if all(row[2:] == ["{}"] for row in spaced):
        return " "
    for candidate in "\t;|,":
        widths = [len(split_line(line, candidate)) for line in lines]
        if sum(width > 1 for width in widths) > 0.6 * len(lines):
            return candidate
    return " "


def _filled(row: list[str]) -> list[str]:
    return [field for field in row if field]


def _usual_width(rows: list[list[str]]) -> int:
    counts = Counter(len(row) for row in rows)
    return max(counts, key=lambda width: (width > 1, counts[width]), default=2)


def _start_of_table(
    source: Source,
    rows: list[list[str]],
    delimiter: str | None,
    lines: list[str],
    numbers: list[int],
) -> tuple[int, bool]:
    """The first row that is no title, and whether it is a header."""
    options = source.options
    if options.header is False:
        return 0, False
    asked = {key.casefold() for key in (options.source, options.target) if isinstance(key, str)}
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if len(_filled(row)) > 1 and all(map(NUMERAL.fullmatch, _filled(row)[:2])):
            break
        wordy = not any(map(NUMERAL.fullmatch, row[-1:])) or len(row) > 3
        named = (asked and asked <= {f.casefold() for f in row}) or named_ends(row, plain=True)
        fits = delimiter or index + 1 == len(rows) or len(row) == len(rows[-1])
        if named and wordy and fits and (not index or row != rows[0]):
            return index, True
    start = 0
    while start < min(len(rows) - 1, MOST_TITLE_ROWS) and _is_title(rows[start], rows[start + 1 :]):
        start += 1
    later_lines = lines[numbers[start] :]
    return start, bool(options.header) or _is_header(source, rows[start:], delimiter, later_lines)


def _is_title(row: list[str], rest: list[list[str]]) -> bool:
    filled = _filled(row)
    if len(filled) < 2:
        return not all(map(NUMERAL.fullmatch, filled))
    numbers_follow = all(
        NUMERAL.fullmatch(f) for r in rest[len(rest) // 2 :] for f in _filled(r)[:2]
    )
    words = not NUMERAL.fullmatch(filled[0]) and not all(map(NUMERAL.fullmatch, filled[1:]))
    header_follows = not any(map(NUMERAL.fullmatch, rest[0]))
    return numbers_follow and words and (len(row) != _usual_width(rest) or header_follows)


def _is_header(
    source: Source, rows: list[list[str]], delimiter: str | None, later_lines: list[str]
) -> bool:
    first, rest = _filled(rows[0]), rows[1:]
    if not rest or any(map(NUMERAL.fullmatch, first)) or first[2:] == ["{}"]:
        return False
    numeric = [
        all(NUMERAL.fullmatch(r[i]) for r in rest if r[i:] and r[i]) for i in range(len(rows[0]))
    ]
    filled = [any(r[i:] and r[i] for r in rest) for i in range(len(rows[0]))]
    if any(map(all, zip(numeric, filled, rows[0], strict=True))):
        source.assume(f"the row {excerpt(' '.join(first))} is a header")
        return True
    later = {field for line in later_lines for field in split_line(line, delimiter)}
    shapes = {_shape(field) for row in rest for field in row}
    if later.intersection(first[:2]) or (len(shapes) <= 3 and shapes >= set(map(_shape, first))):
        return False
    if named_ends(rows[0], plain=False):
        return True
    if not delimiter:
        source.assume(f"the first row, {excerpt(' '.join(first))}, is an edge and no header")
        return False
    raise GraphFormatError(
        f"cannot tell whether the first row, {excerpt(delimiter.join(first))}, is a header or an "
        f"edge; say {option('header', True)} or {option('header', False)}"
    )


def _shape(field: str) -> str:
    """What ids of one scheme have in common: n17 and n4, or AMS and LHR."""
    if re.search(r"\d", field):
        return re.sub(r"\d+", "0", field)
    return re.sub(r"[a-z]", "a", re.sub(r"[A-Z]", "A", field)) if len(field) <= 3 else field


def _commented_header(
    comments: list[str], delimiter: str | None, body: list[list[str]]
) -> list[str]:
    names = split_line(comments[-1].lstrip("#%/ \t"), delimiter) if comments else []
    return names if len(names) == _usual_width(body) and named_ends(names, plain=True) else []


def _columns_by_place(
    source: Source, body: list[list[str]], width: int, konect_kind: str | None
) -> Columns:
    used = [i for i in range(width) if any(row[i:] and row[i] for row in body)]
    if len(used) < 2:
        raise GraphFormatError("an edge needs two ids, and only one column is filled")
    weight = None
    if len(used) > 2 and source.options.weight is None:
        third = [row[used[2]] for row in body if row[used[2] :]]
        if objection := _why_no_weight(source, third, len(used), konect_kind):
            source.assume(f"no weights: {objection}; {option('weight', used[2])} takes it as one")
        else:
            weight = used[2]
    columns = chosen_columns(source, [""] * width, (used[0], used[1]), weight)
    for column, asked in (
        (columns.source, source.options.source),
        (columns.target, source.options.target),
    ):
        ids = [row[column] for row in body if row[column:]]
        if asked is None and all(map(NUMERAL.fullmatch, ids)) and any(map(_is_fraction, ids)):
            raise GraphFormatError(
                f"column {column} holds fractions, which are unlikely ids; choose the columns "
                f"with {option('source')} and {option('target')}, counting from 0"
            )
    return columns


def _is_fraction(numeral: str) -> bool:
    try:
        return not float(numeral).is_integer()
    except ValueError:
        return False


def _why_no_weight(
    source: Source, values: list[str], columns: int, konect_kind: str | None
) -> str | None:
    if konect_kind:
        weighted = konect_kind != "unweighted" and konect_kind.endswith(("weighted", "signed"))
        return None if weighted else f"the file calls itself {konect_kind}"
    if source.suffix == ".wel":
        return None
    if not any(map(NUMERAL.fullmatch, values)) and "nan" not in map(str.lower, values):
        return "the third column is no number"
    if columns > 3:
        return "the third of several unnamed columns could be anything"
    if all(value.isdecimal() and len(value) < 20 for value in values):
        numbers = [int(value) for value in values]
        if any(all(number in epoch for number in numbers) for epoch in _EPOCHS):
            return "the third column looks like timestamps"
        run = range(numbers[0], numbers[0] + len(numbers))
        if len(numbers) >= _LEAST_SERIAL_RUN and numbers == list(run):
            return "the third column counts the rows"
    return None

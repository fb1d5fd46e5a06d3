"""The first records of a table, from which its layout is worked out."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from ..source import Source
from ..text import head_lines

SAMPLE_ROWS = 500
MOST_COLUMNS = 64  # that are looked into, so that the time stays linear in a line's length
MOST_FIELD_LINES = 100  # a quotation mark that is open for longer is taken for a stray one
NUMERAL = re.compile(r"[+-]?((\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?|inf|infinity)", re.I)
COMMENT = re.compile(r"\s*(#|%|//)")
TRAILING_COMMENT = r"[ \t][#%]([ \t].*)?$"
ATTRIBUTES = "{}"  # stands for the dictionary that NetworkX's write_edgelist appends

Row = list[str]


@dataclass(frozen=True)
class Sample:
    records: list[str]  # lines, or several where a quoted field runs on
    numbers: list[int]  # of each record's first line
    comments: list[str]  # above the first record
    lines: list[str]  # all that is at hand
    delimiter: str | None  # if the caller or the file names it

    @staticmethod
    def of(source: Source) -> "Sample":
        lines, delimiter = head_lines(source), source.options.delimiter
        if lines and (declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0])):  # as Excel reads it
            delimiter, lines[0] = delimiter or declared[1], ""
        records: list[str] = []
        numbers, at = [], 0
        while at < len(lines) and len(records) < SAMPLE_ROWS:
            line, end = lines[at], at + 1
            if line.strip(' \t,;|"\xa0') and (not COMMENT.match(line) or line[:2] in ("#,", "#;")):
                end = _end_of_record(lines, at)
                records.append(" ".join(lines[at:end]))
                numbers.append(at + 1)
            at = end
        comments = [line for line in lines[: min(numbers, default=None)] if COMMENT.match(line)]
        return Sample(records, numbers, comments, lines, delimiter)


def _end_of_record(lines: list[str], start: int) -> int:
    if lines[start].count('"') % 2 and re.search(r'(^|[,;\t|])"', lines[start]):
        for end in range(start + 1, min(start + MOST_FIELD_LINES, len(lines))):
            if lines[end].count('"') % 2:
                return end + 1
    return start + 1


def split_line(line: str, delimiter: str | None) -> Row:
    """At `delimiter`, or at any white space."""
    if not delimiter:
        line = re.sub(TRAILING_COMMENT, "", line).replace("\t", " ").rstrip()
        if line.endswith("}") and " {" in line:
            line = f"{line.partition(' {')[0]} {ATTRIBUTES}"
    if '"' not in line:
        return [field.strip() for field in line.split(delimiter)]
    try:
        row = next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    except csv.Error:  # a field beyond the module's limit
        row = line.split(delimiter)
    return [field.strip() for field in row if delimiter or field]


def usual_width(rows: list[Row]) -> int:
    counts = Counter(len(row) for row in rows)
    return max(counts, key=lambda width: (width > 1, counts[width]), default=2)


def filled(row: Row) -> Row:
    return [field for field in row if field]


def column_of(rows: list[Row], index: int) -> Row:
    """The filled fields at one place."""
    return [row[index] for row in rows if index < len(row) and row[index]]


def are_numerals(fields: Row) -> bool:
    return all(map(NUMERAL.fullmatch, fields))


def counts_up(fields: Row) -> bool:
    """Whether these are consecutive whole numbers, as the numbers of rows are."""
    if not fields or not all(field.isdecimal() and len(field) < 20 for field in fields):
        return False
    return all(int(field) == number for number, field in enumerate(fields, int(fields[0])))


def overlap(first: Row, second: Row) -> float:
    """The share of values that two columns have in common. An edge's ends draw on the same ids."""
    ones, others = set(first), set(second)
    return len(ones & others) / max(len(ones), len(others), 1)

"""The first records of a table, from which its layout is worked out."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from ..fields import GAP, WRITTEN_NUMBER
from ..source import Source
from ..text import head_lines

# So many records are looked into. More tell the layout more surely, and slow small files down.
SAMPLE_ROWS = 500
# Only so many columns are looked into, so that the time stays linear in a line's length.
MOST_COLUMNS = 64
# A quotation mark that stays open for more lines than this is taken for a stray one.
MOST_FIELD_LINES = 100
NUMERAL = re.compile(r"[+-]?((\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?|inf|infinity)", re.I)
SPREADSHEET_ERROR = r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NULL!|NUM!|NV)"
COMMENT = r"^\s*(#|%|//|```)"
# A header may call its first column "#", and a row may start with a spreadsheet's error.
NO_COMMENT = rf"^(#[,;\x01]|\s*{SPREADSHEET_ERROR}([^\w]|$))"
TRAILING_COMMENT = r"[ \t][#%]([ \t].*)?$"
# This field stands for the dictionary that NetworkX's write_edgelist appends to a row.
ATTRIBUTES = "{}"
# As delimiters, these stand between a workbook's cells, and leave each line whole.
BETWEEN_CELLS = "\x01"
UNSPLIT = "\x02"

Row = list[str]


@dataclass(frozen=True)
class Sample:
    """The start of a table, not yet split into fields."""

    # A record is a line, or several where a quoted field runs on.
    records: list[str]
    # Each record starts at the line with this number.
    numbers: list[int]
    # These comments stand above the first record, by the numbers of their lines.
    comments: dict[int, str]
    # These are all lines of the source's head.
    lines: list[str]
    # The delimiter is known here only if the caller or the file names it.
    delimiter: str | None

    @staticmethod
    def of(source: Source) -> "Sample":
        lines, delimiter = _lines_and_delimiter(source)
        records: list[str] = []
        numbers = []
        comments = {}
        at = 0
        while at < len(lines) and len(records) < SAMPLE_ROWS:
            end = at + 1
            if is_comment(lines[at], source.options.comments):
                if not records:
                    comments[end] = lines[at]
            elif lines[at].strip(' \t,;|"\xa0\x01'):
                end = _end_of_record(lines, at) if source.sheet is None else end
                records.append("\n".join(lines[at:end]))
                numbers.append(at + 1)
            at = end
        return Sample(records, numbers, comments, lines, delimiter)

    def rows(self, delimiter: str | None) -> list[Row]:
        return [split_line(record, delimiter) for record in self.records]


def _lines_and_delimiter(source: Source) -> tuple[list[str], str | None]:
    if source.sheet is not None:
        rows = map(source.sheet.row, range(min(len(source.sheet), 2 * SAMPLE_ROWS)))
        texts = {row.lines[0]: BETWEEN_CELLS.join(row.values.to_pylist()) for row in rows}
        return [texts.get(line + 1, "") for line in range(max(texts, default=0))], BETWEEN_CELLS
    lines = head_lines(source)
    # Excel takes a first line such as sep=; for the delimiter.
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0])):
        return ["", *lines[1:]], source.options.delimiter or declared[1]
    return lines, source.options.delimiter


def is_comment(line: str, caller_says: bool | None) -> bool:
    if caller_says is False or not re.match(COMMENT, line):
        return False
    return caller_says or not re.match(NO_COMMENT, line)


def _end_of_record(lines: list[str], start: int) -> int:
    if lines[start].count('"') % 2 and re.search(r'(^|[,;\t|])"', lines[start]):
        for end in range(start + 1, min(start + MOST_FIELD_LINES, len(lines))):
            if lines[end].count('"') % 2:
                return end + 1
    return start + 1


def split_line(line: str, delimiter: str | None) -> Row:
    """Split a line at `delimiter`, or else at any white space."""
    line = line.replace("\n", " ")
    if not delimiter:
        line = re.sub(TRAILING_COMMENT, "", line).replace("\t", " ").rstrip()
        if line.endswith("}") and " {" in line:
            line = f"{line.partition(' {')[0]} {ATTRIBUTES}"
    if '"' not in line or delimiter == BETWEEN_CELLS:
        return [field.strip() for field in line.split(delimiter)] or [""]
    try:
        row = next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    except csv.Error:  # A field is longer than the csv module allows.
        row = line.split(delimiter)
    return [field.strip() for field in row if delimiter or field] or [""]


def usual_width(rows: list[Row]) -> int:
    counts = Counter(len(row) for row in rows)
    return max(counts, key=lambda width: (width > 1, counts[width]), default=2)


def filled(row: Row) -> Row:
    return [field for field in row if field]


def column_of(rows: list[Row], index: int) -> Row:
    """Return the fields of one column that are not empty."""
    return [row[index] for row in rows if index < len(row) and row[index]]


def are_numerals(fields: Row) -> bool:
    return all(map(NUMERAL.fullmatch, fields))


def is_written_number(field: str) -> bool:
    return bool(NUMERAL.fullmatch(field) or re.match(WRITTEN_NUMBER, field))


def is_gap(field: str) -> bool:
    return bool(re.match(GAP, field))


def is_count(field: str) -> bool:
    """Tell whether a field is a whole number without a sign, and short enough for 64 bits."""
    return field.isdecimal() and len(field) < 20


def counts_up(fields: Row) -> bool:
    """Tell whether the fields are consecutive whole numbers, as the numbers of rows are."""
    if not fields or not all(map(is_count, fields)):
        return False
    return all(int(field) == number for number, field in enumerate(fields, int(fields[0])))

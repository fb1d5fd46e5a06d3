"""A table with named columns of text, from any kind of file that an edge list can be."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import pc, scalar_of
from ...runtime import Array, memory
from .. import fields
from ..detect import archive_format
from ..errors import GraphFormatError, excerpt
from ..fields import BLANK_ROW, Fields, Rows, matches
from ..formats import ARROW_FILE, ARROW_STREAM, PARQUET
from ..options import Options, checked
from ..source import Source, opened
from ..text import Block, blocks, is_text
from .axes import point_columns
from .heading import MOST_TITLE_ROWS
from .names import names_a_label, names_a_vertex
from .readings import DELIMITERS, best_reading
from .sample import MOST_COLUMNS, NUMERAL, Row, Sample, filled, is_comment, split_line, usual_width
from .weights import MISSING

IsLabel = Callable[[str], bool]  # This tells whether a text names a vertex of the caller's graph.

_UNSPLIT = "\x1f"  # As a delimiter, this leaves each line whole.
_CELL_BYTES = 48  # A cell takes so much memory on its way to text.


@dataclass(frozen=True)
class Sheet:
    names: Row  # These are blank if there is no header.
    rows: Rows
    delimiter: str | None = None
    types: list[Any] | None = None  # Only Parquet and Arrow files state the columns' types.


@dataclass(frozen=True)
class SheetLayout:
    delimiter: str | None  # None stands for any white space.
    names: Row  # There are none without a header.
    first_line: int  # This is the header's line if there is one, and else the first row's.


@contextmanager
def opened_table(path: Any, options: Options) -> Iterator[Source]:
    """Open a table, within any archive or workbook. Its doubts become warnings at the end."""
    with opened(path, checked(options)) as source:
        with table_within(source) as table:
            yield table
        source.warn()


@contextmanager
def table_within(source: Source) -> Iterator[Source]:
    """Give the table in an archive or a workbook, or else the source itself."""
    if archive_format(source):
        from ..archives import unpacked

        with unpacked(source) as member:
            yield member
    else:
        yield source


def is_columnar(source: Source) -> bool:
    return source.head.startswith((PARQUET, ARROW_FILE, ARROW_STREAM))


def columnar_sheet(source: Source) -> Sheet:
    """Read a Parquet or Arrow file as a sheet. The rows' numbers, from 1, stand for lines."""
    try:
        table = _arrow_table(source)
        table.validate(full=True)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        if isinstance(error, MemoryError):
            raise
        raise GraphFormatError(f"the table is truncated or corrupt ({error})") from None
    if not table.num_columns:
        raise GraphFormatError("the table has no columns")
    count, width = table.num_rows, table.num_columns
    cells = pa.concat_arrays([_as_text(column) for column in table.columns])
    rows = fields.rows_of_columns(cells, width, 1 + np.arange(count))
    return Sheet(table.column_names, rows, types=table.schema.types)


def _arrow_table(source: Source) -> Any:
    content = pa.py_buffer(source.whole())
    if source.head.startswith(PARQUET):
        import pyarrow.parquet as pq

        file = pq.ParquetFile(pa.BufferReader(content))
        cells = file.metadata.num_rows * file.metadata.num_columns
        memory.require(_CELL_BYTES * cells, f"a table of {cells:,} cells")
        return file.read()
    reader = pa.ipc.open_stream if source.head.startswith(ARROW_STREAM) else pa.ipc.open_file
    return reader(content).read_all()


def _as_text(column: Any) -> Any:
    from ..workbooks import THREE_DECIMALS

    try:
        texts = column.cast(pa.large_string()).combine_chunks()
    except pa.ArrowException:  # Lists and geometries are neither labels nor numbers.
        texts = pa.nulls(len(column), pa.large_string())
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        texts = pc.replace_substring_regex(texts, THREE_DECIMALS, r"\10")
    return texts.fill_null(scalar_of(""))


def sample_of_table(source: Source) -> Sample:
    if not is_text(source):
        raise GraphFormatError("this is no table: it is not text, a workbook, Parquet or Arrow")
    sample = Sample.of(source)
    if sample.records and re.match(r'\s*(\{\s*("|$)|\[\s*[\[{]|<\?xml)', sample.records[0]):
        raise GraphFormatError("this is JSON or XML, and not a table; save it as CSV")
    return sample


def layout_with_points(source: Source, sample: Sample) -> SheetLayout | None:
    """Look for a header that names coordinates, which settles the delimiter and any titles too."""
    if source.options.header is False or not sample.records:
        return None
    candidates = list(zip(sample.numbers, sample.records[:MOST_TITLE_ROWS], strict=False))
    if sample.comments:  # NumPy writes its header as a comment.
        last = sample.comments[-1]
        candidates.append((sample.lines.index(last) + 1, last))
    for line, record in candidates:
        below = [r for n, r in zip(sample.numbers, sample.records, strict=True) if n > line]
        for mark in sample.delimiter or DELIMITERS:
            delimiter = None if mark == " " else mark
            names = split_line(record.lstrip("#%/ ") if is_comment(record) else record, delimiter)
            if point_columns(names):
                body = [split_line(text, delimiter) for text in below]
                if _is_shifted(names, body):
                    return SheetLayout(delimiter, ["", *names], line)
                # A title may speak of latitude and longitude too, above the true header.
                fits = bool(delimiter) or not body or usual_width(body) == len(names)
                if fits and not any(row != names and point_columns(row) for row in body[:3]):
                    return SheetLayout(delimiter, names, line)
    return None


def _is_shifted(names: Row, body: list[Row]) -> bool:
    """Tell whether the rows start with their numbers, which R leaves without a name."""
    longer = all(len(row) == len(names) + 1 and row[-1] for row in body)
    return longer and bool(body) and all(row[0] == str(i) for i, row in enumerate(body, 1))


def sheet_layout(source: Source, is_label: IsLabel) -> SheetLayout:
    sample = sample_of_table(source)
    if not sample.records:
        raise GraphFormatError("there are no rows: it is empty, or has only comments")
    if layout := layout_with_points(source, sample):
        return layout
    delimiter, titles = _delimiter_and_titles(source, sample, is_label)
    first = split_line(sample.records[titles], delimiter)
    has_header = source.options.header
    if has_header is None:
        has_header = _is_header(source, first, is_label)
    if has_header:
        body = [split_line(record, delimiter) for record in sample.records[titles + 1 :]]
        names = ["", *first] if _is_shifted(first, body) else first
        return SheetLayout(delimiter, names, sample.numbers[titles])
    # What looked like comments above the first row may be rows as well.
    top = next(number for number, line in enumerate(sample.lines, 1) if line.strip())
    return SheetLayout(delimiter, [], sample.numbers[titles] if titles else top)


def _delimiter_and_titles(
    source: Source, sample: Sample, is_label: IsLabel
) -> tuple[str | None, int]:
    """Return the delimiter, and the number of records that are titles."""
    # A line that is a label by itself is not split, whatever delimiters it holds.
    whole = [is_label(record.strip()) for record in sample.records[-20:]]
    if sample.delimiter or 2 * sum(whole) < len(whole):
        if found := _header_of_labels(source, sample):
            return found
        reading = best_reading(source, sample)
        if reading.width > 1 or sample.delimiter:
            # A row that names a vertex is a place, though among edges it would be a title.
            above = reading.rows[: reading.heading.titles]
            places = (i for i, row in enumerate(above) if any(map(is_label, row[:1])))
            return reading.delimiter, next(places, len(above))
    found = _header_of_labels(source, sample, _UNSPLIT)
    return found or (_UNSPLIT, 0)


def _header_of_labels(
    source: Source, sample: Sample, marks: str = "\t;|,"
) -> tuple[str | None, int] | None:
    """Find the delimiter and the position of a row that plainly names a column of labels."""
    if source.options.header is False or sample.delimiter == " ":
        return None
    for index, record in enumerate(sample.records[:MOST_TITLE_ROWS]):
        for mark in sample.delimiter or marks:
            names = split_line(record, mark)
            if (len(names) > 1 or mark == _UNSPLIT) and any(map(names_a_vertex, names)):
                return mark, index
        if NUMERAL.match(record.lstrip('" ')):
            break
    return None


def _is_header(source: Source, first: Row, is_label: IsLabel) -> bool:
    options = source.options
    first = first[:MOST_COLUMNS]
    if any(names_a_label(text) and not is_label(text) for text in first[:1]):
        return True
    if any(map(names_a_vertex, first)) and not any(map(is_label, filter(names_a_vertex, first))):
        return True
    if isinstance(options.source, str) and options.source in first:
        return True
    if any(is_label(text) or NUMERAL.fullmatch(text) for text in filled(first)):
        return False
    if len(first) == 1:
        source.doubt(f"{excerpt(first[0])} is no label, and is taken as the header")
    return True


def text_sheet(source: Source, layout: SheetLayout, is_label: IsLabel) -> Sheet:
    pieces = blocks(source, from_line=layout.first_line, quoted=True, ids_as_text=True)
    data = b"".join(block.data for block in pieces)
    memory.require(8 * len(data), "holding the table")
    lines = fields.lines_of(Block(data, layout.first_line))
    lines = lines.where(~matches(lines.values, BLANK_ROW))
    if b'"' in data and len(lines):
        rows = fields.split_quoted(lines, layout.delimiter, len(layout.names))
    else:
        rows = fields.split(lines, layout.delimiter)
    if layout.names:
        rows = _below_header(rows)
    rows = _without_comments(source, rows, is_label)
    names = layout.names or [""] * int(rows.widths[0] if len(rows) else 1)
    advice = "a field that holds the delimiter needs quotation marks"
    reason = f"expected {len(names)} fields, and {{}} is one more; {advice}"
    rows.refuse_extra_fields(len(names), reason)
    return Sheet(names, rows, layout.delimiter)


def _below_header(rows: Rows) -> Rows:
    """Drop the header, and its repeats where files were joined end to end."""
    repeats = rows.widths == rows.widths[0]
    for column in range(min(int(rows.widths[0]), MOST_COLUMNS)):
        cells = rows.column_or_blank(column).values
        repeats &= fields.equals(cells, cells[0])
    return rows.where(~repeats)


def _without_comments(source: Source, rows: Rows, is_label: IsLabel) -> Rows:
    """A line that starts like a comment is a row if it has a label, or numbers where rows do."""
    heads = rows.column_or_blank(0)
    marked = matches(heads.values, "^(#|%|//)")
    if not marked.any():
        return rows
    plain, suspects = rows.where(~marked), rows.where(marked)
    starts = heads.where(marked).values
    spaced = matches(starts, r"^(#+|%+|//)(\s|$)")
    as_wide = suspects.widths >= (plain.widths.min() if len(plain) else 1)
    labelled = np.array([is_label(text) for text in starts.to_pylist()])
    numbered = _have_numbers_like(suspects, plain)
    if (guessed := numbered & spaced & ~labelled).any():
        line = suspects.lines[guessed.argmax()]
        source.doubt(f"line {line} starts like a comment, but has a row's fields and is read")
    kept = ~marked
    kept[marked] = labelled | numbered | (as_wide & ~spaced)
    return rows.where(kept)


def _have_numbers_like(suspects: Rows, plain: Rows) -> Array:
    """Mark the suspects with numbers, and no words, in the columns where plain rows have them."""
    has_number, has_word = np.zeros((2, len(suspects)), bool)
    for column in range(min(int(suspects.widths.max()), MOST_COLUMNS)):
        numbers, words = _numbers_and_words(plain.column_or_blank(column))
        if numbers.sum() > words.sum() or (column and not len(plain)):
            numbers, words = _numbers_and_words(suspects.column_or_blank(column))
            has_number |= numbers
            has_word |= words & bool(len(plain))
    return has_number & ~has_word


def _numbers_and_words(cells: Fields) -> tuple[Array, Array]:
    numbers = matches(cells.values, fields.WRITTEN_NUMBER)
    return numbers, ~numbers & ~matches(cells.values, MISSING)

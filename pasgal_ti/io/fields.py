"""Splitting blocks of text into fields and numbers, with Arrow, and no Python loop per line."""

import csv
import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ..graph.arrow_arrays import arrow_texts, numpy_of, pc, scalar_of, taken
from ..runtime import Array, Floats, Longs
from .arrow_csv import read_csv
from .errors import GraphFormatError, excerpt
from .text import Block

INTEGER = r"^[+-]?\d+$"
NUMBER = r"(?i)^[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity)$"
# This matches a number with either decimal mark, grouped digits, or a true minus sign.
WRITTEN_NUMBER = "^[-+\N{MINUS SIGN}]?[.,]?\\d[\\d.,' \xa0\u202f]*([eE][+-]?\\d+)?$"
GAP = r"(?i)^(|na|nan|#?n/a|null|none|\\n|<na>|-|\?)$"
NO_WEIGHT = "a weight must be a number, not {}"
# A spreadsheet saves an empty row as a line of delimiters, perhaps with empty quotations.
BLANK_ROW = r'^[\s\x{a0},;|]*$|^""([,;\t]("")?)*\s*$'
# Arrow's CSV reader spends time on each column, even one that it skips, so wider tables avoid it.
MOST_REGULAR_WIDTH = 1000


def equals(values: Any, scalar: Any) -> Array:
    return numpy_of(pc.equal(values, scalar))


def matches(values: Any, pattern: str) -> Array:
    return numpy_of(pc.match_substring_regex(values, pattern))


@dataclass(frozen=True)
class Fields:
    """An Arrow array of fields, with the line that each came from."""

    values: Any
    lines: Longs
    # A workbook's cells are text, and have their numbers here, or NaN if they are none.
    numbers: Floats | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, chosen: Array) -> "Fields":
        """Select fields by a mask or by their positions."""
        places = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return _taken(self, places, self.lines[places])

    def refuse(self, bad: Array, reason: str) -> None:
        """Raise at the first field that is `bad`. Its text replaces `{}` in the reason."""
        if bad.any():
            at = int(bad.argmax())
            value = excerpt(self.values[at].as_py())
            raise GraphFormatError(reason.replace("{}", value), line=self.lines[at])

    def integers(self, what: str) -> Longs:
        """Parse the fields as integers. `what` names one of them in an error."""
        self.refuse(~matches(self.values, INTEGER), f"{what} must be a whole number, not {{}}")
        try:
            return numpy_of(pc.utf8_ltrim(self.values, "+").cast(pa.int64()))
        except pa.ArrowInvalid:
            self.refuse(matches(self.values, r"\d{19}"), f"{what} {{}} is out of range")
            raise

    def vertices(self, first: int, count: int) -> Array:
        """Parse ids that count from `first`, and return vertices that count from 0."""
        ids = self.integers("a vertex")
        last = first + count - 1
        self.refuse((ids < first) | (ids > last), f"the vertex {{}} is not in {first} to {last:,}")
        return (ids - first).astype(np.int32)

    def weights(self) -> Array:
        """Parse the fields as integers if all are and fit 64 bits, else as floats."""
        values = pc.utf8_ltrim(self.values, "+")
        self.refuse(~matches(values, NUMBER), NO_WEIGHT)
        # A cast that fails is slow, so a few are tried first.
        with suppress(pa.ArrowInvalid):
            values[:100].cast(pa.int64())
            return numpy_of(values.cast(pa.int64()))
        return numpy_of(values.cast(pa.float64()))


@dataclass(frozen=True)
class FieldRows:
    """Lines split into fields. Row i has `values[starts[i]:starts[i] + widths[i]]`."""

    values: Any
    starts: Array
    widths: Array
    lines: Longs
    numbers: Floats | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, chosen: Array) -> "FieldRows":
        starts, widths, lines = self.starts[chosen], self.widths[chosen], self.lines[chosen]
        return FieldRows(self.values, starts, widths, lines, self.numbers)

    def row(self, index: int) -> Fields:
        width = self.widths[index]
        return _taken(
            self, self.starts[index] + np.arange(width), np.full(width, self.lines[index])
        )

    def column(self, index: int) -> Fields:
        return _taken(self, self.starts + index, self.lines)

    def column_or_blank(self, index: int) -> Fields:
        """Return a column, with an empty field for each row that ends before it."""
        present = self.widths > index
        if present.all():
            return self.column(index)
        values = pa.concat_arrays([self.values, arrow_texts([""]).cast(self.values.type)])
        places = np.where(present, self.starts + index, len(self.values))
        return Fields(taken(values, places), self.lines)

    def flat(self) -> Fields:
        """Return all fields, row after row."""
        places = np.repeat(self.starts, self.widths) + self.positions()
        return Fields(taken(self.values, places), np.repeat(self.lines, self.widths))

    def positions(self) -> Array:
        """Return for each field of `flat` its position in its row."""
        before = np.cumsum(self.widths) - self.widths
        return np.arange(self.widths.sum()) - np.repeat(before, self.widths)

    def refuse(self, bad: Array, reason: str) -> None:
        """Raise at the first row that is `bad`. Its width replaces `{}` in the reason."""
        if bad.any():
            at = int(bad.argmax())
            raise GraphFormatError(reason.replace("{}", str(self.widths[at])), line=self.lines[at])

    def refuse_extra_fields(self, width: int, reason: str) -> None:
        """Raise at the first field beyond `width` that is not empty, as `Fields.refuse` does."""
        longer = self.where(self.widths > width)
        cells = longer.flat()
        cells.refuse((longer.positions() >= width) & matches(cells.values, "."), reason)


def _taken(fields: Fields | FieldRows, places: Array, lines: Longs) -> Fields:
    numbers = None if fields.numbers is None else fields.numbers[places]
    return Fields(taken(fields.values, places), lines, numbers)


def as_text(values: Any) -> Any:
    """Spell a column of any type. Gaps are blank, and so are lists and geometries."""
    try:
        texts = values.cast(pa.large_string())
    except pa.ArrowException:
        texts = pa.nulls(len(values), pa.large_string())
    texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    return texts.fill_null(scalar_of("")) if texts.null_count else texts


def filled_lines(block: Block, count: int) -> Longs:
    """Return the numbers of the `count` lines that are not empty."""
    if count == block.num_lines:
        return np.arange(block.first_line, block.first_line + count)
    ends = np.flatnonzero(np.frombuffer(block.data, np.uint8) == ord("\n"))
    return block.first_line + np.flatnonzero(np.diff(ends, prepend=-1) > 1)


def lines_of(block: Block, *, whole: bool = False) -> Fields:
    """View each line, with its line feed, as a field. With `whole`, the block is one field."""
    ends = np.array([len(block.data)])
    if not whole:
        ends = np.flatnonzero(np.frombuffer(block.data, np.uint8) == ord("\n")) + 1
    buffers = [None, pa.py_buffer(np.append(0, ends).astype(np.int64)), pa.py_buffer(block.data)]
    values = pa.Array.from_buffers(pa.large_string(), len(ends), buffers)
    return Fields(values, block.first_line + np.arange(len(ends)))


def split(lines: Fields, delimiter: str | None = None) -> FieldRows:
    """Split lines at `delimiter`, or else at white space, where a blank line has no fields."""
    if delimiter:
        lists = pc.split_pattern(lines.values, delimiter)
        values = pc.utf8_trim_whitespace(lists.values)
        offsets = numpy_of(lists.offsets)
        return FieldRows(values, offsets[:-1], np.diff(offsets), lines.lines)
    trimmed = pc.utf8_trim_whitespace(lines.values)
    lists = pc.utf8_split_whitespace(trimmed)
    offsets = numpy_of(lists.offsets)
    widths = np.diff(offsets)
    widths[numpy_of(pc.binary_length(trimmed)) == 0] = 0
    return FieldRows(lists.values, offsets[:-1], widths, lines.lines)


def split_quoted(lines: Fields, delimiter: str | None, width: int) -> FieldRows:
    """Split lines whose fields may be in quotation marks. Most rows have `width` fields."""
    offsets = np.frombuffer(lines.values.buffers()[1], np.int64, len(lines) + 1)
    data = lines.values.buffers()[2][: offsets[-1]].to_pybytes()
    if not delimiter:
        return _split_in_python(data.decode(), lines, None)
    unpadded = _without_padding(data, delimiter)
    rows = _split_by_arrow(unpadded or data, lines, delimiter, width)
    if rows is None:
        rows = _split_in_python((unpadded or data).decode(), lines, delimiter)
    return rows if unpadded else replace(rows, values=pc.utf8_trim_whitespace(rows.values))


def _without_padding(data: bytes, delimiter: str) -> bytes | None:
    """Remove the spaces round each field, if any are within quotation marks and so must stay."""
    mark = rf"\x{ord(delimiter):02x}"
    space = r"\p{Zs}" if delimiter == "\t" else r"[\t\p{Zs}]"
    text = lines_of(Block(data, 1, 1), whole=True).values
    is_padded = rf'(?m)(^|{mark}){space}*"{space}|{space}"{space}*({mark}|$)'
    if not matches(text, is_padded)[0]:
        return None
    field = rf'{space}*("(?:[^"]|"")*"|[^{mark}\n]*?){space}*([{mark}\n])'
    return str(pc.replace_substring_regex(text, field, r"\1\2")[0].as_py()).encode()


def _split_by_arrow(data: bytes, lines: Fields, delimiter: str, width: int) -> FieldRows | None:
    if not 1 < width <= MOST_REGULAR_WIDTH or f'{delimiter} "'.encode() in data:
        return None
    table = read_columns(data, delimiter, [pa.large_string()] * width, quoted=True)
    if table is None or table.num_rows != len(lines):
        return None
    values = pa.concat_arrays([chunk for column in table.columns for chunk in column.chunks])
    order = np.arange(len(values)).reshape(width, len(lines)).T.ravel()
    starts = np.arange(len(lines)) * width
    return FieldRows(taken(values, order), starts, np.full(len(lines), width), lines.lines)


def _split_in_python(text: str, lines: Fields, delimiter: str | None) -> FieldRows:
    """Split what Arrow cannot: ragged rows, line breaks in a field, or spaces round quotations."""
    if not delimiter:
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter or " ", skipinitialspace=True)
    rows, numbers = [], []
    start = 0
    try:
        for row in reader:
            rows.append(row if delimiter else list(filter(None, row)))
            numbers.append(lines.lines[start])
            start = reader.line_num
    except csv.Error as error:
        raise GraphFormatError(
            f"a quotation is not closed ({error})", line=lines.lines[start]
        ) from None
    # The csv module lets an open quotation swallow all later lines without complaint.
    if rows and text.count('"') % 2 and start - 1 > np.searchsorted(lines.lines, numbers[-1]):
        raise GraphFormatError("a quotation is not closed", line=numbers[-1])
    widths = np.array([len(row) for row in rows], np.int64)
    values = arrow_texts([field for row in rows for field in row])
    return FieldRows(values, np.cumsum(widths) - widths, widths, np.array(numbers, np.int64))


def read_columns(data: bytes, delimiter: str, types: Sequence[Any], *, quoted: bool = False) -> Any:
    """Parse a perfectly regular block quickly into an Arrow table, or return None.

    The columns are named "0", "1" and so on. A type of None skips its column.
    """
    names = [str(index) for index in range(len(types))]
    wanted = {name: kind for name, kind in zip(names, types, strict=True) if kind is not None}
    try:
        return read_csv(
            data,
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 19),
            pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char=quoted and '"'),
            pyarrow.csv.ConvertOptions(
                column_types=wanted, include_columns=list(wanted), null_values=[], check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None


def read_numbers(data: bytes, delimiter: str, types: Sequence[Any], weight: int | None) -> Any:
    """Call `read_columns`, with the column `weight` as integers if it can be, else as floats."""
    if weight is None:
        return read_columns(data, delimiter, types)
    for kind in (pa.int64(), pa.float64()):
        table = read_columns(data, delimiter, [*types[:weight], kind, *types[weight + 1 :]])
        if table is not None:
            return None if np.isnan(numpy_of(table[str(weight)])).any() else table
    return None


def narrowed(integers: Array) -> Array:
    """Return 64-bit integers as 32-bit ones if all fit, and any other array as it is."""
    is_wide = integers.dtype.kind == "i" and integers.itemsize > 4
    if is_wide and len(integers) and integers.min() >= -(2**31) and integers.max() < 2**31:
        return integers.astype(np.int32)
    return integers


def joined(pieces: list[Array], dtype: type = np.int32) -> Array:
    """Concatenate the pieces, and empty their list to free the memory."""
    whole = np.concatenate([piece for piece in pieces if len(piece)] or [np.empty(0, dtype)])
    pieces.clear()
    return whole

"""Tables whose layout must be worked out: text with a delimiter, and a workbook's sheet."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import pc, scalar_of
from ...graph.messages import either, option
from ...graph.tabular.column_names import names_ids
from ...runtime import Array
from .. import fields
from ..errors import GraphFormatError
from ..fields import BLANK_ROW, GAP, MOST_REGULAR_WIDTH, WRITTEN_NUMBER, FieldRows, Fields, matches
from ..source import Source
from ..text import Block, blocks, is_text
from .dialect import TableDialect
from .ids import has_padded_number
from .layout import layout_of
from .numbers import Notation
from .sample import (
    ATTRIBUTES,
    COMMENT,
    MOST_COLUMNS,
    NO_COMMENT,
    TRAILING_COMMENT,
    Row,
    Sample,
    are_numerals,
    column_of,
    usual_width,
)
from .table import Chunk, FileTable, Kind, Subject

_PROSE = r"^\s*(#+|%+|//|```\w*)(\s|$)"
_KEY = re.compile(r"[{,] ?'([^'\\]{1,100})': ")


class DelimitedTable(FileTable):
    """The keys of the dictionaries that NetworkX appends to rows count as further columns."""

    def __init__(self, source: Source, subject: Subject) -> None:
        self.source = source
        self.sample = _sample_of(source)
        self.layout = layout = layout_of(source, self.sample, subject)
        self.width = len(layout.names) or usual_width(layout.body)
        self.names = layout.names or [""] * self.width
        self._subject = subject
        self._attributes: dict[str, Row] = {}
        self._has_dictionaries = not layout.delimiter and ATTRIBUTES in column_of(layout.body, 2)
        if self._has_dictionaries:
            self._attributes = _first_attributes(self.sample.lines)
            self.names = ["source", "target", *self._attributes]
        if layout.has_header:
            self.dialect = TableDialect.of_header(self.sample.records[0])
        self.notation = Notation(source.options.decimal)
        if source.sheet is None and not self._has_dictionaries:
            columns = range(min(self.width, MOST_COLUMNS))
            measures = (self.first_values(i) for i in columns if not names_ids(self.names[i]))
            self.notation = Notation.of(source.options.decimal, layout.delimiter, measures)
        # These types are tried in order, until a block does not fit the first.
        self._id_types = [pa.int32(), pa.int64()]

    def first_cells(self, column: int) -> Row:
        if self._has_dictionaries and column > 1:
            return self._attributes[self.names[column]]
        return column_of(self.layout.body, column)

    def chunks(self, wanted: Mapping[int, Kind] | None, least_width: int = 0) -> Iterator[Chunk]:
        layout = self.layout
        if self.source.sheet is not None:
            rows = self.source.sheet
            rows = rows.where(rows.lines >= layout.first_line)
            yield self._chunk_of(rows, self._are_marked(rows.column(0)), least_width=0)
            return
        may_be_regular = wanted is not None and self._may_be_regular(wanted)
        quoted = bool(layout.delimiter)
        for block in blocks(self.source, from_line=layout.first_line, quoted=quoted):
            if not block.data.isspace():
                regular = self._regular(block, wanted) if wanted and may_be_regular else None
                yield regular or self._any(block, least_width)

    def _may_be_regular(self, wanted: Mapping[int, Kind]) -> bool:
        ids = (column for column, kind in wanted.items() if kind is Kind.IDS)
        are_numbers = all(are_numerals(self.first_cells(column)) for column in ids)
        is_plain = not self._has_dictionaries and not self.dialect.is_exact
        return are_numbers and is_plain and self.width <= MOST_REGULAR_WIDTH

    def _regular(self, block: Block, wanted: Mapping[int, Kind]) -> Chunk | None:
        """Parse a block of plain integer ids with Arrow's quick CSV reader, or return None."""
        data = block.data
        if b'"' in data or has_padded_number(data):
            return None
        if wanted.get(0) is not Kind.IDS and any(mark in data for mark in (b"#", b"%", b"//")):
            return None  # A comment could hide in a column that is not parsed.
        delimiter = self.layout.delimiter or ("\t" if b"\t" in data[:256] else " ")
        number_types = [pa.int64()]
        numbers = [column for column, kind in wanted.items() if kind is Kind.NUMBERS]
        if numbers and self.notation.points_are_decimal:
            has_points = all("." in "".join(self.first_cells(column)) for column in numbers)
            number_types = [pa.float64()] if has_points else [pa.int64(), pa.float64()]
        for id_type in self._id_types:
            for number_type in number_types:
                types = {
                    Kind.IDS: id_type,
                    Kind.NUMBERS: number_type,
                    Kind.WORDS: pa.large_string(),
                }
                columns = [types[wanted[i]] if i in wanted else None for i in range(self.width)]
                if (table := fields.read_columns(data, delimiter, columns)) is not None:
                    lines = fields.filled_lines(block, table.num_rows)
                    return Chunk(lines, partial(_parsed_column, table, lines))
            self._id_types = [pa.int64()]
        return None

    def _any(self, block: Block, least_width: int) -> Chunk:
        """Split any block, or raise at its first fault."""
        lines = fields.lines_of(block)
        marked = self._are_marked(lines)
        # Prose goes before the lines are split, since its quotation marks need not be closed.
        prose = np.zeros_like(marked)
        if marked.any():
            prose = marked & self._are_plainly_comments(lines)
        comments = lines.where(prose)
        suspects = lines.lines[marked & ~prose]
        lines = lines.where(~prose & ~matches(lines.values, BLANK_ROW))
        rows = self._split(block, lines)
        if self._has_dictionaries:
            least_width = min(least_width, 2)
        chunk = self._chunk_of(rows, np.isin(rows.lines, suspects), least_width)
        if not self._has_dictionaries:
            return Chunk(chunk.lines, chunk.column, comments)
        texts = lines.where(np.isin(lines.lines, chunk.lines))
        return Chunk(
            chunk.lines, lambda i: chunk.column(i) if i < 2 else _attribute(texts, self.names[i])
        )

    def _are_marked(self, texts: Fields) -> Array:
        """Mark the texts that start as a comment does."""
        caller_says = self.source.options.comments
        marked = matches(texts.values, COMMENT) & (caller_says is not False)
        if marked.any() and not caller_says:
            marked &= ~matches(texts.values, NO_COMMENT)
        return marked

    def _are_plainly_comments(self, lines: Fields) -> Array:
        if self.source.options.comments:
            return np.ones(len(lines), bool)
        unquoted = pc.replace_substring_regex(lines.values, '"[^"]*"', "")
        is_unclosed = matches(unquoted, '"')
        return is_unclosed if self._subject.is_label else is_unclosed | matches(unquoted, _PROSE)

    def _split(self, block: Block, lines: Fields) -> FieldRows:
        layout, values = self.layout, lines.values
        if self._has_dictionaries:
            values = pc.replace_substring_regex(values, r"(?m)[ \t]+\{.*\}[ \t]*$", "")
        is_bare = not layout.has_header and all(are_numerals(row[:2]) for row in layout.body)
        may_trail = (is_bare or not layout.delimiter) and self.source.options.comments is not False
        if may_trail and (b"#" in block.data or b"%" in block.data):
            values = pc.replace_substring_regex(values, f"(?m){TRAILING_COMMENT}", "")
        if b'"' in block.data and len(lines):
            return fields.split_quoted(Fields(values, lines.lines), layout.delimiter, self.width)
        if layout.delimiter == "\t" and is_bare and not matches(values, "\t").all():
            # A line was typed with spaces among those with tabs.
            spaced = pc.replace_substring_regex(values, r"\b +", "\t")
            values = pc.if_else(pc.match_substring(values, "\t"), values, spaced)
        return fields.split(Fields(values, lines.lines), layout.delimiter)

    def _chunk_of(self, rows: FieldRows, marked: Array, least_width: int) -> Chunk:
        if marked.any():
            kept = ~marked
            kept[marked] = self._are_rows(rows.where(marked))
            rows = rows.where(kept)
        rows = self._without_repeated_header(rows)
        expected = f"expected {self.width} fields"
        advice = self._advice_on_ragged_rows()
        is_short = rows.widths < least_width
        if least_width > 2 and (rows.widths[is_short] > 1).any():
            advice = "; " + option("default_weight", 1) + " fills in a missing weight" + advice
        rows.refuse(is_short, f"{expected}, found {{}}" + advice)
        width = 2 if self._has_dictionaries else self.width
        rows.refuse_extra_fields(width, f"{expected}, and {{}} is one more" + advice)
        return Chunk(rows.lines, rows.column_or_blank)

    def _are_rows(self, suspects: FieldRows) -> Array:
        """Of the rows that start as a comment does, mark those that are none."""
        if self.source.options.comments:
            return np.zeros(len(suspects), bool)
        heads = suspects.column(0)
        width = 2 if self._has_dictionaries else self.width
        fits = suspects.widths == width
        has_number = np.zeros_like(fits)
        for column in range(min(width, MOST_COLUMNS)):
            cells = suspects.column_or_blank(column).values
            are_numbers = matches(cells, WRITTEN_NUMBER)
            has_number |= are_numbers
            if self.first_values(column) and self.holds_numbers(column):
                fits &= are_numbers | matches(cells, GAP)
        is_prose = matches(heads.values, _PROSE)
        if is_label := self._subject.is_label:
            are_labels = np.array([is_label(text) for text in heads.values.to_pylist()])
            return are_labels | (fits & (has_number | ~is_prose))
        fits &= ~is_prose
        if not self.layout.has_header:
            choices = either("comments", True, False)
            heads.refuse(fits, "the line that starts with {} may be a comment or a row; " + choices)
        return fits

    def _without_repeated_header(self, rows: FieldRows) -> FieldRows:
        """Files that were joined end to end repeat their header."""
        names = self.layout.names[:MOST_COLUMNS]
        if not self.layout.has_header or self.dialect.is_exact or are_numerals(names[-2:]):
            return rows
        suspects = np.arange(len(rows))
        for column, name in enumerate(names):
            if len(suspects):
                cells = rows.where(suspects).column_or_blank(column).values
                suspects = suspects[fields.equals(cells, scalar_of(name))]
        return rows.where(np.delete(np.arange(len(rows)), suspects)) if len(suspects) else rows

    def _advice_on_ragged_rows(self) -> str:
        """Suggest adjacency lists, if each row starts with another vertex and has plain ids."""
        body = self.layout.body
        if not self.source.options.holds_a_graph:
            return "; a field that holds the delimiter needs quotation marks"
        if self.layout.names or len(set(column_of(body, 0))) != len(body):
            return ""
        are_plain = not any(re.search(r"[\s.]", field) for row in body for field in row)
        return "; for adjacency lists say " + option("format", "adjlist") if are_plain else ""


def _sample_of(source: Source) -> Sample:
    if not is_text(source):
        raise GraphFormatError("this is no table: it is not text, a workbook, Parquet or Arrow")
    sample = Sample.of(source)
    is_foreign = sample.records and re.match(
        r'\s*(\{\s*("|$)|\[\s*[\[{]|<\?xml)', sample.records[0]
    )
    if is_foreign and not source.options.holds_a_graph:
        raise GraphFormatError("this is JSON or XML, and not a table; save it as CSV")
    return sample


def _parsed_column(table: Any, lines: Array, column: int) -> Fields:
    return Fields(table[str(column)], lines)


def _value_of(key: str) -> str:
    return rf"[{{,] ?'{re.escape(key)}': *(?:np\.\w+\()?(?P<value>'[^']*'|[^,}})]*)"


def _first_attributes(lines: list[str]) -> dict[str, Row]:
    """Map each key of NetworkX's dictionaries to its first values."""
    text = "\n".join(lines)
    keys = [key for key in dict.fromkeys(_KEY.findall(text)) if key not in ("source", "target")]
    found = {key: re.findall(_value_of(key), text)[:100] for key in keys[:MOST_COLUMNS]}
    return {key: [value.strip("'") for value in values] for key, values in found.items()}


def _attribute(lines: Fields, key: str) -> Fields:
    found = pc.extract_regex(lines.values, _value_of(key))
    values = pc.struct_field(found, [0]).fill_null(scalar_of(""))
    return Fields(pc.utf8_trim(values, "'"), lines.lines)

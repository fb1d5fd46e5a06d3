"""Reading a table's rows by its layout, a block at a time."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import numpy_of, pc, scalar_of
from ...graph.frames import Ids
from ...runtime import Array, memory
from .. import fields
from ..errors import option
from ..fields import BLANK_ROW, MOST_REGULAR_WIDTH, Fields, Rows, matches, narrowed
from ..source import Source
from ..text import Block, blocks
from .dialect import Dialect, unguarded
from .directions import COST, REVERSE_COST, direction_columns
from .doubts import SPREADSHEET_ERROR
from .ids import has_padded_number, ids_of
from .layout import Layout
from .sample import TRAILING_COMMENT
from .weights import WeightParser

# Building the graph takes so many bytes for each edge, beyond the ids themselves.
BUILD_BYTES = 16


def read_rows(source: Source, layout: Layout, *, with_lines: bool = False) -> "Pieces":
    """Read all rows. `with_lines` keeps each row's line number, and so takes the slower way."""
    table = Pieces(source, layout)
    quoted = bool(layout.delimiter)
    for block in blocks(source, from_line=layout.first_line, quoted=quoted, ids_as_text=True):
        if not block.data.isspace():
            if with_lines:
                table.lines.append(table.take_any(block))
            elif not table.take_regular(block):
                table.take_any(block)
        memory.require(BUILD_BYTES * sum(map(len, table.sources)), "building the graph")
    return table


class Pieces:
    """The columns of a table that matter, each as a list with a piece for each block."""

    def __init__(self, source: Source, layout: Layout) -> None:
        self._source = source
        self._layout = layout
        self._parser = WeightParser(source, layout.delimiter)
        # These types are tried in order, until a block does not fit the first.
        self._id_types = [pa.int32(), pa.int64()]
        self.sources: Ids = []
        self.targets: Ids = []
        self.weights: list[Array] = []
        self.missing: list[Array] = []  # These rows have no weight.
        self.lines: list[Array] = []
        # The columns that tell directions have their positions and their values here, by role.
        self.roles: dict[str, int] = {}
        if source.options.holds_a_graph:
            self.roles = direction_columns(layout.names, layout.columns.weight)
        self.said: dict[str, list[Any]] = {role: [] for role in self.roles}

    def take_regular(self, block: Block) -> bool:
        """Take a block of plain integer ids with Arrow's quick CSV reader, or return False."""
        layout, columns = self._layout, self._layout.columns
        if not layout.numeric_ids or layout.attributes or self.roles:
            return False
        if self._parser.decimal == "," or layout.width > MOST_REGULAR_WIDTH:
            return False
        if b'"' in block.data or has_padded_number(block.data):
            return False
        ends = columns.source, columns.target

        delimiter = layout.delimiter or ("\t" if b"\t" in block.data[:256] else " ")
        if min(ends) > 0 and any(mark in block.data for mark in (b"#", b"%", b"//")):
            return False  # A comment could hide in a column that is skipped.
        for kind in self._id_types:
            types = [kind if i in ends else None for i in range(layout.width)]
            table = fields.read_numbers(block.data, delimiter, types, columns.weight)
            if table is not None:
                break
            self._id_types = [pa.int64()]
        else:
            return False
        self.sources.append(narrowed(numpy_of(table[str(columns.source)])))
        self.targets.append(narrowed(numpy_of(table[str(columns.target)])))
        if columns.weight is not None:
            self.weights.append(narrowed(numpy_of(table[str(columns.weight)])))
            if self.weights[-1].dtype.kind == "f" and not self._parser.decimal:
                self._parser.decimal = "."
        return True

    def take_any(self, block: Block) -> Array:
        """Take any block, or raise at its first fault. Return the line numbers of its rows."""
        layout, columns = self._layout, self._layout.columns
        rows = self._split(block)
        self._refuse_ragged(rows)
        if layout.has_header and not layout.dialect.is_exact:
            rows = rows.where(~self._repeats_the_header(rows))
        before = sum(map(len, self.sources))
        self.sources.append(self._ids(rows.column(columns.source)))
        self.targets.append(self._ids(rows.column(columns.target)))
        if columns.weight is not None:
            weights, missing = self._parser.parse(rows.column_or_blank(columns.weight))
            self.weights.append(weights)
            self.missing.append(before + np.flatnonzero(missing))
        for role, place in self.roles.items():
            column = rows.column_or_blank(place)
            if role in (COST, REVERSE_COST):  # A blank means no arc, as a negative cost does.
                column = Fields(pc.replace_substring_regex(column.values, "^$", "-1"), column.lines)
                self.said[role].append(self._parser.parse(column)[0])
            else:
                self.said[role].append(column.values)
        return rows.lines

    def _ids(self, column: Fields) -> Any:
        dialect = self._layout.dialect
        if dialect in (Dialect.GUARDED, Dialect.RESULT):
            column = Fields(unguarded(column.values), column.lines)
        if not dialect.is_exact:
            return ids_of(column)
        column.refuse(~matches(column.values, "."), "an id is missing")
        return column.values

    def _refuse_ragged(self, rows: Rows) -> None:
        layout, columns = self._layout, self._layout.columns
        expected = f"expected {layout.width} fields"
        lists = ""
        if layout.may_be_lists:
            lists = f"; for adjacency lists say {option('format', 'adjlist')}"
        too_short = rows.widths <= max(columns.source, columns.target)
        rows.refuse(too_short, f"{expected}, found {{}}{lists}")
        if columns.weight is not None and self._source.options.default_weight is None:
            gaps = f"; {option('default_weight', 1)} fills in a missing weight"
            rows.refuse(rows.widths <= columns.weight, f"{expected}, found {{}}{gaps}{lists}")
        rows.refuse_extra_fields(layout.width, f"{expected}, and {{}} is one more{lists}")

    def _repeats_the_header(self, rows: Rows) -> Array:
        """Mark the rows that repeat the header, as happens where files were joined end to end."""
        ends = self._layout.columns.source, self._layout.columns.target
        names = [self._layout.names[i] for i in ends]
        # A row that repeats a header of numbers could be an edge too.
        if any(name.isdecimal() for name in names):
            return np.zeros(len(rows), bool)
        first, second = (
            fields.equals(rows.column(i).values, scalar_of(name))
            for i, name in zip(ends, names, strict=True)
        )
        return first & second

    def _split(self, block: Block) -> Rows:
        layout = self._layout
        lines = self._without_comments(fields.lines_of(block))
        values = lines.values
        if layout.attributes:
            # Each dictionary is replaced by its weight, or by 1 if it has none.
            key = re.escape(layout.weight_key)
            weight = rf"[ \t]+\{{.*'{key}': *(?:np\.\w+\()?([^,}})]+).*\}}"
            values = pc.replace_substring_regex(values, weight, r" \1")
            values = pc.replace_substring_regex(values, r"(?m)[ \t]+\{.*\}[ \t]*$", " 1")
        may_trail = not layout.delimiter or (layout.numeric_ids and not layout.has_header)
        if may_trail and (b"#" in block.data or b"%" in block.data):
            values = pc.replace_substring_regex(values, f"(?m){TRAILING_COMMENT}", "")
        if b'"' in block.data and len(lines):
            return fields.split_quoted(Fields(values, lines.lines), layout.delimiter, layout.width)
        if layout.delimiter == "\t" and layout.numeric_ids and not layout.has_header:
            # A line may have been typed with spaces among those with tabs.
            if not matches(values, "\t").all():
                values = pc.replace_substring_regex(values, r"(\S) +(\S)", "\\1\t\\2")
        return fields.split(Fields(values, lines.lines), layout.delimiter)

    def _without_comments(self, lines: Fields) -> Fields:
        layout = self._layout
        between = re.escape(layout.delimiter).replace("\\\t", "\t") if layout.delimiter else " \t"
        comment = r"^\s*(#|%|//)"
        if layout.has_header and layout.delimiter and not layout.numeric_ids:
            comment += rf"(\s|[^{between}]*$)"  # In a table of names, a hashtag may be an id.
        comments = matches(lines.values, comment)
        if comments.any():
            self._note_rows_among(lines.where(comments), between)
        blank = matches(lines.values, BLANK_ROW)
        return lines.where(~(comments | blank))

    def _note_rows_among(self, comments: Fields, between: str) -> None:
        """Warn of a comment that has as many fields as a row."""
        start = SPREADSHEET_ERROR if self._layout.numeric_ids else rf"#[^\s#{between}]+"
        others = rf"([{between}][^{between}]*){{{min(self._layout.width, 999) - 1}}}"
        rows = matches(comments.values, rf"^\s*{start}{others}\s*$")
        rows &= comments.lines > 1
        if rows.any():
            self._source.doubt(
                f"line {comments.lines[rows.argmax()]} is skipped as a comment, though it may be a "
                "row whose first id starts with '#', or is a spreadsheet's error",
                once="comment",
            )

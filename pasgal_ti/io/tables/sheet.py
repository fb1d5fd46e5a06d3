"""A small table of places, as text: the caller knows the graph, and so what its columns mean."""

from collections.abc import Callable
from dataclasses import dataclass

from .. import fields
from ..errors import GraphFormatError
from ..fields import Rows, matches
from ..source import Source
from ..text import Block, blocks
from .readings import best_reading
from .sample import Sample


@dataclass(frozen=True)
class Sheet:
    source: Source
    rows: Rows  # the header too, if there is one
    delimiter: str | None

    def first_row(self) -> list[str]:
        start, width = int(self.rows.starts[0]), int(self.rows.widths[0])
        return self.rows.values[start : start + width].to_pylist()


def read_sheet(source: Source, is_one_field: Callable[[str], bool]) -> Sheet:
    """`is_one_field` tells a line that is a label by itself, whatever delimiters it holds."""
    sample, delimiter = Sample.of(source), "\x1f"  # which splits nothing
    if not sample.records:
        raise GraphFormatError("there are no rows: it is empty, or has only comments")
    whole = [is_one_field(record.strip()) for record in sample.records[-20:]]
    first_line = sample.numbers[0]
    if sample.delimiter or 2 * sum(whole) < len(whole):
        reading = best_reading(source, sample)
        if reading.width > 1 or sample.delimiter:
            delimiter, first_line = reading.delimiter or "", sample.numbers[reading.heading.titles]
    pieces = list(blocks(source, from_line=first_line, quoted=True, ids_as_text=True))
    lines = fields.lines_of(Block(b"".join(block.data for block in pieces), first_line))
    lines = lines.where(~matches(lines.values, r"^\s*(#|%|//)\s|^[\s,;|]*$"))
    quoted = any(b'"' in block.data for block in pieces)
    rows = (
        fields.split_quoted(lines, delimiter or None, 1)
        if quoted
        else fields.split(lines, delimiter or None)
    )
    return Sheet(source, rows, delimiter or None)

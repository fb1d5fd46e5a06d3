"""Edges between vertices that a header has counted, as DIMACS and Matrix Market list them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import numpy_of, pc
from ...graph.inner import labels_of
from ...graph.labels import Labels
from ...runtime import Array, memory
from .. import fields
from ..errors import GraphFormatError
from ..fields import matches, narrowed
from ..text import Block

# These formats count from 1, so we write this comment for labels from 0, and know it again.
FROM_ZERO = "labels: each is its vertex's number less 1"


@dataclass(frozen=True)
class EdgeLines:
    """Lines of an optional tag, two ids and an optional weight."""

    tag: str
    weighted: bool
    # Lines that match this pattern are skipped.
    comment: str
    # The ids run from 1 to this number of vertices. With None, any id is allowed.
    size: int | None

    def read(self, blocks: Iterable[Block]) -> tuple[Array, Array, Array | None]:
        """Return the sources, targets and weights. With a `size`, the ends count from 0."""
        columns: tuple[list[Array], ...] = [], [], []
        for block in blocks:
            parsed = self._regular(block) or self._any(block)
            for pieces, piece in zip(columns, parsed, strict=False):
                pieces.append(narrowed(piece))
            memory.require(24 * sum(map(len, columns[0])), "building the graph")
        sources, targets, weights = map(fields.joined, columns)
        return sources, targets, weights if self.weighted else None

    def _regular(self, block: Block) -> list[Array] | None:
        """Parse a faultless block with Arrow's quick CSV reader, or return None."""
        first = int(bool(self.tag))
        tags = pa.dictionary(pa.int32(), pa.string())
        types = [tags] * first + [pa.int64()] * (2 + self.weighted)
        table = fields.read_numbers(block.data, " ", types, first + 2 if self.weighted else None)
        if table is None or not table.num_rows or b"x" in block.data:
            return None
        if first and any(part.dictionary.to_pylist() != [self.tag] for part in table[0].chunks):
            return None
        columns = [numpy_of(column) for column in table.columns[first:]]
        if self.size is None:
            return columns
        if any(ids.min() < 1 or ids.max() > self.size for ids in columns[:2]):
            return None
        return [columns[0] - 1, columns[1] - 1, *columns[2:]]

    def _any(self, block: Block) -> list[Array]:
        """Parse any block, or raise at its first fault."""
        first = int(bool(self.tag))
        lines = fields.lines_of(block)
        lines = lines.where(~matches(lines.values, self.comment))
        if b"," in block.data:  # A comma is a delimiter where it follows the first id.
            listed = r"^(\s*\d+)\s*,\s*(\d+)\s*(?:,|$)"
            spaced = pc.replace_substring_regex(lines.values, listed, r"\1 \2 ")
            lines = fields.Fields(spaced, lines.lines)
        rows = fields.split(lines)
        rows = rows.where(rows.widths > 0)
        if first:
            tags = rows.column(0)
            wrong = ~matches(tags.values, f"(?i)^{self.tag}$")
            tags.refuse(wrong, f"expected a line that starts with {self.tag!r}, not with {{}}")
        width = first + 2 + self.weighted
        rows.refuse(rows.widths != width, f"expected {width} fields, found {{}}")
        ends = [rows.column(first), rows.column(first + 1)]
        ids = [e.integers("an id") if self.size is None else e.vertices(1, self.size) for e in ends]
        return [*ids, rows.column(first + 2).weights()] if self.weighted else ids


def require_count(found: int, promised: int, line: int) -> None:
    if found != promised:
        cause = "; is the file truncated?" if found < promised else ""
        reason = f"the header promises {promised:,} edges, but there are {found:,}{cause}"
        raise GraphFormatError(reason, line=line)


def labels_in(header: list[str], size: int) -> Labels:
    """Return the labels of a file that starts with these lines."""
    first = 0 if any(line[2:] == FROM_ZERO for line in header) else 1
    return Labels(range(first, first + size))


def write_about_labels(graph: Graph, file: BinaryIO, comment: str) -> None:
    if graph.num_vertices and labels_of(graph).counts_from(0):
        file.write(f"{comment} {FROM_ZERO}\n".encode())

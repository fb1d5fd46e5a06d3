"""What a table of edges says about its graph, outside its rows."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ...graph.messages import either
from ...graph.tabular.frames import Ids
from ...graph.tabular.table_edges import EdgeColumns
from ..errors import GraphFormatError, excerpt
from ..fields import matches
from ..signatures import DIRECTED_KEY
from ..source import check_promise
from .columnar import ColumnarTable
from .delimited import DelimitedTable
from .sample import Row, Sample, are_numerals, column_of, counts_up, filled, is_count, split_line
from .table import FileTable
from .unnamed import direction_of_arrows, refuse_a_matrix

_KONECT = re.compile(r"%\s*(sym|asym|bip|directed|undirected)\s+(\w+)\s*", re.I)
_DIRECTION = re.compile(r"\W*(sym|bip|undirected|asym|directed)\b", re.I)
_NETWORKIT = re.compile(r"p (\d{1,19}) (\d{1,19}) ([ud]) \w ([01])\s*")
# These suffixes say that each line is an edge.
_BARE_EDGES = ".el", ".wel", ".e"


class FirstRow:
    """A first row of whole numbers, which only all other rows can show to be counts, or an edge."""

    def __init__(self, row: Row, *, is_skipped: bool, may_be_names: bool = False) -> None:
        self._row = row
        self._is_skipped = is_skipped
        self._may_be_names = may_be_names
        # These describe the other rows.
        self._count = 0 if is_skipped else -1
        self._least, self._greatest = math.inf, -math.inf

    def note(self, sources: Ids, targets: Ids) -> None:
        skipped = int(self._count < 0)
        self._count += sum(map(len, sources))
        for piece in (*sources, *targets):
            ids = piece[skipped:]
            if not isinstance(ids, np.ndarray):
                self._greatest = math.inf
                self._may_be_names = self._may_be_names and not matches(ids, "^[01]$").any()
            elif len(ids):
                self._least = min(self._least, int(ids.min()))
                self._greatest = max(self._greatest, int(ids.max()))

    def counted_vertices(self) -> range:
        """Return the vertices that a skipped row counts. Raise if an edge may be no edge."""
        size, *others = map(int, self._row)
        # A matrix has its size twice.
        edges = others[: 2 if others[0] == size else 1]
        are_counts = self._count in edges and self._least >= 0 and self._greatest <= size
        if self._is_skipped:
            first = int(self._least > 0)
            return range(first, first + size if are_counts else first)
        if self._count > 1 and (are_counts or (self._may_be_names and self._least > 1)):
            rival = "the numbers of vertices and edges" if are_counts else "the header of pandas"
            raise GraphFormatError(
                f"the first row, {excerpt(' '.join(self._row))}, may be {rival}, or an edge; "
                + either("header", True, False)
            )
        return range(0)


@dataclass
class Preamble:
    """What the comments, a first line, the suffix or the metadata state."""

    table: FileTable
    states_direction: bool | None = None
    # This says whether a third column without a name is the weight.
    is_weighted: bool | None = None
    is_bipartite: bool = False
    # NetworKit's first line counts these vertices and edges.
    vertices: range | None = None
    edges: int = 0
    # The file has the form in which earlier releases wrote isolated vertices as loops.
    may_have_placeholders: bool = False
    first_row: FirstRow | None = None

    @staticmethod
    def of(table: FileTable) -> "Preamble":
        preamble = Preamble(table)
        if isinstance(table, DelimitedTable):
            preamble._read_text(table)
        elif isinstance(table, ColumnarTable) and DIRECTED_KEY in table.metadata:
            preamble.states_direction = table.metadata[DIRECTED_KEY] != b"false"
            preamble.may_have_placeholders = "isolated" not in table.names
        return preamble

    def directed(self, columns: EdgeColumns) -> bool | None:
        arrows = direction_of_arrows(self.table, (columns.source, columns.target))
        return self.states_direction if arrows is None else arrows

    def counted_vertices(self, edges: int) -> Ids:
        """Return the vertices that the file counts, having found so many of its edges."""
        if self.vertices is not None and edges != self.edges:
            raise GraphFormatError(
                f"the header promises {self.edges:,} edges, but there are {edges:,}"
            )
        vertices = self.first_row.counted_vertices() if self.first_row else self.vertices
        if not vertices:
            return []
        check_promise(vertices.stop - vertices.start, edges)
        return [np.arange(vertices.start, vertices.stop)]

    def _read_text(self, table: DelimitedTable) -> None:
        source, layout = table.source, table.layout
        is_bare = source.suffix in _BARE_EDGES
        if source.suffix in (".wel", ".e"):
            self.is_weighted = True
        self._read_comments(list(table.sample.comments.values()))
        self._read_counts(table.sample)
        self.may_have_placeholders = _has_our_header(table) or (is_bare and not layout.names)
        if is_bare or self.is_weighted is not None or self.vertices is not None:
            return  # The file says that each row is an edge.
        if source.options.source is None:
            refuse_a_matrix(table, layout.body)
        self.first_row = _first_row_of_counts(table)

    def _read_comments(self, comments: list[str]) -> None:
        if word := next(filter(None, map(_DIRECTION.match, comments)), None):
            self.states_direction = word[1].lower() in ("asym", "directed")
        if comments and (konect := _KONECT.fullmatch(comments[0])):
            kind = konect[2].lower()
            self.is_weighted = kind != "unweighted" and kind.endswith(("weighted", "signed"))
            self.is_bipartite = konect[1].lower() == "bip"
        if self.is_bipartite:
            self.table.source.assume("each side has its own ids, so labels start with L or R")

    def _read_counts(self, sample: Sample) -> None:
        if sample.records and (counts := _NETWORKIT.fullmatch(sample.records[0])):
            size, self.edges, first = int(counts[1]), int(counts[2]), int(counts[4])
            check_promise(size, self.edges, sample.numbers[0])
            self.vertices = range(first, first + size)
            self.states_direction = counts[3] == "d"


def _has_our_header(table: DelimitedTable) -> bool:
    """We have always put text labels in quotation marks."""
    if table.layout.names[:2] != ["source", "target"] or set(table.names[2:]) - {"weight", "type"}:
        return False
    are_quoted = all(record.startswith('"') for record in table.sample.records[1:])
    return are_quoted or are_numerals(column_of(table.layout.body, 0))


def _first_row_of_counts(table: DelimitedTable) -> FirstRow | None:
    layout, records = table.layout, table.sample.records
    row = filled(split_line(records[0], layout.delimiter)) if records else []
    if len(row) < 2 or not all(map(is_count, row)):
        return None
    if len(layout.body) < len(records):
        return FirstRow(row, is_skipped=True)
    if table.source.options.header is not None or layout.names:
        return None
    may_be_names = bool(layout.delimiter) and row[0] == "0" and counts_up(row)
    return FirstRow(row, is_skipped=False, may_be_names=may_be_names)

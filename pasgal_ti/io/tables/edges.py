"""A table of edges, read a chunk at a time or as a whole graph."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import arrow_of, numpy_of, pc
from ...graph.edges import Edges
from ...graph.inner import graph_of, with_undecided_weights
from ...graph.messages import option
from ...graph.tabular.directions import Role, RowError, Words
from ...graph.tabular.frames import Ids, ids_in, is_text
from ...graph.tabular.numbering import edges_of_ids
from ...graph.tabular.table_edges import EdgeRows
from ...runtime import Array, Longs, memory
from ..errors import GraphFormatError
from ..fields import Fields, as_text, joined, matches, narrowed
from ..source import Source
from .columns import edge_columns
from .dialect import labels_as_meant
from .ids import STRAY_ID, ids_of, look_alikes, refuse_stray_ids, whole_numbers_as_integers
from .isolated import isolated_in, placeholder_loops
from .preamble import Preamble
from .table import Chunk, FileTable, Kind

# Building the graph takes so many bytes for each edge, beyond the ids themselves.
BUILD_BYTES = 16


@dataclass(frozen=True)
class EdgeChunk:
    """Some rows of a table of edges. Those that are `lone` have one vertex as both ends."""

    sources: Ids
    targets: Ids
    lone: Array
    lines: Longs | range
    # These are the columns of numbers and of words, by their positions.
    cells: dict[int, Fields]


class EdgeTable:
    """A table with its columns chosen."""

    def __init__(self, table: FileTable) -> None:
        self.table = table
        self.preamble = Preamble.of(table)
        self.columns = edge_columns(table, self.preamble.is_weighted)
        # Comments or a line of counts list these vertices. They are known once all rows are read.
        self.listed: Ids = []

    def chunks(self, *, needs_weights: bool) -> Iterator[EdgeChunk]:
        """Yield the rows. If the caller `needs_weights`, no line may end before its weight."""
        columns = self.columns
        wanted = dict.fromkeys(columns.of_words, Kind.WORDS)
        wanted |= dict.fromkeys(columns.of_numbers, Kind.NUMBERS)
        ends = dict.fromkeys((columns.source, columns.target), Kind.IDS)
        last = max(*ends, columns.weight or 0) if needs_weights else max(ends)
        first_row = self.preamble.first_row
        count = 0
        for chunk in self.table.chunks(wanted | ends, least_width=last + 1):
            found = self._edges_in(chunk, {column: chunk.column(column) for column in wanted})
            if first_row:
                first_row.note(found.sources, found.targets)
            count += len(found.lone)
            self.listed += isolated_in(chunk.comments)
            yield found
        self.listed += self.preamble.counted_vertices(count)

    def _edges_in(self, chunk: Chunk, cells: dict[int, Fields]) -> EdgeChunk:
        sources, targets = chunk.column(self.columns.source), chunk.column(self.columns.target)
        lone = np.zeros(len(sources), bool)
        if (column := self.columns.roles.get(Role.ISOLATED)) is not None:
            lone = Words(cells[column].values, "").among(["true"]) & _are_blank(targets)
            targets = _replaced(targets, lone, sources)
        if self.table.source.options.stray_ids == "skip":
            no_source, no_target = (self._are_strays(side) for side in (sources, targets))
            lone |= no_source | no_target
            kept = ~(no_source & no_target)
            sources = _replaced(sources, no_source, targets)
            targets = _replaced(targets, no_target, sources)
            sources, targets, lone = sources.where(kept), targets.where(kept), lone[kept]
            cells = {column: values.where(kept) for column, values in cells.items()}
        return EdgeChunk(
            self._ids(sources, self.columns.source, "L"),
            self._ids(targets, self.columns.target, "R"),
            lone,
            _compact(sources.lines),
            cells,
        )

    def _are_strays(self, ids: Fields) -> Array:
        if self.table.has_exact_ids or not is_text(ids.values):
            return _are_blank(ids)
        return _are_blank(ids) | matches(ids.values, STRAY_ID)

    def _ids(self, cells: Fields, column: int, side: str) -> Ids:
        table = self.table
        if table.is_typed:
            return ids_in(cells.values, table.names[column])
        if is_text(cells.values):
            advice = option("stray_ids", "skip") + " leaves such edges out"
            cells.refuse(_are_blank(cells), "an id is missing; " + advice)
            texts = labels_as_meant(cells.values, table.dialect)
            ids = texts if table.has_exact_ids else ids_of(Fields(texts, cells.lines))
        else:
            ids = narrowed(numpy_of(cells.values))
        if self.preamble.is_bipartite:  # Its two sides have ids of their own.
            ids = pc.utf8_replace_slice(arrow_of(ids).cast(pa.large_string()), 0, 0, side)
        return [ids]

    def words(self, chunks: list[EdgeChunk]) -> dict[int, Words]:
        found = {}
        for column in self.columns.of_words:
            pieces = [as_text(chunk.cells[column].values) for chunk in chunks]
            texts = pa.chunked_array(pieces, pa.large_string())
            found[column] = Words(texts, self.table.names[column])
        return found

    def graph(self, vertices: Ids | None = None) -> Graph:
        """Read all rows. The graph also gets the `vertices`, which a second file may list."""
        source = self.table.source
        options = source.options
        rows, ends, lines = self._read(vertices or [])
        try:
            found = rows.edges(
                ends.numbered(options.edge_ids),
                options.directed,
                options.default_weight,
                needs_weights=options.weight is not None,
            )
        except RowError as error:
            raise GraphFormatError(error.reason, line=_line_of_row(lines, error.row)) from None
        del rows, ends
        directed = found.directed
        if directed is None:
            directed = self.preamble.directed(self.columns)
        graph = graph_of(found.edges, source.directed(directed))
        return marked_if_undecided(source, graph, found.undecided)

    def _read(self, vertices: Ids) -> tuple[EdgeRows, Edges, list[Longs | range]]:
        table, options = self.table, self.table.source.options
        chunks = []
        count = 0
        for chunk in self.chunks(needs_weights=options.default_weight is None):
            chunks.append(chunk)
            count += len(chunk.lone)
            memory.require(BUILD_BYTES * count, "building the graph")
        numbers = {
            column: table.notation.numbers(table.title(column), [c.cells[column] for c in chunks])
            for column in self.columns.of_numbers
        }
        lone = joined([chunk.lone for chunk in chunks], bool)
        rows = EdgeRows(self.columns, numbers, self.words(chunks), lone)
        sources = [piece for chunk in chunks for piece in chunk.sources]
        targets = [piece for chunk in chunks for piece in chunk.targets]
        lines = [chunk.lines for chunk in chunks]
        chunks.clear()
        extra = [*vertices, *self.listed]
        if not table.has_exact_ids:
            whole_numbers_as_integers(sources, targets, extra)
        pa.default_memory_pool().release_unused()
        ends = edges_of_ids(sources, targets, None, relabel=options.relabel, extra=extra)
        if not table.has_exact_ids and not ends.labels.numeric:
            self._check_labels(ends)
        if self.preamble.may_have_placeholders and not self.listed:
            rows = replace(rows, lone=rows.lone | placeholder_loops(ends, rows))
        return rows, ends, lines

    def _check_labels(self, ends: Edges) -> None:
        source = self.table.source
        if source.options.stray_ids is None:
            refuse_stray_ids(ends.labels)
        if alike := look_alikes(arrow_of(ends.labels.values)):
            source.doubt(
                f"ids that look alike, as {alike[0]!a} and {alike[1]!a} do, are different vertices"
            )


def marked_if_undecided(source: Source, graph: Graph, reason: str) -> Graph:
    if not reason or source.options.weight is False:
        return graph
    source.assume("no weights, as " + reason)
    return with_undecided_weights(graph, reason)


def _line_of_row(lines: list[Longs | range], row: int) -> int:
    for piece in lines:
        if row < len(piece):
            break
        row -= len(piece)
    return int(piece[row])


def _compact(lines: Longs) -> Longs | range:
    is_run = len(lines) and lines[-1] - lines[0] == len(lines) - 1
    return range(lines[0], lines[-1] + 1) if is_run else lines


def _are_blank(cells: Fields) -> Array:
    if is_text(cells.values) and not cells.values.null_count:
        return numpy_of(pc.binary_length(cells.values)) == 0
    return numpy_of(cells.values.is_null(nan_is_null=True))


def _replaced(cells: Fields, mask: Array, others: Fields) -> Fields:
    """Take the `others` where the mask says so."""
    if not mask.any():
        return cells
    own = cells.values.cast(others.values.type) if mask.all() else cells.values
    return Fields(pc.if_else(arrow_of(mask), others.values, own), cells.lines)

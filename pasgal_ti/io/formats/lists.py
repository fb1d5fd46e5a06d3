"""Graphs as rows of unlike meaning: adjacency lists, a dense matrix, or a row for each end."""

from collections.abc import Iterator

import numpy as np

from ...graph import Graph
from ...graph.arrow_arrays import pc
from ...graph.edges import Edges
from ...graph.frames import edges_of_ids
from ...graph.graph import graph_of
from ...runtime import memory
from .. import fields
from ..errors import GraphFormatError
from ..fields import Fields, Rows, matches
from ..foreign import refuse_multiline_lists
from ..source import Source
from ..tables.ids import ids_of, whole_numbers_as_integers
from ..tables.sample import Sample
from ..tables.weights import WeightParser
from ..text import Block, blocks, head_lines


def _delimiter(source: Source) -> str | None:
    """Choose white space (None), unless it only ever stands beside one other delimiter."""
    sample = Sample.of(source)
    text = "\n".join(record.partition(": ")[2] or record for record in sample.records)
    for candidate in sample.delimiter or "\t;,":
        pieces = (piece.strip() for line in text.split("\n") for piece in line.split(candidate))
        quoted_or_plain = all(piece[:1] == '"' or " " not in piece for piece in pieces)
        if sample.delimiter or (candidate in text and quoted_or_plain):
            return None if candidate == " " else candidate
    return None


def _rows(block: Block, delimiter: str | None) -> Rows:
    lines = fields.lines_of(block)
    lines = lines.where(~matches(lines.values, r"^\s*([#%]|$)"))
    if b": " in block.data:  # A colon may follow the vertex, as in "0: 1 2".
        head = pc.replace_substring_regex(
            lines.values, r"^(\s*\d+) ?:\s", rf"\1{delimiter or ' '} "
        )
        lines = Fields(head, lines.lines)
    if delimiter and b'"' in block.data and len(lines):
        return fields.split_quoted(lines, delimiter, 1)
    return fields.split(lines, delimiter)


def _blocks_of_rows(source: Source) -> Iterator[Rows]:
    delimiter = _delimiter(source)
    for block in blocks(source, ids_as_text=True):
        rows = _rows(block, delimiter)
        yield rows.where(rows.widths > 0)


def read_adjacency_lists(source: Source) -> Graph:
    """Each line is a vertex and then its out-neighbours, as NetworkX and Graphalytics write."""
    refuse_multiline_lists(head_lines(source))
    sources, targets, listed = [], [], []
    for rows in _blocks_of_rows(source):
        heads, flat = rows.column(0), rows.flat()
        neighbours = (rows.positions() > 0) & matches(flat.values, ".")
        listed.append(ids_of(heads))
        row_of_field = np.repeat(np.arange(len(rows)), rows.widths)
        sources.append(ids_of(heads.where(row_of_field[neighbours])))
        targets.append(ids_of(flat.where(neighbours)))
    if not sum(map(len, listed)):
        raise GraphFormatError("there are no vertices: it is empty, or has only comments")
    edges = edges_of_ids(sources, targets, None, relabel=source.options.relabel, extra=listed)
    return graph_of(edges, source.directed(None))


def _all_rows(source: Source) -> list[Fields]:
    found: list[Fields] = []
    for rows in _blocks_of_rows(source):
        for start, width, line in zip(rows.starts, rows.widths, rows.lines, strict=True):
            found.append(Fields(rows.values[start : start + width], np.full(width, line)))
        memory.require(32 * sum(map(len, found)), "holding the table")
    if not found:
        raise GraphFormatError("it is empty, or has only comments")
    for row in found:
        if len(row) != len(found[-1]) and row is not found[0]:
            reason = f"expected {len(found[-1])} fields, found {len(row)}"
            raise GraphFormatError(reason, line=row.lines[0])
    return found


def read_matrix(source: Source) -> Graph:
    """Read a square table, perhaps with labels, in which a zero or a blank is no edge."""
    rows = _all_rows(source)
    first = rows[0]
    width = len(rows[-1])
    has_header = (
        len(rows) > width or len(first) < width or not matches(first.values[:1], fields.NUMBER)[0]
    )
    has_header = has_header and len(rows) > 1 and (len(rows) > width or _labels_match(rows))
    if has_header:
        rows = rows[1:]
    size = len(rows)
    if width - size not in (0, has_header) or len(rows[0]) != width:
        raise GraphFormatError(f"a matrix of {size:,} rows of {width:,} fields is not square")
    parser = WeightParser(source, _delimiter(source))
    entries = []
    for vertex, row in enumerate(rows):
        values = pc.replace_substring_regex(row.values[width - size :], "^$", "0")
        weights = parser.parse(Fields(values, row.lines[width - size :]))[0]
        targets = np.flatnonzero(weights)
        entries.append((np.full(len(targets), vertex), targets, weights[targets]))
    sources, targets, weights = map(np.concatenate, zip(*entries, strict=True))
    ids = np.arange(size)
    if has_header:
        ids = ids_of(first.where(np.arange(len(first) - size, len(first))))
    # A loop at each id gives the columns the vertices that they would have in an edge list.
    numbered = edges_of_ids([ids], [ids], None)
    if len(numbered.labels.values) < size:
        raise GraphFormatError("two columns have the same label", line=first.lines[0])
    source.assume("a zero is no edge")
    vertices = numbered.sources
    edges = Edges(vertices[sources], vertices[targets], weights, numbered.labels)
    return graph_of(edges, source.directed(None))


def _labels_match(rows: list[Fields]) -> bool:
    """Tell whether the first column repeats the first row, in the same order."""
    labels = [row.values[0].as_py() for row in rows[1:]]
    return rows[0].values.to_pylist()[-len(labels) :] == labels


def read_edge_index(source: Source) -> Graph:
    """Read a row each of sources, targets and perhaps weights, as PyTorch Geometric has them."""
    rows = _all_rows(source)
    if len(rows) not in (2, 3) or len(rows[0]) != len(rows[1]):
        raise GraphFormatError("expected two or three rows of the same length")
    sources, targets = [ids_of(rows[0])], [ids_of(rows[1])]
    whole_numbers_as_integers(sources, targets)
    weights = WeightParser(source, None).parse(rows[2])[0] if rows[2:] else None
    edges = edges_of_ids(sources, targets, weights, relabel=source.options.relabel)
    return graph_of(edges, source.directed(None))

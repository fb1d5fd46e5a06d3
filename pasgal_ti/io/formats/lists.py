"""Graphs as rows of unlike meaning: adjacency lists, a dense matrix, or a row for each end."""

import re
from collections.abc import Iterator
from itertools import dropwhile

import numpy as np

from ...graph import Graph
from ...graph.arrow_arrays import pc
from ...graph.edges import Edges
from ...graph.inner import graph_of
from ...graph.messages import either
from ...graph.tabular.numbering import edges_of_ids
from ...runtime import Array, memory
from .. import fields
from ..errors import GraphFormatError, excerpt
from ..fields import FieldRows, Fields, matches
from ..foreign import refuse_multiline_lists
from ..source import Source
from ..tables.ids import TOTAL, ids_of, whole_numbers_as_integers
from ..tables.layout import delimiter_of
from ..tables.numbers import Notation
from ..tables.sample import Sample, is_written_number
from ..text import Block, blocks, head_lines


def _delimiter_of_lists(source: Source) -> str | None:
    """Choose white space (None), unless it only ever stands beside one other delimiter."""
    sample = Sample.of(source)
    text = "\n".join(record.partition(": ")[2] or record for record in sample.records)
    for candidate in sample.delimiter or "\t;,":
        pieces = (piece.strip() for line in text.split("\n") for piece in line.split(candidate))
        quoted_or_plain = all(piece[:1] == '"' or " " not in piece for piece in pieces)
        if sample.delimiter or (candidate in text and quoted_or_plain):
            return None if candidate == " " else candidate
    return None


def _rows(block: Block, delimiter: str | None) -> FieldRows:
    lines = fields.lines_of(block)
    lines = lines.where(~matches(lines.values, rf"^\s*([#%]|```)|{fields.BLANK_ROW}"))
    if b": " in block.data:  # A colon may follow the vertex, as in "0: 1 2".
        head = pc.replace_substring_regex(
            lines.values, r"^(\s*\d+) ?:\s", rf"\1{delimiter or ' '} "
        )
        lines = Fields(head, lines.lines)
    if delimiter and b'"' in block.data and len(lines):
        return fields.split_quoted(lines, delimiter, 1)
    return fields.split(lines, delimiter)


def _blocks_of_rows(source: Source, delimiter: str | None) -> Iterator[FieldRows]:
    if source.sheet is not None:
        yield source.sheet
        return
    for block in blocks(source):
        rows = _rows(block, delimiter)
        yield rows.where(rows.widths > 0)


def read_adjacency_lists(source: Source) -> Graph:
    """Each line is a vertex and then its out-neighbours, as NetworkX and Graphalytics write."""
    refuse_multiline_lists(head_lines(source))
    sources, targets, listed = [], [], []
    for rows in _blocks_of_rows(source, _delimiter_of_lists(source)):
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


def _all_rows(source: Source) -> tuple[list[Fields], Notation]:
    """Read the rows below any titles. Only the first may be shorter than the others."""
    delimiter = delimiter_of(Sample.of(source))
    found: list[Fields] = []
    for rows in _blocks_of_rows(source, delimiter):
        found += map(rows.row, range(len(rows)))
        memory.require(48 * sum(map(len, found)), "holding the table")
    if not found:
        raise GraphFormatError("it is empty, or has only comments")
    width = len(found[-1])
    found = list(dropwhile(lambda row: _is_title(row, width), found[:-1])) + found[-1:]
    for row in found[1:]:
        if len(row) != width:
            raise GraphFormatError(f"expected {width} fields, found {len(row)}", line=row.lines[0])
    if len(found) != width and not any(row.values[-1].as_py() for row in found):
        found = [row.where(np.arange(len(row) - 1)) for row in found]  # Rows end in a delimiter.
    return found, Notation.of(source.options.decimal, delimiter, ())


def _is_title(row: Fields, width: int) -> bool:
    first, *others = row.values.to_pylist()
    is_misfit = not any(others) or len(row) not in (width - 1, width)
    return is_misfit and bool(first) and not is_written_number(first)


def _weights(notation: Notation, rows: list[Fields], *, may_be_blank: bool) -> Array:
    """Parse rows of weights, one after another. A blank is 0."""
    for row in rows:
        is_gap = matches(row.values, fields.GAP)
        row.refuse(is_gap & (matches(row.values, ".") | (not may_be_blank)), fields.NO_WEIGHT)
    return notation.numbers("weight", rows).values


def read_matrix(source: Source) -> Graph:
    """Read a square table, perhaps with labels, in which a zero or a blank is no edge."""
    rows, notation = _all_rows(source)
    first = rows[0]
    width = len(rows[-1])
    has_corner = len(first) < width or not matches(first.values[:1], fields.NUMBER)[0]
    labelled = _in_order_of_columns(rows) if has_corner else []
    has_header = bool(labelled) or len(rows) > width
    if has_header:
        rows = labelled or rows[1:]
    elif not matches(first.values, f"{fields.WRITTEN_NUMBER}|{fields.NUMBER}").any():
        first.refuse(matches(first.values, "."), "its rows must have the labels of its columns")
    size = len(rows)
    if width - size not in (0, has_header) or len(rows[0]) != width:
        raise GraphFormatError(f"a matrix of {size:,} rows of {width:,} fields is not square")
    entries = [row.where(np.arange(width - size, width)) for row in rows]
    matrix = _weights(notation, entries, may_be_blank=True).reshape(size, size)
    ids = np.arange(size)
    if has_header:
        names = first.where(np.arange(len(first) - size, len(first)))
        size -= _ends_in_totals(source, matrix, names.values[-1].as_py())
        ids = ids_of(names.where(np.arange(size)))
    # A loop at each id gives the columns the vertices that they would have in an edge list.
    numbered = edges_of_ids([ids], [ids], None)
    if len(numbered.labels.values) < size:
        raise GraphFormatError("two columns have the same label", line=first.lines[0])
    source.assume("a zero is no edge")
    sources, targets = np.nonzero(matrix[:size, :size])
    vertices = numbered.sources
    edges = Edges(vertices[sources], vertices[targets], matrix[sources, targets], numbered.labels)
    return graph_of(edges, source.directed(None))


def _ends_in_totals(source: Source, matrix: Array, last_label: str) -> bool:
    """Tell whether the last row and column are to be left out, as sums of the others."""
    inner = matrix[:-1, :-1]
    margins = np.concatenate([matrix[-1], matrix[:-1, -1]])
    sums = np.concatenate([inner.sum(axis=0), [inner.sum()], inner.sum(axis=1)])
    are_sums = len(inner) > 1 and inner.any() and np.allclose(margins, sums)
    if not are_sums and not re.match(TOTAL, last_label):
        return False
    if source.options.stray_ids is None:
        raise GraphFormatError(
            f"{excerpt(last_label)} may be a vertex, or a row of sums; "
            + either("stray_ids", "keep", "skip")
        )
    return source.options.stray_ids == "skip"


def _in_order_of_columns(rows: list[Fields]) -> list[Fields]:
    """Sort the rows below the first as that lists their labels. Return none if it does not."""
    by_label = {row.values[0].as_py(): row for row in rows[1:]}
    names = rows[0].values.to_pylist()[1 - len(rows) :]
    return [by_label[name] for name in names] if sorted(by_label) == sorted(names) else []


def read_edge_index(source: Source) -> Graph:
    """Read a row each of sources, targets and perhaps weights, as PyTorch Geometric has them."""
    rows, notation = _all_rows(source)
    if len(rows) not in (2, 3) or len(rows[0]) != len(rows[1]):
        raise GraphFormatError("expected two or three rows of the same length")
    sources, targets = [ids_of(rows[0])], [ids_of(rows[1])]
    whole_numbers_as_integers(sources, targets)
    weights = _weights(notation, rows[2:], may_be_blank=False) if rows[2:] else None
    edges = edges_of_ids(sources, targets, weights, relabel=source.options.relabel)
    return graph_of(edges, source.directed(None))

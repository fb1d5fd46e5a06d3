"""METIS: a header, then one line a vertex with its neighbours, counted from 1."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import arrow_of, pc, scalar_of
from ...graph.inner import arc_weights, described, origin_of, out_rows
from ...graph.messages import option
from ...parallel.primitives import starts_of
from ...runtime import Array, memory
from .. import fields
from ..errors import GraphFormatError, excerpt
from ..fields import FieldRows
from ..options import Style
from ..source import Source, check_promise
from ..text import blocks, head_lines
from ..writing import ROWS_AT_ONCE, texts_of, write_lines
from .numbered import labels_in, write_about_labels

COMMENT = r"^\s*[%#]"
DIRECTED = "% directed: the header counts arcs, as the GAP suite does"
_HEADER = re.compile(r"\s*(\d{1,30})\s+(\d{1,30})(?:\s+([01]{1,3})(?:\s+(\d{1,6}))?)?\s*", re.ASCII)


@dataclass(frozen=True)
class Header:
    line: int
    size: int
    edges: int
    leading: int  # So many fields describe the vertex itself, before its neighbours.
    weighted: bool

    @staticmethod
    def of(lines: list[str]) -> "Header":
        content = (
            row for row in enumerate(lines, 1) if row[1].strip() and not re.match(COMMENT, row[1])
        )
        line, text = next(content, (1, ""))
        if not (found := _HEADER.fullmatch(text)):
            raise GraphFormatError(f"expected 'n m [fmt [ncon]]', not {excerpt(text)}", line=line)
        sizes, vertex_weights, edge_weights = (digit == "1" for digit in (found[3] or "").zfill(3))
        leading = sizes + (max(int(found[4] or 1), 1) if vertex_weights else 0)
        return Header(line, int(found[1]), int(found[2]), leading, edge_weights)


def read(source: Source) -> Graph:
    lines = head_lines(source)
    header = Header.of(lines)
    check_promise(header.size, header.edges, header.line)
    if header.leading and source.is_small:
        rows = [line.split() for line in lines[header.line :] if not re.match(COMMENT, line)]
        arcs = sum(map(len, rows)) / (1 + header.weighted)
        if not all(rows[: header.size]) and arcs in (header.edges, 2 * header.edges):
            source.assume("the vertex sizes or weights that the header declares are absent")
            header = replace(header, leading=0)
    degrees: list[Array] = []
    targets: list[Array] = []
    weights: list[Array] = []
    step = 1 + header.weighted
    for block_rows in _vertex_rows(source, header):
        listed = block_rows.widths - header.leading
        reason = "{} fields do not fit the header's fmt and ncon"
        block_rows.refuse((listed < 0) | (listed % step != 0), reason)
        positions = block_rows.positions() - header.leading
        flat = block_rows.flat()
        degrees.append((listed // step).astype(np.int32))
        neighbours = flat.where((positions >= 0) & (positions % step == 0))
        targets.append(neighbours.vertices(1, header.size))
        if header.weighted:
            weights.append(flat.where((positions >= 0) & (positions % 2 == 1)).weights())
        memory.require(24 * sum(map(len, targets)), "building the graph")
    found, arcs = sum(map(len, degrees)), sum(map(len, targets))
    if found < header.size - 1 or arcs not in (header.edges, 2 * header.edges):
        raise GraphFormatError(
            f"the header promises {header.size:,} vertices and {header.edges:,} edges, "
            f"but there are {found:,} lines with {arcs:,} neighbours",
            line=header.line,
        )
    # An editor may have trimmed the blank line of a last, isolated vertex.
    offsets = starts_of(fields.joined([*degrees, np.zeros(header.size - found, np.int32)]))
    all_targets = fields.joined(targets)
    all_weights = fields.joined(weights) if header.weighted else None
    one_way = arcs != 2 * header.edges or DIRECTED in lines[: header.line]
    if one_way and DIRECTED not in lines[: header.line]:
        if found < header.size:
            raise GraphFormatError(
                "the last vertex has no line; is the file truncated?", line=header.line
            )
        source.assume("edges are directed, as the header counts each neighbour once")
    directed = source.directed(one_way)
    graph = Graph.from_csr(offsets, all_targets, all_weights, directed=directed, copy=False)
    kept = out_rows(graph).num_arcs + origin_of(graph).loops
    if kept > arcs and not one_way and source.options.directed is None:
        raise GraphFormatError(
            "some edges are listed at one end only; "
            + option("directed", True)
            + " takes them as listed, and "
            + option("directed", False)
            + " both ways"
        )
    return described(graph, labels_in(lines[: header.line], header.size))


def _vertex_rows(source: Source, header: Header) -> Iterator[FieldRows]:
    left = header.size
    for lines in map(fields.lines_of, blocks(source, from_line=header.line + 1)):
        rows = fields.split(lines.where(~fields.matches(lines.values, COMMENT)))
        beyond = np.arange(len(rows)) >= left
        reason = f"the header promises {header.size:,} vertices, and this line is one more"
        rows.refuse(beyond & (rows.widths > 0), f"{reason} (a blank line counts as a vertex)")
        left -= int(np.count_nonzero(~beyond))
        yield rows.where(~beyond)


def write(graph: Graph, file: BinaryIO, style: Style) -> None:
    rows, weights = out_rows(graph), arc_weights(graph)
    if graph.directed:
        file.write(f"{DIRECTED}\n".encode())
    write_about_labels(graph, file, "%")
    fmt = " 1" if graph.weighted else ""
    file.write(f"{graph.num_vertices} {graph.num_edges}{fmt}\n".encode())
    for start in range(0, graph.num_vertices, ROWS_AT_ONCE):
        offsets = rows.offsets[start : start + ROWS_AT_ONCE + 1].astype(np.int64)
        arcs = slice(offsets[0], offsets[-1])
        entries = texts_of(rows.targets[arcs] + 1)
        space = scalar_of(" ")
        if weights is not None:
            entries = pc.binary_join_element_wise(
                entries, texts_of(weights[arcs].astype(np.int64)), space
            )
        lists = pa.LargeListArray.from_arrays(arrow_of(offsets - offsets[0]), entries)
        write_lines(file, [pc.binary_join(lists, space)], " ")

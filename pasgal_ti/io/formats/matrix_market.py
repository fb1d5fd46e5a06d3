"""Matrix Market. SciPy's reader is no quicker, and skips what it does not understand."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np

from ...graph import Graph
from ...graph.edges import Edges
from ...graph.inner import every_arc, graph_of
from ...runtime import Array
from .. import fields
from ..errors import GraphFormatError, excerpt
from ..options import Style
from ..source import Source, check_promise
from ..text import Block, blocks, head_lines
from ..writing import write_lines
from .numbered import EdgeLines, labels_in, require_count, write_about_labels

COMMENT = r"^\s*([%#]|$)"
BANNER = re.compile(r"\s*%+\s*MatrixMarket\b(.*)", re.I)
_SYMMETRIES = ("general", "symmetric", "skew-symmetric")


@dataclass(frozen=True)
class _MatrixHeader:
    # The sizes stand on this line.
    line: int
    size: int
    # This is None for a dense array.
    entries: int | None
    weighted: bool
    # This is None if there is no banner.
    symmetry: str | None
    # The banner calls the values real, however they are written.
    real: bool


def read(source: Source) -> Graph:
    header = _header(source)
    body = blocks(source, from_line=header.line + 1)
    if header.entries is None:
        source.assume("a zero in a dense matrix is no edge")
        sources, targets, weights = _dense(header, body)
    else:
        sources, targets, weights = EdgeLines("", header.weighted, COMMENT, header.size).read(body)
        require_count(len(sources), header.entries, header.line)
    if header.real and weights is not None:
        weights = weights.astype(np.float64, copy=False)
    labels = labels_in(head_lines(source)[: header.line], header.size)
    entries = Edges(sources, targets, weights, labels).numbered(source.options.edge_ids)
    directed = source.directed(None if header.symmetry is None else header.symmetry != "symmetric")
    if header.symmetry == "skew-symmetric" or (header.symmetry == "symmetric" and directed):
        # The file lists one triangle, so the entries off the diagonal are mirrored.
        mirrored = entries.where(sources != targets).turned()
        if header.symmetry == "skew-symmetric" and mirrored.weights is not None:
            mirrored = replace(mirrored, weights=mirrored.weights * np.array([-1], np.int64))
        entries = entries.joined(mirrored)
    # SciPy adds repeated entries up, but the GAP suite's graphs have them for parallel edges.
    return graph_of(entries, directed)


def _header(source: Source) -> _MatrixHeader:
    lines = head_lines(source)
    banner = next(filter(None, map(BANNER.match, lines[:10])), None)
    words = banner[1].lower().split() if banner else []
    if banner and (
        len(words) != 4 or words[0] != "matrix" or words[1] not in ("coordinate", "array")
    ):
        raise GraphFormatError(f"the banner is not that of a matrix: {excerpt(banner[1])}", line=1)
    if banner and (words[2] == "complex" or words[3] not in _SYMMETRIES):
        raise GraphFormatError(f"a {words[2]} {words[3]} matrix is no graph", line=1)
    rows = [
        (n, re.split(r"[\s,]+", line.strip()))
        for n, line in enumerate(lines, 1)
        if not re.match(COMMENT, line)
    ]
    dense = words[1:2] == ["array"]
    above = lines[: rows[0][0] - 1] if rows else lines
    commented = [
        (n, line.strip("% \t").split())
        for n, line in enumerate(above, 1)
        if re.fullmatch(r"%+\s*(\d+)\s+\1\s+\d+\s*", line)
    ]
    first = rows[0][1] if rows else []
    starts_with_sizes = len(first) == 3 and first[0] == first[1]
    if commented and not dense and not starts_with_sizes:
        source.assume("the sizes are those in a comment")
        rows.insert(0, commented[-1])
    line, sizes = rows[0] if rows else (len(lines), [])
    expected = 2 if dense else 3
    if len(sizes) != expected or not all(re.fullmatch(r"[0-9]{1,30}", size) for size in sizes):
        raise GraphFormatError(
            f"expected the matrix's sizes, not {excerpt(' '.join(sizes))}", line=line
        )
    if int(sizes[0]) != int(sizes[1]):
        raise GraphFormatError(
            f"a {sizes[0]} × {sizes[1]} matrix is not square, so no graph", line=line
        )
    entries = None if dense else int(sizes[2])
    check_promise(int(sizes[0]), int(sizes[0]) ** 2 if entries is None else entries, line)
    weighted = words[2] != "pattern" if banner else len(rows) > 1 and len(rows[1][1]) > 2
    real = words[2:3] in (["real"], ["double"])
    symmetry = words[3] if banner else None
    return _MatrixHeader(line, int(sizes[0]), entries, weighted, symmetry, real)


def _dense(header: _MatrixHeader, body: Iterable[Block]) -> tuple[Array, Array, Array | None]:
    pieces = []
    for lines in map(fields.lines_of, body):
        rows = fields.split(lines.where(~fields.matches(lines.values, COMMENT)))
        pieces.append(rows.flat().weights())
    values = fields.joined(pieces)
    size = header.size
    # The values come column by column, from this diagonal on. A general matrix has all of them.
    diagonal = {"general": -size, "symmetric": 0, "skew-symmetric": 1}[header.symmetry or "general"]
    count = size * size if diagonal < 0 else (size - diagonal) * (size - diagonal + 1) // 2
    require_count(len(values), count, header.line)
    targets, sources = np.triu_indices(size, diagonal)
    return sources[values != 0], targets[values != 0], values[values != 0]


def _entries(graph: Graph) -> tuple[Array, Array, Array | None]:
    """List the edges and the loops. An undirected edge comes once, with its lesser end first."""
    rows, weights = every_arc(graph)
    sources = rows.sources()
    arcs = slice(None) if graph.directed else sources <= rows.targets
    return sources[arcs], rows.targets[arcs], None if weights is None else weights[arcs]


def write(graph: Graph, file: BinaryIO, style: Style) -> None:
    # SciPy's writer would need a matrix of its own, and a file that can seek.
    sources, targets, weights = _entries(graph)
    field = "pattern" if weights is None else "real" if weights.dtype.kind == "f" else "integer"
    symmetry = "general" if graph.directed else "symmetric"
    size = graph.num_vertices
    file.write(f"%%MatrixMarket matrix coordinate {field} {symmetry}\n".encode())
    write_about_labels(graph, file, "%")
    file.write(f"{size} {size} {len(sources)}\n".encode())
    ends = [sources + 1, targets + 1]
    if not graph.directed:
        ends.reverse()  # A symmetric matrix lists its lower triangle.
    write_lines(file, ends if weights is None else [*ends, weights], " ")

"""Matrix Market. SciPy reads a well-formed file; our own reader the rest, and finds the faults."""

import inspect
import io
import re
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from ...graph import Graph
from ...graph.edges import Edges
from ...graph.graph import graph_of
from ...graph.labels import Labels
from ...runtime import Array, memory
from .. import fields
from ..errors import GraphFormatError, excerpt
from ..options import Style
from ..source import Source, check_promise
from ..text import Block, blocks, head_lines
from ..writing import write_lines
from .numbered import EdgeLines, require_count

COMMENT = r"^\s*([%#]|$)"
BANNER = re.compile(r"\s*%+\s*MatrixMarket\b(.*)", re.I)
_SYMMETRIES = ("general", "symmetric", "skew-symmetric")


@dataclass(frozen=True)
class _Header:
    line: int  # of the sizes
    size: int
    entries: int | None  # None for a dense array
    weighted: bool
    symmetry: str | None
    real: bool  # the banner says so, however the values are written


def read(source: Source) -> Graph:
    header = _header(source)
    body = []
    for block in blocks(source, from_line=header.line + 1):
        body.append(block)
        memory.require(3 * sum(len(block.data) for block in body), "holding the file")
    if header.entries is None:
        source.assume("a zero in a dense matrix is no edge")
        sources, targets, weights = _dense(header, body)
    else:
        layout = EdgeLines("", header.weighted, COMMENT, header.size)
        sources, targets, weights = _by_scipy(header, body) or layout.read(body)
        require_count(len(sources), header.entries, header.line)
    del body
    if header.real and weights is not None:
        weights = weights.astype(np.float64, copy=False)
    directed = source.directed(header.symmetry and header.symmetry != "symmetric")  # type: ignore[arg-type]
    ids = np.arange(len(sources)) if source.options.edge_ids else None
    if header.symmetry == "skew-symmetric" or (header.symmetry == "symmetric" and directed):
        sign, off = (1 if header.symmetry == "symmetric" else -1), sources != targets
        ids = None if ids is None else np.append(ids, ids[off])
        sources, targets = np.append(sources, targets[off]), np.append(targets, sources[off])
        weights = (
            None
            if weights is None
            else np.append(weights, sign * weights[off].astype(np.result_type(weights, np.int64)))
        )
    return graph_of(
        Edges(sources, targets, weights, Labels(range(1, header.size + 1)), ids), directed
    )


def _header(source: Source) -> _Header:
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
    if (
        commented
        and not dense
        and (not rows or len(rows[0][1]) != 3 or rows[0][1][0] != rows[0][1][1])
    ):
        source.assume("the sizes are those in a comment")
        rows.insert(0, commented[-1])
    line, sizes = rows[0] if rows else (len(lines), [])
    if len(sizes) != 3 - dense or not all(re.fullmatch(r"[0-9]{1,30}", size) for size in sizes):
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
    return _Header(line, int(sizes[0]), entries, weighted, words[3] if banner else None, real)


def _by_scipy(header: _Header, body: list[Block]) -> tuple[Array, Array, Array | None] | None:
    """SciPy trusts the header and skips what it does not understand, so it gets only clean text."""
    from scipy.io import mmread

    data = b"".join(block.data for block in body)
    entries, value = header.entries, r" -?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?" * header.weighted
    clean = rf"\A(\d+ \d+{value}\n)+\z"
    texts = (fields.lines_of(block, whole=True).values for block in body)
    if (
        not entries
        or data.count(b"\n") != entries
        or not all(fields.matches(text, clean).all() for text in texts)
    ):
        return None
    is_real = header.real or any(mark in data for mark in (b".", b"e", b"E"))
    field = "real" if is_real else "integer" if header.weighted else "pattern"
    start = (
        f"%%MatrixMarket matrix coordinate {field} general\n{header.size} {header.size} {entries}\n"
    )
    # Newer releases warn unless they are told which kind of matrix to return.
    kind = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}
    try:
        matrix: Any = mmread(io.BytesIO(start.encode() + data), **kind)
    except (ValueError, OverflowError, RuntimeError):
        return None
    return matrix.row, matrix.col, matrix.data if header.weighted else None


def _dense(header: _Header, body: list[Block]) -> tuple[Array, Array, Array | None]:
    pieces = []
    for lines in map(fields.lines_of, body):
        pieces.append(
            fields.split(lines.where(~fields.matches(lines.values, COMMENT))).flat().weights()
        )
    values, size = fields.joined(pieces), header.size
    above = {"general": -size, "symmetric": 0, "skew-symmetric": 1}[header.symmetry or "general"]
    require_count(
        len(values),
        size * size if above < 0 else (size - above) * (size - above + 1) // 2,
        header.line,
    )
    targets, sources = np.triu_indices(size, above)  # column by column
    return sources[values != 0], targets[values != 0], values[values != 0]


def write(graph: Graph, file: BinaryIO, style: Style) -> None:
    """Not by SciPy's writer, which needs a matrix of its own and a file that can seek."""
    (sources, targets), weights = graph.edges(), graph.edge_weights()
    field = "pattern" if weights is None else "real" if weights.dtype.kind == "f" else "integer"
    symmetry, size = "general" if graph.directed else "symmetric", graph.num_vertices
    file.write(f"%%MatrixMarket matrix coordinate {field} {symmetry}\n".encode())
    file.write(f"{size} {size} {len(sources)}\n".encode())
    ends = [sources + 1, targets + 1][:: 1 if graph.directed else -1]  # the lower triangle
    write_lines(file, ends if weights is None else [*ends, weights], " ")

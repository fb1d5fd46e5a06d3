"""The binary CSR files of GBBS and PASGAL (.bin), and of the GAP suite (.sg, .wsg)."""

import re
import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...graph import Graph, validate
from ...graph.inner import assemble, described, every_arc, origin_of, out_rows
from ...graph.messages import either
from ...runtime import Array
from ..errors import GraphFormatError
from ..options import Style
from ..source import Source, check_promise

# This header holds the numbers of vertices, arcs and bytes.
_GBBS = struct.Struct("<QQQ")
# This one holds whether the graph is directed, and the numbers of arcs and vertices.
_GAP = struct.Struct("<Bqq")


def is_named_symmetric(name: str) -> bool:
    return bool(re.search(r"_sym(?![a-z])", Path(name).name.lower()))


def graph_by_convention(
    source: Source, offsets: Array, targets: Array, weights: Array | None
) -> Graph:
    """These formats say that a graph is undirected only by `_sym` in its name, so check that."""
    if source.options.directed is not None or not is_named_symmetric(source.name):
        return Graph.from_csr(offsets, targets, weights, directed=source.directed(None), copy=False)
    rows, weights = validate.checked_rows(offsets, targets, weights, copy=False)
    facts = validate.inspect_rows(rows, weights, symmetry=True)
    if facts.simple and facts.symmetric:
        return assemble(rows, weights, False)
    arcs = Graph.from_csr(offsets, targets, weights, copy=False)
    if out_rows(arcs.to_undirected()).num_arcs != arcs.num_edges:
        raise GraphFormatError(
            "_sym in the name marks an undirected graph, but some arcs have no reverse; "
            + either("directed", True, False)
        )
    origin = origin_of(arcs)
    return described(arcs.to_undirected(), loops=origin.loops, repeats=origin.repeats // 2)


def _gbbs_size(vertices: int, arcs: int) -> int:
    return _GBBS.size + 8 * (vertices + 1) + 4 * arcs


def looks_like_gbbs(head: bytes) -> bool:
    if len(head) < _GBBS.size:
        return False
    vertices, arcs, size = _GBBS.unpack_from(head)
    return size == _gbbs_size(vertices, arcs)


def read_gbbs(source: Source) -> Graph:
    if len(source.head) < _GBBS.size:
        raise GraphFormatError("the file is truncated within its header", offset=len(source.head))
    vertices, arcs, size = _GBBS.unpack_from(source.head)
    check_promise(vertices, arcs, binary=True)
    if size != _gbbs_size(vertices, arcs):
        reason = (
            f"the header's size, {size:,}, is not that of {vertices:,} vertices and {arcs:,} edges"
        )
        raise GraphFormatError(reason, offset=16)
    content = source.whole()
    # The in-edges may follow, with or without a header of their own.
    _require_size(len(content), size, 2 * size, 2 * size - _GBBS.size)
    offsets = np.frombuffer(content, "<i8", vertices + 1, _GBBS.size)
    targets = np.frombuffer(content, "<i4", arcs, size - 4 * arcs)
    return graph_by_convention(source, offsets, targets, None)


def write_gbbs(graph: Graph, file: BinaryIO, style: Style) -> None:
    rows, _ = every_arc(graph)
    counts = rows.num_vertices, rows.num_arcs
    file.write(_GBBS.pack(*counts, _gbbs_size(*counts)))
    file.write(rows.offsets.astype("<u8").data)
    file.write(rows.targets.astype("<i4", copy=False).data)


def looks_like_gap(head: bytes) -> bool:
    if len(head) < _GAP.size + 8:
        return False
    directed, arcs, vertices = _GAP.unpack_from(head)
    starts_at_zero = not any(head[_GAP.size : _GAP.size + 8])
    return directed < 2 and 0 <= arcs < 2**40 and 0 < vertices < 2**40 and starts_at_zero


def read_gap(source: Source) -> Graph:
    if len(source.head) < _GAP.size or source.head[0] > 1:
        raise GraphFormatError("this is not the header of a GAP graph", offset=0)
    directed, arcs, vertices = _GAP.unpack_from(source.head)
    check_promise(vertices, arcs, binary=True)
    content = source.whole()
    # A directed graph has its in-edges after its out-edges. A weight follows each target.
    sides = 2 if directed else 1
    plain = _GAP.size + sides * (8 * (vertices + 1) + 4 * arcs)
    weighted = plain + sides * 4 * arcs
    has_weights = len(content) == weighted and (source.suffix == ".wsg" or arcs > 0)
    _require_size(len(content), weighted if has_weights or source.suffix == ".wsg" else plain)
    offsets = np.frombuffer(content, "<i8", vertices + 1, _GAP.size)
    count = 2 * arcs if has_weights else arcs
    entries = np.frombuffer(content, "<i4", count, _GAP.size + offsets.nbytes)
    targets = entries[::2] if has_weights else entries
    weights = entries[1::2] if has_weights else None
    return Graph.from_csr(offsets, targets, weights, directed=source.directed(bool(directed)))


def _require_size(found: int, promised: int, *others: int) -> None:
    if found != promised and found not in others:
        cause = "the file is truncated" if found < promised else "the file is too long"
        reason = f"{cause}: its header promises {promised:,} bytes, and it has {found:,}"
        raise GraphFormatError(reason, offset=min(found, promised))

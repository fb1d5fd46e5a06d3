"""The adjacency format of PBBS, Ligra and GBBS: a word, n, m, then offsets, targets and weights."""

from typing import BinaryIO

import numpy as np

from ...graph import Graph
from ...graph.inner import every_arc
from ...runtime import Array, memory
from .. import fields
from ..errors import GraphFormatError
from ..options import Style
from ..source import Source, check_promise
from ..text import blocks, head_lines
from ..writing import write_lines
from .binary import graph_by_convention

WORDS = ("adjacencygraph", "weightedadjacencygraph")


def read(source: Source) -> Graph:
    words = " ".join(head_lines(source)[:100]).lower().split(maxsplit=3)[:3]
    word, *counts = words or [""]
    if (
        word not in WORDS
        or len(counts) != 2
        or not all(c.isascii() and c.isdecimal() for c in counts)
    ):
        raise GraphFormatError("expected AdjacencyGraph or WeightedAdjacencyGraph, n and m", line=1)
    size, arcs = int(counts[0][:30]), int(counts[1][:30])
    weighted = word == WORDS[1]
    check_promise(size, arcs, 1)
    # The file has four sections: the header (0), offsets (1), targets (2) and weights (3).
    bounds = np.cumsum([3, size, arcs, arcs if weighted else 0])
    offsets: list[Array] = []
    targets: list[Array] = []
    weights: list[Array] = []
    seen = last_offset = 0
    last_line = 1
    for block in blocks(source):
        values = fields.split(fields.lines_of(block)).flat()
        section = np.searchsorted(bounds, seen + np.arange(len(values)), "right")
        values.refuse(section == 4, f"the header promises {arcs:,} edges, and {{}} is beyond them")
        starts = values.where(section == 1)
        numbers = starts.integers("an offset")
        starts.refuse(np.diff(numbers, prepend=last_offset) < 0, "the offsets fall, to {}")
        starts.refuse(numbers > arcs, f"the offset {{}} is beyond the {arcs:,} edges")
        offsets.append(numbers.astype(np.int32))
        targets.append(values.where(section == 2).vertices(0, size))
        weights.append(fields.narrowed(values.where(section == 3).weights()))
        seen += len(values)
        last_offset = numbers.max(initial=last_offset)
        last_line = values.lines.max(initial=last_line)
        memory.require(8 * seen, "building the graph")
    if seen < bounds[-1]:
        reason = f"the file is truncated: the header promises {bounds[-1] - seen:,} more numbers"
        raise GraphFormatError(reason, line=last_line)
    rows = fields.joined([*offsets, np.array([arcs], np.int32)]), fields.joined(targets)
    return graph_by_convention(source, *rows, fields.joined(weights) if weighted else None)


def write(graph: Graph, file: BinaryIO, style: Style) -> None:
    rows, weights = every_arc(graph)
    word = "WeightedAdjacencyGraph" if graph.weighted else "AdjacencyGraph"
    file.write(f"{word}\n{rows.num_vertices}\n{rows.num_arcs}\n".encode())
    for column in (rows.offsets[:-1], rows.targets, weights):
        if column is not None:
            write_lines(file, [column], " ")

"""Nodes and edges with attributes, as GraphML, GEXF, GML, Pajek, SIF, LGL and TNTP list them."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from html.entities import name2codepoint
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import arrow_of, arrow_texts, numpy_of, pc, scalar_of
from ...graph.extras import Extras, extras_at
from ...graph.inner import graph_of
from ...graph.tabular.numbering import edges_of_ids
from ...graph.tabular.table_edges import ABOUT_GAPS
from ...lazy import importing
from ...runtime import Array, memory
from ..errors import GraphFormatError, excerpt
from ..fields import GAP, Fields, lines_of, matches
from ..source import Source, check_promise
from ..tables.edges import marked_if_undecided
from ..text import blocks
from .attributes import EdgeAttributes, NodeAttributes

BYTES_PER_RECORD = 100
_WKT_LINES = "LINESTRING", "MULTILINESTRING"
_PADDED_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#x([0-9a-fA-F]{1,6})|([0-9a-zA-Z]{1,10}));")


def plain_integer(word: str) -> str:
    """Spell an integer plainly, so that 01 and +1 are the node 1. Other words are unchanged."""
    return str(int(word)) if word[:1] in "+-0" and _PADDED_INTEGER.fullmatch(word) else word


def unescaped(text: str, *, named: bool = True) -> str:
    """Decode character entities, and with `named` also those such as &amp;."""
    # `html.unescape` would also change "R&ampere", and drop the codes of control characters.

    def character(entity: re.Match[str]) -> str:
        decimal, hexadecimal, name = entity.groups()
        if name:
            code = name2codepoint.get(name, 0) if named else 0
        else:
            code = int(decimal) if decimal else int(hexadecimal, 16)
        return chr(code) if 0 < code < 0xD800 or 0xE000 <= code < 0x110000 else entity[0]

    return _ENTITY.sub(character, text) if "&" in text else text


def numbered_nodes(count: int, line: int | None = None) -> list[str]:
    """Make the ids from 1 to a header's count, unless they would not fit in memory."""
    check_promise(count, 0, line)
    purpose = f"a graph of the {count:,} vertices that the header promises"
    memory.require(2 * BYTES_PER_RECORD * count, purpose)
    return list(map(str, range(1, count + 1)))


@dataclass
class Records:
    """The nodes and edges that a reader has met. Values are text, or None where missing."""

    source: Source
    nodes: list[str] = field(default_factory=list)
    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    weights: list[str | None] = field(default_factory=list)
    directions: list[bool] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    # This maps an edge's number to its line in well-known text (WKT).
    shapes: dict[int, str] = field(default_factory=dict)
    # These are the attributes of the graph as a whole.
    about: dict[str, Any] = field(default_factory=dict)
    # This counts only if there are no edges to say.
    directed: bool | None = None
    # This says why the edges have no weights, though they have numbers.
    undecided: str = ""

    def __post_init__(self) -> None:
        self.of_nodes = NodeAttributes(self.source)
        self.of_edges = EdgeAttributes(self.source)

    def text_lines(self, comment: str) -> Iterator[tuple[int, str]]:
        """Yield the source's trimmed lines with their numbers, skipping blanks and comments."""
        for block in blocks(self.source):
            lines = lines_of(block)
            lines = lines.where(~matches(lines.values, rf"^\s*({comment}|$)"))
            for number, line in zip(lines.lines.tolist(), lines.values.to_pylist(), strict=True):
                if trimmed := line.strip():
                    yield number, trimmed
            self.require_room()

    def add(
        self, tail: str, head: str, directed: bool, line: int, weight: str | None = None
    ) -> None:
        self.tails.append(tail)
        self.heads.append(head)
        self.directions.append(directed)
        self.lines.append(line)
        self.weights.append(weight)

    def require_room(self) -> None:
        memory.require(BYTES_PER_RECORD * (len(self.nodes) + len(self.tails)), "building the graph")

    def take_weights(self) -> str | None:
        """Fill `weights` from the edges' attributes. Returns the file's default for the rest."""
        name, self.undecided = self.of_edges.weight()
        if name is None:
            return None
        self.weights = self.of_edges.column(name, len(self.tails))
        return self.of_edges.default(name)

    def graph(
        self, default: str | None = None, *, closed: bool = True, labelled: bool = False
    ) -> Graph:
        """Build the graph, with the file's `default` for missing weights.

        If `closed`, all nodes must be declared.
        If `labelled`, the nodes' attribute "label" replaces their ids unless the caller says not.
        """
        options = self.source.options
        tails, heads, nodes = self._ids(closed, labelled)
        weights, kept = self._weights(default)
        edges = edges_of_ids([tails], [heads], weights, relabel=options.relabel, extra=[nodes])
        extras = extras_at(self._points(), self.about)
        if extras.coordinates is not None and len(nodes) == len(edges.labels.values):
            labels = nodes if isinstance(nodes, np.ndarray) else nodes.to_pylist()
            order = np.argsort(edges.labels.index(labels))
            extras = replace(extras, coordinates=extras.coordinates[order], shapes=self._shapes())
        else:
            extras = Extras()
        directions = np.array(self.directions, bool)[kept]
        edges = edges.numbered(options.edge_ids or options.shapes).where(kept)
        if directions.any() and not directions.all():
            edges = edges.joined(edges.where(~directions).turned())
        file_says = bool(directions.any()) if len(directions) else self.directed
        graph = graph_of(edges, self.source.directed(file_says), extras)
        return marked_if_undecided(self.source, graph, self.undecided)

    def _points(self) -> list[tuple[str | None, str | None]]:
        x, y = (self.of_nodes.values.get(axis, {}) for axis in "xy")
        return [(x.get(place), y.get(place)) for place in range(len(self.nodes))] if x else []

    def _ids(self, closed: bool, labelled: bool) -> list[Any]:
        columns = [arrow_texts(own) for own in (self.tails, self.heads, self.nodes)]
        if len(pc.unique(columns[2])) < len(self.nodes):
            twice = next(node for node, count in Counter(self.nodes).items() if count > 1)
            raise GraphFormatError(f"the node {excerpt(twice)} is declared twice")
        labels = self.of_nodes.labels(self.nodes, labelled)
        places = [pc.index_in(own, columns[2]) for own in columns] if closed or labels else []
        for own, found in zip(columns, places, strict=False):
            undeclared = numpy_of(found.is_null())
            Fields(own, np.array(self.lines)).refuse(
                undeclared, "an edge ends at {}, which is no node"
            )
        if labels:
            names = arrow_texts(labels)
            columns = [names.take(found) for found in places]
        if all(matches(own, r"^(0|-?[1-9]\d{0,17})$").all() for own in columns):
            return [numpy_of(own.cast(pa.int64())) for own in columns]
        return columns

    def _weights(self, default: str | None) -> tuple[Array | None, Any]:
        """Return the weights, and an index of the edges that are kept."""
        texts = arrow_texts(self.weights)
        filler = self.source.options.default_weight
        if self.source.options.weight is False or (
            texts.null_count == len(texts) and default in (None, "1")
        ):
            return None, slice(None)
        absent = (default or "") if filler is None else ""
        texts = pc.utf8_trim_whitespace(texts.fill_null(scalar_of(absent)))
        gaps = matches(texts, GAP)
        if gaps.any() and filler is None:
            if self.source.options.weight is not None:
                line = self.lines[gaps.argmax()]
                raise GraphFormatError("this edge has no weight; " + ABOUT_GAPS, line=line)
            self.undecided = "some of its edges have none (" + ABOUT_GAPS + ")"
            return None, slice(None)
        texts = pc.if_else(arrow_of(gaps), scalar_of(str(1 if filler == "skip" else filler)), texts)
        weights = Fields(texts, np.array(self.lines)).weights()
        return weights, ~gaps if filler == "skip" else slice(None)

    def _shapes(self) -> Any:
        if not self.shapes:
            return None
        with importing:
            import shapely

        texts = [self.shapes.get(edge, "").strip() for edge in range(len(self.tails))]
        written = [text if text.startswith(_WKT_LINES) else None for text in texts]
        lines = shapely.from_wkt(written, on_invalid="ignore")
        return pa.LargeListArray.from_arrays(
            arrow_of(np.append(0, shapely.get_num_coordinates(lines).cumsum())),
            pa.FixedSizeListArray.from_arrays(arrow_of(shapely.get_coordinates(lines).ravel()), 2),
        )

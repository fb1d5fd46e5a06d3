"""Nodes and edges with attributes, as GraphML, GEXF, GML, Pajek, SIF and TNTP list them."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import arrow_of, arrow_texts, numpy_of, pc, scalar_of
from ...graph.extras import Extras, extras_at
from ...graph.frames import edges_of_ids, listing
from ...graph.graph import graph_of
from ...runtime import Array, memory
from ..errors import GraphFormatError, excerpt, option
from ..fields import Fields, matches
from ..source import Source

USUAL_WEIGHTS = "weight", "length"
BYTES_PER_RECORD = 100


@dataclass
class Records:
    """All values are text, or None where they are missing."""

    source: Source
    nodes: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)  # labels in place of the nodes' ids
    points: dict[str, dict[int, Any]] = field(default_factory=lambda: {"x": {}, "y": {}})
    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    weights: list[str | None] = field(default_factory=list)
    directions: list[bool] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    shapes: dict[int, str] = field(default_factory=dict)  # as WKT, by edge
    about: dict[str, Any] = field(default_factory=dict)
    directed: bool | None = None  # if there are no edges to say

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

    def weight_among(
        self, names: Collection[str], usual: Collection[str] = USUAL_WEIGHTS
    ) -> str | None:
        """Which of the edges' attributes is the weight."""
        wanted, by_case = self.source.options.weight, {name.lower(): name for name in names}
        if wanted is False:
            return None
        if wanted is None:
            found = next((by_case[name] for name in usual if name in by_case), None)
            if names and (found or "").lower() != "weight":
                what = f"the weight is {found!r}" if found else "no attribute is the weight"
                self.source.assume(f"{what}; {option('weight')} names another")
            return found
        if str(wanted).lower() not in by_case:
            raise GraphFormatError(
                f"its edges have no attribute {wanted!r}; there are "
                f"{listing(list(names)) or 'none'}"
            )
        return str(wanted) if wanted in names else by_case[str(wanted).lower()]

    def graph(self, default: str | None = None, *, closed: bool = True) -> Graph:
        """`default` is the file's for a missing weight. If `closed`, all nodes must be declared."""
        source, options = self.source, self.source.options
        tails, heads, nodes = self._ids(closed)
        weights, kept = self._weights(default)
        edges = edges_of_ids([tails], [heads], weights, relabel=options.relabel, extra=[nodes])
        extras = extras_at(
            [
                [own.get(i) for own in self.points.values()]
                for i in range(len(nodes) * bool(self.points["x"]))
            ],
            self.about,
        )
        if extras.coordinates is not None and len(nodes) == len(edges.labels.values):
            order = np.argsort(
                edges.labels.index(nodes if isinstance(nodes, np.ndarray) else nodes.to_pylist())
            )
            extras = replace(extras, coordinates=extras.coordinates[order], shapes=self._shapes())
        else:
            extras = Extras()
        directions, edges = (
            np.array(self.directions, bool)[kept],
            edges.numbered(options.edge_ids or options.shapes).where(kept),
        )
        if directions.any() and not directions.all():
            edges = edges.joined(edges.where(~directions).turned())
        return graph_of(
            edges,
            source.directed(bool(directions.any()) if len(directions) else self.directed),
            extras,
        )

    def _ids(self, closed: bool) -> list[Any]:
        columns = [arrow_texts(own) for own in (self.tails, self.heads, self.nodes)]
        if len(pc.unique(columns[2])) < len(self.nodes):
            twice = next(node for node, count in Counter(self.nodes).items() if count > 1)
            raise GraphFormatError(f"the node {excerpt(twice)} is declared twice")
        places = [pc.index_in(own, columns[2]) for own in columns] if closed else []
        for own, found in zip(columns, places, strict=False):
            undeclared = numpy_of(found.is_null())
            Fields(own, np.array(self.lines)).refuse(
                undeclared, "an edge ends at {}, which is no node"
            )
        if places and len(set(self.names.values())) == len(self.nodes):
            names = arrow_texts([self.names[node] for node in self.nodes])
            columns = [names.take(found) for found in places]
        elif self.names:
            self.source.assume(
                "not all nodes have a label of their own, so the labels are their ids"
            )
        if all(matches(own, r"^(0|-?[1-9]\d{0,17})$").all() for own in columns):
            return [numpy_of(own.cast(pa.int64())) for own in columns]
        return columns

    def _weights(self, default: str | None) -> tuple[Array | None, Any]:
        """And an index of the edges that stay."""
        texts, filler = (
            arrow_texts(self.weights),
            self.source.options.default_weight,
        )
        if self.source.options.weight is False or (
            texts.null_count == len(texts) and default in (None, "1")
        ):
            return None, slice(None)
        kept: Any = numpy_of(texts.is_valid()) if filler == "skip" else slice(None)
        if texts.null_count and default is None and filler is None:
            self.source.doubt(
                f"{texts.null_count:,} edges have no weight, and count 1; "
                f"{option('default_weight')} says otherwise"
            )
        filled = texts.fill_null(
            scalar_of(str(default or 1 if filler in (None, "skip") else filler))
        )
        return Fields(pc.utf8_trim_whitespace(filled), np.array(self.lines)).weights(), kept

    def _shapes(self) -> Any:
        if not self.shapes:
            return None
        lines = [
            re.findall(r"([-+.\de]+) ([-+.\de]+)", self.shapes.get(i, ""))
            for i in range(len(self.tails))
        ]
        numbers = np.array([float(text) for line in lines for point in line for text in point])
        return pa.LargeListArray.from_arrays(
            arrow_of(np.cumsum([0, *map(len, lines)])),
            pa.FixedSizeListArray.from_arrays(arrow_of(numbers), 2),
        )

"""Files of places: a column of labels or two of coordinates, and perhaps values beside them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from typer import Option

from ..graph import Graph
from ..io.errors import GraphFormatError, excerpt, option, spelling_flags
from ..io.options import Options, checked
from ..io.source import opened
from ..io.tables.sample import NUMERAL
from ..runtime import Array, Ints
from .common import column_key
from .labels import is_a_vertex, placing, vertices_of
from .points import AXES, axes_of, snapped

_FLAGS = {
    "source": "label-column",
    **{name: f"places-{name}" for name in ("header", "delimiter", "encoding", "decimal")},
}
_PLAIN_LABEL = "label|(node|vertex|osm)(_?id)?"
_LIKELY_LABEL = r"id|origins?|destinations?|sources?|targets?|from|to|places?|point|name|\w+_id"


@dataclass(frozen=True)
class PlacesReading:
    """How to read the files of places."""

    label_column: Annotated[str | None, Option(help="Of the places, by name or position.")] = None
    places_header: Annotated[bool | None, Option(help="Whether they have a header.")] = None
    places_delimiter: Annotated[str | None, Option(help="Of the places.")] = None
    places_encoding: Annotated[str | None, Option(help="Of the places.")] = None
    places_decimal: Annotated[str | None, Option(help="Of the places' numbers.")] = None

    @contextmanager
    def opened(self, path: str, graph: Graph) -> Iterator["Places"]:
        from ..io.tables.sheet import read_sheet

        options = Options(
            source=column_key(self.label_column),
            weight=False,
            header=self.places_header,
            delimiter=self.places_delimiter,
            encoding=self.places_encoding,
            decimal=self.places_decimal,
            holds_a_graph=False,
        )
        with spelling_flags(_FLAGS), opened(path, checked(options)) as source:
            yield Places(graph, read_sheet(source, partial(is_a_vertex, graph)))
            source.warn()

    def vertices(self, path: str, graph: Graph) -> Ints:
        with self.opened(path, graph) as places:
            return places.vertices()


class Places:
    def __init__(self, graph: Graph, sheet: Any) -> None:
        self._graph, self._sheet, self._source = graph, sheet, sheet.source
        first, has_header = sheet.first_row(), self._source.options.header
        has_header = self._is_header(first) if has_header is None else has_header
        self.names: list[str] = first if has_header else [""] * len(first)
        self._rows = sheet.rows.where(slice(int(has_header), None))
        self._rows.refuse(
            self._rows.widths > len(first) + 1, f"expected {len(first)} fields, found {{}}"
        )
        self._used: set[int] = set()

    def _is_header(self, first: list[str]) -> bool:
        if any(is_a_vertex(self._graph, text) or NUMERAL.fullmatch(text) for text in first):
            return False
        known = "|".join([_PLAIN_LABEL, _LIKELY_LABEL, *AXES.values()])
        if len(first) == 1 and not re.fullmatch(known, first[0], re.I):
            self._source.doubt(f"{excerpt(first[0])} is no label, and is taken as the header")
        return True

    def _named(self, pattern: str) -> list[int]:
        return [i for i, name in enumerate(self.names) if re.fullmatch(pattern, name.strip(), re.I)]

    def point_columns(self, prefix: str = "") -> list[int]:
        """x and y, if the header has both.

        On a geographic graph those are longitude and latitude.
        """
        for axes in dict.fromkeys([axes_of(self._graph), ("x", "y")]):
            names = (
                f"{prefix}[\\W_]*({AXES[axis]})|({AXES[axis]})[\\W_]*{prefix}" for axis in axes
            )
            columns = list(map(self._named, names))
            if all(len(found) == 1 for found in columns):
                return (
                    [found[0] for found in columns] if self._graph.coordinates is not None else []
                )
        return []

    def vertices_at(self, columns: list[int]) -> Ints:
        self._used.update(columns)
        with placing(self._source.name, self._rows.lines):
            return snapped(
                self._graph, np.column_stack([self._numbers(i) for i in columns]).astype(float)
            )

    def vertices(self) -> Ints:
        from ..graph.frames import find_column

        asked, plain = self._source.options.source, self._named(_PLAIN_LABEL)
        if asked is None and not plain and (columns := self.point_columns()):
            return self.vertices_at(columns)
        if (
            asked is None
            and self._graph.coordinates is None
            and self._named(AXES["lat"])
            and not plain
        ):
            raise GraphFormatError(
                f"the graph has no coordinates; name the labels with {option('source')}"
            )
        column = (
            [*plain, *self._named(_LIKELY_LABEL), 0][0]
            if asked is None
            else find_column(self.names, asked)
        )
        self._used.add(column)
        with placing(self._source.name, self._rows.lines):
            return vertices_of(self._graph, self._rows.column_or_blank(column).values.to_pylist())

    def values(self, asked: Sequence[str]) -> dict[str, Array]:
        """Those asked for; else all numbers that are no ids or coordinates; else a count."""
        from ..graph.frames import find_column

        columns = [find_column(self.names, column_key(key) or 0) for key in asked]
        if not asked:
            other = {
                *self._used,
                *self._named("|".join([_PLAIN_LABEL, _LIKELY_LABEL, *AXES.values()])),
            }
            samples = (
                self._rows.column_or_blank(i).values[:500].to_pylist()
                for i in range(len(self.names))
            )
            columns = [
                i
                for i, texts in enumerate(samples)
                if i not in other and any(map(NUMERAL.fullmatch, texts))
            ]
            columns = [
                i for i in columns if self.names[i] or not any(self.names)
            ]  # but a frame's index
        found = {self.names[i] or f"column_{i}": self._numbers(i) for i in columns}
        return found or {"places": np.ones(len(self._rows))}

    def _numbers(self, column: int) -> Array:
        from ..io.fields import matches
        from ..io.tables.weights import WeightParser

        texts, name = self._rows.column_or_blank(column), self.names[column] or column
        texts.refuse(
            ~matches(texts.values, r"^[-+\x{2212}]?[\d.,][\d.,eE+\- '\x{a0}]*$"),
            f"column {name!r} needs a number, not {{}}",
        )
        return WeightParser(self._source, self._sheet.delimiter).parse(texts)[0]

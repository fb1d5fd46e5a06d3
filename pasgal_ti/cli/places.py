"""The flags for files of places and of pairs, and the vertices that their rows stand for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
from typer import Option

from ..graph import Graph
from ..graph.inner import extras_of
from ..io.errors import GraphFormatError, option, spelling_flags
from ..io.options import Options
from ..io.tables.axes import PointColumns
from ..io.tables.pairs import Listed, read_pairs
from ..io.tables.places import PlaceTable, opened_places, refuse_degrees, unlike
from ..io.tables.sample import SAMPLE_ROWS
from ..runtime import Array, Ints
from .common import Reading, column_key
from .labels import is_a_vertex, placing, vertices_of
from .points import snapped

_TEXT_OPTIONS = ("header", "delimiter", "encoding", "decimal")
_PLACE_FLAGS = {
    "source": "label-column",
    "default_weight": "default-value",
    **{name: f"places-{name}" for name in _TEXT_OPTIONS},
}
_PAIR_FLAGS = {
    "source": "origin-column",
    "target": "destination-column",
    **{name: f"pairs-{name}" for name in _TEXT_OPTIONS},
}


@dataclass(frozen=True)
class PairsReading:
    """How to read the file of pairs."""

    origin_column: Annotated[str | None, Option(help="Of PAIRS, by name or position.")] = None
    destination_column: Annotated[str | None, Option(help="Likewise.")] = None
    pairs_header: Annotated[bool | None, Option(help="Whether PAIRS has a header.")] = None
    pairs_delimiter: Annotated[str | None, Option(help="Of PAIRS.")] = None
    pairs_encoding: Annotated[str | None, Option(help="Of PAIRS.")] = None
    pairs_decimal: Annotated[str | None, Option(help="Of the coordinates in PAIRS.")] = None

    def vertices(self, path: str, graph: Graph, reading: Reading) -> list[Ints]:
        """The origins and the destinations."""
        options = Options(
            source=column_key(self.origin_column),
            target=column_key(self.destination_column),
            header=self.pairs_header,
            delimiter=self.pairs_delimiter,
            encoding=self.pairs_encoding,
            decimal=self.pairs_decimal,
            max_expansion=reading.max_expansion,
        )
        geographic = None if graph.coordinates is None else extras_of(graph).geographic
        with spelling_flags(_PAIR_FLAGS):
            ends = read_pairs(path, options, geographic=geographic)
        return [_vertices_listed(graph, listed) for listed in ends]


def _vertices_listed(graph: Graph, listed: Listed) -> Ints:
    with placing(listed.path, listed.lines):
        if listed.points is not None:
            return snapped(graph, listed.points)
        return vertices_of(graph, listed.labels or [])


@dataclass(frozen=True)
class Places:
    vertices: Ints
    values: dict[str, Array]
    assumptions: list[str]


@dataclass(frozen=True)
class PlacesReading:
    """How to read the files of places."""

    label_column: Annotated[str | None, Option(help="Of the places, by name or position.")] = None
    x_column: Annotated[str | None, Option(help="Of the places' longitudes, or x.")] = None
    y_column: Annotated[str | None, Option(help="Of the places' latitudes, or y.")] = None
    places_header: Annotated[bool | None, Option(help="Whether they have a header.")] = None
    places_delimiter: Annotated[str | None, Option(help="Of the places.")] = None
    places_encoding: Annotated[str | None, Option(help="Of the places.")] = None
    places_decimal: Annotated[str | None, Option(help="Of the places' numbers.")] = None

    def vertices(self, path: str, graph: Graph, reading: Reading) -> Ints:
        with self._opened(path, graph, reading) as table:
            return self._located(table, graph)[0]

    def with_values(
        self, path: str, graph: Graph, reading: Reading, keys: Sequence[str], default: float | None
    ) -> Places:
        """Without any column of values, each place counts 1."""
        with self._opened(path, graph, reading, default) as table:
            vertices, taken = self._located(table, graph)
            found = table.values([column_key(key) or 0 for key in keys], taken)
        values: dict[str, Array] = {}
        for name, column in (found or {"places": np.ones(len(vertices))}).items():
            values[unlike(name, ["label", *values])] = column  # The result has a column "label".
        source = table.source
        notes = [note for note in source.assumptions if note not in source.doubts.values()]
        return Places(vertices, values, notes)

    @contextmanager
    def _opened(
        self, path: str, graph: Graph, reading: Reading, default: float | None = None
    ) -> Iterator[PlaceTable]:
        options = Options(
            source=column_key(self.label_column),
            header=self.places_header,
            delimiter=self.places_delimiter,
            encoding=self.places_encoding,
            decimal=self.places_decimal,
            default_weight=default,
            max_expansion=reading.max_expansion,
        )
        is_label = partial(is_a_vertex, graph)
        with spelling_flags(_PLACE_FLAGS), opened_places(path, options, is_label) as table:
            yield table

    def _located(self, table: PlaceTable, graph: Graph) -> tuple[Ints, list[int]]:
        """The vertex of each place, and the columns that gave it."""
        if self.x_column or self.y_column:
            if not (self.x_column and self.y_column) or self.label_column:
                raise ValueError("--x-column and --y-column go together, without --label-column")
            if graph.coordinates is None:
                raise ValueError("the graph has no coordinates, so it takes labels and no points")
            x, y = (table.column(column_key(key) or 0) for key in (self.x_column, self.y_column))
            return _at_points(table, graph, PointColumns(x, y, extras_of(graph).geographic))
        if self.label_column:
            return _at_labels(table, graph, table.column(column_key(self.label_column) or 0))
        labels, points = table.vertex_column(), None
        if graph.coordinates is not None:
            points = table.point_columns(geographic=extras_of(graph).geographic)
        if labels is not None and points:
            return _at_labels_or_points(table, graph, labels, points)
        if points:
            return _at_points(table, graph, points)
        if labels is None:
            refuse_degrees(table.names, has_coordinates=graph.coordinates is not None)
        return _at_labels(table, graph, table.id_column() if labels is None else labels)


def _at_labels(table: PlaceTable, graph: Graph, column: int) -> tuple[Ints, list[int]]:
    with placing(table.source.name, table.lines):
        return vertices_of(graph, table.texts(column)), [column]


def _at_points(table: PlaceTable, graph: Graph, columns: PointColumns) -> tuple[Ints, list[int]]:
    points = table.points(columns, geographic=extras_of(graph).geographic)
    with placing(table.source.name, table.lines):
        return snapped(graph, points), [columns.x, columns.y]


def _at_labels_or_points(
    table: PlaceTable, graph: Graph, column: int, points: PointColumns
) -> tuple[Ints, list[int]]:
    """By the labels if all are the graph's. Otherwise they are only the places' own names."""
    try:
        vertices, taken = _at_labels(table, graph, column)
    except GraphFormatError:
        some_fit = any(is_a_vertex(graph, text) for text in table.texts(column)[:SAMPLE_ROWS])
        say = table.source.doubt if some_fit else table.source.assume
        say(f"the points are used, as {table.title(column)!r} has labels that the graph lacks")
        return _at_points(table, graph, points)
    with suppress(GraphFormatError):  # Points that are not used need not be valid.
        if (_at_points(table, graph, points)[0] != vertices).any():
            table.source.doubt(
                f"the places are the vertices in {table.title(column)!r}, though their points "
                f"are nearer to others; for those, say {option('x_column', table.names[points.x])} "
                f"{option('y_column', table.names[points.y])}"
            )
    return vertices, taken

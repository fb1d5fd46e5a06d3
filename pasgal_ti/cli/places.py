"""The flags for files of places and of pairs.

The readers are imported when they are needed, as they load Arrow and `path` has no use for them.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np
from typer import Option

from ..graph import Graph
from ..graph.inner import extras_of
from ..io.errors import spelling_flags
from ..io.options import Options
from ..runtime import Array, Ints
from .common import Reading, column_key
from .labels import is_a_vertex

if TYPE_CHECKING:
    from ..io.tables.places import PlaceTable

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
        from ..io.tables.pairs import read_pairs
        from .locating import vertices_listed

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
        return [vertices_listed(graph, listed) for listed in ends]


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
        from ..io.tables.places import unlike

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
    ) -> Iterator["PlaceTable"]:
        from ..io.tables.places import opened_places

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

    def _located(self, table: "PlaceTable", graph: Graph) -> tuple[Ints, list[int]]:
        from .locating import located

        keys = map(column_key, (self.label_column, self.x_column, self.y_column))
        return located(table, graph, *keys)

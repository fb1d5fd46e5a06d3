"""The flags for files of places and of pairs.

The readers are imported when they are needed, as they load Arrow and `path` has no use for them.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np

from ..graph import Graph
from ..graph.inner import extras_of
from ..io.errors import spelling_flags
from ..io.options import Options
from ..runtime import Array, Ints
from .common import Reading, column_key
from .help import pairs_flag, places_flag
from .labels import is_a_vertex

if TYPE_CHECKING:
    from ..io.tables.places import PlaceTable

# A reader's error may advise an option. These give the flag that sets it for each kind of file.
_TEXT_OPTIONS = ("header", "delimiter", "encoding", "decimal", "sheet", "comments")
_PLACE_FLAGS = {
    "source": "label-column",
    "default_weight": "default-value",
    "stray_ids": "places-stray-ids",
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

    origin_column: Annotated[
        str | None, pairs_flag(help="The column of origins, by name or position from 0.")
    ] = None
    destination_column: Annotated[str | None, pairs_flag(help="The column of destinations.")] = None
    pairs_header: Annotated[
        bool | None, pairs_flag(help="Whether the first row names the columns.")
    ] = None
    pairs_delimiter: Annotated[
        str | None, pairs_flag(help="What separates columns: one character, or 'tab'.")
    ] = None
    pairs_encoding: Annotated[
        str | None, pairs_flag(help="The text's encoding, such as cp1251.")
    ] = None
    pairs_decimal: Annotated[
        str | None, pairs_flag(help="The coordinates' decimal mark: . or ,")
    ] = None
    pairs_sheet: Annotated[str | None, pairs_flag(help="A workbook's sheet.")] = None
    pairs_comments: Annotated[
        bool | None, pairs_flag(help="Whether lines that start with # are comments.")
    ] = None

    def vertices(self, path: str, graph: Graph, reading: Reading) -> list[Ints]:
        """Read the file, and return the vertices of its origins and of its destinations."""
        from ..io.tables.pairs import read_pairs
        from .locating import vertices_listed

        options = Options(
            source=column_key(self.origin_column),
            target=column_key(self.destination_column),
            header=self.pairs_header,
            delimiter=self.pairs_delimiter,
            encoding=self.pairs_encoding,
            decimal=self.pairs_decimal,
            sheet=column_key(self.pairs_sheet),
            comments=self.pairs_comments,
            max_expansion=reading.max_expansion,
        )
        geographic = None if graph.coordinates is None else extras_of(graph).geographic
        with spelling_flags(_PAIR_FLAGS):
            ends = read_pairs(path, options, geographic=geographic)
        return [vertices_listed(graph, listed) for listed in ends]


@dataclass(frozen=True)
class Places:
    """The vertex of each place, its values by column, and what was assumed in reading them."""

    vertices: Ints
    values: dict[str, Array]
    assumptions: list[str]


@dataclass(frozen=True)
class PlacesReading:
    """How to read the files of places."""

    label_column: Annotated[
        str | None, places_flag(help="The column of vertex labels, by name or position from 0.")
    ] = None
    x_column: Annotated[str | None, places_flag(help="The column of longitudes, or of x.")] = None
    y_column: Annotated[str | None, places_flag(help="The column of latitudes, or of y.")] = None
    places_header: Annotated[
        bool | None, places_flag(help="Whether the first row names the columns.")
    ] = None
    places_delimiter: Annotated[
        str | None, places_flag(help="What separates columns: one character, or 'tab'.")
    ] = None
    places_encoding: Annotated[
        str | None, places_flag(help="The text's encoding, such as cp1251.")
    ] = None
    places_decimal: Annotated[str | None, places_flag(help="The numbers' decimal mark: . or ,")] = (
        None
    )
    places_sheet: Annotated[str | None, places_flag(help="A workbook's sheet.")] = None
    places_stray_ids: Annotated[
        str | None,
        places_flag(metavar="keep|skip", help="What to do with a last row called Total."),
    ] = None

    def vertices(self, path: str, graph: Graph, reading: Reading) -> Ints:
        with self._opened(path, graph, reading) as table:
            return self._located(table, graph)[0]

    def with_values(
        self, path: str, graph: Graph, reading: Reading, keys: Sequence[str], default: float | None
    ) -> Places:
        """Read places with the values in the columns `keys`. Without any, each place counts 1."""
        from ..io.tables.places import unlike

        with self._opened(path, graph, reading, default) as table:
            vertices, taken = self._located(table, graph)
            columns = [column_key(key) or 0 for key in keys]
            found = table.values(columns or table.amount_columns(taken))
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
            sheet=column_key(self.places_sheet),
            stray_ids=self.places_stray_ids,
            default_weight=default,
            max_expansion=reading.max_expansion,
        )
        is_label = partial(is_a_vertex, graph)
        with spelling_flags(_PLACE_FLAGS), opened_places(path, options, is_label) as table:
            yield table

    def _located(self, table: "PlaceTable", graph: Graph) -> tuple[Ints, list[int]]:
        from .locating import located

        return located(
            table,
            graph,
            label=column_key(self.label_column),
            x=column_key(self.x_column),
            y=column_key(self.y_column),
        )

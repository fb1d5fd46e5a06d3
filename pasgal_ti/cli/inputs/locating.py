"""The vertices of a graph that places stand for."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...graph import Graph
from ...graph.extras import OSM_CREDIT
from ...graph.inner import extras_of, origin_of
from ...io.errors import GraphFormatError
from ...runtime import Floats, Ints, Longs
from ..flags import Outputs
from .graph import Reading
from .labels import is_a_vertex, placing, vertices_of
from .places import PairsReading, PlacesReading, ValuesReading, spelt_flags
from .points import EntryError, point_in, snapped

if TYPE_CHECKING:
    from ...geo.point_files import PlaceFile

# If none of so many labels is the graph's, they are names of another kind.
SAMPLE = 1000


@dataclass(frozen=True)
class Locator:
    """Finds vertices. With a `refusal`, it takes only labels, and says that of points."""

    graph: Graph
    reading: Reading
    refusal: str = ""

    @staticmethod
    def for_routes(
        name: str, reading: Reading, flags: Outputs, command: str, words: Sequence[str]
    ) -> "Locator":
        """Load a graph. On a street map, points are left to this `streets` command."""
        graph = reading.load(name, flags.map_file)
        format = origin_of(graph).format
        # OSMnx's graphs and DIMACS's have the credit too, but `streets` cannot read their files.
        if extras_of(graph).credit != OSM_CREDIT or format in ("graphml", "dimacs"):
            return Locator(graph, reading)
        line = ["pasgal-ti", "streets", command, name if format == "osm" else "MAP.osm.pbf", *words]
        line += spelt_flags(output=flags.output, plot=flags.plot, network=reading.network)
        if format == "osm" and reading.weight_column != "travel_time":
            line += ["--by", "metres"]
        reason = "a graph of junctions knows no turns, so on a street map it takes only labels"
        return Locator(graph, reading, f"{reason}; for points, run: {shlex.join(line)}")

    def typed(self, labels: Sequence[Any]) -> Ints:
        if self.refusal and any(map(point_in, labels)):
            raise ValueError(self.refusal)
        return vertices_of(self.graph, labels)

    def pairs(self, path: str, pairs: PairsReading) -> list[Ints]:
        ends = pairs.read(path, self._geographic, self.reading.max_expansion)
        return [self._listed(end.path, end.lines, end.labels, end.points) for end in ends]

    def files(
        self, paths: Sequence[str], places: PlacesReading, values: ValuesReading | None = None
    ) -> list["PlaceFile"]:
        from ...geo.point_files import Ground

        ground = Ground(partial(is_a_vertex, self.graph), self._geographic)
        return places.read(paths, ground, self.reading.max_expansion, values)

    def vertices(self, file: "PlaceFile") -> Ints:
        """Places with both labels and points go by the labels, if those are the graph's."""
        labels, points = file.labels, file.points
        if labels is not None and points is not None:
            if not any(is_a_vertex(self.graph, label) for label in labels[:SAMPLE]):
                labels = None
            elif self._disagree(labels, points):
                raise GraphFormatError(
                    f"the places may be the vertices in {file.id_column!r}, or those nearest to "
                    f"their points; say --label-column {shlex.quote(str(file.id_column))}, or name "
                    "the coordinates with --x-column and --y-column",
                    file.name,
                )
        return self._listed(file.name, file.lines, labels, points)

    def sums(self, file: "PlaceFile") -> dict[str, Floats]:
        """Add up each column of values by vertex. Without any, each place counts 1."""
        vertices, size = self.vertices(file), self.graph.num_vertices
        values = file.values or {"places": np.ones(len(vertices))}
        return {
            name: np.bincount(vertices, own, size).astype(float) for name, own in values.items()
        }

    @property
    def _geographic(self) -> bool | None:
        return None if self.graph.coordinates is None else extras_of(self.graph).geographic

    def _disagree(self, labels: list[Any], points: Floats) -> bool:
        """Points that cannot be used, or that lie where their vertices do, raise no doubt."""
        try:
            named = vertices_of(self.graph, labels)
        except EntryError:
            return True
        spots = np.asarray(self.graph.coordinates)
        with suppress(EntryError):
            return not self.refusal and bool(
                (spots[named] != spots[snapped(self.graph, points)]).any()
            )
        return False

    def _listed(
        self, path: str, lines: Longs, labels: list[Any] | None, points: Floats | None
    ) -> Ints:
        with placing(path, lines):
            if labels is not None or points is None:
                return self.typed(labels or [])
            if self.refusal:
                raise ValueError(self.refusal)
            return snapped(self.graph, points)

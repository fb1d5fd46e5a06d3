"""The vertices that the rows of a table of places or pairs stand for."""

from contextlib import suppress

import numpy as np

from ..graph import Graph
from ..graph.inner import extras_of
from ..io.errors import GraphFormatError, option
from ..io.tables.axes import PointColumns
from ..io.tables.pairs import Listed
from ..io.tables.places import PlaceTable, refuse_degrees
from ..io.tables.sample import SAMPLE_ROWS
from ..runtime import Floats, Ints
from .labels import is_a_vertex, placing, vertices_of
from .points import EntryError, noting_snaps, snapped

# A key is a column's name or position, or None if the user gave neither.
Key = str | int | None


def vertices_listed(graph: Graph, listed: Listed) -> Ints:
    with placing(listed.path, listed.lines):
        if listed.points is not None:
            return snapped(graph, _complete(listed.points))
        return vertices_of(graph, listed.labels or [])


def located(table: PlaceTable, graph: Graph, label: Key, x: Key, y: Key) -> tuple[Ints, list[int]]:
    """Return the vertex of each place, and the columns that gave it."""
    geographic = extras_of(graph).geographic
    if x is not None or y is not None:
        if x is None or y is None or label is not None:
            raise ValueError("--x-column and --y-column go together, without --label-column")
        if graph.coordinates is None:
            raise ValueError("the graph has no coordinates, so it takes labels and no points")
        return _at_points(table, graph, PointColumns(table.column(x), table.column(y), geographic))
    if label is not None:
        return _at_labels(table, graph, table.column(label))
    labels = table.vertex_column()
    points = None if graph.coordinates is None else table.point_columns(geographic=geographic)
    if labels is not None and points:
        return _at_labels_or_points(table, graph, labels, points)
    if points:
        return _at_points(table, graph, points)
    if labels is None:
        refuse_degrees(table.names, has_coordinates=graph.coordinates is not None)
    return _at_labels(table, graph, table.label_column())


def _complete(points: Floats) -> Floats:
    if (lacking := np.isnan(points[:, 0])).any():
        raise EntryError("its coordinates are missing", int(lacking.argmax()))
    return points


def _at_labels(table: PlaceTable, graph: Graph, column: int) -> tuple[Ints, list[int]]:
    with placing(table.source.name, table.lines):
        return vertices_of(graph, table.texts(column)), [column]


def _at_points(table: PlaceTable, graph: Graph, columns: PointColumns) -> tuple[Ints, list[int]]:
    points = table.points(columns, geographic=extras_of(graph).geographic)
    with placing(table.source.name, table.lines):
        return snapped(graph, _complete(points)), [columns.x, columns.y]


def _at_labels_or_points(
    table: PlaceTable, graph: Graph, column: int, points: PointColumns
) -> tuple[Ints, list[int]]:
    """Locate places by their labels if the graph has them all, and otherwise by their points."""
    try:
        vertices, taken = _at_labels(table, graph, column)
    except GraphFormatError:
        some_fit = any(is_a_vertex(graph, text) for text in table.texts(column)[:SAMPLE_ROWS])
        say = table.source.doubt if some_fit else table.source.assume
        say(f"the points are used, as {table.title(column)!r} has labels that the graph lacks")
        return _at_points(table, graph, points)
    # Points that are not used need not be valid, nor near their vertices.
    with suppress(GraphFormatError), noting_snaps():
        if (_at_points(table, graph, points)[0] != vertices).any():
            table.source.doubt(
                f"the places are the vertices in {table.title(column)!r}, though their points "
                f"are nearer to others; for those, say {option('x_column', table.names[points.x])} "
                f"{option('y_column', table.names[points.y])}"
            )
    return vertices, taken

"""A graph's result on a map. An edge follows its own shape, if the file had one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from ...geo.colours import BLUE, RED
from ...graph import Graph
from ...graph.inner import extras_of, out_rows
from ...parallel.lookup import arcs_between
from ...runtime import Array, Floats

if TYPE_CHECKING:
    from ...geo.picture import Picture

Columns = dict[str, Array]

# The numbers in these columns only name classes, so they get distinct colours and no scale.
CLASSES = ("component", "cut_class")


@dataclass(frozen=True)
class Layer:
    """Features with a value in each column. The first column, if any, gives their colours.

    `ends` has one array of vertices for points, or two for lines between them. With
    `is_one_line`, the lines follow each other and are drawn as one route.
    """

    name: str
    ends: tuple[Array, ...]
    columns: Columns = field(default_factory=dict)
    is_one_line: bool = False


def edge_rows(graph: Graph, sources: Array, targets: Array) -> Columns:
    """The first two columns of rows that are about edges."""
    return {"source": graph.labels[sources], "target": graph.labels[targets]}


def layer_of(graph: Graph, name: str, rows: Columns) -> Layer:
    """The rows as features of a map, at the vertices that they name."""
    # Rows start with the label of one vertex, or else with the two ends of a line.
    keys = list(rows)[: 1 if "label" in rows else 2]
    ends = tuple(np.asarray(graph.index(rows[key]), np.int32) for key in keys)
    return Layer(name, ends, {key: rows[key] for key in rows if key not in keys})


@dataclass(frozen=True)
class GraphMap:
    """Layers over a graph. They are made, and Arrow is imported, only if a map is asked for."""

    graph: Graph
    layers: Callable[[], list[Layer]]

    @property
    def credit(self) -> str:
        return extras_of(self.graph).credit

    def tables(self) -> dict[str, Any]:
        return {layer.name: self._table_of(layer) for layer in self.layers()}

    def picture(self) -> "Picture":
        from ...geo.picture import Picture

        graph = self.graph
        network = lines_between(graph, *graph.to_undirected().edges())
        picture = Picture(network, geographic=extras_of(graph).geographic)
        for layer, colour in zip(self.layers(), cycle((RED, BLUE))):
            shapes = self._shapes_of(layer)
            if layer.columns and not layer.is_one_line:
                _shade(picture, shapes, layer)
            elif len(layer.ends) == 2:
                picture.lines(shapes, layer.name, colour, is_route=layer.is_one_line)
            else:
                picture.points(shapes, layer.name, colour)
        return picture

    def _shapes_of(self, layer: Layer) -> Any:
        if len(layer.ends) == 1:
            return np.asarray(self.graph.coordinates)[layer.ends[0]]
        lines = lines_between(self.graph, *layer.ends)
        if not layer.is_one_line:
            return lines
        # The edges of a route are joined, without repeating the point where two of them meet.
        return [np.concatenate([lines[0][:1], *(line[1:] for line in lines)])]

    def _table_of(self, layer: Layer) -> Any:
        from ...geo.writing import with_lines, with_points
        from ...graph.arrow_arrays import table_of

        ends = (layer.ends[0][:1], layer.ends[1][-1:]) if layer.is_one_line else layer.ends
        names = ("source", "target") if len(ends) == 2 else ("label",)
        columns = {"kind": np.full(len(ends[0]), layer.name, object)}
        columns |= {name: self.graph.labels[own] for name, own in zip(names, ends, strict=True)}
        with_shapes = with_lines if len(ends) == 2 else with_points
        return with_shapes(table_of(columns | layer.columns), self._shapes_of(layer))


def _shade(picture: "Picture", shapes: Any, layer: Layer) -> None:
    """Draw the shapes that have a value in the layer's first column."""
    name, column = next(iter(layer.columns.items()))
    values: Array = np.ma.filled(np.ma.asarray(column, float), np.nan)
    if name == "distance" and column.dtype.kind == "i":
        values = np.where(values < 0, np.nan, values)  # Negative hops mean "not reached".
    # A user's column of amounts may have the name of a column of classes, so its type counts too.
    are_classes = name in CLASSES and column.dtype.kind in "iu"
    picture.shaded(shapes, values, name, are_classes=are_classes)


def lines_between(graph: Graph, tails: Array, heads: Array) -> Array | list[Floats]:
    """Return the points of the line from each tail to its head."""
    from ...graph.arrow_arrays import numpy_of

    points = np.asarray(graph.coordinates)
    extras = extras_of(graph)
    straight = np.stack([points[tails], points[heads]], axis=1)
    if extras.shapes is None or extras.edge_ids is None or not graph.num_edges:
        return straight
    tails, heads = (np.ascontiguousarray(side, np.int32) for side in (tails, heads))
    arcs = arcs_between(out_rows(graph), tails, heads)
    # A result that ignores directions may name a one-way street from its far end.
    arcs = np.where(arcs < 0, arcs_between(out_rows(graph), heads, tails), arcs)
    offsets = numpy_of(extras.shapes.offsets)
    xy = numpy_of(extras.shapes.values.values).reshape(-1, 2)
    found = np.flatnonzero(arcs >= 0)
    edge_ids = extras.edge_ids[arcs[found]]
    lines = list(straight)
    for line, edge in zip(found.tolist(), edge_ids.tolist(), strict=True):
        shape = xy[offsets[edge] : offsets[edge + 1]]
        if len(shape) > 2:
            # A shape may be stored in either direction, so its end nearer the tail goes first.
            gaps = np.abs(shape[[0, -1]] - lines[line][0]).sum(axis=1)
            lines[line] = shape if gaps[0] <= gaps[1] else shape[::-1]
    return lines

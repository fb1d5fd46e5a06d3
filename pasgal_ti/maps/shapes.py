"""The lines that edges follow: their own shapes where the file had some, else straight."""

import numpy as np

from ..graph import Graph
from ..graph.arrow_arrays import numpy_of
from ..graph.inner import extras_of, out_rows
from ..parallel.lookup import arcs_between
from ..runtime import Array, Floats


def lines_between(graph: Graph, tails: Array, heads: Array) -> Array | list[Floats]:
    """Return the points of the line from each tail to its head."""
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

"""The lines that edges follow: their own shapes where the file had some, else straight."""

import numpy as np

from ..graph import Graph
from ..graph.arrow_arrays import numpy_of
from ..graph.inner import extras_of, out_rows
from ..parallel.lookup import arcs_between
from ..runtime import Array, Floats


def lines_between(graph: Graph, tails: Array, heads: Array) -> Array | list[Floats]:
    points, extras = np.asarray(graph.coordinates), extras_of(graph)
    straight = np.stack([points[tails], points[heads]], axis=1)
    if extras.shapes is None or extras.edge_ids is None or not graph.num_edges:
        return straight
    tails, heads = (np.ascontiguousarray(side, np.int32) for side in (tails, heads))
    arcs = arcs_between(out_rows(graph), tails, heads)
    arcs = np.where(arcs < 0, arcs_between(out_rows(graph), heads, tails), arcs)
    offsets, xy = (
        numpy_of(extras.shapes.offsets),
        numpy_of(extras.shapes.values.values).reshape(-1, 2),
    )
    lines = list(straight)
    for i, row in zip(
        np.flatnonzero(arcs >= 0).tolist(), extras.edge_ids[arcs[arcs >= 0]].tolist(), strict=True
    ):
        if len(shape := xy[offsets[row] : offsets[row + 1]]) > 2:
            gaps = np.abs(shape[[0, -1]] - lines[i][0]).sum(axis=1)
            lines[i] = shape if gaps[0] <= gaps[1] else shape[::-1]
    return lines

"""The exact diameter, by bounds on eccentricities (as in Takes and Kosters, 2011, and iFUB).

A search from p bounds each v of its component by d(v, p) + ecc(p). A vertex is open as a source
while its bound exceeds the longest distance seen, and likewise as a target. A longer path needs
both ends open, so only open targets count towards ecc(p). Searches alternate between an open vertex
of greatest bound, which may raise that distance, and a centre, which closes many.

On cycles and tori each search closes few. Then the rest get their eccentricities all at once.
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import open_part, out_rows
from ...graph.shape import is_shallow
from ...runtime import Ints, meter
from ...search.lengths import may_overflow
from ..problem import counts_hops
from .bounds import Answer, Bounds, farthest_in, row_from

# Progress is judged over this many searches. More give up later on a hopeless graph, and fewer give
# up wrongly more often.
PATIENCE = 24
# A search must close this many vertices, since eccentricities in bulk are so many times cheaper.
LEAST_CLOSED = 12
# The launches of one search take as long as this many distances of a sweep.
SEARCH_OVERHEAD = 1 << 19


def by_all(graph: Graph, among: Ints | None = None) -> Answer:
    """The greatest eccentricity among these vertices, or among all, with its two ends."""
    best = int(registry.solve("closeness", graph, sources=among).eccentricity.argmax())
    source = best if among is None else int(among[best])
    return farthest_in(row_from(graph, source), source)


def by_bounds(graph: Graph) -> Answer:
    graph = open_part(graph)
    if may_overflow(graph):  # A sum that overflows looks like no path, and so bounds nothing.
        return by_all(graph)
    bounds = Bounds(graph)
    bounds.search(int(np.diff(out_rows(graph).offsets).argmax()))
    patience = PATIENCE // 2 if counts_hops(graph) and is_shallow(graph) else PATIENCE
    least_closed = LEAST_CLOSED + SEARCH_OVERHEAD // graph.num_vertices
    # This lists how many vertices were open after each search.
    history = [graph.num_vertices]
    while len(bounds.fewest.open):
        side = bounds.fewest
        count = len(side.open)
        history.append(count)
        meter.report("bounding", graph.num_vertices - count, graph.num_vertices)
        can_judge = min(len(history), count) > patience
        if can_judge and history[-patience] - count < patience * least_closed:
            value, (near, far) = by_all(side.graph, side.open)
            ends = (near, far) if side.graph is graph else (far, near)
            return max(bounds.best, (value, ends))
        is_central = len(history) > 3 and len(history) % 2 == 0
        bounds.search(bounds.middle() if is_central else side.outlier)
    return bounds.best

"""Verifying distances and paths between chosen vertices, against certified sequential searches."""

from collections.abc import Iterator

import numpy as np

from ..graph import Graph
from ..graph.inner import arc_weights, labels_of, out_rows, signed_facts
from ..parallel.lookup import arcs_between
from ..parallel.primitives import distinct
from ..runtime import Array, Floats, Ints, meter
from .certificates import certified_row

# Sums of the same float weights in another order may differ relatively by this much.
REORDERED = 1e-12
# Storing a distance as a float32 may change it relatively by this much.
FLOAT32_ROUNDING = 2.0**-24


def distance_tolerance(graph: Graph) -> float:
    """By how much two methods' distances may differ, relatively."""
    return 0.0 if signed_facts(graph).exact_sums else REORDERED


def are_close(graph: Graph, found: Array, expected: Array) -> bool:
    """Whether two arrays of the graph's distances agree but for rounding."""
    tolerance = distance_tolerance(graph)
    if found.dtype == np.float32:
        tolerance = max(tolerance, FLOAT32_ROUNDING)
    return found.shape == expected.shape and np.allclose(found, expected, rtol=tolerance, atol=0)


def certified_rows(graph: Graph, sources: Array, limit: float | None) -> Iterator[Floats]:
    """Yield each source's distances to all vertices, and report the progress."""
    for done, source in enumerate(sources):
        meter.report("verifying", done, len(sources))
        yield certified_row(graph, source, limit)


def fault_in_pairs(
    graph: Graph, sources: Ints, targets: Ints, found: Array, limit: float | None
) -> str | None:
    """What is wrong with the distances of a list of pairs, or None."""
    origins = distinct(sources)
    for origin, row in zip(origins, certified_rows(graph, origins, limit), strict=True):
        own = sources == origin
        if not are_close(graph, found[own], row[targets[own]]):
            return f"a distance from {labels_of(graph).at(origin)} is wrong"
    return None


def fault_in_path(
    graph: Graph, path: Ints, source: int, target: int, distance: float, slack: float = 0.0
) -> str | None:
    """What keeps `path` from being a simple path of that length between the two, or None."""
    if distance == np.inf:
        return "there is a path to an unreachable target" if len(path) else None
    if not len(path) or (path[0], path[-1]) != (source, target):
        return "the path does not join the source to the target"
    if len(distinct(path)) < len(path):
        return "the path meets a vertex twice"
    arcs = arcs_between(out_rows(graph), path[:-1], path[1:])
    if (arcs < 0).any():
        return f"the path leaves {labels_of(graph).at(path[arcs.argmin()])} by no edge"
    weights = arc_weights(graph)
    lengths = np.ones(len(arcs)) if weights is None else weights[arcs]
    # A running sum adds in the path's order, as a search does.
    total = np.cumsum([0.0, *lengths])[-1:]
    if not np.allclose(total, distance, rtol=distance_tolerance(graph), atol=slack):
        return f"the path's edges add up to {total[0]}"
    return None

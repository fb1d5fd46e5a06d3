"""Checks that need no second solver."""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.derived import name_arc
from ...graph.inner import labels_of, out_rows
from ...runtime import Array, Ints


def fault_in_distances(
    graph: Graph, lengths: Array | None, distances: Array, sources: Ints, bound: float | None
) -> str | None:
    """Distances are right if no arc shortens one, and arcs that fit exactly lead to each."""
    limit = np.inf if bound is None else bound
    reached = distances < np.inf
    if distances[sources].any() or not (distances >= 0).all():
        return "a source is not at distance 0, or a distance is negative"
    if (distances[reached] > limit).any():
        return "a distance lies beyond the limit"
    tails, heads = out_rows(graph).sources(), out_rows(graph).targets
    with np.errstate(over="ignore"):
        offers = distances[tails] + (1 if lengths is None else lengths)
    if (shorter := (offers < distances[heads]) & (offers <= limit)).any():
        return f"the edge {name_arc(graph, int(shorter.argmax()))} gives a shorter distance"
    tight = (offers == distances[heads]) & reached[heads]
    if (
        stray := reached & ~reach_along(graph.num_vertices, tails[tight], heads[tight], sources)
    ).any():
        return f"no path is as short as the distance to {labels_of(graph).at(int(stray.argmax()))}"
    return None


def reach_along(size: int, tails: Ints, heads: Ints, sources: Array) -> Array:
    if not size:
        return np.zeros(0, bool)
    arcs = Graph.from_edges(tails, heads, num_vertices=size)
    return registry.solve("bfs", arcs, "sequential", source=sources).distances >= 0

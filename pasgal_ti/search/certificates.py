"""Certificates of shortest paths: conditions that only the right answer of a search can meet."""

import numpy as np

from ..graph import Graph, validate
from ..graph.inner import arc_weights, labels_of, name_arc, out_rows
from ..parallel.lookup import arcs_between
from ..parallel.primitives import distinct
from ..runtime import Array, Floats, Ints
from .dijkstra import dijkstra
from .one_queue import queue_search


def fault_in_distances(
    graph: Graph,
    lengths: Array | None,
    distances: Array,
    sources: Ints,
    bound: float | None,
    slack: float = 0.0,
) -> str | None:
    """Distances are right if no arc shortens one, and arcs that fit exactly lead to each."""
    limit = np.inf if bound is None else bound
    reached = distances < np.inf
    if (distances[sources] > 0).any() or np.isnan(distances).any():
        return "a source is at a distance above 0, or a distance is NaN"
    if (distances[reached] > limit).any():
        return "a distance lies beyond the limit"
    tails = out_rows(graph).sources()
    heads = out_rows(graph).targets
    with np.errstate(over="ignore"):
        offers = distances[tails] + (1 if lengths is None else lengths)
    shorter = (offers < distances[heads] - slack) & (offers <= limit)
    if shorter.any():
        return f"the edge {name_arc(graph, int(shorter.argmax()))} gives a shorter distance"
    tight = (offers <= distances[heads] + slack) & reached[heads]
    roots = sources[distances[sources] >= -slack]
    stray = reached & ~reach_along(graph.num_vertices, tails[tight], heads[tight], roots)
    if stray.any():
        return f"no path is as short as the distance to {labels_of(graph).at(int(stray.argmax()))}"
    return None


def fault_in_parents(
    graph: Graph,
    lengths: Array | None,
    distances: Array,
    sources: Ints,
    parents: Ints,
    slack: float = 0.0,
) -> str | None:
    """Given right distances, parents are right if their arcs fit exactly and form a forest."""
    needs_parent = distances < np.inf
    needs_parent[sources] = False
    if not np.array_equal(parents >= 0, needs_parent) or (parents >= len(parents)).any():
        return "the vertices with a parent are not those that were reached from another"
    children = np.flatnonzero(needs_parent).astype(np.int32)
    tails = parents[children]
    arcs = arcs_between(out_rows(graph), tails, children)
    if (arcs < 0).any():
        return f"no edge leads to {labels_of(graph).at(children[arcs.argmin()])} from its parent"
    offers = distances[tails] + (1 if lengths is None else lengths[arcs])
    if (loose := offers > distances[children] + slack).any():
        child = labels_of(graph).at(children[loose.argmax()])
        return f"the parent of {child} is on no shortest path to it"
    if not reach_along(graph.num_vertices, tails, children, sources)[children].all():
        return "the parents form a cycle"
    return None


def fault_in_nearest(
    graph: Graph, lengths: Array | None, distances: Array, sources: Ints, nearest: Ints
) -> str | None:
    """Given right parents, ties are right if no arc that fits exactly brings a lower source."""
    tails, heads = out_rows(graph).sources(), out_rows(graph).targets
    with np.errstate(over="ignore"):
        offers = distances[tails] + (1 if lengths is None else lengths)
    tight = (offers == distances[heads]) & (offers < np.inf)
    lower = tight & (nearest[tails] < nearest[heads]) & ~np.isin(heads, sources)
    if lower.any():
        return f"a lower source is as near to {labels_of(graph).at(heads[lower.argmax()])}"
    return None


def certified_row(graph: Graph, source: int, limit: float | None) -> Floats:
    """The distances from one vertex, checked by their certificate."""
    sources = np.array([source], np.int32)
    row = dijkstra(graph, sources, limit)
    fault = fault_in_distances(graph, arc_weights(graph), row, sources, limit)
    assert fault is None, fault
    return row


def reach_along(size: int, tails: Ints, heads: Ints, sources: Array) -> Array:
    """For each of `size` vertices, whether the given arcs lead to it from one of the sources."""
    if not size:
        return np.zeros(0, bool)
    graph = Graph.from_edges(tails, heads, num_vertices=size)
    starts = distinct(validate.vertices(sources, size, "source"))
    return queue_search(graph, starts, None) >= 0

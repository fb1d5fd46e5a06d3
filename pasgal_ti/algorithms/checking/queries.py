"""Checking the vertices and limits that a question names, and picking some for a comparison."""

import math
import numbers
from decimal import Decimal
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph, validate
from ...graph.inner import labels_of, out_rows
from ...graph.warning import warn
from ...parallel.primitives import distinct
from ...runtime import Ints

COMPARED_ARCS = 1 << 25  # that the picked searches of one run cover; SciPy takes a second or two


def vertices_in(graph: Graph, values: Any, what: str) -> Ints:
    if isinstance(values, (tuple, frozenset)) and labels_of(graph).has(values):
        warn(
            f"{what} {values!r} is taken as {len(values)} vertices, though it is also a label; "
            "g.index turns a label into its vertex"
        )
    return validate.vertices(values, graph.num_vertices, what)


def all_or(graph: Graph, values: Any, what: str) -> Ints:
    return (
        np.arange(graph.num_vertices, dtype=np.int32)
        if values is None
        else vertices_in(graph, values, what)
    )


def without_repeats(graph: Graph, vertices: Ints, what: str) -> Ints:
    """The distinct vertices, rising, with a warning if that leaves some out."""
    kept = distinct(vertices)
    if len(kept) < len(vertices):
        repeated = labels_of(graph).at(int(np.bincount(vertices).argmax()))
        warn(f"{what} list {repeated} more than once, and each vertex counts only once")
    return kept


def checked_limit(limit: Any) -> float | None:
    if limit is None:
        return None
    if not isinstance(limit, (numbers.Real, Decimal)):
        raise TypeError(f"limit must be a number, not {limit!r}")
    if math.isnan(limit) or (bound := float(limit)) < 0:
        raise ValueError(f"limit must be 0 or more, not {limit}")
    return math.nextafter(bound, 0) if bound > limit else bound  # never round a limit up


def central_vertices(graph: Graph, count: int, seed: int = 0) -> Ints:
    """Seeded vertices that reach much of the graph: members of its largest strong component."""
    if not graph.num_vertices:
        raise ValueError("the graph has no vertices, so there is no source to search from")
    members = registry.solve("scc" if graph.directed else "cc", graph).largest()
    random = np.random.default_rng(seed)
    if graph.directed and 2 * len(members) < graph.num_vertices:
        # Without a giant component, try a few and keep those that reach the most.
        degrees = np.diff(out_rows(graph).offsets)
        tried = [members[0], degrees.argmax(), 0, *random.integers(0, graph.num_vertices, 5)]
        hops = (registry.solve("bfs", graph, source=vertex).distances for vertex in tried)
        reach = [np.count_nonzero(row >= 0) for row in hops]
        members = (
            members if reach[0] == max(reach) else np.array([tried[np.argmax(reach)]], np.int32)
        )
    return random.choice(members, count)


def random_vertices(graph: Graph, count: int, seed: int) -> Ints:
    """Distinct ones, as far as there are so many."""
    size = graph.num_vertices
    return np.random.default_rng(seed).choice(size, min(count, size), False).astype(np.int32)


def affordable_searches(graph: Graph, most: int = 1000) -> int:
    return min(max(COMPARED_ARCS // (1 + graph.num_vertices + out_rows(graph).num_arcs), 4), most)


def slices(count: int, most: int, least: int = 16) -> list[slice]:
    """At most so many parts of `count` searches, each enough to fill a worker's lanes."""
    size = -(-max(least, -(-count // most)) // least) * least
    return [slice(first, first + size) for first in range(0, count, size)]

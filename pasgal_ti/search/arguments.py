"""Checking the vertices and limits that a question names, and picking some for a comparison."""

import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from .. import registry
from ..graph import Graph, validate
from ..graph.inner import labels_of, out_rows
from ..runtime import Ints

# A comparison picks searches that cover about this many arcs, which takes SciPy a second or two.
COMPARED_ARCS = 1 << 25


def vertices_in(graph: Graph, values: Any, what: str) -> Ints:
    """The argument `what` as an array of vertices."""
    if isinstance(values, (tuple, frozenset)) and labels_of(graph).has(values):
        raise ValueError(
            f"{what} {values!r} may be {len(values)} vertices, or one label; give vertices as a "
            "list, and turn a label into its vertex with g.index"
        )
    return validate.vertices(values, graph.num_vertices, what)


def all_or(graph: Graph, values: Any, what: str) -> Ints:
    """The argument `what` as an array of vertices, where None stands for all."""
    if values is None:
        return np.arange(graph.num_vertices, dtype=np.int32)
    return vertices_in(graph, values, what)


def checked_limit(limit: Any, may_be_negative: bool = False) -> float | None:
    if limit is None:
        return None
    if not isinstance(limit, (numbers.Real, Decimal)):
        raise TypeError(f"limit must be a number, not {limit!r}")
    bound = float(limit)
    if math.isnan(bound) or (bound < 0 and not may_be_negative):
        raise ValueError(f"limit must be 0 or more, not {limit}")
    # A limit that no double holds is rounded down, so that nothing beyond it gets in.
    return math.nextafter(bound, -math.inf) if bound > limit else bound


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
        if reach[0] < max(reach):
            members = np.array([tried[np.argmax(reach)]], np.int32)
    return random.choice(members, count)


def random_vertices(graph: Graph, count: int, seed: int) -> Ints:
    """`count` distinct random vertices, or all if the graph has fewer."""
    size = graph.num_vertices
    chosen = np.random.default_rng(seed).choice(size, min(count, size), replace=False)
    return chosen.astype(np.int32)


def affordable_searches(graph: Graph, most: int = 1000) -> int:
    """How many searches a comparison picks on this graph."""
    elements = 1 + graph.num_vertices + out_rows(graph).num_arcs
    return min(max(COMPARED_ARCS // elements, 4), most)


def slices(count: int, most: int, least: int = 16) -> list[slice]:
    """Cut `count` searches into at most `most` parts. Multiples of `least` fill SIMD lanes."""
    even_share = max(least, -(-count // most))
    size = -(-even_share // least) * least
    return [slice(first, first + size) for first in range(0, count, size)]


def answers_in_order(answers: Iterable[tuple[int, Any]]) -> list[Any]:
    """The answers of numbered parts, which arrive in any order, in the order of the parts."""
    by_part = dict(answers)
    return [by_part[part] for part in sorted(by_part)]

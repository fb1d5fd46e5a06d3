"""The sources and targets of a question: checking and picking them, and the searches they take."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import weight_facts
from ...hierarchy.queries.choice import PlainSearches
from ...parallel.primitives import distinct, spread
from ...runtime import Ints
from ...search.arguments import (
    affordable_searches,
    all_or,
    checked_limit,
    random_vertices,
    vertices_in,
)

# A comparison picks this many targets for a table.
COMPARED_TARGETS = 1000
# A pilot looks for about this many targets at most. More would end its searches hardly later.
PILOT_TARGETS = 4096


def checked_ends(
    problem: str, graph: Graph, sources: Any, targets: Any, limit: Any
) -> tuple[Ints, Ints, float | None]:
    """The sources, the targets and the limit, as methods take them. No targets means all."""
    if sources is None:
        raise TypeError(f"{problem} needs sources")
    sources = vertices_in(graph, sources, "sources")
    targets = all_or(graph, targets, "targets")
    limit = checked_limit(limit)
    # This refuses weights that no search can take.
    weight_facts(graph)
    return sources, targets, limit


def picked_ends(
    graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
) -> tuple[dict[str, Any], str]:
    """Random sources and targets for a comparison of tables, and words for them."""
    if given.get("sources") is not None:
        return {}, ""
    picked = {"sources": random_vertices(graph, count or affordable_searches(graph), seed)}
    if "targets" not in given:
        picked["targets"] = random_vertices(graph, max(COMPARED_TARGETS, count or 0), seed + 1)
    words = " and ".join(f"{len(vertices):,} random {name}" for name, vertices in picked.items())
    return picked, f"{words}, by seed {seed}"


def starts_from_targets(graph: Graph, sources: Ints, targets: Ints) -> bool:
    """Whether searching backwards from the targets takes fewer searches for the same sums."""
    if not weight_facts(graph).exact_sums:
        return False
    origins = len(distinct(sources))
    if origins < 2:
        return False
    # A look at the first few spares sorting a long list of targets.
    return len(distinct(targets[: 2 * origins])) < origins and len(distinct(targets)) < origins


def cheaper_direction(graph: Graph, sources: Ints, targets: Ints) -> tuple[Graph, Ints, Ints]:
    """The graph to search, the ends at which the searches start, and the ends that they seek."""
    if starts_from_targets(graph, sources, targets):
        return graph.reverse(), targets, sources
    return graph, sources, targets


def searches_for_pairs(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None
) -> PlainSearches:
    searched, near, far = cheaper_direction(graph, sources, targets)
    origins = distinct(near)

    def pilot(count: int) -> None:
        own = np.isin(near, origins[spread(count, len(origins))], kind="table")
        registry.get("pairs", "dijkstra").run(searched, near[own], far[own], limit)

    return PlainSearches(len(origins), pilot)


def searches_for_table(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None
) -> PlainSearches:
    searched, near, far = cheaper_direction(graph, sources, targets)

    def pilot(count: int) -> None:
        some = near[spread(count, len(near))]
        sought = far[:: 1 + len(far) // PILOT_TARGETS].copy()
        registry.get("table", "dijkstra").run(searched, some, sought, limit, None)

    return PlainSearches(len(distinct(near)), pilot)

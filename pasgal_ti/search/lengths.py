"""Lengths as doubles, and whether integer weights have added up beyond what those hold."""

from typing import Any

import numpy as np

from .. import registry
from ..graph import Graph
from ..graph.inner import arc_weights, labels_of, out_rows, weight_facts
from ..graph.weights import EXACT_LIMIT
from ..parallel.primitives import distinct
from ..runtime import Array, Floats, Ints


def arc_lengths(graph: Graph) -> Floats:
    """A copy of the weights as doubles, or ones."""
    weights = arc_weights(graph)
    return np.ones(out_rows(graph).num_arcs) if weights is None else weights.astype(np.float64)


def may_be_rounded(graph: Graph, distances: Floats) -> bool:
    """Whether integer weights have added up to where doubles skip integers."""
    facts = weight_facts(graph)
    if facts.exact_sums or not facts.integers:
        return False
    return bool(((distances >= EXACT_LIMIT) & (distances < np.inf)).any())


def require_exact_pairs(graph: Graph, distances: Array, sources: Array, targets: Array) -> None:
    """Raise if a distance stands for an integer above 2^53. The ends broadcast to `distances`."""
    if not may_be_rounded(graph, distances):
        return
    doubtful = (distances >= EXACT_LIMIT) & (distances < np.inf)
    starts = np.broadcast_to(sources, distances.shape)[doubtful]
    ends = np.broadcast_to(targets, distances.shape)[doubtful]
    search = registry.get("sssp", "delta").run
    for source in distinct(starts):
        row = search(graph, np.array([source], np.int32), None)
        require_unrounded(graph, row, ends[starts == source])


def require_exact_eccentricities(graph: Graph, sources: Ints, eccentricities: Floats) -> None:
    """Raise if an eccentricity reaches 2^53, where different sums of integers can look tied."""
    if may_be_rounded(graph, eccentricities):
        source = labels_of(graph).at(sources[eccentricities.argmax()])
        raise ValueError(
            f"a distance from {source} is at or above 2^53, where a float64 cannot tell integers "
            "apart; pass the weights as floats to accept rounding"
        )


def require_exact_searches(graph: Graph, sources: Ints, limit: float | None) -> None:
    """Raise if a search reaches 2^53. This serves problems whose answers show no distances."""
    if (limit is None or limit >= EXACT_LIMIT) and may_round_integers(graph):
        # Closeness finds the eccentricities, and its result checks them.
        registry.solve("closeness", graph, sources=sources, limit=limit)


def may_round_integers(graph: Graph) -> bool:
    """Whether the weights are integers that together reach 2^53, so that some path might."""
    facts = weight_facts(graph)
    if facts.exact_sums or not facts.integers:
        return False
    return bool(arc_lengths(graph).sum() >= EXACT_LIMIT)


def may_overflow(graph: Graph) -> bool:
    """Whether two distances could add up to more than the greatest double."""
    return 2.0 * graph.num_vertices * weight_facts(graph).greatest == np.inf


def require_unrounded(graph: Graph, distances: Floats, wanted: Any = slice(None)) -> None:
    """Raise if one of the `wanted` distances of a whole search stands for an integer above 2^53."""
    if not may_be_rounded(graph, distances[wanted]):
        return
    # 2^53 + 1 rounds to 2^53, so a distance of 2^53 is exact only if exact sums lead to it.
    weights = np.asarray(arc_weights(graph))
    tails = out_rows(graph).sources()
    heads = out_rows(graph).targets
    arcs = np.flatnonzero((distances[heads] == EXACT_LIMIT) & (distances[tails] <= EXACT_LIMIT))
    missing = EXACT_LIMIT - distances[tails[arcs]].astype(np.int64)
    arcs = arcs[weights[arcs] == missing]
    exact = (distances < EXACT_LIMIT) | (distances == np.inf)
    # Exactness spreads along the arcs that fit, which may include chains of zero weights.
    while (spreading := exact[tails[arcs]] & ~exact[heads[arcs]]).any():
        exact[heads[arcs[spreading]]] = True
    rounded = np.arange(len(exact))[wanted][~exact[wanted]]
    if len(rounded):
        raise ValueError(
            f"the distance to {labels_of(graph).at(rounded[0])} is above 2^53, and a float64 "
            "cannot hold it exactly; pass the weights as floats to accept rounding"
        )

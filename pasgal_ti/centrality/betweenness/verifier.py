"""Checks on flows along shortest paths, which take the distances but count no paths.

Flows times lengths add up to the distances of all pairs, and flow is conserved at each vertex.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import weight_facts
from ...runtime import Floats, Ints
from ...search.limits import TIE
from ...search.verifying import certified_rows
from ..problem import SCORES_AGREE
from .demand import Demand


def fault_in_flows(
    graph: Graph, sources: Ints, limit: float | None, demand: Demand, passing: Floats, flows: Floats
) -> str | None:
    """What is wrong with the flows `passing` through the vertices and along the edges, or None."""
    starting, ending, total, farthest = _all_pairs(graph, sources, limit, demand)
    weights = graph.edge_weights()
    # An unused edge may have an infinite weight, which must not enter the sum.
    lengths = 1 if weights is None else np.where(flows > 0, weights, 0)
    excess = (flows * lengths).sum() - total
    rounding = 10 * SCORES_AGREE * total
    # Each arc of a tied path may add TIE of the distance so far, which adds up along the path.
    from_ties = 0.0 if weight_facts(graph).integers else TIE * farthest * flows.sum()
    if not -rounding <= excess <= rounding + from_ties:
        return "the flows along the edges do not add up to the distances"
    leaving, entering = (np.bincount(side, flows, graph.num_vertices) for side in graph.edges())
    found = np.array([leaving, entering])
    expected = np.array([passing + starting, passing + ending])
    if not graph.directed:
        # An edge's score is that of both its directions.
        found = found.sum(axis=0)
        expected = expected.sum(axis=0)
    if not np.allclose(found, expected, rtol=SCORES_AGREE, atol=0):
        return "the vertices' scores do not match those of their edges"
    return None


def _all_pairs(
    graph: Graph, sources: Ints, limit: float | None, demand: Demand
) -> tuple[Floats, Floats, float, float]:
    """The demand that starts and that ends at each vertex, its total distance, and the greatest."""
    source_weights, target_weights = demand.arrays(graph.num_vertices)
    starting = np.zeros(graph.num_vertices)
    ending = np.zeros(graph.num_vertices)
    total = farthest = 0.0
    for source, row in zip(sources, certified_rows(graph, sources, limit), strict=True):
        reached = row < np.inf
        reached[source] = False
        trips = source_weights[source] * target_weights[reached]
        starting[source] = trips.sum()
        ending[reached] += trips
        total += trips @ row[reached]
        farthest = max(farthest, row[reached].max(initial=0))
    return starting, ending, total, farthest

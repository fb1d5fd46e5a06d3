"""Loads on a hierarchy, and keeping them off cycles that cost nothing.

A shortest walk along shortcuts may go round a cycle of zero weights, which would put trips on edges
that no path needs. So the arcs of such cycles get a length that is just too long to be rounded
away. Where that length would not be negligible beside the other weights, plain searches take over.
"""

import sys

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import (
    assemble,
    cached,
    out_rows,
    stored_hierarchy,
    weight_facts,
    with_hierarchy_on,
)
from ...runtime import Array
from ...search.lengths import arc_lengths
from .batches import shortcut_loads
from .by_searches import by_searches
from .demand import TripLists
from .tally import Answer
from .unpacking import unpacked

# A length of this share of the longest shortcut is some hundred times the rounding of a distance.
NOTICEABLE = 2.0**-44
# That length must be at most this share of the least weight above zero.
NEGLIGIBLE = 2.0**-20


def by_hierarchy(graph: Graph, *arrays: Array) -> Answer:
    demand, swept = TripLists(*arrays), sweepable(graph)
    if swept is None or not len(demand):
        return by_searches(graph, *arrays)
    loads, unrouted = shortcut_loads(swept, demand)
    return unpacked(swept, loads), unrouted


def sweepable(graph: Graph) -> Graph | None:
    """The graph with a hierarchy in which no cycle is free, or None if there can be none."""
    return cached(graph, _without_free_cycles)


def _without_free_cycles(graph: Graph) -> Graph | None:
    hierarchy, rows = stored_hierarchy(graph), out_rows(graph)
    longest = max(side.lengths.max(initial=0) for side in (hierarchy.up, hierarchy.down))
    little = max(NOTICEABLE * float(longest), sys.float_info.min)
    if weight_facts(graph).least >= little:
        return graph
    lengths = arc_lengths(graph)
    free = _on_cycles(graph, np.flatnonzero(lengths < little))
    if not len(free):
        return graph
    if little > NEGLIGIBLE * lengths.min(initial=np.inf, where=lengths > 0):
        return None
    lengths[free] = little
    return with_hierarchy_on(assemble(rows, lengths, graph.directed), hierarchy.tree)


def _on_cycles(graph: Graph, arcs: Array) -> Array:
    """Those of the arcs that lie on a cycle among them."""
    tails, heads = out_rows(graph).sources()[arcs], out_rows(graph).targets[arcs]
    among = Graph.from_edges(tails, heads, num_vertices=graph.num_vertices)
    labels = registry.solve("scc", among, "sequential").labels
    return arcs[labels[tails] == labels[heads]]

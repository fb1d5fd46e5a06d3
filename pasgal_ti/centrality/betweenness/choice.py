"""Which method `auto` takes. Costs are in the units of `hierarchy.queries.choice`."""

from dataclasses import dataclass

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import cached, out_rows, weight_facts
from ...graph.weights import Lengths
from ...hierarchy.queries.choice import (
    PlainSearches,
    Workload,
    at_hand,
    hierarchy_pays,
    quicker_method,
    working_threads,
)
from ...parallel.csr import Csr
from ...parallel.primitives import spread
from ...runtime import ALONE, Floats, Ints, Longs, func, launch, ti
from ...search.arguments import central_vertices
from ...search.dijkstra import dijkstra
from ...search.lengths import may_overflow, may_round_integers
from ...search.limits import TIE
from ..problem import counts_hops
from .on_shortcuts.batches import LANES, MOST_PATHS

# With Brandes's two passes, a plain search pays this for each vertex and arc that it handles.
HOPS_STEP = 8
WEIGHTED_STEP = 12
# On shortcuts, a source pays this for each vertex, and this again for each of its kept arcs.
VERTEX_STEP = 1.4
ARC_STEP = 0.45
# Counting paths and unpacking flows cost this once, for each kept arc and level of the tree.
COUNTING_STEP = 0.7
# Where paths are counted from rows of swept distances, one distance costs this. That includes
# listing the tight arcs, which a sweep does for the whole graph.
SWEPT_CELL = 6.0


@dataclass(frozen=True)
class _OnShortcuts(Workload):
    def cost(self, graph: Graph) -> float:
        size = graph.num_vertices
        hierarchy = at_hand(graph)
        height = hierarchy.tree.height if hierarchy else 2 * size**0.4
        arcs = len(hierarchy.up.depths) if hierarchy else size + out_rows(graph).num_arcs
        each_source = VERTEX_STEP * size + ARC_STEP * arcs
        batches = -(-self.sources // (LANES * working_threads()))
        return LANES * batches * each_source + COUNTING_STEP * arcs * height / working_threads()


def quickest_method(graph: Graph, sources: Ints, limit: float | None) -> str:
    in_hops = counts_hops(graph)
    searches = "bfs" if in_hops else "dijkstra"

    def pilot(count: int) -> None:
        some = sources[spread(count, len(sources))]
        registry.get("betweenness", searches).run(graph, some, limit)

    plain = PlainSearches(len(sources), pilot, HOPS_STEP if in_hops else WEIGHTED_STEP)
    if not hierarchy_pays(graph, plain, _OnShortcuts(sources=len(sources)), may_round=True):
        return searches
    if suits_shortcuts(graph):
        return "hierarchy"
    if in_hops:
        return searches
    rows = Workload(sources=len(sources), targets=graph.num_vertices, cell=SWEPT_CELL)
    return quicker_method(graph, PlainSearches(len(sources), pilot), rows, may_round=True)


def suits_shortcuts(graph: Graph) -> bool:
    """Whether most sources can be counted on shortcuts, which a large grid's cannot."""
    return cached(graph, _suits_shortcuts)


def _suits_shortcuts(graph: Graph) -> bool:
    if may_round_integers(graph) or may_overflow(graph):
        return False
    # The paths from a vertex on the rim are about as many as any source has.
    first = dijkstra(graph, central_vertices(graph, 1), None)
    rim = np.where(first < np.inf, first, -1).argmax()
    distances = dijkstra(graph, np.array([rim], np.int32), None)
    paths = np.zeros(graph.num_vertices)
    paths[rim] = 1
    lengths = weight_facts(graph).lengths
    launch(_count_paths, ALONE, out_rows(graph), lengths, distances, distances.argsort(), paths)
    return bool(paths.max() <= MOST_PATHS)


@func
def _count_paths(
    rows: Csr, lengths: Lengths, distances: Floats, order: Longs, paths: Floats, worker: int
) -> None:
    for place in range(order.shape[0]):
        vertex = ti.i32(order[place])
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            target = rows.targets[arc]
            offer = distances[vertex] + lengths.of(arc)
            if offer <= distances[target] * (1 + TIE) and offer < np.inf:
                paths[target] = paths[target] + paths[vertex]

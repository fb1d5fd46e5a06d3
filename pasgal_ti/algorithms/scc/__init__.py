"""Strongly connected components with vertical granularity control (Wang, Dong, Gu and Sun, 2023).

Returns a label for each vertex. After trimming, one search each way from a pivot finds what is
usually the giant component. The rest falls into subproblems that no component crosses. Large ones
are split by multi-source reachability, in growing batches; small ones go to Tarjan's algorithm, as
independent tasks. Batches do several times Tarjan's work, so what is small depends on the workers.
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.graph import has_in_rows, in_rows
from ...runtime import Ints, get_num_threads
from ..options import DIRECTION, LOCAL_SEARCH
from ..shape import is_small, shape_of
from .batches import Batches
from .pivot import settle_giant
from .state import Components
from .subproblems import Subproblems

SCRATCH_BYTES = 16  # a vertex, before what the unsettled ones take
BATCH_COST = 8  # how many times Tarjan's work the batches take, and so the workers that they need
LEAST_SPLIT = 1 << 14  # a subproblem below this is never worth a batch
BATCHES_PER_REVIEW = 4  # between two looks at which subproblems have become small


def strong_components(
    graph: Graph, *, tarjan: bool = True, direction_optimizing: bool = True, **tuning: int
) -> Ints:
    size = graph.num_vertices
    with graph._workspace.lend(SCRATCH_BYTES * size, "SCC") as scratch:
        found = Components(graph._rows, in_rows(graph), scratch.empty(size, np.uint32))
        unsettled = settle_giant(found, scratch, direction_optimizing, tuning)
        subproblems = Subproblems(found, scratch)
        batches = Batches(found, subproblems, scratch, tuning)
        most = max(LEAST_SPLIT, len(unsettled) * BATCH_COST // get_num_threads())
        while len(unsettled):
            if tarjan:
                unsettled = subproblems.settle_small(unsettled, most if batches.pay else size)
            for _ in range(BATCHES_PER_REVIEW):
                unsettled = batches.settle_next(unsettled)
        return found.labels(scratch)


def with_transpose(graph: Graph) -> Graph:
    in_rows(graph)
    return graph


def _choose(graph: Graph) -> str:
    """Searches from a pivot pay where there is a large component for them to find."""
    if is_small(graph) or not shape_of(graph).cyclic or shape_of(graph).starlike:
        return "sequential"
    return "vgc" if has_in_rows(graph) or graph._asked_before(_choose) else "sequential"


registry.register(
    registry.Method(
        "scc",
        "vgc",
        "trimming, a pivot, multi-source reachability and Tarjan tasks, on local searches",
        strong_components,
        options=(
            *LOCAL_SEARCH,
            DIRECTION,
            registry.Option("tarjan", bool, "finish small subproblems by Tarjan's algorithm"),
        ),
        prepare=with_transpose,
    )
)
registry._register_auto("scc", _choose)

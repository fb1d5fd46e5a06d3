"""Strongly connected components with vertical granularity control (Wang, Dong, Gu and Sun, 2023).

Returns a label for each vertex. After trimming, one search each way from a pivot finds what is
usually the giant component. Tasks of Tarjan's algorithm then settle all that they can without
meeting each other, which is the small components. What they leave is split into subproblems by
multi-source reachability, in growing batches. Batches do several times Tarjan's work, so with few
workers, or where they find nothing to share out, one task finishes instead.
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import in_rows, out_rows, scratch_for
from ...graph.workspace import Scratch
from ...runtime import Ints, checks, get_num_threads
from ..one_search.options import DIRECTION, LOCAL_SEARCH
from .batches import Batches
from .pivot import settle_giant
from .problem import StrongComponents
from .state import Components, Parts
from .tarjan import run_tarjan, unblock

SCRATCH_BYTES = 16  # a vertex, before what the unsettled ones take
BATCH_COST = 8  # how many times Tarjan's work the batches take, and so the workers that they need
LEAST_SPLIT = 1 << 14  # fewer vertices are never worth a batch
BATCHES_PER_REVIEW = 4  # between two tries of Tarjan tasks
LEAST_TASK = 1 << 10  # vertices
MOST_LEFT = 0.6  # a pass of tasks that leaves a greater share of its vertices is the last


def strong_components(
    graph: Graph, *, tarjan: bool = True, direction_optimizing: bool = True, **tuning: int
) -> Ints:
    size = graph.num_vertices
    with scratch_for(graph, SCRATCH_BYTES * size, "SCC") as scratch:
        found = Components(out_rows(graph), in_rows(graph), scratch.empty(size, np.uint32))
        unsettled = settle_giant(found, scratch, direction_optimizing, tuning)
        batches = Batches(found, scratch, tuning)
        while len(unsettled):
            if tarjan:
                unsettled = _settle_small(found, batches.parts, unsettled, scratch)
                if not _batches_pay(batches, len(unsettled)):
                    if len(unsettled):
                        run_tarjan(found.forward, found.words, batches.parts, unsettled, scratch)
                    break
            for _ in range(BATCHES_PER_REVIEW):
                unsettled = batches.settle_next(unsettled)
        return found.labels(scratch)


def _settle_small(found: Components, parts: Parts, vertices: Ints, scratch: Scratch) -> Ints:
    """Run Tarjan tasks for as long as they settle a good share, and return what they leave."""
    while (tasks := min(get_num_threads(), len(vertices) // checks.sized(LEAST_TASK, 4))) > 1:
        before = len(vertices)
        run_tarjan(found.forward, found.words, parts, vertices, scratch, tasks)
        vertices = found.unsettled(vertices)
        unblock(found.words, vertices)
        if len(vertices) > before * MOST_LEFT:
            break
    return vertices


def _batches_pay(batches: Batches, unsettled: int) -> bool:
    many = get_num_threads() > checks.sized(BATCH_COST, 2)
    return many and batches.parallel and unsettled > checks.sized(LEAST_SPLIT, 20)


def with_transpose(graph: Graph) -> Graph:
    in_rows(graph)
    return graph


registry.register(
    registry.Method(
        StrongComponents.name,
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

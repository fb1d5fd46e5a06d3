"""Strongly connected components with vertical granularity control (Wang, Dong, Gu and Sun, 2023).

Returns a label for each vertex. A vertex's component is what it both reaches and is reached by, so
the work is reachability. That needs no BFS order, which lets every search here be a local search
(VGC) that goes many hops in a round, with its frontier in a hash bag. The steps are:

1. Trimming settles the vertices that have no arc in or no arc out (`pivot`, `state`).
2. A forward and a backward search from one pivot find what is usually the giant component
   (`pivot`).
3. Multi-source reachability, from growing batches of sources, settles the sources' components and
   splits the other vertices into independent subproblems (`batches`).

We add one step to the paper's. Before the batches and between them, tasks of Tarjan's algorithm
settle all that they can without meeting each other, which is the small components (`tarjan`).
Batches do several times Tarjan's work, so with few threads, or where the batches turn out to be
serial, a single Tarjan task finishes instead. The option `tarjan=False` leaves this step out.
"""

import numpy as np

from ...graph import Graph
from ...graph.inner import in_rows, out_rows, scratch_for
from ...graph.workspace import Scratch
from ...runtime import Ints, checks, get_num_threads
from .batches import Batches
from .pivot import settle_giant
from .state import Components, Subproblems
from .tarjan import run_tarjan, unblock

# Each vertex takes this scratch memory, without what the unsettled vertices take later.
SCRATCH_BYTES = 16
# Batches do about this many times Tarjan's work, so they pay only on more threads than this.
BATCH_COST = 8
# Tarjan's algorithm settles this many vertices sooner than batches could split them.
LEAST_SPLIT = 1 << 14
# Tarjan tasks are tried again after this many batches. Trying sooner wastes more passes.
BATCHES_PER_REVIEW = 4
# A Tarjan task gets at least this many vertices. Smaller tasks would mostly block each other.
LEAST_TASK = 1 << 10
# A pass of Tarjan tasks that leaves more than this share of its vertices is not repeated.
MOST_LEFT = 0.6


def vgc_scc(
    graph: Graph, *, tarjan: bool = True, direction_optimizing: bool = True, **tuning: int
) -> Ints:
    """Label each vertex with its strong component. `tuning` goes to the local searches."""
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
            if tarjan:
                unsettled = found.unsettled(unsettled)
        return found.labels(scratch)


def _settle_small(found: Components, parts: Subproblems, vertices: Ints, scratch: Scratch) -> Ints:
    """Run Tarjan tasks for as long as they settle a good share, and return what they leave."""
    while (tasks := _task_count(vertices)) > 1:
        before = len(vertices)
        run_tarjan(found.forward, found.words, parts, vertices, scratch, tasks)
        vertices = found.unsettled(vertices)
        unblock(found.words, vertices)
        if len(vertices) > before * MOST_LEFT:
            break
    return vertices


def _task_count(vertices: Ints) -> int:
    return min(get_num_threads(), len(vertices) // checks.sized(LEAST_TASK, 4))


def _batches_pay(batches: Batches, unsettled: int) -> bool:
    enough_threads = get_num_threads() > checks.sized(BATCH_COST, 2)
    return enough_threads and batches.parallel and unsettled > checks.sized(LEAST_SPLIT, 20)

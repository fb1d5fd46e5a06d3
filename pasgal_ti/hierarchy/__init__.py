"""A customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016).

Vertices are eliminated one by one, and each leaves its remaining neighbours joined by shortcuts.
Some shortest path between any two vertices then first rises in that order and then falls, and all
that a vertex can rise to lies on its way to the root of the elimination tree. So a search needs no
heap. Each step is made from the one before, and only the last depends on the weights:

1. `peeling` eliminates low degrees, and leaves a small core.
2. `dissection` orders the core by nested separators.
3. `elimination` finds the tree of that order.
4. `topology` finds the shortcuts, and counts them before it allocates.
5. `weighing` gives them lengths, and `pruning` keeps those that a shortest path needs.

The last two steps are the customisation. They run on all threads, by the `schedule` of the tree.
The result is a `structure.Hierarchy`, which `queries/` searches.
"""

from dataclasses import replace

import numpy as np

from ..graph.weights import WeightFacts
from ..parallel.csr import Csr
from ..runtime import meter
from ..runtime.threads import with_fixed_workers
from .dissection import dissected
from .elimination import elimination_tree
from .peeling import Core, peeled
from .pruning import pruned
from .schedule import Schedule, schedule_of
from .structure import Hierarchy, Tree
from .topology import Topology, topology_of
from .weighing import weighed
from .width import most_shortcuts, refuse_if_wide

Layout = tuple[Schedule, Topology]  # This is all of a customisation that is free of the weights.


@with_fixed_workers
def tree_of(rows: Csr, core: Core | None = None) -> Tree:
    """Order the vertices. The result is the same on any number of threads."""
    core = core or peeled(rows)
    refuse_if_wide(core.links, rows)
    core_order = dissected(core.links, most_shortcuts(rows))
    return elimination_tree(rows, np.concatenate([core.gone, core.vertices[core_order]]))


def layout_of(rows: Csr, tree: Tree) -> Layout:
    schedule = schedule_of(tree)
    return schedule, topology_of(rows, tree, schedule)


@with_fixed_workers
def customised(rows: Csr, facts: WeightFacts, tree: Tree, kept: Layout | None = None) -> Hierarchy:
    with meter.stage("customising"):
        # Pruning uses up its topology, so it gets a shallow copy of one that is kept.
        schedule, topology = (kept[0], replace(kept[1])) if kept else layout_of(rows, tree)
        return pruned(weighed(topology, schedule, rows, facts.lengths), schedule, facts)

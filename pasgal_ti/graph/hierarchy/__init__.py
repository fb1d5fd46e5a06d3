"""A customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016).

Vertices are eliminated one by one, and each leaves its remaining neighbours joined by shortcuts.
Some shortest path between any two vertices then first rises in that order and then falls, and all
that a vertex can rise to lies on its way to the root of the elimination tree. So a search needs no
heap. Each step is made from the one before, and only the last two depend on the weights:

1. `peeling` eliminates low degrees, and leaves a small core.
2. `dissection` orders the core by nested separators.
3. `topology` finds the shortcuts of that order, and counts them before it allocates.
4. `metric` gives them lengths, and keeps those that a shortest path needs.

The result is a `structure.Hierarchy`, which algorithms/hierarchy searches.
"""

import numpy as np

from ...parallel.csr import Csr
from ...runtime import Ints
from ..weights import WeightFacts
from .dissection import dissected
from .metric import customised
from .peeling import Core, peeled
from .structure import Hierarchy
from .topology import in_postorder, topology_of
from .width import refuse_if_wide


def order_of(rows: Csr, core: Core | None = None) -> Ints:
    """The vertices by rank."""
    core = core or peeled(rows)
    refuse_if_wide(core.links, rows)
    return in_postorder(rows, np.concatenate([core.gone, core.vertices[dissected(core.links)]]))


def hierarchy_of(rows: Csr, facts: WeightFacts, order: Ints) -> Hierarchy:
    return customised(topology_of(rows, order), rows, facts)

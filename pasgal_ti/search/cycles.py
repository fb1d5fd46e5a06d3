"""The error for a cycle that leaves a search without a best path."""

import numpy as np

from ..graph import Graph
from ..graph.inner import labels_of
from ..runtime import Ints

# A message names up to so many vertices of a cycle.
NAMED = 12


class CycleError(ValueError):
    """`cycle` has the cycle's vertices in order."""

    cycle: Ints

    @staticmethod
    def along(graph: Graph, vertices: Ints, complaint: str) -> "CycleError":
        """The complaint has braces where the cycle is to be named."""
        cycle = np.roll(vertices, -vertices.argmin())
        names = [str(labels_of(graph).at(vertex)) for vertex in cycle[:NAMED]]
        if len(cycle) > NAMED:
            names.append(f"({len(cycle) - NAMED:,} more)")
        error = CycleError(complaint.format(" -> ".join([*names, names[0]])))
        error.cycle = cycle
        return error

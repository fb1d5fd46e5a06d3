"""Relaxing arcs: the rules that every weighted search shares."""

from typing import Any, ClassVar

import numpy as np

from ...graph import Graph
from ...graph.inner import weight_facts
from ...graph.weights import Lengths
from ...parallel.rules import Lowering
from ...parallel.stepping import MOST_STRIDE, Window
from ...runtime import func, ti
from ..choosing import degree_along_arcs

REWORK_TOLERANCE = 0.06  # more buys fewer, fuller rounds


class Relaxation(Lowering):
    """Labels are distances, summed in path order, and therefore Dijkstra's to the last bit."""

    default_tau: ClassVar[int] = 1 << 14
    lengths: Lengths
    short: bool  # whole numbers in 32 bits; no sum from within the horizon may overflow

    @property
    def label_type(self) -> type:
        return np.uint32 if self.short else np.float64

    @func
    def along(self, offer: Any, arc: int, target: int) -> Any:
        label = offer
        if ti.static(self.short):
            label += ti.u32(self.lengths.whole(arc))
        else:
            label += self.lengths.of(arc)
        return label


def steered_window(graph: Graph) -> Window:
    """Δ starts where a vertex met along an arc has about one arc shorter than it."""
    first = min(weight_facts(graph).typical / degree_along_arcs(graph), MOST_STRIDE)
    return Window.steered(first, max(first * 1e-9, 1e-300), REWORK_TOLERANCE)

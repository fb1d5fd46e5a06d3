"""Relaxing arcs: the rules that every weighted search shares."""

from typing import Any, ClassVar

from ..frontier.rules import Lowering
from ..frontier.stepping import MOST_STRIDE, Window
from ..graph import Graph
from ..graph.inner import signed_facts
from ..graph.shape import degree_along_arcs
from ..graph.weights import Lengths
from ..runtime import func, ti

# Below this `size_of`, starting threads takes longer than stepping saves.
LEAST_STEPPED_SIZE = 1 << 17
# This share of a round's work may be rework. More buys fewer, fuller rounds.
REWORK_TOLERANCE = 0.06


class Relaxation(Lowering):
    """The rules of a weighted search: a label is a distance, and an arc adds its length.

    Lengths are summed in path order, so the distances are Dijkstra's to the last bit.
    """

    default_tau: ClassVar[int] = 1 << 14
    lengths: Lengths
    # Short labels are whole numbers in 32 bits. No sum from within the horizon may overflow them.
    short: bool

    @func
    def prefetch_arc(self, arc: int) -> None:
        self.lengths.prefetch(arc)

    @func
    def along(self, offer: Any, arc: int, target: int) -> Any:
        label = offer
        if ti.static(self.short):
            label += ti.u32(self.lengths.whole(arc))
        else:
            label += self.lengths.of(arc)
        return label


def steered_window(graph: Graph) -> Window:
    """Make the policy of Δ*-stepping, with a Δ that adapts to the rework.

    Δ starts where a vertex that the search meets has about one arc shorter than it.
    """
    first = min(signed_facts(graph).typical / degree_along_arcs(graph), MOST_STRIDE)
    return Window.steered(first, max(first * 1e-9, 1e-300), REWORK_TOLERANCE)

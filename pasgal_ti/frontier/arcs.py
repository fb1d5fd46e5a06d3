"""Where a vertex's arcs come from. `rows` has stored ones, and a grid works out its own."""

from typing import ClassVar

from ..runtime import Bundle, func
from .buffers import Buffer
from .rules import Rules, Task


class Arcs(Bundle):
    """The part of a local search that follows arcs. It holds the inner loops.

    One visiting call may add at most `buffer.quarter` items to the queue. It adds the vertices that
    it visits to `task.visits`, and their arcs to `task.work`.
    """

    # Arcs that have no hubs need so much room, which is that for any one visit.
    least_quarter: ClassVar[int] = 0
    # Where visits list several items each, a task takes so many times fewer seeds. Otherwise its
    # queue would be full after one hop.
    growth: ClassVar[int] = 1

    @property
    def num_vertices(self) -> int:
        raise NotImplementedError

    @property
    def num_arcs(self) -> int:
        raise NotImplementedError

    def degree(self, vertex: int) -> int:
        raise NotImplementedError

    def visit_due(self, rules: Rules, task: Task, buffer: Buffer) -> int:
        """Visit at least one due item, and return 0. If it is a hub, park it and return 1."""
        raise NotImplementedError

    @func
    def visit_queue(self, rules: Rules, task: Task, buffer: Buffer, most: int) -> None:
        """Visit up to `most` items straight from the queue, if that is quicker than in a batch."""

    @func
    def visit_hub(
        self, rules: Rules, task: Task, buffer: Buffer, hub: int, label: int, low: int, high: int
    ) -> None:
        """Follow the hub's arcs from number `low` up to `high`."""

"""What an algorithm tells the local search: which arcs to follow, and what following one does."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..runtime import Bundle, Variables, func, ti

DROP, NEAR, FAR = 0, 1, 2
"""Verdicts on an item: forget it, search on from it in this task, or keep it for a later round."""

SKIP = -1
"""The label of an item that needs no visit after all."""


@func
def verdict_on(wanted: int, is_far: int) -> int:
    """From two bits, in one step and without a branch."""
    return ti.i32(wanted) << ti.i32(is_far)


@dataclass
class Task(Variables):
    """The private state of one local search."""

    index: int
    alone: int  # plain stores will do: the round has no other task, or will be mended
    threshold: float  # items with a key up to this are near
    floor: float  # the least key left for later
    # Places in the lanes' buffers: where this worker's part starts, and where each is filled to.
    base: int
    head: int
    tail: int
    parked: int
    staged: int
    visits: int = 0
    carried: int = 0
    work: int = 0
    rework: int = 0
    cut_short: int = 0


@dataclass(frozen=True)
class Rules(Bundle):
    """An item is what waits in a frontier, by default a vertex. Its label travels along its arcs.

    The defaults suit a search in which order does not matter.
    """

    item_type: ClassVar[type] = np.int32

    default_tau: ClassVar[int] = 4096
    staging_degree: ClassVar[float] = 3.5
    """The mean degree above which staging arcs costs more than the wrong guesses that it saves."""

    @property
    def label_type(self) -> type:
        return np.int32

    @property
    def mends(self) -> bool:
        """Whether `mend` makes up for all that tasks lose by acting side by side as if alone."""
        return False

    @func
    def vertex(self, item: int) -> int:
        return item

    @func
    def key(self, item: int) -> float:
        """What a policy's threshold is compared with."""
        return 0.0

    @func
    def triage(self, item: int, task: Task) -> int:
        """The verdict on an item of the frontier."""
        return verdict_on(1, self.key(item) > task.threshold)

    @func
    def visit(self, item: int, task: Task) -> int:
        """Take an item off the queue: return its label, or SKIP."""
        return self.label(item)

    @func
    def label(self, item: int) -> int:
        return 0

    @func
    def along(self, label: int, arc: int, target: int) -> int:
        """The label as it arrives at the arc's target, which `admits` and `follow` get."""
        return label

    @func
    def peek(self, arc: int) -> int:
        """Read what `along` needs of an arc, to bring it into the cache."""
        return 0

    @func
    def reached(self, label: int, target: int) -> int:
        """The item that following an arc makes."""
        return target

    def admits(self, label: int, target: int) -> Any:
        """Whether an arc is worth following. It only reads, and should not branch."""
        raise NotImplementedError

    def follow(self, label: int, target: int, task: Task) -> int:
        """Follow an admitted arc, which another may have overtaken, and return a verdict."""
        raise NotImplementedError

    def is_lost(self, label: int, target: int, task: Task) -> Any:
        """After a race, whether what following this arc did may have been undone."""
        raise NotImplementedError

    def mend(self, label: int, target: int, task: Task) -> int:
        """Follow such an arc again, atomically, and return FAR or DROP."""
        raise NotImplementedError

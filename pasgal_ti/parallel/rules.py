"""What an algorithm tells the local search: which arcs to follow, and what following one does."""

from typing import Any, ClassVar

import numpy as np

from ..runtime import Array, Bundle, Variables, func, ti
from .words import least, lower


class Task(Variables):
    """What one local search knows of its round, and what it counts."""

    alone: int  # plain stores will do: the round has no other task, or will be mended
    threshold: Any  # an item with a greater label is far, and left for a later round
    floor: float = np.inf  # the least label so left
    visits: int = 0
    revisits: int = 0
    carried: int = 0
    work: int = 0
    cut_short: int = 0


class Rules(Bundle):
    """A visit offers a label along its vertex's arcs. An arc that is followed makes a new item.

    The defaults suit a search in which order does not matter.
    """

    default_tau: ClassVar[int] = 4096
    in_step: ClassVar[bool] = False
    """Whether an offer depends on the label alone, and arrives unchanged."""

    @property
    def label_type(self) -> type:
        return np.int32

    @property
    def mends(self) -> bool:
        """Whether `mend` makes up for all that tasks lose by acting side by side as if alone."""
        return False

    @func
    def as_label(self, value: float) -> Any:
        """The greatest label up to `value`."""
        greatest = ti.static(_greatest(self.label_type))
        return ti.cast(least(value, greatest), ti.lang.util.to_taichi_type(self.label_type))

    @func
    def is_current(self, vertex: int, label: int) -> bool:
        """Whether an item still needs its visit. It only reads, and should not branch."""
        return True

    @func
    def offer(self, vertex: int, label: int) -> int:
        return label

    @func
    def along(self, offer: int, arc: int, target: int) -> int:
        """The offer as it arrives at the arc's target. It may be asked of any vertex's arc."""
        return offer

    def admits(self, label: int, target: int) -> Any:
        """Whether an arc is worth following. It only reads, and should not branch."""
        raise NotImplementedError

    def follow(self, label: int, target: int, task: Task) -> Any:
        """Follow an admitted arc, which another may have overtaken. True makes an item."""
        raise NotImplementedError

    def mend(self, vertex: int, label: int) -> None:
        """After a race, restore atomically what making this item did."""
        raise NotImplementedError


def _greatest(label_type: type) -> float:
    return np.inf if label_type is np.float64 else float(np.iinfo(label_type).max)


class Lowering(Rules):
    """Each vertex has a word, which falls to the least label that reaches it.

    Every value that a word takes is an item too, so a race can lose a store but never a visit.
    An item beyond `horizon` is dropped: its word is the only record of it.
    """

    words: Array
    horizon: float

    @property
    def mends(self) -> bool:
        return True

    @func
    def is_current(self, vertex: int, label: int) -> bool:
        return (label <= self.words[vertex]) & (label <= self.as_label(self.horizon))

    @func
    def admits(self, label: int, target: int) -> bool:
        return label < self.words[target]

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        before = lower(self.words, target, label, task.alone)
        task.revisits += ti.i32((label < before) & (before <= task.threshold))
        return label < before

    @func
    def mend(self, vertex: int, label: int) -> None:
        if label < self.words[vertex]:
            ti.atomic_min(self.words[vertex], label)

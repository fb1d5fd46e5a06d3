"""What an algorithm tells the local search: which arcs to follow, and what following one does."""

from typing import Any, ClassVar

import numpy as np

from ..parallel.words import least, lower
from ..runtime import Array, Bundle, Variables, converted, func, prefetch, ti


class Task(Variables):
    """What one local search knows of its round, and what it counts."""

    # Plain stores will do if the round has no other task, or if it will be mended.
    alone: int
    # An item with a label above the threshold is left for a later round.
    threshold: Any
    # The floor is the least label that the task has left for the next round.
    floor: float = np.inf
    visits: int = 0
    # A revisit lowers a label that was within the threshold already.
    revisits: int = 0
    # A carried item is a seed beyond the threshold, which passes through the round unvisited.
    carried: int = 0
    # Work is counted in arcs.
    work: int = 0
    # This is 1 if the task ended with items left that were within the threshold.
    cut_short: int = 0


class Rules(Bundle):
    """The part of a search that differs between algorithms.

    An item is a vertex with a label, such as its distance. If it `is_current`, its visit makes an
    `offer`, which travels `along` each arc. Where the target `admits` the offer, the search
    `follow`s the arc, and that may make a new item. The defaults suit a search in which order does
    not matter.
    """

    # A larger budget τ for a local search saves rounds, but balances the load less well.
    default_tau: ClassVar[int] = 4096
    # Rules are in step if an offer depends on the label alone and arrives unchanged, as in BFS.
    # Items with equal labels are then visited together, with no label stored for each arc.
    in_step: ClassVar[bool] = False
    # Under some rules, such as BFS's, each visit in a lattice admits the same arcs as the last.
    # Only those rules compile the plain loop that a `predictable` search takes.
    can_be_predictable: ClassVar[bool] = False

    @property
    def label_type(self) -> type:
        """Rules that have `words` keep labels in them, so the two have one type."""
        return self.words.dtype.type if hasattr(self, "words") else np.int32

    @property
    def mends(self) -> bool:
        """Whether `mend` makes up for all that tasks lose by acting side by side as if alone."""
        return False

    @property
    def is_long(self) -> bool:
        """Whether `along` is too much code to copy for each lane of a vector."""
        return False

    @func
    def as_label(self, value: float) -> Any:
        """Return the greatest label that is at most `value`."""
        greatest = ti.static(_greatest(self.label_type))
        return converted(least(value, greatest), self.label_type)

    @func
    def is_current(self, vertex: int, label: int) -> bool:
        """Whether an item still needs its visit. It only reads, and should not branch."""
        return True

    @func
    def offer(self, vertex: int, label: int) -> int:
        """Return the label that a visit sends along the vertex's arcs."""
        return label

    @func
    def along(self, offer: int, arc: int, target: int) -> int:
        """Return the offer as it arrives at the arc's target.

        Rows are read a vector at a time, so this may be asked of an arc of any other vertex too.
        """
        return offer

    def notice(self, offer: int, labels: list[Any]) -> None:
        """Look at what `along` has made of an offer on some arcs, before any is admitted."""

    @func
    def prefetch_vertex(self, vertex: int) -> None:
        """Start to load what `admits` will read of a vertex."""

    @func
    def prefetch_arc(self, arc: int) -> None:
        """Start to load what `along` will read of an arc."""

    def admits(self, label: int, target: int) -> Any:
        """Whether an arc is worth following. It only reads, and should not branch."""
        raise NotImplementedError

    def follow(self, label: int, target: int, task: Task) -> Any:
        """Follow an admitted arc, and return whether that makes a new item.

        Another arc may have reached the target since this one was admitted.
        """
        raise NotImplementedError

    def mend(self, vertex: int, label: int) -> None:
        """After a race, restore atomically what making this item did."""
        raise NotImplementedError


def _greatest(label_type: type[Any]) -> float:
    return np.inf if issubclass(label_type, np.floating) else float(np.iinfo(label_type).max)


class Lowering(Rules):
    """Rules under which each vertex's word falls to the least label that reaches it.

    Words only fall, so a stale read is too high: it can cause a needless visit, but never drops a
    needed one. Every value that a word takes also becomes an item, so racing plain stores can lose
    a store, which `mend` restores, but never a visit.

    An item beyond `horizon` is dropped, and its word is then the only record of it.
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
    def prefetch_vertex(self, vertex: int) -> None:
        prefetch(self.words, vertex)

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

"""Ends of a search that are no vertices, such as a spot on a street."""

import numpy as np

from ..parallel.primitives import starts_of
from ..runtime import Array, Bundle, Floats, Ints


class Joints(Bundle):
    """Terminal i is joined to the `vertices` from `offsets[i]` to `offsets[i + 1]`, at `costs`.

    Each terminal has at least one joint, whose cost may be inf. The distance of two terminals is
    the least sum of a cost, a distance between vertices and a cost.
    """

    offsets: Ints
    vertices: Ints
    costs: Floats

    @staticmethod
    def at(ends: "Terminals") -> "Joints":
        """A vertex is a terminal with one joint, which costs nothing."""
        if isinstance(ends, Joints):
            return ends
        return Joints(np.arange(len(ends) + 1, dtype=np.int32), ends, np.zeros(len(ends)))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, terminals: Array | slice) -> "Joints":
        firsts = self.offsets[:-1][terminals]
        counts = self.offsets[1:][terminals] - firsts
        offsets = starts_of(counts)
        joints = np.repeat(firsts - offsets[:-1], counts) + np.arange(offsets[-1])
        return Joints(offsets, self.vertices[joints], self.costs[joints])

    @property
    def counts(self) -> Ints:
        return self.offsets[1:] - self.offsets[:-1]

    def owners(self) -> Ints:
        """Return the terminal of each joint."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.counts)

    def renamed(self, vertices: Ints) -> "Joints":
        return Joints(self.offsets, vertices, self.costs)


Terminals = Ints | Joints

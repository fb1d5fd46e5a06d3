"""What the problems that divide the vertices into components share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..graph.inner import open_part
from ..registry import Problem, Stats
from ..registry.stats import stored
from ..runtime import Array, Ints, Longs
from ..runtime.once import once_property


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ComponentsResult:
    """Components, numbered in the order of their first vertex.

    Attributes
    ----------
    labels : ndarray of int32
        The component of each vertex.
    stats : Stats
        How the result came about.
    """

    labels: Ints
    stats: Stats

    @once_property
    def count(self) -> int:
        """The number of components."""
        return int(self.labels.max(initial=-1)) + 1

    @once_property
    def sizes(self) -> Longs:
        """The number of vertices in each component."""
        return np.bincount(self.labels)

    def largest(self) -> Ints:
        """Find the largest component, or the first of them if several are as large.

        Returns
        -------
        ndarray of int32
            Its vertices, sorted.
        """
        label = self.sizes.argmax() if self.count else -1
        return np.flatnonzero(self.labels == label).astype(np.int32)

    def __repr__(self) -> str:
        return f"<ComponentsResult: {self.count:,} components, {self.stats.method}>"


@dataclass(eq=False)
class Partition(Problem):
    """A problem whose answer is a label for each vertex, in the order of first vertices."""

    def __post_init__(self) -> None:
        self.graph = open_part(self.graph)

    def result(self, answer: Any, stats: Callable[[], Stats]) -> ComponentsResult:
        return ComponentsResult(self._per_vertex(answer, np.int32), stats())

    def essence(self, result: ComponentsResult) -> Array:
        return result.labels

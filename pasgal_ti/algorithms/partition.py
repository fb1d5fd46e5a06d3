"""What the problems that divide the vertices into components share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..registry import Problem, Stats, Summary
from ..registry.problem import Columns, counted
from ..registry.stats import stored
from ..runtime import Array, Ints, Longs
from ..runtime.once import once_property


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ComponentsResult:
    """Components, numbered in the order of their first vertex."""

    labels: Ints
    stats: Stats

    @once_property
    def count(self) -> int:
        return int(self.labels.max(initial=-1)) + 1

    @once_property
    def sizes(self) -> Longs:
        return np.bincount(self.labels)

    def largest(self) -> Ints:
        """The vertices of the largest component; of the first, if several are as large."""
        label = self.sizes.argmax() if self.count else -1
        return np.flatnonzero(self.labels == label).astype(np.int32)

    def __repr__(self) -> str:
        return f"<ComponentsResult: {self.count:,} components, {self.stats.method}>"


@dataclass(eq=False)
class Partition(Problem):
    """A problem whose answer is a label for each vertex, in the order of first vertices."""

    def result(self, answer: Any, stats: Callable[[], Stats]) -> ComponentsResult:
        return ComponentsResult(self._per_vertex(answer, np.int32), stats())

    def essence(self, result: ComponentsResult) -> Array:
        return result.labels

    def describe(self, result: ComponentsResult, summary: Summary) -> None:
        largest, alone = int(result.sizes.max(initial=0)), np.count_nonzero(result.sizes == 1)
        text = f"{result.count:,}, of which {alone:,} are one vertex"
        summary.say("components", text, count=result.count)
        summary.say("largest", counted(largest, "vertex", "vertices"), largest=largest)

    def rows(self, result: ComponentsResult) -> Columns:
        return {"label": self.graph.labels, "component": result.labels}
